"""A model, ready to tag."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mtpos.container import MAGIC, Container, read_model_bytes
from mtpos.hmm.model import read_model
from mtpos.inputs import FilePath
from mtpos.stock.prob_decoder import ProbDecoder
from mtpos.stock.prob_file import read_prob
from mtpos.tagging.decoder import Decoder
from mtpos.tagging.flow import Flow
from mtpos.tagging.table import Style, UnitTable


class Tagger:
    """Get one from `load_tagger`."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._tables: dict[Style, UnitTable] = {}

    def tag(
        self, stream: str, *, surface: bool = False, all_analyses: bool = False, mark: bool = False
    ) -> str:
        """The tagged form of an analysed stream. The options are the flags -p, -f and -m."""
        style = Style(surface, all_analyses, mark)
        if style not in self._tables:
            self._tables[style] = UnitTable(self._decoder, style)
        return b"".join(Flow(self._tables[style], None).run([stream.encode()], False)).decode()


def load_tagger(path: FilePath) -> Tagger:
    """Opens a model of ours, or an Apertium HMM `.prob` file."""
    return Tagger(load_decoder(path))


def load_decoder(path: FilePath) -> Decoder:
    data = read_model_bytes(path)
    if data.startswith((MAGIC + b"induced ", MAGIC + b"bootstrapped ")):
        from mtpos.annotators import read_annotator

        return read_annotator(Container(path, data))
    return read_model(path, data) if data.startswith(MAGIC) else ProbDecoder(read_prob(data, path))


def tag_chunks(
    decoder: Decoder,
    chunks: Iterable[bytes],
    null_flush: bool = False,
    style: Style | None = None,
    file: FilePath | None = None,
) -> Iterator[bytes]:
    return Flow(UnitTable(decoder, style or Style()), file).run(chunks, null_flush)

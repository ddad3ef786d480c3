"""Offers tagging to Python programs."""

from __future__ import annotations

from mtpos.decoding.decoder import Decoder
from mtpos.decoding.flow import Flow
from mtpos.decoding.table import Style, UnitTable
from mtpos.files.inputs import FilePath
from mtpos.models.loading import load_decoder


class Tagger:
    """A model, ready to tag. Get one from `load_tagger`, and use it in one thread at a time."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._tables: dict[Style, UnitTable] = {}

    def tag(
        self, stream: str, *, surface: bool = False, all_analyses: bool = False, mark: bool = False
    ) -> str:
        """Return `stream` with one analysis chosen for each word, and everything else copied.

        Args:
            stream: An analyser's output, with words as `^surface/analysis/analysis$`.
            surface: Keep the surface form, as the flag -p does.
            all_analyses: Keep every analysis, the chosen one first (-f).
            mark: Put `=` before each word that had a choice (-m).

        Raises:
            UserError: If `stream` is raw text, or ends inside a word.
        """
        style = Style(surface, all_analyses, mark)
        if style not in self._tables:
            self._tables[style] = UnitTable(self._decoder, style)
        return b"".join(Flow(self._tables[style], None).run([stream.encode()], False)).decode()


def load_tagger(path: FilePath) -> Tagger:
    """Open a model for tagging.

    Args:
        path: A file from `mtpos train`, `induce` or `bootstrap`, or an HMM `.prob` file of Apertium's.

    Raises:
        UserError: If the file is missing, damaged or of another kind.
    """
    return Tagger(load_decoder(path))

"""Learns classes and transducers from parallel text: the work of `mtpos classes` and `mtpos sst`."""

from __future__ import annotations

import os
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from mtpos.algorithms.ibm import one_to_one
from mtpos.base.messages import log
from mtpos.base.progress import clock
from mtpos.base.registry import Choice
from mtpos.base.version import __version__
from mtpos.files.inputs import FilePath, described_inputs
from mtpos.files.outputs import check_writable, write_chunks, write_editable
from mtpos.models.transducer.bitext import Bitext, Side, align_sentences, read_links, read_parallel
from mtpos.models.transducer.classes import class_table, labelled_corpus, read_classes
from mtpos.models.transducer.inference import learn
from mtpos.models.transducer.model import Transducer
from mtpos.models.transducer.parsing import Parser


class ParallelFiles(NamedTuple):
    """The files of a parallel text, and how to read them.

    `alignment` is another tool's, if any. Only the first `pairs` pairs of sentences are used.
    """

    source: FilePath
    target: FilePath
    alignment: FilePath | None = None
    pairs: int | None = None
    encoding: str | None = None

    def paths(self) -> list[FilePath]:
        """Return the paths of the source, the target and, if there is one, the alignment."""
        return list(filter(None, (self.source, self.target, self.alignment)))

    def sides(self) -> tuple[Side, Side]:
        """Read the sentences of the source file and of the target file."""
        return read_parallel(self.source, self.target, self.encoding)

    def bitext(self, source: Side, target: Side) -> Bitext:
        """Return the sentences that are used with their links, which are read from `alignment` or else computed."""
        sources, targets = source.sentences[: self.pairs], target.sentences[: self.pairs]
        if not self.alignment:
            return align_sentences(sources, targets)
        links = read_links(self.alignment, source.sentences, target.sentences, self.encoding)[: self.pairs]
        return Bitext(sources, targets, links, list(map(one_to_one, links)))


def derive_classes(
    files: ParallelFiles, deriver: Choice, count: int, output: FilePath, labelled: FilePath | None
) -> None:
    """Write a table of `count` bilingual classes to `output`, and the corpus with their labels to `labelled`."""
    for path in filter(None, (output, labelled)):
        check_writable(path, *files.paths())
    with clock("deriving classes"):
        bitext = files.bitext(*files.sides())
        members = list(deriver.run(bitext, count))
    write_editable(output, class_table(members))
    if labelled:
        pairs = labelled_corpus(bitext, members)
        lines = (f"{' '.join(source)} ||| {' '.join(target)}\n" for source, target in pairs)
        write_chunks(labelled, ["".join(lines).encode()])


def learn_transducer(
    files: ParallelFiles, classes: int | str, deriver: Choice, learner: Choice, output: FilePath
) -> None:
    """Learn a transducer and write it to `output`. `classes` is the path of a table, or how many to derive."""
    inputs = [*files.paths(), classes] if isinstance(classes, str) else files.paths()
    check_writable(output, *inputs)
    source, target = files.sides()
    members = read_classes(classes, files.encoding) if isinstance(classes, str) else []
    bitext = files.bitext(source, target)
    is_derived = isinstance(classes, int) and classes > 0
    if is_derived:
        members = list(deriver.run(bitext, classes))
    origin = {
        "mtpos": __version__,
        "classes": os.path.basename(classes) if isinstance(classes, str) else classes,
        "deriver": {"name": deriver.method.name, **deriver.options} if is_derived else None,
        "reads units": source.is_stream,
        "writes units": target.is_stream,
        "inputs": described_inputs(inputs),
    }
    transducer = learn(bitext, members, learner.method, learner.options, origin)
    transducer.save(output)
    sizes = (f"{transducer.about[name]:,} {name}" for name in ("states", "arcs", "words in classes"))
    log.info("wrote %s: %s", output, ", ".join(sizes))


def word_error_rate(transducer: Transducer, files: ParallelFiles) -> dict[str, float]:
    """Translate the source file, and return the word error rate in percent, the edits and the reference words.

    The keys are `wer`, `edits` and `words`. The target file is the reference, and `files.pairs` is ignored.
    """
    translate = Parser(transducer).translate
    source, target = files.sides()
    edits = sum(map(Levenshtein.distance, map(translate, source.sentences), target.sentences))
    words = sum(map(len, target.sentences))
    return {"wer": round(100 * edits / max(1, words), 2), "edits": edits, "words": words}

"""Reads the sentences on which translations are compared, and checks that they are the right way round."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple
from unicodedata import is_normalized, normalize

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.files.inputs import FilePath, read_lines
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.stage import Pair
from mtpos.pairs.unicode_forms import in_dictionary_form
from mtpos.text.plaintext import protect
from mtpos.text.stream import refuse_stream, units_in
from mtpos.text.words import Word, parse_word, unknown_share

_CHECKED_LINES = 200
# The files are swapped if the analyser knows this much more of the reference than of the source.
_SWAP_MARGIN = 0.04
_MAX_UNKNOWN = 0.5
# Among fewer words, a few names can tip the balance.
_FEWEST_WORDS = 100


class MeasuredText(NamedTuple):
    """Source `lines`, with a human translation of each in `references`, which is empty if there is none."""

    lines: list[str]
    references: list[str]


def read_measured_text(source: FilePath, reference: FilePath | None, encoding: str | None) -> MeasuredText:
    """Return the lines of the source and of the reference.

    Raise UserError if they are not as many, or if both files are `-`. A reference line with all its accents
    decomposed is composed.
    """
    if source == reference == "-":
        raise UserError("only one input can be `-`", "Put the other in a file.")
    lines = _read_text(source, encoding)
    if reference is None:
        return MeasuredText(lines, [])
    references = _read_text(reference, encoding)
    if len(references) != len(lines):
        cause = f"it has {len(references):,} lines, and the source has {len(lines):,}"
        raise UserError(cause, "Give one translation for each line of the source.", file=reference)
    # chrF compares characters as written, but a line with every accent taken apart was merely saved so.
    return MeasuredText(
        lines, [normalize("NFC", line) if is_normalized("NFD", line) else line for line in references]
    )


def _read_text(path: FilePath, encoding: str | None) -> list[str]:
    """Return the lines of a file, less blank ones at its end. Refuse a file with no words, or an analysed stream."""
    lines = list(refuse_stream(read_lines(path, encoding, compose=False), path))
    while lines and not lines[-1].strip():
        lines.pop()
    if not lines:
        raise UserError("it has 0 words, so nothing is measured", "Give a sentence on each line.", file=path)
    return lines


def check_direction(
    text: MeasuredText, pair: Pair, source: FilePath, refuse: bool, swapped: str = "--source and --reference"
) -> None:
    """Warn, or with `refuse` raise UserError, if the `source` file does not look like the pair's source language.

    That is so if the analyser lacks half of its words, or clearly more of them than of the reference's. The
    message asks whether the things named by `swapped` are.
    """
    analyser = BatchRunner(pair.analyser)
    words, reference_words = (analyse_some(lines, analyser) for lines in text)
    if words.total() < _FEWEST_WORDS:
        return
    unknown, in_reference = unknown_share(words), unknown_share(reference_words)
    cause = f"this does not look like the source language of {pair.name}: "
    cause += f"its analyser knows {1 - unknown:.0%} of the words"
    if in_reference < unknown - _SWAP_MARGIN:
        cause += f", and {1 - in_reference:.0%} of the translation's"
        cure = f"Check that {swapped} are not swapped."
    elif unknown > _MAX_UNKNOWN:
        cure = "Check the file and the pair."
    else:
        return
    if refuse:
        raise UserError(cause, f"{cure} If it is right, add --no-language-check.", file=source)
    log.warning("%s: %s. %s", source, cause, cure)


def analyse_some(lines: Sequence[str], analyser: BatchRunner) -> Counter[Word]:
    """Count the words that the analyser finds in about `_CHECKED_LINES` of `lines`, evenly spaced."""
    chosen = in_dictionary_form(lines[:: 1 + len(lines) // _CHECKED_LINES], analyser)
    outputs = analyser.run([protect(line) + " " for line in chosen])
    return Counter(parse_word(unit) for output in outputs for unit in units_in(output or ""))

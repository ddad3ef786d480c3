"""Hand-tagged text, set beside what the analyser offers for each of its words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.stage import Stage
from mtpos.pairs.unicode_forms import in_dictionary_form
from mtpos.text.plaintext import protect
from mtpos.text.stream import (
    cut_into_sentences,
    read_unit_lines,
    split_fields,
    unescape,
    units_in,
)
from mtpos.text.words import Word, folded, parse_word


class GoldWord(NamedTuple):
    """`tagged` is the unit in the gold file; `offered` is what the analyser makes of the same word."""

    tagged: Word
    offered: Word

    @property
    def right(self) -> list[bool]:
        """Which offered analyses the gold allows. Lemma case is ignored."""
        allowed = {analysis.lower() for analysis in self.tagged.analyses}
        return [analysis.lower() in allowed for analysis in self.offered.analyses]


def _gold_word(tagged: Word, offered: Word) -> GoldWord:
    """An editor may have changed the Unicode form of the gold's accents; the analyser's is the right one."""
    as_offered = {analysis.lower() for analysis in offered.analyses}
    in_any_form = {folded(analysis): analysis for analysis in offered.analyses}
    analyses = [
        analysis if analysis.lower() in as_offered else in_any_form.get(folded(analysis), analysis)
        for analysis in tagged.analyses
    ]
    return GoldWord(Word(tagged.surface, tuple(analyses)), offered)


def read_tagged(path: FilePath, encoding: str | None = None) -> list[list[Word]]:
    """The sentences of a .tagged file, which has a sentence a line or a word a line."""
    lines = [units for units in read_unit_lines(read_lines(path, encoding, compose=False), path) if units]
    units = [unit for line in lines for unit in line]
    if sum(len(split_fields(unit)) > 1 for unit in units) < len(units) / 2:
        cure = "Write each word as ^surface/analysis$, as `tag -p` does."
        raise UserError("the units lack their surface forms", cure, file=path)
    if len(units) > 1.5 * len(lines):
        return [list(map(parse_word, line)) for line in lines]
    return list(cut_into_sentences(map(parse_word, units), lambda word: word.ends_sentence))


def analyse_alone(surfaces: Iterable[str], analyser: BatchRunner) -> dict[str, Word]:
    """Each surface form as one word. One that the analyser would cut in two counts as unknown."""
    distinct = list(dict.fromkeys(surfaces))
    texts = in_dictionary_form(list(map(unescape, distinct)), analyser)
    outputs = analyser.run([protect(text) + " " for text in texts])
    offered = {}
    for surface, text, output in zip(distinct, texts, outputs, strict=True):
        words = list(map(parse_word, units_in(output or "")))
        whole = len(words) == 1 and unescape(words[0].surface) == text
        offered[surface] = words[0] if whole else Word(surface, ())
    return offered


def align_with_analyser(sentences: list[list[Word]], analyser: Sequence[Stage]) -> list[list[GoldWord]]:
    """Analyses each word alone, so that the gold's own division into words stands."""
    offered = analyse_alone(
        (word.surface for sentence in sentences for word in sentence), BatchRunner(analyser)
    )
    return [[_gold_word(word, offered[word.surface]) for word in sentence] for sentence in sentences]


def align_with_words(sentences: list[list[Word]], words: Iterable[Word]) -> list[list[GoldWord]]:
    """With no analyser: a word is offered the analyses that its form has in `words` or in the gold."""
    seen: dict[str, dict[str, str]] = {}
    for word in [*words, *(word for sentence in sentences for word in sentence)]:
        for analysis in word.analyses:
            seen.setdefault(folded(word.surface), {}).setdefault(folded(analysis), analysis)
    return [
        [_gold_word(w, Word(w.surface, tuple(seen.get(folded(w.surface), {}).values()))) for w in sentence]
        for sentence in sentences
    ]


def align_with_file(
    sentences: list[list[Word]], path: FilePath, encoding: str | None = None
) -> list[list[GoldWord]]:
    """With an .untagged file that has the same units in the same order."""
    units = [
        unit for line in read_unit_lines(read_lines(path, encoding, compose=False), path) for unit in line
    ]
    if len(units) != (expected := sum(map(len, sentences))):
        cause = f"it has {len(units):,} units and the gold has {expected:,}"
        raise UserError(cause, "Give --pair instead, and the gold is analysed word by word.", file=path)
    offered = map(parse_word, units)
    return [[_gold_word(word, next(offered)) for word in sentence] for sentence in sentences]

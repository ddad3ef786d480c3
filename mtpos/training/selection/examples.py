"""Gives each rule of lexical selection a few source sentences, translated without it and with it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mtpos.base.arrays import offsets
from mtpos.export.lrx import CountedRule, Example
from mtpos.text.examples import ExampleFinder
from mtpos.text.words import folded, word_parts
from mtpos.training.selection.rules import LearnedRule, Replacement
from mtpos.training.source_sample import SourceSample
from mtpos.training.target import Target

# So many of the rules that change most text get several examples. The others get one, to keep the file short.
_BUSIEST_RULES, _SEVERAL = 20, 3
# Examples are chosen among this many of a rule's changes.
_CANDIDATES = 40


def with_examples(rules: Sequence[LearnedRule], source: SourceSample, target: Target) -> list[CountedRule]:
    """Return the rules with examples from `source`. They must come in order of how much text they change."""
    sentences = _Sentences(source)
    chosen = [
        list(sentences.plainest(rule.typical[:_CANDIDATES], _SEVERAL if rank < _BUSIEST_RULES else 1))
        for rank, rule in enumerate(rules)
    ]
    streams = [stream for examples in chosen for _, *versions in examples for stream in versions]
    translated = dict(zip(streams, target.translate(streams), strict=True))
    return [
        rule.counted._replace(
            examples=[
                Example(text, translated[before] or "", translated[after] or "")
                for text, before, after in examples
            ]
        )
        for rule, examples in zip(rules, chosen, strict=True)
    ]


class _Sentences:
    """The source text, in which the sentences of a rule's changes are looked up."""

    def __init__(self, source: SourceSample) -> None:
        self._source, self._finder = source, ExampleFinder(source.words, source.tokens)
        self._starts = offsets(list(map(len, source.passages))).tolist()

    def plainest(self, changes: Sequence[Replacement], count: int) -> Iterator[tuple[str, str, str]]:
        """Yield up to `count` different stretches of text, each with its streams before and after the change."""
        by_token = {token: change for change in changes if (token := self._token(change)) is not None}
        ranked = self._finder.plainest(list(by_token), len(by_token))
        by_text = {self._finder.text(token): token for token in ranked}
        for text, token in list(by_text.items())[:count]:
            (occurrence, before, after), shown = by_token[token], self._finder.stretch(token)
            # Joined words have been split since, so a stretch can have a word or two more or less there.
            shift, size = occurrence.place - token, len(occurrence.passage.units)
            is_last = shown.stop == self._starts[occurrence.passage.number + 1]
            places = range(max(0, shown.start + shift), size if is_last else min(size, shown.stop + shift))
            streams = occurrence.streams(places)
            yield text, streams[before], streams[after]

    def _token(self, change: Replacement) -> int | None:
        """Return the place in the source text of the word that is changed, or None if it is not found there."""
        occurrence = change.occurrence
        if occurrence.passage.number >= len(self._source.passages):
            return None
        start, end = self._starts[occurrence.passage.number], self._starts[occurrence.passage.number + 1]
        lemma = folded(occurrence.context()[0].lemma)
        for token in range(min(end - 1, start + occurrence.place), start - 1, -1):
            readings = word_parts(self._source.words[self._source.tokens[token]])
            if any(part.lemma == lemma for parts in readings for part in parts):
                return token
        return None

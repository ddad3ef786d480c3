"""Translates a sample of each word's occurrences in every way, and has the target language judge."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number
from mtpos.training.selection.occurrences import Occurrence
from mtpos.training.selection.trials import Pattern, Trials
from mtpos.training.target import Target

# Fewer can show nothing clearly.
_MIN_OCCURRENCES = 2
_MAX_OCCURRENCES = 3000


class Tried(NamedTuple):
    """`texts` has, for each occurrence, the output with each translation."""

    trials: Trials
    texts: list[dict[int, str]]


def try_translations(
    occurrences: Mapping[Pattern, Sequence[Occurrence]], target: Target, budget: int
) -> Iterator[Tried]:
    """`budget` is about how many translations to make. The text is shuffled, so a word's first are a fair sample."""
    frequent = {word: own for word, own in occurrences.items() if len(own) >= _MIN_OCCURRENCES}
    limit = _limit_per_word(list(frequent.values()), budget)
    streams = {word: [occurrence.streams() for occurrence in own[:limit]] for word, own in frequent.items()}
    # All at once, so that they run in parallel.
    asked = [stream for own in streams.values() for options in own for stream in options.values()]
    answers = dict(zip(asked, target.translate(asked), strict=True))
    for word, own in frequent.items():
        outputs = [
            {option: answers[stream] for option, stream in options.items()} for options in streams[word]
        ]
        kept = [
            (occurrence, texts)
            for occurrence, texts in zip(own, outputs, strict=False)
            if all(texts.values())
        ]
        if kept:
            yield _judged(word, len(own), kept, target)


def _limit_per_word(occurrences: Sequence[Sequence[Occurrence]], budget: int) -> int:
    """The highest that keeps within the budget."""
    counts = np.array([len(own) for own in occurrences])
    options = np.array([len(own[0].streams()) for own in occurrences])
    limits = range(_MAX_OCCURRENCES, _MIN_OCCURRENCES, -1)
    return next(
        (limit for limit in limits if np.minimum(counts, limit) @ options <= budget), _MIN_OCCURRENCES
    )


def _judged(
    word: Pattern,
    frequency: int,
    kept: Sequence[tuple[Occurrence, Mapping[Pattern, str | None]]],
    target: Target,
) -> Tried:
    columns, translations = number(option for _, outputs in kept for option in outputs)
    rows = np.repeat(np.arange(len(kept)), [len(outputs) for _, outputs in kept])
    texts = [str(text) for _, outputs in kept for text in outputs.values()]
    starts = [occurrence.starts_sentence for occurrence, _ in kept]
    scores, lengths = target.score(texts, [starts[row] for row in rows])
    failures = [text.count("#") + text.count("@") for text in texts]
    tables = np.full((4, len(kept), len(translations)), np.nan)
    tables[:, rows, columns] = [scores, target.word_scores(texts), lengths, failures]
    present = np.array([translations.index(occurrence.present) for occurrence, _ in kept])
    contexts = [occurrence.context() for occurrence, _ in kept]
    by_occurrence = [
        {translations.index(option): str(text) for option, text in own.items()} for _, own in kept
    ]
    return Tried(Trials(word, translations, frequency, contexts, present, *tables), by_occurrence)

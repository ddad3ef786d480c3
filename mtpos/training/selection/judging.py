"""Translates a sample of each word's occurrences in every way, and has the target language judge."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number, owners
from mtpos.training.selection.occurrences import Occurrence
from mtpos.training.selection.trials import Pattern, Trials
from mtpos.training.target import Target

# Fewer can show nothing clearly.
_MIN_OCCURRENCES = 2
_MAX_OCCURRENCES = 3000
# Translations to make for each word of the text, and in all.
_TRANSLATIONS_PER_WORD, _MAX_TRANSLATIONS = 0.6, 150_000


class Tried(NamedTuple):
    """`texts` has, for each occurrence, the output with each translation."""

    trials: Trials
    texts: list[dict[int, str]]


def try_translations(
    occurrences: Mapping[Pattern, Sequence[Occurrence]], target: Target, text_words: int
) -> Iterator[Tried]:
    """The text is shuffled, so a word's first occurrences are a fair sample."""
    frequent = {word: own for word, own in occurrences.items() if len(own) >= _MIN_OCCURRENCES}
    limit = _limit_per_word(
        list(frequent.values()), min(_MAX_TRANSLATIONS, _TRANSLATIONS_PER_WORD * text_words)
    )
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
            yield _judged(word, len(own), text_words, kept, target)


def _limit_per_word(occurrences: Sequence[Sequence[Occurrence]], budget: float) -> int:
    """The highest that needs no more translations than `budget`."""
    counts = np.array([len(own) for own in occurrences])
    options = np.array([len(own[0].streams()) for own in occurrences])
    limits = range(_MAX_OCCURRENCES, _MIN_OCCURRENCES, -1)
    return next(
        (limit for limit in limits if np.minimum(counts, limit) @ options <= budget), _MIN_OCCURRENCES
    )


def _differing_words(texts: Sequence[str]) -> list[str]:
    """Each text, less the words that all share at their start and at their end."""
    rests = [text.split() for text in texts]
    for end in (0, -1):
        while all(rests) and len({words[end] for words in rests}) == 1:
            for words in rests:
                del words[end]
    return [" ".join(words) for words in rests]


def _judged(
    word: Pattern,
    frequency: int,
    text_words: int,
    kept: Sequence[tuple[Occurrence, Mapping[Pattern, str | None]]],
    target: Target,
) -> Tried:
    columns, translations = number(option for _, outputs in kept for option in outputs)
    rows = owners([len(outputs) for _, outputs in kept])
    texts = [str(text) for _, outputs in kept for text in outputs.values()]
    starts = [occurrence.starts_sentence for occurrence, _ in kept]
    scores, lengths = target.score(texts, [starts[row] for row in rows])
    differing = [span for _, outputs in kept for span in _differing_words(list(map(str, outputs.values())))]
    span_of_text, spans = number(differing)
    # Or a fixed phrase would win wherever it stood, just for being in good order itself.
    own_coherence = target.judge.own_coherence(spans)[span_of_text]
    scores_alone = target.score(spans, [False] * len(spans))[0][span_of_text] - own_coherence
    failures = [text.count("#") + text.count("@") for text in texts]
    tables = np.full((4, len(kept), len(translations)), np.nan)
    tables[:, rows, columns] = [scores - own_coherence, scores_alone, lengths, failures]
    present = np.array([translations.index(occurrence.present) for occurrence, _ in kept])
    contexts = [occurrence.context() for occurrence, _ in kept]
    by_occurrence = [
        {translations.index(option): str(text) for option, text in own.items()} for _, own in kept
    ]
    return Tried(Trials(word, translations, frequency, text_words, contexts, present, *tables), by_occurrence)

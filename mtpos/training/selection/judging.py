"""Translates a sample of each word's occurrences in every way, and has the target language judge."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number, owners
from mtpos.training.selection.occurrences import Occurrence
from mtpos.training.selection.trials import Pattern, Trials
from mtpos.training.target import Target

# Fewer occurrences of a word can show nothing clearly.
_MIN_OCCURRENCES = 2
# More than this many cost time, and change few rules. A word whose meaning is in no doubt needs far fewer.
_MAX_OCCURRENCES, _OCCURRENCES_IF_CLEAR = 100, 10
# These limit how many translations are made for each word of the text, and in all.
_TRANSLATIONS_PER_WORD, _MAX_TRANSLATIONS = 0.6, 150_000


class Tried(NamedTuple):
    """One word's `Trials`, with the `occurrences` that its rows stand for."""

    trials: Trials
    occurrences: list[Occurrence]


def try_translations(
    occurrences: Mapping[Pattern, Sequence[Occurrence]],
    clear: Container[Pattern],
    target: Target,
    text_words: int,
) -> Iterator[Tried]:
    """Translate each word's first occurrences with each of its translations, and yield the scores word by word.

    The text is shuffled, so a word's first occurrences are a fair sample. `_limit_per_word` says how many are used, and
    fewer are of the words that are `clear`. A word with fewer than `_MIN_OCCURRENCES` is skipped, and so is an
    occurrence for which any translation fails or is empty.
    """
    frequent = {
        word: found[:_OCCURRENCES_IF_CLEAR] if word in clear else found
        for word, found in occurrences.items()
        if len(found) >= _MIN_OCCURRENCES
    }
    limit = _limit_per_word(
        list(frequent.values()), min(_MAX_TRANSLATIONS, _TRANSLATIONS_PER_WORD * text_words)
    )
    streams = {
        word: [occurrence.streams() for occurrence in found[:limit]] for word, found in frequent.items()
    }
    # All are asked for at once, so that they run in parallel.
    asked = [stream for of_word in streams.values() for options in of_word for stream in options.values()]
    answers = dict(zip(asked, target.translate(asked), strict=True))
    for word, found in frequent.items():
        outputs = [
            {option: answers[stream] for option, stream in options.items()} for options in streams[word]
        ]
        kept = [
            (occurrence, texts)
            for occurrence, texts in zip(found, outputs, strict=False)
            if all(texts.values())
        ]
        if kept:
            yield _score_translations(word, len(occurrences[word]), text_words, kept, target)


def _limit_per_word(occurrences: Sequence[Sequence[Occurrence]], budget: float) -> int:
    """Return the most occurrences of any one word that can be tried with no more translations than `budget`.

    It is at most `_MAX_OCCURRENCES`, and at least `_MIN_OCCURRENCES` even if that exceeds the budget.
    """
    counts = np.array([len(found) for found in occurrences])
    options = np.array([len(found[0].options) for found in occurrences])
    limits = range(_MAX_OCCURRENCES, _MIN_OCCURRENCES, -1)
    return next(
        (limit for limit in limits if np.minimum(counts, limit) @ options <= budget), _MIN_OCCURRENCES
    )


def _differing_words(texts: Sequence[str]) -> list[str]:
    """Return each text without the words that all the texts share at their start and at their end."""
    rests = [text.split() for text in texts]
    for end in (0, -1):
        while all(rests) and len({words[end] for words in rests}) == 1:
            for words in rests:
                del words[end]
    return [" ".join(words) for words in rests]


def _score_translations(
    word: Pattern,
    frequency: int,
    text_words: int,
    kept: Sequence[tuple[Occurrence, Mapping[Pattern, str | None]]],
    target: Target,
) -> Tried:
    """Score the outputs of one word's occurrences with the target's models, and return them as `Tried`.

    Each output is scored whole, and by just the words in which it differs from its rivals. Both scores leave out what
    the class model gives for the order of those words. Lengths and failures are counted too.
    """
    columns, translations = number(option for _, outputs in kept for option in outputs)
    rows = owners([len(outputs) for _, outputs in kept])
    texts = [str(text) for _, outputs in kept for text in outputs.values()]
    starts = [occurrence.starts_sentence for occurrence, _ in kept]
    scores, lengths = target.score(texts, [starts[row] for row in rows])
    differing = [span for _, outputs in kept for span in _differing_words(list(map(str, outputs.values())))]
    span_of_text, spans = number(differing)
    # This is taken off, or a fixed phrase would win wherever it stood, just for being in good order itself.
    inner_coherence = target.judge.inner_coherence(spans)[span_of_text]
    scores_alone = target.score(spans, [False] * len(spans))[0][span_of_text] - inner_coherence
    failures = target.count_failures(texts)
    tables = np.full((4, len(kept), len(translations)), np.nan)
    tables[:, rows, columns] = [scores - inner_coherence, scores_alone, lengths, failures]
    present = np.array([translations.index(occurrence.present) for occurrence, _ in kept])
    contexts = [occurrence.context() for occurrence, _ in kept]
    trials = Trials(word, translations, frequency, text_words, contexts, present, *tables)
    return Tried(trials, [occurrence for occurrence, _ in kept])

"""Runs a review: chooses what to ask next, and keeps the answers so far in step with their file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number, offsets, owners
from mtpos.files.inputs import FilePath
from mtpos.gold.offers import offers_of_text
from mtpos.gold.slips import match
from mtpos.models.context.text import text_posteriors
from mtpos.models.hmm.model import Model
from mtpos.text.words import Word
from mtpos.tools.guidance.pool import PoolText, Sentence
from mtpos.tools.guidance.questions import Questions
from mtpos.tools.guidance.sheet import Sheet

_POOL_WORDS = 100_000


class Question(NamedTuple):
    """A word to decide.

    Attributes:
        token: Its place in the whole text.
        focus: Its place in its `sentence`.
        analyses: Its analyses, the likeliest first.
        chosen: The likeliest reading of each word of the sentence.
    """

    token: int
    sentence: Sequence[Word]
    focus: int
    analyses: list[str]
    chosen: list[str]


class Review:
    """The questions and answers of `mtpos review`.

    Its text is the sentences of the file `output`, followed by those of the pool that the file lacks.
    """

    def __init__(self, model: Model, pool: PoolText, output: FilePath) -> None:
        """Read the pool and any earlier answers in `output`, and tag their text to prepare the questions."""
        self._sheet = sheet = Sheet(output)
        fresh = pool.sentences(_POOL_WORDS)
        tagged = list(chain.from_iterable(sheet.sentences))
        offers = offers_of_text(tagged, list(dict.fromkeys(chain.from_iterable(fresh))))
        # A form can have fewer analyses with a capital than without, and is not decided for having just those.
        unasked = {word.surface: word for word in chain.from_iterable(fresh)}
        offers = [
            Word(word.surface, word.analyses)
            if word.surface in unasked and set(word.analyses) == set(unasked[word.surface].analyses)
            else offered
            for word, offered in zip(tagged, offers, strict=True)
        ]
        gold = [match(word, offered, output)[0] for word, offered in zip(tagged, offers, strict=True)]
        kept = iter(offers)
        self._sentences = [tuple(next(kept) for _ in sentence) for sentence in sheet.sentences]
        self._sentences += _without_copies_of(fresh, self._sentences)
        self._starts = offsets(list(map(len, self._sentences)))
        self._sentence_of = owners(np.diff(self._starts))
        self._tokens, self._words = number(chain.from_iterable(self._sentences))
        beliefs = text_posteriors(model, self._words, self._tokens)
        self._questions = Questions(self._words, self._tokens, beliefs)

        self._earlier = {
            token: word.right
            for token, word in enumerate(gold)
            if len(word.right) > 1 and any(word.right) and not word.is_undecided
        }
        self._earlier |= {token: [True] * len(offers[token].readings) for token in sheet.skipped}
        # This holds the analysis chosen for each token, or None for a skip.
        self._given: dict[int, str | None] = {}

    def _allowed_readings(self) -> dict[int, list[bool]]:
        """Return, for each token answered or skipped, whether each reading may be right. A skip allows them all."""
        return self._earlier | {
            token: [analysis in (None, offered) for offered in self._words[self._tokens[token]].analyses]
            for token, analysis in self._given.items()
        }

    @property
    def answers(self) -> int:
        """Return how many ambiguous words the file decides."""
        return sum(not all(flags) for flags in self._allowed_readings().values())

    def upcoming(self, count: int) -> list[Question]:
        """Return the next question, and those likeliest to follow it."""
        return list(map(self.question, self._questions.ranked(self._allowed_readings(), count)))

    def question(self, token: int) -> Question:
        """Return the question about a token, with its sentence and its analyses, the likeliest first."""
        start, sentence = self._starts[self._sentence_of[token]], self._sentences[self._sentence_of[token]]
        ranked = [
            [word.readings[i] for i in np.argsort(-self._questions.beliefs(place), kind="stable")]
            for place, word in enumerate(sentence, start)
        ]
        chosen = [self._given.get(place) or readings[0] for place, readings in enumerate(ranked, start)]
        return Question(token, sentence, token - start, ranked[token - start], chosen)

    def answer(self, token: int, analysis: str | None) -> None:
        """Record the analysis chosen for a token, or None for a skip, and save the file."""
        self._given[token] = analysis
        self._save()

    def undo(self) -> None:
        """Take back the last answer or skip since the file was opened, and save the file."""
        self._given.popitem()
        self._save()

    def _save(self) -> None:
        """Write the answers to the file, adding each new sentence in which a word was answered or skipped."""
        old = len(self._sheet.sentences)
        touched = [
            index for index in dict.fromkeys(self._sentence_of[list(self._given)].tolist()) if index >= old
        ]
        written = [*range(old), *touched]
        begins = dict(zip(written, offsets(np.diff(self._starts)[written]).tolist(), strict=False))
        changed = {}
        for token, analysis in self._given.items():
            sentence = self._sentence_of[token]
            changed[begins[sentence] + token - int(self._starts[sentence])] = analysis
        self._sheet.save(changed, [self._sentences[index] for index in touched])


def _without_copies_of(sentences: Sequence[Sentence], others: Sequence[Sentence]) -> list[Sentence]:
    """Return `sentences`, less one for each of the `others` that has the same surface forms.

    Further repeats stay, because they add to the worth of asking about their words.
    """
    owed = Counter(tuple(word.surface for word in sentence) for sentence in others)
    kept = []
    for sentence in sentences:
        surfaces = tuple(word.surface for word in sentence)
        if owed[surfaces]:
            owed[surfaces] -= 1
        else:
            kept.append(sentence)
    return kept

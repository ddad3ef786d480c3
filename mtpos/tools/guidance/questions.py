"""Chooses the word whose answer will improve the tagger most.

A token's *doubt* is 1 − P(its likeliest reading), by the tagger as the answers so far correct it. Tokens fall into
groups, once by their word and once by their ambiguity class. An answer mends the model for its whole group, so a
group is *worth* the doubt of all its tokens, and returns diminish as it is asked about:

    value(token) = doubt · Σ over its two groups of worth / (2 + questions asked in the group)²

An answer that confirms the tagger lowers the doubt of its group, and a surprise raises it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from mtpos.base.arrays import number, offsets, run_indexes, softmax_runs
from mtpos.text.words import Word, ambiguity_name, folded
from mtpos.training.corrections import Corrections, tempered

# A model trained on raw text can be sure and wrong, so no ambiguous word is beyond doubt.
LEAST_DOUBT = 0.03
_HEAD_START = 2
# Whoever skips a word is likely to skip similar words too, so a skip counts as this many questions.
_SKIP = 3
# A word is not asked again within this many questions, while there is any other.
_REST = 4

# Each token that was asked, in order, has a flag for each reading: whether it may be right. A skip sets them all.
Answers = Mapping[int, Sequence[bool]]


def ambiguity_classes(words: Sequence[Word]) -> np.ndarray:
    """Return the number of each word's ambiguity class, shape (words,). All unambiguous words share one."""
    return number(ambiguity_name(word) if len(word.analyses) > 1 else "" for word in words)[0]


class Questions:
    """A ranking of the tokens of a text by the value of asking about them.

    `tokens`, shape (tokens,), are indexes into `words`. `beliefs` are the tagger's posteriors, shape (slots,).
    """

    def __init__(self, words: Sequence[Word], tokens: np.ndarray, beliefs: np.ndarray) -> None:
        first = offsets([len(word.readings) for word in words])
        self._tokens, self._slots = tokens, offsets(np.diff(first)[tokens])
        self._candidate_of_slot = run_indexes(first, tokens)
        self._corrections, self._logs = Corrections(words), tempered(beliefs)
        self._beliefs = beliefs
        self._is_ambiguous = np.diff(self._slots) > 1
        # Each of these groupings has shape (tokens,).
        self._form = number(folded(word.surface) for word in words)[0][tokens]
        self._class = ambiguity_classes(words)[tokens]
        with_neighbours = np.column_stack([np.roll(self._form, shift) for shift in (1, 0, -1)])
        self._phrase = np.unique(with_neighbours, axis=0, return_inverse=True)[1].ravel()

    def beliefs(self, token: int) -> np.ndarray:
        """Return the probability of each reading of a token, corrected by the answers that `ranked` last got."""
        return self._beliefs[self._slots[token] : self._slots[token + 1]]

    def ranked(self, answers: Answers, count: int) -> list[int]:
        """Correct the beliefs by the `answers`, and return the `count` best tokens to ask about, best first.

        Each is of another word. There are fewer if the text runs out. A word that was asked between the same
        neighbours is left out, and so are the last few words asked, while there is any other.
        """
        asked = np.array(list(answers), int)
        allowed = np.array([flag for flags in answers.values() for flag in flags], bool)
        biases = self._corrections.fit(
            self._tokens[asked], self._logs[run_indexes(self._slots, asked)], allowed
        )
        self._beliefs = softmax_runs(self._logs + biases[self._candidate_of_slot], self._slots)
        doubt = (1 - np.maximum.reduceat(self._beliefs, self._slots[:-1]) + LEAST_DOUBT) * self._is_ambiguous

        weights = [_SKIP if all(flags) else 1 for flags in answers.values()]
        value = np.zeros(len(doubt))
        for group in (self._form, self._class):
            worth = np.bincount(group, doubt)
            value += (
                doubt * (worth / (_HEAD_START + np.bincount(group[asked], weights, len(worth))) ** 2)[group]
            )
        # The same word between the same neighbours is the same question.
        value[np.isin(self._phrase, self._phrase[asked])] = 0
        rested = value * ~np.isin(self._form, self._form[asked[-_REST:]])
        return self._best_of_each_form(rested if rested.any() else value, count)

    def _best_of_each_form(self, value: np.ndarray, count: int) -> list[int]:
        """Return up to `count` tokens of the highest `value` above 0, best first, each of another form."""
        best: list[int] = []
        while len(best) < count and value.any():
            best.append(int(value.argmax()))
            value = value * (self._form != self._form[best[-1]])
        return best

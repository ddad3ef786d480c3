"""Finds the lemmas in target-language text, with no analyser: the pair's generator lists the forms of each."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from mtpos.base.arrays import argmax_runs, number, offsets, owners
from mtpos.pairs.batches import Workers
from mtpos.pairs.stage import Stage
from mtpos.text.plaintext import restore
from mtpos.text.stream import units_in
from mtpos.text.tokens import tokenize
from mtpos.text.words import folded

NO_LEMMA = -1
_TAGS = re.compile(r"[^<]*(<([^<>]+)>(?:<[^<>]+>)*)[^<+]*")
# Each lemma is generated with its category's commonest tags, up to this many and this share of their uses.
_MAX_INFLECTIONS, _COVERED_USES = 60, 0.99
_LONGEST_PHRASE = 4
_ITERATIONS = 3


def common_inflections(generator_input: Iterable[str]) -> dict[str, dict[str, float]]:
    """Return, for each category, its commonest tags in these streams (such as `<n><m><pl>`) with their shares."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for unit in chain.from_iterable(map(units_in, generator_input)):
        if found := _TAGS.fullmatch(unit):
            counts[found[2]][found[1]] += 1
    inflections: dict[str, dict[str, float]] = defaultdict(dict)
    for category, uses in counts.items():
        for tags, count in uses.most_common(_MAX_INFLECTIONS):
            if sum(inflections[category].values()) < _COVERED_USES:
                inflections[category][tags] = count / uses.total()
    return inflections


def generate_forms(
    entries: Sequence[tuple[str, str]],
    inflections: Mapping[str, Mapping[str, float]],
    generation: Sequence[Stage],
    workers: Workers,
) -> Iterator[tuple[str, Counter[str]]]:
    """Yield, for each entry of a lemma and a category, the lemma and how likely each of its forms is.

    The lemma itself counts as a form if the `generation` stages give none.
    """
    asked = [inflections.get(category, {}) for _, category in entries]
    streams = []
    for (lemma, _), shares in zip(entries, asked, strict=True):
        head, mark, queue = lemma.partition("#")
        # The semicolon keeps the post-generator from contracting one form with the next.
        streams.append("".join(f"^{head}{tags}{mark}{queue}$ ; " for tags in shares))
    outputs = workers.runner(generation, remember_units=False).run(streams)
    for (lemma, _), shares, output in zip(entries, asked, outputs, strict=True):
        forms: Counter[str] = Counter()
        for form, share in zip(restore(output or "").split(";"), shares.values(), strict=False):
            if "#" not in form and "@" not in form and form.strip():
                forms[form.replace("~", "").strip()] += share  # type: ignore[assignment]
        yield lemma, forms or Counter([lemma.replace("#", "")])


class TargetLemmas:
    """The lemmas that a pair can write, each with its forms.

    Attributes:
        numbers: The number of each lemma, by its lower-case text.
    """

    def __init__(self, forms: Iterable[tuple[str, Mapping[str, float]]]) -> None:
        self.numbers: dict[str, int] = {}
        # For each form, as a tuple of tokens: P(form | lemma), by the lemma's number.
        self._lemmas_of: dict[tuple[str, ...], dict[int, float]] = defaultdict(dict)
        for lemma, shares in forms:
            lemma_number, total = (
                self.numbers.setdefault(folded(lemma), len(self.numbers)),
                sum(shares.values()),
            )
            for form, share in shares.items():
                if 0 < len(tokens := tuple(tokenize(folded(form)))) <= _LONGEST_PHRASE:
                    lemmas = self._lemmas_of[tokens]
                    lemmas[lemma_number] = lemmas.get(lemma_number, 0) + share / total
        self._phrase_starts = {form[:2] for form in self._lemmas_of if len(form) > 1}

    def _forms(self, tokens: Sequence[str]) -> Iterator[tuple[str, ...]]:
        """Cut lower-case tokens into forms. A known phrase is one form, and any other token is a form by itself."""
        place = 0
        while place < len(tokens):
            form: tuple[str, ...] = (tokens[place],)
            if tuple(tokens[place : place + 2]) in self._phrase_starts:
                phrases = (tuple(tokens[place : place + size]) for size in range(_LONGEST_PHRASE, 1, -1))
                form = next((phrase for phrase in phrases if phrase in self._lemmas_of), form)
            yield form
            place += len(form)

    def likeliest(self, tokens: Sequence[str]) -> np.ndarray:
        """Return the likeliest lemma of each form in a text of lower-case tokens, or `NO_LEMMA` if it has none.

        A form of several lemmas goes to the one with the highest count(lemma) · P(form | lemma), after a little EM.
        """
        text, forms = number(self._forms(tokens))
        options = [self._lemmas_of.get(form) or {NO_LEMMA: 1.0} for form in forms]
        sizes = list(map(len, options))
        form_of = owners(sizes)
        lemma_of = np.fromiter(chain.from_iterable(options), int)
        likelihoods = np.fromiter(chain.from_iterable(lemmas.values() for lemmas in options), float)
        weights, form_counts = likelihoods, np.bincount(text)
        for _ in range(_ITERATIONS):
            shared = weights * (form_counts / np.bincount(form_of, weights))[form_of]
            weights = likelihoods * (np.bincount(lemma_of - NO_LEMMA, shared)[lemma_of - NO_LEMMA] + 0.1)
        return lemma_of[argmax_runs(weights, offsets(sizes))][text]

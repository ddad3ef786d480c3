"""Offers a trainer, a scorer and a reducer, as small as they can be."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile

import mtpos


def train(training: mtpos.Training, *, sharpness: float) -> mtpos.Counts:
    """Count the readings in one pass over the text, each as often as the starting model expects it.

    A `sharpness` above 1 widens the gaps between the emission weights, so that the likelier readings gain.
    """
    transitions, emissions = training.start
    sharpened = mtpos.Parameters(transitions, emissions**sharpness)
    return training.lattice.expect(sharpened, training.importance).counts


class WordScorer:
    """A scorer that judges each word alone, by the unigrams of an ARPA file."""

    def __init__(self, path: str, sample: Sequence[str]) -> None:
        with open(path, encoding="utf-8") as file:
            rows = (line.split() for line in takewhile(lambda line: "2-grams:" not in line, file))
            self._scores = {row[1]: float(row[0]) for row in rows if len(row) > 1 and row[0].startswith("-")}

    def score(self, text: str, starts: bool) -> tuple[float, int]:
        """Return the log10 probability of `text`, and its number of words."""
        words = mtpos.tokenize(mtpos.lower_case(text))
        return sum(self._scores.get(word, self._scores["<unk>"]) for word in words), len(words)


def reduce(tags: mtpos.TagStatistics) -> list[mtpos.Merge]:
    """Merge the tags of each category, except those that some word must choose between."""
    import numpy as np  # Importing it late keeps the listing of plugins quick.

    categories = np.array([category_of(name) for name in tags.names])
    # The distance is 0 inside a category, and infinite across categories, which therefore never merge.
    distances = np.where(categories[:, None] == categories, 0, np.inf)
    return mtpos.agglomerate(distances, "maximum", tags.conflicts)


def category_of(tag_name: str) -> str:
    """Return the first tag of a name: `n` for `n.m.sg`. A name may end in a space and a lemma, as `pr de` does."""
    dotted_tags, _, _ = tag_name.partition(" ")
    return dotted_tags.split(".")[0]


@mtpos.hookimpl
def mtpos_trainers() -> list[mtpos.Method]:
    sharpness = mtpos.Option("sharpness", 1.2, "exponent of the emissions", minimum=0)
    return [mtpos.Method("one-pass", "counts once with the starting model", train, [sharpness])]


@mtpos.hookimpl
def mtpos_scorers() -> list[mtpos.Method]:
    return [mtpos.Method("unigrams", "judges each word alone", WordScorer)]


@mtpos.hookimpl
def mtpos_reducers() -> list[mtpos.Method]:
    return [mtpos.Method("by-category", "merges the tags of each category", reduce)]

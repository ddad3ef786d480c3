"""Derives bilingual classes by monolingual clustering (Barrachina and Vilar 1999, section 3).

An *e-word* is a target word together with the source word that it is cross-aligned to. The target text, written in
e-words, is clustered like any text in one language.
"""

from __future__ import annotations

from collections import Counter
from operator import itemgetter
from typing import NamedTuple

import mtpos

# Each unaligned word has a class that never changes. Past this many the rarest share one, since the table of
# classes grows with their square.
_MAX_FIXED_CLASSES = 2000


class _ExtendedWord(NamedTuple):
    """A target word with its aligned source word (an e-word), or with None if it is unaligned."""

    target: str
    source: str | None


_BOUNDARY = _ExtendedWord("", None)


def derive(bitext: mtpos.Bitext, classes: int, *, passes: int) -> list[mtpos.ClassMember]:
    """Cluster the aligned pairs of words into up to `classes` classes, and return the members, sorted by class.

    Of the pairs in a class that share their source word, only the commonest stays.
    """
    text = _in_e_words(bitext)
    counts = Counter(text)
    commonest_first = [token for token, _ in counts.most_common()]
    e_words = [token for token in commonest_first if token.source is not None]
    unaligned = [token for token in commonest_first if token.source is None]
    found = _cluster_e_words(text, e_words, unaligned, min(classes, len(e_words)), passes)
    # Of the e-words in a class that share their source word, the commonest stays.
    members: dict[tuple[int, str], mtpos.ClassMember] = {}
    for token, number in zip(e_words, found, strict=True):
        source = str(token.source)
        members.setdefault(
            (number, source), mtpos.ClassMember(f"C{number}", source, token.target, counts[token])
        )
    return [members[number, source] for number, source in sorted(members, key=itemgetter(0))]


def _in_e_words(bitext: mtpos.Bitext) -> list[_ExtendedWord]:
    """Return the target text as one list, each word with its aligned source word, and boundaries around sentences."""
    text = [_BOUNDARY]
    for source, target, links in zip(bitext.sources, bitext.targets, bitext.cross, strict=True):
        partners = {j: source[i] for i, j in links}
        text += [*(_ExtendedWord(word, partners.get(j)) for j, word in enumerate(target)), _BOUNDARY]
    return text


def _cluster_e_words(
    text: list[_ExtendedWord],
    e_words: list[_ExtendedWord],
    unaligned: list[_ExtendedWord],
    classes: int,
    passes: int,
) -> list[int]:
    """Return the class of each e-word, by exchange clustering. The commonest start alone, and the rest together.

    The `unaligned` words serve as context, in further classes that never change.
    """
    import numpy as np

    numbers = {token: number for number, token in enumerate([*e_words, *unaligned])}
    movable = np.minimum(np.arange(len(e_words)), classes - 1)
    fixed = classes + np.minimum(np.arange(len(unaligned)), _MAX_FIXED_CLASSES)
    tokens = np.array([numbers[token] for token in text])
    found = mtpos.exchange_clustering(tokens, np.concatenate([movable, fixed]), classes, iterations=passes)
    return list(found[: len(e_words)].tolist())


@mtpos.hookimpl
def mtpos_derivers() -> list[mtpos.Method]:
    passes = mtpos.Option("passes", 20, "of exchange clustering, at the most", minimum=1)
    return [
        mtpos.Method("e-cluster", "clusters target words labelled with their source words", derive, [passes])
    ]

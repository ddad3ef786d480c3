"""Bilingual classes by monolingual clustering (Barrachina and Vilar, section 3)."""

from __future__ import annotations

from collections import Counter

import mtpos


def derive(bitext: mtpos.Bitext, classes: int, *, passes: int) -> list[mtpos.ClassMember]:
    import numpy as np

    # The e-corpus: the target text, each word paired with the source word that it is cross-aligned to.
    text: list[tuple[str, str | None]] = [("", None)]
    for source, target, links in zip(bitext.sources, bitext.targets, bitext.cross, strict=True):
        partners = {j: source[i] for i, j in links}
        text += [*((word, partners.get(j)) for j, word in enumerate(target)), ("", None)]
    counts = Counter(text).most_common()
    e_words = [(target, source, times) for (target, source), times in counts if source is not None]
    unaligned = [word for word, _ in counts if word[1] is None]
    numbers = {word: number for number, word in enumerate([*(e[:2] for e in e_words), *unaligned])}
    classes = min(classes, len(e_words))
    # The commonest e-words start alone and the rest together. Each unaligned word has a class that never
    # changes, except that past 2,000 the rarest share one: the table of classes grows with their square.
    start = np.concatenate(
        [
            np.minimum(np.arange(len(e_words)), classes - 1),
            classes + np.minimum(np.arange(len(unaligned)), 2000),
        ]
    )
    found = mtpos.exchange_clustering(
        np.array([numbers[word] for word in text]), start, classes, iterations=passes
    )
    # Commonest first, so that of the e-words in a class with one source word, that one stays.
    members: dict[tuple[int, str], mtpos.ClassMember] = {}
    for (word, partner, times), number in zip(e_words, found.tolist(), strict=False):
        members.setdefault((number, partner), mtpos.ClassMember(f"C{number}", partner, word, times))
    return [members[key] for key in sorted(members, key=lambda key: key[0])]


@mtpos.hookimpl
def mtpos_derivers() -> list[mtpos.Method]:
    passes = mtpos.Option("passes", 20, "of exchange clustering, at the most", minimum=1)
    return [
        mtpos.Method("e-cluster", "clusters target words labelled with their source words", derive, [passes])
    ]

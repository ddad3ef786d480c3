"""A headword's parts of speech, from those of its English translations (section 2)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import product

import mtpos
from mtpos_bootstrap.tries import SuffixTrie, normalised

Shares = dict[str, float]
THRESHOLD = 0.1


def _mixture(parts: Iterable[tuple[Shares, float]]) -> Shares:
    total: Shares = defaultdict(float)
    for shares, weight in parts:
        for tag, share in shares.items():
            total[tag] += share * weight
    return normalised(total)


def project(knowledge: mtpos.Knowledge, suffixes: bool) -> dict[str, Shares]:
    def english(word: str) -> Shares:
        # A word list writes names with a capital, so a word without one is no name.
        counts: dict[str, int] = knowledge.english.get(word.lower(), {})
        allowed = (
            ({"VERB" if tag == "AUX" else tag: 1.0}, n)
            for tag, n in counts.items()
            if tag != "PROPN" or word[0].isupper()
        )
        return _mixture(allowed)

    endings = SuffixTrie((word, english(word)) for word in knowledge.english)

    @cache
    def tags_of(word: str) -> Shares:
        seen = sum(knowledge.english.get(word.lower(), {}).values())
        return normalised(_mixture([(english(word), seen), (endings.get(word.lower()), 0.5)]), 0.03)

    def patterns(phrase: str) -> list[tuple[tuple[str, str], float]]:
        """The tags of its first and last words, taken as independent."""
        first, *_, last = phrase.split()
        return [((a, b), p * q) for (a, p), (b, q) in product(tags_of(first).items(), tags_of(last).items())]

    translations = knowledge.translations
    by_words = {
        h: _mixture((tags_of(t), 1) for t in listed if " " not in t) for h, listed in translations.items()
    }
    # What a phrase's tags say is learned from the headwords that have single-word translations too.
    examples = defaultdict(list)
    for headword, listed in translations.items():
        for pattern, weight in (found for phrase in listed if " " in phrase for found in patterns(phrase)):
            examples[pattern].append((by_words[headword], weight))

    @cache
    def meaning(pattern: tuple[str, str]) -> Shares:
        return _mixture([*examples[pattern], *(({tag: 1.0}, 0.5) for tag in pattern)])

    projected = {
        headword: _mixture(
            (_mixture((meaning(p), w) for p, w in patterns(t)) if " " in t else tags_of(t), 1) for t in listed
        )
        for headword, listed in translations.items()
    }
    roots: dict[str, set[str]] = defaultdict(set)
    for rule in knowledge.rules:
        roots[rule.tag.upos].add(rule.root)

    def possible(headword: str, shares: Shares) -> Shares:
        """Without the parts of speech whose paradigms the headword cannot follow."""
        fitting = {
            t: p
            for t, p in shares.items()
            if t not in roots or " " in headword or headword.endswith(tuple(roots[t]))
        }
        return normalised(fitting)

    projected = {headword: possible(headword, shares) for headword, shares in projected.items()}
    if suffixes:
        own = SuffixTrie((headword, shares) for headword, shares in projected.items() if headword.islower())
        for headword, shares in projected.items():
            if headword.islower() and " " not in headword:
                agreed = {
                    tag: (shares.get(tag, 0) + 0.03) * share for tag, share in own.get(headword).items()
                }
                projected[headword] = possible(headword, agreed) or shares
    return {headword: normalised(shares, THRESHOLD) for headword, shares in projected.items()}

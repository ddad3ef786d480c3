"""Generates each headword's regular forms (section 3)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import mtpos


class Lexeme(NamedTuple):
    """A lemma as one part of speech. Its paradigm is the rules with that part of speech and `root`."""

    lemma: str
    upos: str
    root: str

    @property
    def stem(self) -> str:
        return self.lemma.removesuffix(self.root)


class Analysis(NamedTuple):
    """`trust` is 1 for a regular form of a sure headword."""

    lemma: str
    upos: str
    tag: mtpos.Tag
    trust: float


def paradigms_of(rules: Sequence[mtpos.Rule]) -> dict[tuple[str, str], list[mtpos.Rule]]:
    """By part of speech and root ending.

    A participle that is tagged as an adjective belongs to the verb: a rule joins the first part of speech
    listed with its root, unless its own has a rule there that leaves the headword as it is.
    """
    citable = {(rule.tag.upos, rule.root) for rule in rules if rule.root == rule.inflected}
    paradigms = defaultdict(list)
    for rule in rules:
        owner = (
            rule if (rule.tag.upos, rule.root) in citable else next(r for r in rules if r.root == rule.root)
        )
        paradigms[owner.tag.upos, rule.root].append(rule)
    return dict(paradigms)


def lexemes_of(
    dictionary: dict[str, dict[str, float]], paradigms: dict[tuple[str, str], list[mtpos.Rule]]
) -> Iterator[tuple[Lexeme, float]]:
    """Each follows the paradigm with the longest root ending that it has."""
    for headword, shares in dictionary.items():
        word = headword.lower()
        for upos, share in shares.items() if word.isalpha() else ():
            endings = (word[start:] for start in range(1, len(word) + 1))
            if (root := next((e for e in endings if (upos, e) in paradigms), None)) is not None:
                yield Lexeme(word, upos, root), share

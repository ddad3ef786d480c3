"""Generates each headword's regular forms (Cucerzan and Yarowsky 2002, section 3)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import mtpos

# A part of speech and the ending of its headwords, such as ("VERB", "ar").
ParadigmName = tuple[str, str]
Paradigms = dict[ParadigmName, list[mtpos.Rule]]


class Lexeme(NamedTuple):
    """A lemma as one part of speech. `root` is the ending that its paradigm replaces."""

    lemma: str
    upos: str
    root: str

    @property
    def stem(self) -> str:
        """Return the lemma without the ending that its paradigm replaces."""
        return self.lemma.removesuffix(self.root)

    @property
    def paradigm(self) -> ParadigmName:
        """Return the name of the lexeme's paradigm: its part of speech and its root."""
        return self.upos, self.root


class Analysis(NamedTuple):
    """A lemma and a tag that a form may have.

    Attributes:
        lemma: The lemma, in lower case.
        upos: The part of speech of the lemma. A participle may have VERB here and ADJ in its tag.
        tag: The tag of the form.
        prior: The belief in the analysis before any word is counted: 1 for a regular form of a sure headword.
    """

    lemma: str
    upos: str
    tag: mtpos.Tag
    prior: float


# The analyses of each form.
Analyses = dict[str, list[Analysis]]


def paradigms_of(rules: Sequence[mtpos.Rule]) -> Paradigms:
    """Group the rules by part of speech and root.

    A group needs a rule for the headword itself. The rules of one that lacks it join the part of speech that
    is listed first with their root: so a participle that is tagged as an adjective belongs to the verb.
    """
    with_headword = {(rule.tag.upos, rule.root) for rule in rules if rule.root == rule.inflected}
    first_part_with_root: dict[str, str] = {}
    paradigms = defaultdict(list)
    for rule in rules:
        first_part = first_part_with_root.setdefault(rule.root, rule.tag.upos)
        part = rule.tag.upos if (rule.tag.upos, rule.root) in with_headword else first_part
        paradigms[part, rule.root].append(rule)
    return dict(paradigms)


def lexemes_of(dictionary: dict[str, dict[str, float]], paradigms: Paradigms) -> dict[Lexeme, float]:
    """Return a lexeme for each part of speech of each headword that a paradigm fits, with its probability.

    Lemmas are in lower case, and take the paradigm with the longest root. Headwords that are not one word are skipped.
    """
    lexemes = {}
    for headword, parts in dictionary.items():
        lemma = mtpos.lower_case(headword)
        if mtpos.is_word(lemma):
            for upos, probability in parts.items():
                root = _longest_root(lemma, upos, paradigms)
                if root is not None:
                    lexemes[Lexeme(lemma, upos, root)] = probability
    return lexemes


def _longest_root(lemma: str, upos: str, paradigms: Paradigms) -> str | None:
    """Return the longest ending of `lemma` that has a paradigm for `upos` and leaves a letter of stem, or None."""
    longest_first = (lemma[start:] for start in range(1, len(lemma) + 1))
    return next((ending for ending in longest_first if (upos, ending) in paradigms), None)


def regular_forms(lexemes: dict[Lexeme, float], paradigms: Paradigms) -> Analyses:
    """Return the analyses of every form that the paradigms make from the lexemes, by form.

    An analysis has its lexeme's probability as its prior. PROPN lexemes give no forms: names are left to the lexicon,
    which knows them by their capital.
    """
    analyses = defaultdict(list)
    for lexeme, probability in lexemes.items():
        if lexeme.upos != "PROPN":
            stem = lexeme.stem
            for rule in paradigms[lexeme.paradigm]:
                analyses[stem + rule.inflected].append(
                    Analysis(lexeme.lemma, lexeme.upos, rule.tag, probability)
                )
    return dict(analyses)

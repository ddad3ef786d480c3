"""Estimates P(form | tag), the "lexical prior" of Cucerzan and Yarowsky (2002, section 4), by our own formula."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import mtpos
from mtpos_bootstrap.inflection import Analyses

# Every lexicon has these: the sentence boundary first, and then the tags of tokens that no table lists.
_FIXED_TAGS = [mtpos.Tag(upos, "_") for upos in ("", "PUNCT", "SYM", "NUM", "PROPN", "X")]

_LEXEME_PSEUDOCOUNT = 0.5
_TAG_PSEUDOCOUNT = 1
# The mass that each tag keeps for words outside the table.
_UNLISTED_MASS = 1


@dataclass(frozen=True)
class AnalysisTable:
    """The analyses of all forms as columns, one form after another.

    Attributes:
        forms: The distinct forms.
        tags: The distinct tags.
        first: (forms + 1,) form f has the analyses `first[f]` to `first[f + 1] - 1`.
        lemmas: The lemma of each analysis.
        form, tag: (analyses,) numbers into `forms` and `tags`.
        lexeme: (analyses,) a number that the analyses of one lemma and part of speech share.
        prior: (analyses,) as in `Analysis`.
    """

    forms: list[str]
    tags: list[mtpos.Tag]
    first: np.ndarray
    lemmas: list[str]
    form: np.ndarray
    tag: np.ndarray
    lexeme: np.ndarray
    prior: np.ndarray

    def share_within_form(self, weights: np.ndarray) -> np.ndarray:
        """Return the weights, shape (analyses,), scaled so that those of each form sum to 1."""
        return weights / np.bincount(self.form, weights)[self.form]

    def best_within_form(self, weights: np.ndarray) -> np.ndarray:
        """Return, for each analysis, the greatest weight among the analyses of its form, shape (analyses,)."""
        return np.maximum.reduceat(weights, self.first[:-1])[self.form]


class Emissions(NamedTuple):
    """The estimate of P(form | tag) for each analysis, and the count of each tag.

    `weights` has the shape (analyses,). `tag_counts` has the shape (tags,), and is never 0.
    """

    weights: np.ndarray
    tag_counts: np.ndarray


def tabulate(analyses: Analyses) -> AnalysisTable:
    """Return the analyses as a table of columns, with their forms, tags and lexemes numbered.

    The boundary and the other `_FIXED_TAGS` come first among the tags, whether or not an analysis has them.
    """
    flat = [analysis for of_form in analyses.values() for analysis in of_form]
    sizes = [len(of_form) for of_form in analyses.values()]
    tag_numbers = {tag: number for number, tag in enumerate(_FIXED_TAGS)}
    tag_column = [tag_numbers.setdefault(analysis.tag, len(tag_numbers)) for analysis in flat]
    lexeme_numbers: dict[tuple[str, str], int] = {}
    lexeme_column = [lexeme_numbers.setdefault((a.lemma, a.upos), len(lexeme_numbers)) for a in flat]
    return AnalysisTable(
        forms=list(analyses),
        tags=list(tag_numbers),
        first=np.cumsum([0, *sizes]),
        lemmas=[analysis.lemma for analysis in flat],
        form=np.repeat(np.arange(len(analyses)), sizes),
        tag=np.array(tag_column),
        lexeme=np.array(lexeme_column),
        prior=np.array([analysis.prior for analysis in flat]),
    )


def estimate_emissions(table: AnalysisTable, counts: np.ndarray) -> Emissions:
    """Estimate P(form | tag) and the counts of the tags, from the expected `counts`, shape (analyses,).

        mass = (count of the lexeme in all its forms + 0.5) prior
        P(form | tag) = mass / (the mass of all analyses with the tag + 1)

    The forms of a lexeme share its count, so its unambiguous forms speak for the ambiguous and the unseen.
    """
    lexeme_counts = np.bincount(table.lexeme, counts)
    mass = (lexeme_counts[table.lexeme] + _LEXEME_PSEUDOCOUNT) * table.prior
    mass_of_tag = np.bincount(table.tag, mass, len(table.tags)) + _UNLISTED_MASS
    tag_counts = np.bincount(table.tag, counts, len(table.tags)) + _TAG_PSEUDOCOUNT
    return Emissions(mass / mass_of_tag[table.tag], tag_counts)

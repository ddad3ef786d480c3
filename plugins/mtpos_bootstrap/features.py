"""Learns the features that the paradigms leave open, such as a noun's gender."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from mtpos_bootstrap.evidence import agreement_votes
from mtpos_bootstrap.inflection import Analysis
from mtpos_bootstrap.tries import SuffixTrie, normalised

Analyses = dict[str, list[Analysis]]
# The votes that the ending is worth: about one agreeing neighbour.
_ENDING_VOTES = 0.3


def _value(analysis: Analysis, feature: str) -> str | None:
    return (
        found[1]
        if (found := re.search(rf"(?:^|\|){re.escape(feature)}=([^|]+)", analysis.tag.feats))
        else None
    )


def fill_open_features(analyses: Analyses, words: list[str], tokens: np.ndarray, agreement: bool) -> None:
    """A lemma gets one value: by the votes for all its forms, and by its ending where those are few."""
    tags = {analysis.tag for listed in analyses.values() for analysis in listed}
    for feature in sorted({name for tag in tags for name in re.findall(r"([^|]+)=\?", tag.feats)}):
        values = sorted({v for tag in tags if (v := _value(Analysis("", "", tag, 0), feature))} - {"?"})
        own = [{_value(analysis, feature) for analysis in analyses.get(word, ())} for word in words]
        votes: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(values)))  # noqa: B023
        if agreement and values:
            marked = np.array([[found - {None} == {value} for value in values] for found in own], float)
            for word, found, row in zip(words, own, agreement_votes(tokens, marked), strict=True):
                for lemma in (
                    sorted({a.lemma for a in analyses[word] if _value(a, feature) == "?"})
                    if "?" in found
                    else ()
                ):
                    votes[lemma] += row
        shares = {
            lemma: normalised(dict(zip(values, row.tolist(), strict=True))) for lemma, row in votes.items()
        }
        endings = SuffixTrie(
            (lemma, shares[lemma]) for lemma, row in votes.items() if row.sum() > _ENDING_VOTES
        )
        for listed in analyses.values():
            for i, analysis in enumerate(listed):
                if f"{feature}=?" in analysis.tag.feats:
                    guess = endings.get(analysis.lemma)
                    total = votes[analysis.lemma] + [_ENDING_VOTES * guess.get(value, 0) for value in values]
                    chosen = f"{feature}={values[total.argmax()]}" if total.any() else ""
                    feats = "|".join(
                        filter(None, analysis.tag.feats.replace(f"{feature}=?", chosen).split("|"))
                    )
                    listed[i] = analysis._replace(tag=analysis.tag._replace(feats=feats or "_"))

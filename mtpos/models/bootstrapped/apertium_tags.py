"""Turns Universal Dependencies tags into Apertium's. A name that the tables below lack is put in lower case."""

from __future__ import annotations

import re

from mtpos.models.bootstrapped.sources import Tag
from mtpos.text.sentences import FULL_STOPS

_CATEGORIES = {
    "NOUN": "n",
    "PROPN": "np",
    "VERB": "vblex",
    "AUX": "vaux",
    "ADP": "pr",
    "PRON": "prn",
    "CCONJ": "cnjcoo",
    "SCONJ": "cnjsub",
    "INTJ": "ij",
}
# Apertium writes features in this order. Other features come after these.
_FEATURE_ORDER = [
    "PronType",
    "Definite",
    "Poss",
    "Reflex",
    "VerbForm",
    "Mood",
    "Tense",
    "Person",
    "Gender",
    "Number",
    "Case",
]
_VALUES = {
    "Masc": "m",
    "Fem": "f",
    "Neut": "nt",
    "Sing": "sg",
    "Plur": "pl",
    "Dual": "du",
    "Part": "pp",
    "Int": "itg",
}
# Apertium has one symbol for a mood and a tense together.
_MOODS_AND_TENSES = {
    ("Ind", "Pres"): "pri",
    ("Ind", "Imp"): "pii",
    ("Ind", "Past"): "ifi",
    ("Ind", "Fut"): "fti",
    ("Sub", "Pres"): "prs",
    ("Sub", "Imp"): "pis",
    ("Cnd", ""): "cni",
    ("Imp", ""): "imp",
}
_PUNCTUATION = {",": "cm", "(": "lpar", ")": "rpar"} | dict.fromkeys(FULL_STOPS, "sent")


def features_of(feats: str) -> dict[str, str]:
    """Return the value of each feature in a FEATS column, by its name."""
    features = {}
    for feature in feats.split("|"):
        if feature != "_":
            name, _, value = feature.partition("=")
            features[name] = value
    return features


def apertium_tags(lemma: str, tag: Tag) -> list[str]:
    """Return Apertium's tags for `tag`, such as `["n", "f", "pl"]`. The lemma matters only for punctuation."""
    if tag.upos == "PUNCT" and lemma in _PUNCTUATION:
        return [_PUNCTUATION[lemma]]
    features = _fold_tense_into_verb_form(features_of(tag.feats))
    category = _CATEGORIES.get(tag.upos, tag.upos.lower())
    return [category, *(_symbol_for(name, features[name]) for name in sorted(features, key=_feature_rank))]


def _fold_tense_into_verb_form(features: dict[str, str]) -> dict[str, str]:
    """Return the features with mood and tense merged into `VerbForm`, where Apertium has one tag for them.

    A past participle just loses its tense.
    """
    mood, tense = features.get("Mood", ""), features.get("Tense", "")
    if (mood, tense) in _MOODS_AND_TENSES:
        others = {name: value for name, value in features.items() if name not in ("Mood", "Tense")}
        return others | {"VerbForm": _MOODS_AND_TENSES[mood, tense]}
    if features.get("VerbForm") == "Part" and tense == "Past":
        # <pp> already means a past participle.
        return {name: value for name, value in features.items() if name != "Tense"}
    return features


def _feature_rank(feature: str) -> int:
    """Return the feature's place in Apertium's order of tags. Unlisted features come last."""
    return _FEATURE_ORDER.index(feature) if feature in _FEATURE_ORDER else len(_FEATURE_ORDER)


def _symbol_for(feature: str, value: str) -> str:
    """Return Apertium's tag for one value of a feature, such as `pl` for Number=Plur.

    The value Yes gives the feature's name, a person gives `p1` and so on, and an unlisted value is put in lower case.
    """
    if value == "Yes":
        value = feature
    elif feature == "Person":
        value = f"p{value}"
    return _VALUES.get(value) or re.sub(r"\W", "_", value.lower())

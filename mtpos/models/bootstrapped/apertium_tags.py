"""Universal Dependencies tags as Apertium's."""

from __future__ import annotations

import re

from mtpos.models.bootstrapped.sources import Tag
from mtpos.text.sentences import FULL_STOPS

_CATEGORIES = {
    **{"NOUN": "n", "PROPN": "np", "VERB": "vblex", "AUX": "vaux", "ADP": "pr", "PRON": "prn"},
    **{"CCONJ": "cnjcoo", "SCONJ": "cnjsub", "INTJ": "ij"},
}
_ORDER = [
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
_TENSES = {
    **{"Ind Pres": "pri", "Ind Imp": "pii", "Ind Past": "ifi", "Ind Fut": "fti"},
    **{"Sub Pres": "prs", "Sub Imp": "pis", "Cnd ": "cni", "Imp ": "imp"},
}
_MARKS = {",": "cm", "(": "lpar", ")": "rpar"} | dict.fromkeys(FULL_STOPS, "sent")


def features_of(feats: str) -> dict[str, str]:
    return dict(feature.partition("=")[::2] for feature in feats.split("|") if feature != "_")


def apertium_tags(lemma: str, tag: Tag) -> list[str]:
    if tag.upos == "PUNCT" and lemma in _MARKS:
        return [_MARKS[lemma]]
    features = features_of(tag.feats)
    if tense := _TENSES.get(f"{features.get('Mood')} {features.get('Tense', '')}"):
        features = {name: value for name, value in features.items() if name not in ("Mood", "Tense")} | {
            "VerbForm": tense
        }
    elif features.get("VerbForm") == "Part" and features.get("Tense") == "Past":
        del features["Tense"]
    names = sorted(features, key=lambda name: [*_ORDER, name].index(name))
    symbols = (
        n if features[n] == "Yes" else f"p{features[n]}" if n == "Person" else features[n] for n in names
    )
    return [
        _CATEGORIES.get(tag.upos, tag.upos.lower()),
        *(_VALUES.get(s, re.sub(r"\W", "_", s.lower())) for s in symbols),
    ]

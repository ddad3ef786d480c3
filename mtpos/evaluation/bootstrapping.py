"""A bootstrapped model against a treebank, as in tables 1 and 3 of Cucerzan and Yarowsky."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from mtpos.models.annotation import Annotation
from mtpos.models.bootstrapped.apertium_tags import features_of
from mtpos.text.conllu import FEATS, LEMMA, UPOS

_CORE = {"AUX": "VERB", "PROPN": "NOUN", "CCONJ": "CONJ", "SCONJ": "CONJ", "SYM": "PUNCT"}
_FEATURES = ("Gender", "Number", "Person", "Tense", "Mood")
_REPORTED = {"NOUN": _FEATURES[:2], "VERB": _FEATURES[1:], "ADJ": _FEATURES[:2]}


def _core(upos: str) -> str:
    return _CORE.get(upos, upos)


def _percentages(outcomes: Mapping[str, list[float]]) -> dict[str, float]:
    return {name: 100 * fmean(values) for name, values in outcomes.items()}


def tagging_measures(words: Sequence[list[str]], annotations: Sequence[Annotation]) -> dict[str, float]:
    """A feature is measured on all words that have it in the gold, whatever part of speech we gave them."""
    outcomes: dict[str, list[float]] = defaultdict(list)
    for word, found in zip(words, annotations, strict=True):
        core, gold, ours = _core(word[UPOS]), features_of(word[FEATS]), features_of(found.feats)
        same_core = core == _core(found.upos)
        agreeing = {name: gold.get(name) == ours.get(name) for name in _FEATURES}
        outcomes["core"].append(same_core)
        outcomes["exact"].append(same_core and all(agreeing.values()))
        outcomes["exact_without_gender"].append(same_core and all(agreeing[name] for name in _FEATURES[1:]))
        outcomes["lemma"].append(word[LEMMA].lower() == found.lemma.lower())
        if core in _REPORTED:
            outcomes[f"{core.lower()}_core"].append(same_core)
            for name in gold.keys() & _REPORTED[core]:
                outcomes[f"{core.lower()}_{name.lower()}"].append(agreeing[name])
    return _percentages(dict(list(outcomes.items())[:4] + sorted(list(outcomes.items())[4:])))


def dictionary_measures(
    words: Sequence[list[str]], dictionary: Mapping[str, Mapping[str, float]]
) -> dict[str, float]:
    """Over the headwords that are lemmas in the treebank, whose commonest tag there counts as the truth."""
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for word in words:
        if word[LEMMA] in dictionary:
            seen[word[LEMMA]][_core(word[UPOS])] += 1
    outcomes: dict[str, list[float]] = defaultdict(list)
    for lemma, tags in seen.items():
        shares: dict[str, float] = defaultdict(float)
        for upos, share in dictionary[lemma].items():
            shares[_core(upos)] += share
        outcomes["dictionary_coverage"].append(bool(shares))
        if shares:
            truth = tags.most_common(1)[0][0]
            outcomes["dictionary_exact"].append(max(shares, key=shares.__getitem__) == truth)
            outcomes["dictionary_over_threshold"].append(truth in shares)
            outcomes["dictionary_probability_of_truth"].append(shares[truth])
    return _percentages(outcomes)

"""Measures a bootstrapped model against a treebank, as in tables 1 and 3 of Cucerzan and Yarowsky (2002).

Each measure is a percentage, and one that no word bears on is left out.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from mtpos.models.annotation import Annotation
from mtpos.models.bootstrapped.apertium_tags import features_of
from mtpos.text.conllu import FEATS, LEMMA, UPOS
from mtpos.text.letters import lower_case

# Cucerzan and Yarowsky's core tags are coarser than those of Universal Dependencies.
_CORE_TAGS = {"AUX": "VERB", "PROPN": "NOUN", "CCONJ": "CONJ", "SCONJ": "CONJ", "SYM": "PUNCT"}
# The features that an exact match needs.
_FEATURES = ("Gender", "Number", "Person", "Tense", "Mood")
# The core tags that are also measured separately, with the features that are measured for each.
_MEASURED_APART = {
    "NOUN": ("Gender", "Number"),
    "VERB": ("Number", "Person", "Tense", "Mood"),
    "ADJ": ("Gender", "Number"),
}


def _core_tag(upos: str) -> str:
    """Return the coarser tag that a UPOS tag is measured as, such as VERB for AUX."""
    return _CORE_TAGS.get(upos, upos)


def _percentages(outcomes: Mapping[str, list[float]]) -> dict[str, float]:
    """Return the mean of each measure's outcomes, in percent."""
    return {name: 100 * fmean(values) for name, values in outcomes.items()}


def tagging_measures(words: Sequence[list[str]], annotations: Sequence[Annotation]) -> dict[str, float]:
    """Return the accuracies over all words, and then for nouns, verbs and adjectives apart (Cucerzan and Yarowsky).

    `words` are the gold rows of CoNLL-U, and `annotations` the model's choice for each. A feature is measured on all
    words that have it in the gold, whatever part of speech the model gave them. The accuracies are percentages, and
    the overall ones are of the core tag, the exact tag with and without gender, and the lemma.
    """
    overall: dict[str, list[float]] = defaultdict(list)
    apart: dict[str, list[float]] = defaultdict(list)
    for word, annotation in zip(words, annotations, strict=True):
        core = _core_tag(word[UPOS])
        same_core = core == _core_tag(annotation.upos)
        gold, chosen = features_of(word[FEATS]), features_of(annotation.feats)
        wrong_features = {name for name in _FEATURES if gold.get(name) != chosen.get(name)}
        overall["core"].append(same_core)
        overall["exact"].append(same_core and not wrong_features)
        overall["exact_without_gender"].append(same_core and wrong_features <= {"Gender"})
        overall["lemma"].append(lower_case(word[LEMMA]) == lower_case(annotation.lemma))
        if word[UPOS] in ("NOUN", "PROPN"):
            # The core tag is blind to the difference between these two.
            apart[f"{word[UPOS]}_upos".lower()].append(word[UPOS] == annotation.upos)
        if core in _MEASURED_APART:
            apart[f"{core}_core".lower()].append(same_core)
            for name in gold.keys() & _MEASURED_APART[core]:
                apart[f"{core}_{name}".lower()].append(name not in wrong_features)
    return _percentages(overall) | _percentages(dict(sorted(apart.items())))


def dictionary_measures(
    words: Sequence[list[str]], dictionary: Mapping[str, Mapping[str, float]]
) -> dict[str, float]:
    """Return the coverage and accuracy of the parts of speech in `Bootstrapped.dictionary` (Cucerzan and Yarowsky).

    Each headword that is a lemma among the gold `words` counts once, and its commonest tag there is the truth.
    """
    gold_counts: dict[str, Counter[str]] = defaultdict(Counter)
    for word in words:
        if word[LEMMA] in dictionary:
            gold_counts[word[LEMMA]][_core_tag(word[UPOS])] += 1
    outcomes: dict[str, list[float]] = defaultdict(list)
    for headword, counts in gold_counts.items():
        probabilities = _by_core_tag(dictionary[headword])
        outcomes["dictionary_coverage"].append(bool(probabilities))
        if probabilities:
            truth = _likeliest(counts)
            outcomes["dictionary_exact"].append(_likeliest(probabilities) == truth)
            outcomes["dictionary_over_threshold"].append(truth in probabilities)
            outcomes["dictionary_probability_of_truth"].append(probabilities.get(truth, 0.0))
    return _percentages(outcomes)


def _by_core_tag(probabilities: Mapping[str, float]) -> dict[str, float]:
    """Add up the probabilities of the UPOS tags that have the same core tag."""
    summed: dict[str, float] = defaultdict(float)
    for upos, probability in probabilities.items():
        summed[_core_tag(upos)] += probability
    return summed


def _likeliest(weights: Mapping[str, float]) -> str:
    return max(weights, key=lambda tag: weights[tag])

"""Re-estimates the lexicon and the tag model on the text, in turn (Cucerzan and Yarowsky 2002, section 4)."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

import mtpos
from mtpos_bootstrap.analyses import likely_tags
from mtpos_bootstrap.corpus import BOUNDARY, NumberedText
from mtpos_bootstrap.emissions import AnalysisTable, Emissions, estimate_emissions
from mtpos_bootstrap.tries import SuffixTrie

log = logging.getLogger("mtpos.bootstrap")

# The tag number and the weight of each reading of a word type.
TagWeights = list[tuple[int, float]]

_BOUNDARY_READINGS = [(0, 1.0)]
_CONTEXT_FREE_PASSES = 3
# A word is sure if one part of speech has more than this probability whatever the context.
_SURE_PROBABILITY = 0.9
_UNSURE_IMPORTANCE = 0.01
# Weights are rounded to this many digits, since more would only swell the model's file.
_WEIGHT_DIGITS = 3


def estimate_model(
    trigrams: mtpos.TagTrigrams,
    table: AnalysisTable,
    endings: SuffixTrie[mtpos.Tag],
    blank: mtpos.Lexicon,
    corpus: NumberedText,
    iterations: int,
) -> mtpos.Lexicon:
    """Train `trigrams` in place, and return the `blank` lexicon filled with the words and endings that go with them.

    A first round makes a tag model from the lexicon alone. Each of the `iterations` is then a round of
    expectation maximisation over both.
    """
    rounds = iterations + 1
    # A large word list gives millions of forms, and until the end only those of the text matter.
    in_text = [number for number, form in enumerate(table.forms) if form in corpus.folded_numbers]
    emissions = _estimate_without_context(table, corpus)
    lexicon = _build_lexicon(table, in_text, emissions, endings, blank)
    _seed_trigrams(trigrams, corpus, readings_of_types(corpus, lexicon), emissions.tag_counts)
    log.info("estimated the tag model, round %d of %d", 1, rounds)

    for number in range(2, rounds + 1):
        readings = readings_of_types(corpus, lexicon)
        trigram_counts, reading_counts = trigrams.expect(corpus.tokens, readings, np.ones(len(corpus.tokens)))
        trigrams.estimate(trigram_counts)
        counts = _counts_of_analyses(table, corpus, readings, reading_counts, bool(blank.capitalised))
        emissions = estimate_emissions(table, counts)
        lexicon = _build_lexicon(table, in_text, emissions, endings, blank)
        log.info("estimated the tag model, round %d of %d", number, rounds)
    return _build_lexicon(table, range(len(table.forms)), emissions, endings, blank)


def _estimate_without_context(table: AnalysisTable, corpus: NumberedText) -> Emissions:
    """Estimate the emissions by EM with no tag model: P(analysis | form) ∝ P(form | tag) P(tag)."""
    form_counts = np.array([corpus.plain_words[form] for form in table.forms])[table.form]
    posteriors = table.share_within_form(table.prior)
    for _ in range(_CONTEXT_FREE_PASSES):
        emissions = estimate_emissions(table, form_counts * posteriors)
        posteriors = table.share_within_form(emissions.weights * emissions.tag_counts[table.tag])
    return emissions


def _seed_trigrams(
    trigrams: mtpos.TagTrigrams, corpus: NumberedText, readings: list[TagWeights], tag_counts: np.ndarray
) -> None:
    """Give `trigrams` its first probabilities, in place.

    With no tag model yet, only the steps between two words whose parts of speech are sure out of context count fully.
    The probabilities come from one round of EM that starts from the tags' frequencies.
    """
    trigrams.probabilities[:] = tag_counts / tag_counts.sum()
    certainty = np.array([_top_part_probability(of_type, tag_counts, trigrams.parts) for of_type in readings])
    token_importance = np.where(certainty[corpus.tokens] > _SURE_PROBABILITY, 1, _UNSURE_IMPORTANCE)
    step_importance = token_importance * np.roll(token_importance, 1)
    trigram_counts, _ = trigrams.expect(corpus.tokens, readings, step_importance)
    trigrams.estimate(trigram_counts)


def _top_part_probability(readings: TagWeights, tag_counts: np.ndarray, part_of_tag: np.ndarray) -> float:
    """Return the probability of a word's likeliest part of speech, out of context."""
    by_part: dict[int, float] = defaultdict(float)
    for tag, weight in readings:
        by_part[part_of_tag[tag]] += weight * tag_counts[tag]
    return max(by_part.values()) / sum(by_part.values())


def readings_of_types(corpus: NumberedText, lexicon: mtpos.Lexicon) -> list[TagWeights]:
    """Return the tag numbers and weights that the lexicon gives each word type of the corpus.

    The boundary has just tag 0, with the weight 1.
    """
    readings = []
    for word_type in corpus.types:
        if word_type == BOUNDARY:
            readings.append(_BOUNDARY_READINGS)
        else:
            entries = lexicon.entries(word_type.form, word_type.opening)
            readings.append([(tag, weight) for _, tag, weight in entries])
    return readings


def _counts_of_analyses(
    table: AnalysisTable,
    corpus: NumberedText,
    readings: list[TagWeights],
    reading_counts: np.ndarray,
    with_capitals: bool,
) -> np.ndarray:
    """Return the expected count of each analysis in the table, shape (analyses,).

    `reading_counts` has the counts of all `readings` in one flat array. A form of the table has its analyses as
    its first readings, in the same order. A token with a capital counts only if `with_capitals`.
    """
    numbers = {form: number for number, form in enumerate(table.forms) if form in corpus.folded_numbers}
    counts = np.zeros(len(table.tag))
    first_reading = 0
    for word_type, of_type in zip(corpus.types, readings, strict=True):
        word = mtpos.lower_case(word_type.form) if with_capitals else word_type.form
        if word in numbers:
            start, end = table.first[numbers[word] : numbers[word] + 2]
            counts[start:end] += reading_counts[first_reading : first_reading + end - start]
        first_reading += len(of_type)
    return counts


def _build_lexicon(
    table: AnalysisTable,
    forms: Iterable[int],
    emissions: Emissions,
    endings: SuffixTrie[mtpos.Tag],
    blank: mtpos.Lexicon,
) -> mtpos.Lexicon:
    """Return the `blank` lexicon filled with weighted endings, and with the entries of these `forms` of the table.

    The entries' weights are the `emissions`, rounded to three digits.
    """
    first, tags = table.first.tolist(), table.tag.tolist()
    distinct, weight_of = np.unique(emissions.weights, return_inverse=True)
    # Analyses of equal weight share one Python number, which saves much memory.
    shared = [float(f"{weight:.{_WEIGHT_DIGITS}g}") for weight in distinct.tolist()]
    rounded = list(map(shared.__getitem__, weight_of.tolist()))
    words = {
        table.forms[form]: [
            (table.lemmas[row], tags[row], rounded[row]) for row in range(first[form], first[form + 1])
        ]
        for form in forms
    }
    return blank._replace(words=words, endings=_weigh_endings(endings, table.tags, emissions.tag_counts))


def _weigh_endings(
    endings: SuffixTrie[mtpos.Tag], tags: list[mtpos.Tag], tag_counts: np.ndarray
) -> dict[str, list[tuple[int, float]]]:
    """Return the tag numbers and weights with which a lexicon guesses a word by each ending.

    By Bayes' rule, P(word | tag) is in proportion to P(tag | ending) / P(tag). An ending's rare tags are left out.
    """
    numbers = {tag: number for number, tag in enumerate(tags)}
    return {
        ending: [(numbers[tag], p / tag_counts[numbers[tag]]) for tag, p in distribution.items()]
        for ending, distribution in likely_tags(endings).items()
    }

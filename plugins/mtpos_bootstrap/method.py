"""Runs the steps of the method, in order."""

from __future__ import annotations

import logging
from collections import Counter

import mtpos
from mtpos_bootstrap.agreement import fill_open_features
from mtpos_bootstrap.analyses import guess_analyses, known_analyses, learn_endings
from mtpos_bootstrap.capitals import capitalised_parts, restrict_by_capitals
from mtpos_bootstrap.contexts import weigh_by_contexts
from mtpos_bootstrap.corpus import number_corpus, with_capitalised
from mtpos_bootstrap.emissions import tabulate
from mtpos_bootstrap.estimation import estimate_model
from mtpos_bootstrap.inflection import Analyses
from mtpos_bootstrap.names import with_names
from mtpos_bootstrap.projection import project

log = logging.getLogger("mtpos.bootstrap")


def bootstrap(
    knowledge: mtpos.Knowledge,
    *,
    matching: bool,
    suffixes: bool,
    contexts: bool,
    agreement: bool,
    iterations: int,
) -> mtpos.Bootstrapped:
    """Learn a lexicon and a model of tag sequences from the word list, the grammar tables and the raw text.

    Each switch turns on one source of evidence; docs/bootstrap.md describes them.
    """
    corpus = number_corpus(knowledge.sentences)

    # Find which analyses each word may have (sections 2 and 3).
    log.info("projecting the English parts of speech")
    dictionary = project(knowledge, suffixes)
    if capitalised := capitalised_parts(dictionary, corpus):
        log.info("this language writes %s with a capital", " and ".join(capitalised))
        dictionary = restrict_by_capitals(dictionary, capitalised)
    log.info("generating the forms of the headwords")
    known = known_analyses(knowledge, dictionary, corpus.plain_words, matching)
    if capitalised:
        corpus = with_capitalised(corpus, known)
    words = corpus.plain_words
    _log_coverage(known, words)
    unknown_words = [word for word in words if word not in known]
    guessed = guess_analyses(unknown_words, learn_endings(known, knowledge, words, suffixes), knowledge.rules)

    # Fill the features that the tables leave open (section 4.1). That changes the tags, so the endings are relearned.
    log.info("learning the open features")
    analyses = fill_open_features(known | guessed, corpus, agreement)
    endings = learn_endings({form: analyses[form] for form in known}, knowledge, words, suffixes)

    # Estimate how likely each analysis is, and each sequence of tags (section 4).
    log.info("weighing the analyses")
    table = tabulate(analyses)
    trigrams = mtpos.TagTrigrams(table.tags)
    if contexts:
        table = weigh_by_contexts(table, corpus, trigrams.parts, open_tags=endings.by_ending[""])
    blank = mtpos.Lexicon(table.tags, {}, {}, knowledge.rules, capitalised)
    lexicon = estimate_model(trigrams, table, endings, blank, corpus, iterations)
    return mtpos.Bootstrapped(with_names(lexicon, trigrams, corpus), trigrams, dictionary)


def _log_coverage(known: Analyses, words: Counter[str]) -> None:
    """Log the percentage of the tokens in `words` that have a known analysis."""
    covered = sum(count for word, count in words.items() if word in known)
    log.info("%.1f %% of the words, names aside, have an analysis", 100 * covered / max(1, words.total()))

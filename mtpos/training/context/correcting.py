"""Corrects the word biases of a finished model, by hand-tagged words or by other evidence on some tokens."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mtpos.base.arrays import number, offsets, run_indexes
from mtpos.gold.words import Gold, GoldWord
from mtpos.models.context.stored import read_context_model
from mtpos.models.context.text import text_posteriors
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.text.words import Word
from mtpos.training.context.word_biases import Forms
from mtpos.training.corpus import closed_sentences
from mtpos.training.corrections import Corrections


def corrected(
    model: Model, words: Sequence[Word], tokens: np.ndarray, beliefs: np.ndarray, likelihoods: np.ndarray
) -> Model:
    """Return a model that has wide context, with `Corrections` fitted to some tokens and added to its word biases.

    Args:
        model: The model to correct.
        words: All the words whose biases may change. What is learned of a class of words serves all of them.
        tokens: (tokens,) as numbers into `words`.
        beliefs: (slots,) the model's probability of each reading of those.
        likelihoods: (slots,) the likelihood of the evidence under each.
    """
    factors = Corrections(words).log_factors(tokens, beliefs, likelihoods)
    context, forms = read_context_model(model.extras), Forms(Vocabulary(words, np.ones(len(words))))
    biases = forms.added_to(context.word_biases, forms.means(factors))
    return model.with_sections(context._replace(word_biases=biases).sections())


def is_answer(word: GoldWord) -> bool:
    """Return whether the gold rules out some of the word's readings, but not all."""
    return any(word.right) and not all(word.right)


def corrected_by_gold(model: Model, gold: Gold, other_words: Sequence[Word]) -> Model:
    """Return the model, corrected where it errs on hand-tagged text. The biases of `other_words` may change too."""
    text = list(closed_sentences(gold))
    answers = np.flatnonzero(list(map(is_answer, text)))
    if not len(answers):
        return model
    tokens, words = number(word.offered for word in text)
    slots = run_indexes(offsets([len(word.offered.readings) for word in text]), answers)
    beliefs = text_posteriors(model, words, tokens)[slots]
    is_right = np.concatenate([text[token].right for token in answers])
    return corrected(model, list(dict.fromkeys([*words, *other_words])), tokens[answers], beliefs, is_right)

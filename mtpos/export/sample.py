"""Runs a sample of text through a pair's grammar and tagger, to see what the exported files will meet there."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number, offsets
from mtpos.export.rules.grammar import RuleLearner
from mtpos.files.container import damage_reported
from mtpos.models.context.text import text_posteriors
from mtpos.models.hmm.model import Model, read_inflection
from mtpos.pairs.added_stages import AddedStage, with_added_stages
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.opinions import AdviceWeights, Passages, after_grammar, line_up, own_choices
from mtpos.pairs.stage import Pair
from mtpos.text.stream import cut_into_sentences
from mtpos.text.words import Word, parse_word


def as_passages(words: Sequence[Word], tokens: np.ndarray) -> list[list[str]]:
    """Return the text as sentences of units."""
    units = ["/".join([word.surface, *word.readings]) for word in words]
    sentences = cut_into_sentences(tokens.tolist(), lambda token: words[token].ends_sentence)
    return [[units[token] for token in sentence] for sentence in sentences]


class PairRun(NamedTuple):
    """A text as it is `plain`, the same after the pair's grammar, and the `choices` of the pair's tagger."""

    plain: Passages
    filtered: Passages
    choices: Passages


def run_pair(pair: Pair | None, plain: Passages) -> PairRun:
    """Return what the pair's grammar and tagger make of the text. With no `pair`, nothing is filtered or chosen."""
    filtered = after_grammar(plain, BatchRunner(pair.grammar)) if pair and pair.grammar else plain
    return PairRun(plain, filtered, own_choices(pair, filtered) if pair else [])


def run_again(pair: Pair, early: Sequence[AddedStage], run: PairRun) -> PairRun:
    """Return the run with the `early` rules before the pair's grammar. That is slow, so it gets only what changes."""
    with with_added_stages(pair, early) as extended:
        settled = after_grammar(run.plain, BatchRunner(extended.grammar[:1]))
    changed = [
        number
        for number, (before, after) in enumerate(zip(run.plain, settled, strict=True))
        if "".join(before).count("/") != "".join(after).count("/")
    ]
    again = dict(
        zip(
            changed,
            after_grammar([settled[number] for number in changed], BatchRunner(pair.grammar)),
            strict=True,
        )
    )
    filtered = [again.get(number, units) for number, units in enumerate(run.filtered)]
    return PairRun(run.plain, filtered, own_choices(pair, filtered))


class JudgedText:
    """The `plain` side of a run, judged by the model with so much of the pair's advice.

    Attributes:
        words, tokens: The distinct words, and the text as numbers into them.
        opinions: What the pair makes of it.
        posteriors: (slots,) the model's probability of each reading at each token.
        learner: What learns rules on it.
    """

    def __init__(self, model: Model, run: PairRun, weights: AdviceWeights) -> None:
        passages, self.opinions = line_up(*run)
        self.tokens, units = number(chain.from_iterable(passages))
        self.words = list(map(parse_word, units))
        self.posteriors = text_posteriors(model, self.words, self.tokens, self.opinions.advice(weights))
        self.learner = RuleLearner(self.words, self.tokens, self.posteriors, read_inflection(model))

    def part(self, stretch: range) -> tuple[np.ndarray, np.ndarray]:
        """Return the tokens in a `stretch` of the text, and the posteriors of their readings."""
        slots = offsets(np.array([len(word.readings) for word in self.words])[self.tokens])
        return self.tokens[stretch.start : stretch.stop], self.posteriors[
            slots[stretch.start] : slots[stretch.stop]
        ]


def measured_weights(model: Model) -> AdviceWeights:
    """Return the weights that the model's training has given the pair's advice, which are 0 if it had none."""
    with damage_reported(model.path):
        return AdviceWeights(
            *(float(model.about.get("advice", {}).get(name, 0)) for name in AdviceWeights._fields)
        )

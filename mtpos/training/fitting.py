"""Runs a trainer, and makes a model of its counts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mtpos.base.errors import UserError
from mtpos.base.progress import clock
from mtpos.base.registry import Choice, installed
from mtpos.files.container import pack_json
from mtpos.models.context.stored import SECTIONS
from mtpos.models.hmm.lattice import Counts
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import SAMPLE_TOKENS, Evidence
from mtpos.models.hmm.tagset import FineTagset, Tagset
from mtpos.reduction.tree import MergeTree
from mtpos.training.context.estimation import learn_context
from mtpos.training.corpus import Corpus
from mtpos.training.target import Target
from mtpos.training.teachers import take_advice
from mtpos.training.trainer_input import Problem, Training, pose_problem


@dataclass
class Fitter:
    """A trainer with its settings, which can be run with one tagset after another."""

    trainer: Choice
    hmm: str
    first_order: bool
    gold_weight: float
    iterations: int | None
    seed: int
    open_targets: Callable[[Training], Sequence[Target]]

    def fit(self, corpus: Corpus, tagset: Tagset | None, about: dict[str, Any]) -> Model:
        """Run the trainer on `corpus` and return the model, with its context model. `about` is stored in it.

        There is no context model with `first_order`, the plain model or a hand-written tagset. With no `tagset`, the
        states are the analyser's tag strings. Raise `UserError` if the trainer's counts or hints are unusable.
        """
        problem = pose_problem(corpus, tagset, self.hmm, self.gold_weight)
        if len(corpus.opinions.kept):
            about = about | {"advice": take_advice(problem, corpus.opinions)._asdict()}
        training = Training(problem, self.iterations, self.seed, self.open_targets)
        counts = self.trainer.run(training)
        self._check(counts, training.hints, problem)
        estimator = problem.estimator
        evidence = Evidence(
            estimator.vocabulary,
            counts,
            estimator.certain_counts,
            corpus.tokens[-SAMPLE_TOKENS:],
            estimator.inflection,
        )
        notes = pack_json(training.notes | training.findings.as_json(), compress=True)
        model = estimator.model(counts, about, evidence.sections() | {"notes": notes})
        # The textbook model stays what it is, and a hand-written tagset keeps the last word.
        if self.first_order or self.hmm != "factored" or not isinstance(model.tagset, FineTagset):
            return model
        with clock("learning wide context"):
            context = learn_context(model, evidence, training)
        return model.with_sections(context.sections(), context="wide")

    def _check(self, counts: object, hints: np.ndarray, problem: Problem) -> None:
        """Raise UserError, blaming the trainer's plugin, unless its counts and hints are usable."""
        states = problem.estimator.states
        tables = [counts.transitions, counts.candidates] if isinstance(counts, Counts) else []
        fits = [table.shape for table in tables] == [(states.size, states.size), states.enter.shape]
        if not fits or not all((np.isfinite(table) & (table >= 0)).all() for table in tables):
            cure = "This is a fault of its plugin: it must return finite, non-negative Counts that fit the lattice."
            raise UserError(f"the trainer {self.trainer.method.name} gave no usable counts", cure)
        if np.shape(hints) != problem.lattice.allowed.shape or not np.isfinite(hints).all():
            cure = "This is a fault of its plugin: `hints` must keep a finite number for each slot."
            raise UserError(f"the trainer {self.trainer.method.name} gave no usable hints", cure)


def retrained_on_sample(tree: MergeTree, cut: int) -> Model:
    """Run the model's trainer again with the tagset at `cut`, on the text stored in the model.

    Return the new model, which keeps the old context model. Raise `UserError` if the trainer needs gold or a target
    language, which a model does not store.
    """
    about = tree.about(cut)
    trainer, stored = installed().find("trainer", about["trainer"]), about["options"]
    options = {option.name: stored.get(option.name, option.default) for option in trainer.options}
    corpus = Corpus(
        list(tree.evidence.vocabulary.words), tree.evidence.sample, gold_allowed=np.zeros(0, bool)
    )
    fitter = Fitter(
        Choice(trainer, options), about["hmm"], True, 1, stored["iterations"], about["seed"], _no_targets
    )
    try:
        model = fitter.fit(corpus, tree.tagset(cut), about)
    except UserError:
        # This trainer ran before, so what it now misses is the gold or the target languages.
        cause = "retraining this model needs more than the text stored in it"
        raise UserError(cause, "Use `mtpos train --reducer NAME --retrain`.") from None
    # The context model does not depend on the states.
    return model.with_sections(
        {name: data for name, data in tree.unreduced.extras.items() if name in SECTIONS}
    )


def _no_targets(training: Training) -> Sequence[Target]:
    """Raise UserError. This stands in for the targets where a stored model is retrained."""
    raise UserError("a model does not store its target languages")

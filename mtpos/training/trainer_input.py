"""Defines what a trainer is given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mtpos.base.messages import log
from mtpos.models.hmm.agreement import find_inflection
from mtpos.models.hmm.estimator import EmissionEvents, Estimator
from mtpos.models.hmm.findings import Findings
from mtpos.models.hmm.lattice import Counts, Lattice, Parameters
from mtpos.models.hmm.state_map import StateMap
from mtpos.models.hmm.tagset import Tagset
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.training.corpus import Corpus
from mtpos.training.target import Target


class Problem(NamedTuple):
    """A text, the weight of each of its tokens, and the kind of model to estimate from it."""

    lattice: Lattice
    importance: np.ndarray
    estimator: Estimator


def pose_problem(corpus: Corpus, tagset: Tagset | None, hmm: str, gold_weight: float) -> Problem:
    """Return the corpus as a lattice, with its tokens' weights and the estimator of a model for it.

    With no `tagset`, the states are the analyser's tag strings. A token weighs 1, or `gold_weight` if it is hand-tagged
    outside a treebank and the corpus has raw text too.
    """
    vocabulary = Vocabulary(corpus.words, np.bincount(corpus.tokens, minlength=len(corpus.words)))
    states = StateMap(vocabulary, tagset or vocabulary.fine_tagset(hmm == "factored"))
    lattice = Lattice(vocabulary, states, corpus.tokens, corpus.gold_allowed, corpus.treebank_tokens)
    importance = np.ones(len(corpus.tokens))
    if lattice.gold_tokens < len(corpus.tokens):
        # A treebank is large, and follows another tradition, so its words count as raw ones do.
        importance[: lattice.gold_tokens - lattice.treebank_tokens] = gold_weight
    has_one_reading = np.add.reduceat(lattice.allowed, lattice.slots[:-1], dtype=int) == 1
    certain = (has_one_reading * importance)[lattice.token_of_slot] * lattice.allowed
    certain_counts = np.bincount(lattice.candidate_of_slot, certain, len(lattice.enter))
    inflection = find_inflection(vocabulary, corpus.tokens)
    return Problem(lattice, importance, Estimator(vocabulary, states, hmm, certain_counts, inflection))


class Training:
    """What a trainer is given. It turns this into `Counts`, from which the host estimates the model.

    Attributes:
        lattice: The source text, with all its readings.
        importance: (tokens,) a weight for each token: 1, or `--gold-weight` for hand-tagged ones outside a treebank.
        iterations: What the user gave as `--iterations`, or None for the trainer's own default.
        seed: The source of any chance, so that a training can be repeated.
        hints: (slots,) what the trainer has found out about single tokens, as natural logarithms to add to their
            weights. They are 0 at first. The host learns the context model with them.
        notes: Whatever the trainer wants stored in the model. It must be fit for JSON.
        findings: What `mtpos report` should show of the target languages' verdicts.
    """

    def __init__(
        self,
        problem: Problem,
        iterations: int | None,
        seed: int,
        open_targets: Callable[[Training], Sequence[Target]],
    ) -> None:
        self.lattice, self.importance, self._estimator = problem
        self.iterations = iterations
        self.seed = seed
        self.hints = np.zeros(self.lattice.slots[-1])
        self.notes: dict[str, Any] = {"history": []}
        self.findings = Findings()
        self._open_targets = open_targets

    @cached_property
    def targets(self) -> Sequence[Target]:
        """The target languages, the first being that of the pair that analysed the text.

        Raises:
            UserError: If the user gave none.
        """
        return self._open_targets(self)

    @cached_property
    def start(self) -> Parameters:
        """The starting model, estimated from the words that need no context."""
        return self._estimator.start(self.lattice, self.importance)

    def estimate(self, counts: Counts) -> Parameters:
        """Return the smoothed model for `counts`. This is the M step of EM."""
        return self._estimator.estimate(counts)

    def emission_events(self) -> EmissionEvents:
        """Return the distributions behind the emissions, for a trainer that puts its own priors on them."""
        return self._estimator.emission_events()

    def record(self, sentence: str = "", /, **figures: float) -> None:
        """Add a point to the learning curve, and tell the user.

        Args:
            sentence: What to tell the user. By default the figures are listed.
            figures: The point. The report draws the last figure against the one before it.
        """
        history = self.notes["history"]
        log.info("%s", sentence or _described(figures, history[-1] if history else {}))
        history.append({name: round(float(value), 6) for name, value in figures.items()})


def _described(figures: dict[str, float], before: dict[str, float]) -> str:
    """Return a line such as "iteration 2: log likelihood is -5.1234, up by 0.0123", against the figures `before`."""
    parts: list[str] = []
    for name, value in figures.items():
        label = name.replace("_", " ")
        if not parts and len(figures) > 1:
            parts.append(f"{label} {_shown(value)}:")
        elif name in before:
            change = value - before[name]
            parts.append(
                f"{label} is {_shown(value)}, {'up' if change >= 0 else 'down'} by {_shown(abs(change))};"
            )
        else:
            parts.append(f"{label} is {_shown(value)};")
    return " ".join(parts).removesuffix(";")


def _shown(value: float) -> str:
    """Return the number as text: whole, or with four decimals."""
    return f"{value:,.{0 if float(value).is_integer() else 4}f}"

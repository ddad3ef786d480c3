"""What a trainer is given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mtpos.base.messages import log
from mtpos.models.hmm.estimator import EmissionEvents, Estimator
from mtpos.models.hmm.lattice import Counts, Lattice, Parameters
from mtpos.models.hmm.tagset import Tagset
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.training.corpus import Corpus
from mtpos.training.target import Target


class Training:
    """A trainer turns this into `Counts`, from which the host estimates the model.

    `importance` has a weight for each token: 1, or more for hand-tagged ones. `iterations` is None unless
    the user gave it. `notes` is stored in the model, and must be fit for JSON.
    """

    def __init__(
        self,
        corpus: Corpus,
        tagset: Tagset | None,
        hmm: str,
        gold_weight: float,
        iterations: int | None,
        seed: int,
        open_targets: Callable[[Training], Sequence[Target]],
    ) -> None:
        vocabulary = Vocabulary(corpus.words, np.bincount(corpus.tokens, minlength=len(corpus.words)))
        tagset = tagset or vocabulary.fine_tagset(hmm == "factored")
        self.lattice = lattice = Lattice(vocabulary, tagset, corpus.tokens, corpus.gold_allowed)
        self.importance = np.ones(len(corpus.tokens))
        if lattice.gold_tokens < len(corpus.tokens):
            self.importance[: lattice.gold_tokens] = gold_weight
        alone = np.add.reduceat(lattice.allowed, lattice.slots[:-1], dtype=int) == 1
        certain = (alone * self.importance)[lattice.token_of_slot] * lattice.allowed
        certain_counts = np.bincount(lattice.candidate_of_slot, certain, len(lattice.enter))
        self._estimator = Estimator(vocabulary, lattice._states, hmm, certain_counts)
        self.iterations = iterations
        self.seed = seed
        self.notes: dict[str, Any] = {"history": []}
        self._open_targets = open_targets

    @cached_property
    def targets(self) -> Sequence[Target]:
        """The target languages, the first being that of the pair that analysed the text."""
        return self._open_targets(self)

    @cached_property
    def start(self) -> Parameters:
        """A first model, from the words that need no context."""
        return self._estimator.start(self.lattice, self.importance)

    def estimate(self, counts: Counts) -> Parameters:
        """The smoothed model for some counts."""
        return self._estimator.estimate(counts)

    def emission_events(self) -> EmissionEvents:
        """The distributions behind the emissions, for a trainer that puts its own priors on them."""
        return self._estimator.emission_events()

    def record(self, **figures: float) -> None:
        """Adds a point to the learning curve, and tells the user."""
        self.notes["history"].append({name: round(float(value), 6) for name, value in figures.items()})
        shown = (f"{n.replace('_', ' ')} {v:,.{0 if v == int(v) else 4}f}" for n, v in figures.items())
        log.info("%s", ", ".join(shown))

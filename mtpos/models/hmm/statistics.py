"""Stores and reads the counts that a model file keeps, so that it can be reduced, exported and reported on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mtpos.files.container import damage_reported, pack_json, unpack_json
from mtpos.models.hmm.estimator import Estimator
from mtpos.models.hmm.findings import StoredFindings
from mtpos.models.hmm.inflection import Inflection
from mtpos.models.hmm.lattice import Counts
from mtpos.models.hmm.model import Model, read_inflection
from mtpos.models.hmm.state_map import StateMap
from mtpos.models.hmm.tagset import Tagset
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.text.words import Word

SAMPLE_TOKENS = 100_000


@dataclass
class Evidence:
    """The counts behind a model.

    Attributes:
        certain_counts: (candidates,) how often each was the only reading possible.
        sample: (tokens,) the last stretch of the shuffled training text, as numbers of the vocabulary's words.
    """

    vocabulary: Vocabulary
    counts: Counts
    certain_counts: np.ndarray
    sample: np.ndarray
    inflection: Inflection

    def sections(self) -> dict[str, bytes]:
        """Return the sections of a model file that store these counts, by name."""
        return {
            "words": pack_json(
                [[word.surface, *word.analyses] for word in self.vocabulary.words], compress=True
            ),
            "frequencies": self.vocabulary.frequencies.astype("<i4").tobytes(),
            "certain": self.certain_counts.astype("<f4").tobytes(),
            "candidates": self.counts.candidates.astype("<f4").tobytes(),
            **self.transition_sections(),
            "inflection": pack_json(self.inflection.features),
            "sample": self.sample.astype("<i4").tobytes(),
        }

    def transition_sections(self) -> dict[str, bytes]:
        """Return the two sections that store the transition counts: the cells that are not 0, and their values."""
        cells = np.flatnonzero(self.counts.transitions)
        counts = self.counts.transitions.ravel()[cells]
        return {"cells": cells.astype("<i4").tobytes(), "cell counts": counts.astype("<f4").tobytes()}

    def estimator(self, tagset: Tagset, hmm: str) -> Estimator:
        """Return an estimator for this vocabulary with `tagset`. `hmm` is `factored` or `plain`."""
        return Estimator(
            self.vocabulary, StateMap(self.vocabulary, tagset), hmm, self.certain_counts, self.inflection
        )


def read_evidence(model: Model) -> Evidence:
    """Return the vocabulary, counts and sample of text that `model` stores. Raise `UserError` if they are damaged."""

    def numbers(name: str, kind: str) -> np.ndarray:
        values = np.frombuffer(model.extras[name], f"<{kind}4").astype(f"{kind}8")
        if not (np.isfinite(values) & (values >= 0)).all():
            raise ValueError(f"its part {name!r} holds impossible numbers")
        return values

    with damage_reported(model.path):
        words = [Word(surface, tuple(analyses)) for surface, *analyses in unpack_json(model.extras["words"])]
        vocabulary = Vocabulary(words, numbers("frequencies", "i"))
        transitions = np.zeros(model.size**2)
        transitions[numbers("cells", "i")] = numbers("cell counts", "f")
        counts = Counts(transitions.reshape(model.size, -1), numbers("candidates", "f"))
        evidence = Evidence(
            vocabulary, counts, numbers("certain", "f"), numbers("sample", "i"), read_inflection(model)
        )
        sizes = {len(counts.candidates), len(evidence.certain_counts), len(vocabulary.parts)}
        if len(sizes) > 1 or evidence.sample.max() >= len(words):
            raise ValueError("its counts do not fit its words")
    return evidence


def read_findings(model: Model) -> StoredFindings:
    """Return the training findings and learning curve that `model` stores. Raise `UserError` if they are damaged."""
    with damage_reported(model.path):
        return StoredFindings.from_json(dict(unpack_json(model.extras["notes"])))

"""Does the work of `mtpos reduce`: turns a stored model into one with fewer tags."""

from __future__ import annotations

from typing import Any

from mtpos.base.messages import log
from mtpos.base.progress import clock
from mtpos.base.registry import Choice
from mtpos.evaluation.tagging import Gold
from mtpos.files.inputs import FilePath
from mtpos.models.hmm.model import Model
from mtpos.reduction.sweep import sweep
from mtpos.reduction.tree import MergeTree
from mtpos.training.fitting import retrained_on_sample


class Reducing:
    """A model with the order in which its tags merge, from which smaller models are made.

    With `retrain`, each smaller model is trained again on the text stored in `model`.
    """

    def __init__(self, model: Model, reducer: Choice, retrain: bool) -> None:
        self._model, self._retrain = model, retrain
        with clock("merging tags"):
            self._tree = MergeTree(model, reducer.method, reducer.options)

    def _model_at(self, cut: int) -> Model:
        """Return the model after `cut` merges of tags, retrained if that was asked for."""
        return retrained_on_sample(self._tree, cut) if self._retrain else self._tree.model(cut)

    def sweep(self, gold: Gold | None) -> list[dict[str, Any]]:
        """Return a row of figures for each threshold of merging, with the errors on `gold` if it is given."""
        return sweep(self._tree, self._model_at, gold)

    def write(self, output: FilePath, threshold: float | None, tags: int | None) -> None:
        """Reduce the model up to the distance `threshold` or down to this many `tags`, and save it.

        With neither, the threshold is the one that is best on held-out counts.
        """
        with clock("reducing"):
            reduced = self._model_at(self._tree.choose_cut(threshold, tags))
        reduced.save(output)
        log.info("wrote %s: %d tags, from %d", output, reduced.size, self._model.size)

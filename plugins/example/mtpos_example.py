"""A trainer and a reducer, as small as they can be."""

from __future__ import annotations

import mtpos


def train(training: mtpos.Training, *, sharpness: float) -> mtpos.Counts:
    """One pass over the text, with the starting model made surer of its words."""
    transitions, emissions = training.start
    sharpened = mtpos.Parameters(transitions, emissions**sharpness)
    return training.lattice.expect(sharpened, training.importance).counts


def reduce(tags: mtpos.TagStatistics) -> list[mtpos.Merge]:
    """Merges the tags of each category, except rivals."""
    import numpy as np

    categories = np.array([name.split(".")[0].split(" ")[0] for name in tags.names])
    distances = np.where(categories[:, None] == categories, 0, np.inf)
    return mtpos.agglomerate(distances, "maximum", tags.conflicts)


@mtpos.hookimpl
def mtpos_trainers() -> list[mtpos.Method]:
    sharpness = mtpos.Option("sharpness", 1.2, "exponent of the emissions", minimum=0)
    return [mtpos.Method("one-pass", "counts once with the starting model", train, [sharpness])]


@mtpos.hookimpl
def mtpos_reducers() -> list[mtpos.Method]:
    return [mtpos.Method("by-category", "merges the tags of each category", reduce)]

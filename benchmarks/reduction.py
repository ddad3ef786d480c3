"""Time the reducers on 1,500 tags beside scipy, and measure the default model at 100 states."""

import time
from types import SimpleNamespace

import numpy as np
from scipy.cluster import hierarchy

from common import CORPORA, MTPOS, arguments, heading, reference_score, row, run, timed, train_model
from mtpos.base.registry import installed, settle_options


def seconds(function, *given, **options):
    """Call the function, and return its wall time."""
    began = time.perf_counter()
    function(*given, **options)
    return time.perf_counter() - began


def speed(_):
    """Print how long scipy and each reducer take to cluster 1,500 random tags."""

    def tags(size):
        """Return random transition counts and conflicts for `size` tags, as a reducer expects them."""
        random = np.random.default_rng(0)
        zipf = 1 / np.arange(1, size + 1) ** 1.3
        counts = random.poisson(np.outer(zipf, zipf) * 1e5 * random.gamma(0.3, 1, (size, size)))
        conflicts = random.random((size, size)) < 0.002
        return SimpleNamespace(counts=counts.astype(float), conflicts=conflicts | conflicts.T)

    heading("1,500 tags", "seconds")
    row("scipy, Euclidean, no constraint", seconds(hierarchy.linkage, tags(1500).counts, "average"))
    for name, given in [("likelihood", {})] + [
        ("transitions", {"distance": d, "smoothing": 0.5})
        for d in ("discrepancy", "divergence", "jensen-shannon")
    ]:
        reducer = installed().find("reducer", name)
        options = settle_options(reducer, given)
        reducer.run(tags(10), **options)
        row(" ".join([name, given.get("distance", "")]), seconds(reducer.run, tags(1500), **options))


def small(work):
    """Print each pair's error unreduced, at 100 states, and in stock with that export, and the export's size."""
    heading("pair", "unreduced", "100 states", "stock with its export", "size")
    for pair in ("spa-cat", "cat-spa", "eng-spa"):
        model, stream = train_model(work, pair, "--no-cg")[0], CORPORA / f"gold/{pair}.untagged"
        reduced, prob = work / f"{pair}.100.mtpos", work / f"{pair}.100.prob"
        run(*MTPOS, "reduce", model, "--tags", 100, "-o", reduced)
        run(*MTPOS, "export", reduced, "-o", prob)
        outputs = [run(*MTPOS, "tag", m, stream) for m in (model, reduced)] + [
            run("apertium-tagger", "-g", prob, stream)
        ]
        row(
            pair,
            *[reference_score("score", pair, tagged) for tagged in outputs],
            f"{prob.stat().st_size / 1000:.0f} KB",
        )


def sweep(work):
    """Print how long `mtpos reduce --sweep` takes on the spa-cat model."""
    model = train_model(work, "spa-cat", "--no-cg")[0]
    flags = ["--reducer", "transitions", "--sweep", "--gold", CORPORA / "gold/spa-cat.tagged"]
    heading("job", "seconds")
    row("a whole sweep of the default spa-cat model", timed(*MTPOS, "reduce", model, *flags).seconds)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, small, sweep)}
    args = arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args.work)

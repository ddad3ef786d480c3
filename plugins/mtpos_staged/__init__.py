"""Multi-stage fuzzy clustering of words, then token-level resolution."""

from __future__ import annotations

from typing import Any

import mtpos

_OPTIONS = [
    mtpos.Option("stages", 10, "of the Zipf schedule", minimum=2),
    mtpos.Option("prototypes", 200, "words clustered in the first stage", minimum=2, maximum=5000),
    mtpos.Option("features", "entropy", "of a word's neighbours", ("frequency", "probability", "entropy")),
    mtpos.Option("distance", "l1", "between words", ("l1", "cosine", "spearman")),
    mtpos.Option("link", "maximum", "between clusters", ("maximum", "average")),
    mtpos.Option("memberships", 4, "classes that a word can belong to", minimum=1),
    mtpos.Option("resolve", "hmm", "how a token gets one class", ("hmm", "trigram", "none")),
    mtpos.Option("freeze", False, "re-estimate only the transitions"),
    mtpos.Option("iterations", 5, "of Baum-Welch", minimum=1),
]


def _induce(text: mtpos.Text, classes: int | None, seed: int, **options: Any) -> mtpos.Induced:
    from mtpos_staged.resolution import resolve
    from mtpos_staged.stages import Settings, cluster_words

    settings = Settings(**options)
    return resolve(text, *cluster_words(text, classes or 50, settings), settings)


@mtpos.hookimpl
def mtpos_inducers() -> list[mtpos.Method]:
    return [
        mtpos.Method(
            "staged", "clusters frequent words, and attaches rarer ones in stages", _induce, _OPTIONS
        )
    ]

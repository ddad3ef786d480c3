"""Induces tags by fuzzy clustering of words in stages, and then chooses a class for each token.

After Bryan Jurish (2005), "Hybrid Syntactic Category Induction". Sections and equations in this package are his.

    vectors.py     describes a word by its neighbours, and compares two words
    stages.py      gives each word its classes (section 3.1)
    resolution.py  chooses among them in context (section 3.2)
"""

from __future__ import annotations

from typing import Any

import mtpos

_DEFAULT_CLASSES = 50
_OPTIONS = [
    mtpos.Option("stages", 10, "of the Zipf schedule", minimum=2),
    mtpos.Option("prototypes", 200, "words clustered in the first stage", minimum=2, maximum=5000),
    mtpos.Option("features", "entropy", "of a word's neighbours", ("frequency", "probability", "entropy")),
    mtpos.Option("distance", "l1", "between words", ("l1", "cosine", "spearman")),
    mtpos.Option("link", "maximum", "between clusters", ("maximum", "average")),
    mtpos.Option("memberships", 4, "classes that a word can belong to", minimum=1),
    mtpos.Option("resolve", "none", "how a token gets one class", ("hmm", "trigram", "none")),
    mtpos.Option("freeze", False, "re-estimate only the transitions"),
    mtpos.Option("iterations", 5, "of Baum-Welch", minimum=1),
]


def _induce(text: mtpos.Text, classes: int | None, seed: int, **options: Any) -> mtpos.Induced:
    """Run the inducer `staged`, whose modules are imported only now."""
    from mtpos_staged.resolution import resolve
    from mtpos_staged.stages import StagedOptions, cluster_words

    settings = StagedOptions(**options)
    clustering = cluster_words(text, classes or _DEFAULT_CLASSES, settings)
    return resolve(text, clustering, settings)


@mtpos.hookimpl
def mtpos_inducers() -> list[mtpos.Method]:
    return [
        mtpos.Method(
            "staged", "clusters frequent words, and attaches rarer ones in stages", _induce, _OPTIONS
        )
    ]

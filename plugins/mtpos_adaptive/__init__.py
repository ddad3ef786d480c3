"""Induces tags with a variational HMM whose states are split one at a time.

After Lidan Zhang and Kwok-Ping Chan, "Bigram HMM with Context Distribution Clustering for Unsupervised Chinese
Part-of-Speech tagging". Sections and equations in this package are theirs.

    contexts.py     what the HMM observes (section 4)
    variational.py  its estimation, for a given number of states (section 2.1)
    splitting.py    what the split of one state would gain (section 3.2)
    growth.py       the whole method (algorithm 1)
"""

from __future__ import annotations

from typing import Any

import mtpos

_OPTIONS = [
    mtpos.Option("observe", "words", "what the HMM emits", ("contexts", "words")),
    mtpos.Option("cutoff", 10, "occurrences that a context needs", minimum=1),
    mtpos.Option("grow", True, "split states; --no-grow keeps --classes of them throughout"),
    mtpos.Option("start_states", 40, "states to grow from", minimum=1),
    mtpos.Option("iterations", 8, "before the first split", minimum=1),
    mtpos.Option("prior", 0.02, "the Dirichlet pseudo-count", minimum=1e-3),
]


def _induce(text: mtpos.Text, classes: int | None, seed: int, **options: Any) -> mtpos.Induced:
    """Run the inducer `adaptive`, whose modules are imported only now."""
    from mtpos_adaptive.growth import induce

    return induce(text, classes, seed, **options)


@mtpos.hookimpl
def mtpos_inducers() -> list[mtpos.Method]:
    return [mtpos.Method("adaptive", "a variational HMM that grows by splitting states", _induce, _OPTIONS)]

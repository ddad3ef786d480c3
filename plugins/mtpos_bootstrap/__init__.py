"""Makes a tagger from a word list and a grammar book.

The method is that of Silviu Cucerzan and David Yarowsky (2002), "Bootstrapping a Multilingual Part-of-speech
Tagger in One Person-day", Proceedings of the 6th Conference on Natural Language Learning. The paper gives
few formulas, so each module says what it takes from there; the smoothing and the constants are ours.

Start reading at `method.py`, which calls the steps in order.
"""

from __future__ import annotations

from typing import Any

import mtpos

_OPTIONS = [
    mtpos.Option("matching", True, "match irregular forms to regular ones"),
    mtpos.Option("suffixes", True, "guess from endings"),
    mtpos.Option("contexts", True, "weigh a word's parts of speech by all its neighbours"),
    mtpos.Option("agreement", True, "learn the features marked ? from nearby words"),
    mtpos.Option("iterations", 3, "of re-estimation", minimum=0),
]


def _bootstrap(knowledge: mtpos.Knowledge, **options: Any) -> mtpos.Bootstrapped:
    """Run the bootstrapper `minimal`, whose modules are imported only now."""
    from mtpos_bootstrap.method import bootstrap

    return bootstrap(knowledge, **options)


@mtpos.hookimpl
def mtpos_bootstrappers() -> list[mtpos.Method]:
    return [mtpos.Method("minimal", "projects English tags through a word list", _bootstrap, _OPTIONS)]

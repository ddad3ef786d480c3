"""Train a part-of-speech tagger for an Apertium language pair from raw text.

The names in `__all__` are the public API (docs/api.md); every submodule is private.
They load on first use, so that importing mtpos costs nothing.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mtpos.bilingual.bitext import Bitext as Bitext
    from mtpos.bilingual.classes import ClassMember as ClassMember
    from mtpos.bilingual.samples import Sample as Sample
    from mtpos.bilingual.transducer import Subsequential as Subsequential
    from mtpos.bootstrapping.model import Bootstrapped as Bootstrapped
    from mtpos.bootstrapping.model import Lexicon as Lexicon
    from mtpos.bootstrapping.sources import Knowledge as Knowledge
    from mtpos.bootstrapping.sources import Rule as Rule
    from mtpos.bootstrapping.sources import Tag as Tag
    from mtpos.bootstrapping.trigrams import TagTrigrams as TagTrigrams
    from mtpos.clustering.agglomerative import Merge as Merge
    from mtpos.clustering.agglomerative import agglomerate as agglomerate
    from mtpos.clustering.agglomerative import groups_after as groups_after
    from mtpos.clustering.exchange import exchange_clustering as exchange_clustering
    from mtpos.errors import UserError as UserError
    from mtpos.hmm.dirichlet import Dirichlets as Dirichlets
    from mtpos.hmm.lattice import Counts as Counts
    from mtpos.hmm.lattice import Lattice as Lattice
    from mtpos.hmm.lattice import Parameters as Parameters
    from mtpos.hooks import Method as Method
    from mtpos.hooks import Option as Option
    from mtpos.hooks import Scorer as Scorer
    from mtpos.hooks import hookimpl as hookimpl
    from mtpos.induction.model import Induced as Induced
    from mtpos.induction.text import Pass as Pass
    from mtpos.induction.text import Text as Text
    from mtpos.jit import kernel as kernel
    from mtpos.reduction.statistics import TagStatistics as TagStatistics
    from mtpos.tagging.tagger import Tagger as Tagger
    from mtpos.tagging.tagger import load_tagger as load_tagger
    from mtpos.tokens import tokenize as tokenize
    from mtpos.training.run import train as train
    from mtpos.training.target import Target as Target
    from mtpos.training.training import Training as Training
    from mtpos.words import Word as Word

__version__ = "0.1.0"

_HOMES = {
    "Bitext": "bilingual.bitext",
    "Bootstrapped": "bootstrapping.model",
    "ClassMember": "bilingual.classes",
    "Counts": "hmm.lattice",
    "Dirichlets": "hmm.dirichlet",
    "Induced": "induction.model",
    "Knowledge": "bootstrapping.sources",
    "Lattice": "hmm.lattice",
    "Lexicon": "bootstrapping.model",
    "Merge": "clustering.agglomerative",
    "Method": "hooks",
    "Option": "hooks",
    "Parameters": "hmm.lattice",
    "Pass": "induction.text",
    "Rule": "bootstrapping.sources",
    "Sample": "bilingual.samples",
    "Scorer": "hooks",
    "Subsequential": "bilingual.transducer",
    "Tag": "bootstrapping.sources",
    "TagStatistics": "reduction.statistics",
    "TagTrigrams": "bootstrapping.trigrams",
    "Tagger": "tagging.tagger",
    "Target": "training.target",
    "Text": "induction.text",
    "Training": "training.training",
    "UserError": "errors",
    "Word": "words",
    "agglomerate": "clustering.agglomerative",
    "exchange_clustering": "clustering.exchange",
    "groups_after": "clustering.agglomerative",
    "hookimpl": "hooks",
    "kernel": "jit",
    "load_tagger": "tagging.tagger",
    "tokenize": "tokens",
    "train": "training.run",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'mtpos' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"mtpos.{_HOMES[name]}"), name)

"""Train a part-of-speech tagger for an Apertium language pair from raw text.

The names in `__all__` are the public API (docs/api.md); every submodule is private.
They load on first use, so that importing mtpos costs nothing.
"""

from __future__ import annotations

from mtpos.base.version import __version__ as __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mtpos.algorithms.agglomerative import Merge as Merge
    from mtpos.algorithms.agglomerative import agglomerate as agglomerate
    from mtpos.algorithms.agglomerative import groups_after as groups_after
    from mtpos.algorithms.dirichlet import Dirichlets as Dirichlets
    from mtpos.algorithms.exchange import exchange_clustering as exchange_clustering
    from mtpos.base.arrays import softmax_runs as softmax_runs
    from mtpos.base.errors import UserError as UserError
    from mtpos.base.hooks import Method as Method
    from mtpos.base.hooks import Option as Option
    from mtpos.base.hooks import Scorer as Scorer
    from mtpos.base.hooks import hookimpl as hookimpl
    from mtpos.base.jit import kernel as kernel
    from mtpos.models.bootstrapped.model import Bootstrapped as Bootstrapped
    from mtpos.models.bootstrapped.model import Lexicon as Lexicon
    from mtpos.models.bootstrapped.sources import Knowledge as Knowledge
    from mtpos.models.bootstrapped.sources import Rule as Rule
    from mtpos.models.bootstrapped.sources import Tag as Tag
    from mtpos.models.bootstrapped.trigrams import TagTrigrams as TagTrigrams
    from mtpos.models.hmm.findings import Findings as Findings
    from mtpos.models.hmm.lattice import Counts as Counts
    from mtpos.models.hmm.lattice import Lattice as Lattice
    from mtpos.models.hmm.lattice import Parameters as Parameters
    from mtpos.models.induced.model import Induced as Induced
    from mtpos.models.induced.text import Pass as Pass
    from mtpos.models.induced.text import Text as Text
    from mtpos.models.tagger import Tagger as Tagger
    from mtpos.models.tagger import load_tagger as load_tagger
    from mtpos.models.transducer.bitext import Bitext as Bitext
    from mtpos.models.transducer.classes import ClassMember as ClassMember
    from mtpos.models.transducer.model import Subsequential as Subsequential
    from mtpos.models.transducer.samples import Sample as Sample
    from mtpos.reading.text_file import Page as Page
    from mtpos.reading.text_file import TextFile as TextFile
    from mtpos.reduction.statistics import TagStatistics as TagStatistics
    from mtpos.text.letters import is_word as is_word
    from mtpos.text.letters import lower_case as lower_case
    from mtpos.text.tokens import tokenize as tokenize
    from mtpos.text.words import Word as Word
    from mtpos.training.selection.trials import Pattern as Pattern
    from mtpos.training.selection.trials import SelectionRule as SelectionRule
    from mtpos.training.selection.trials import Trials as Trials
    from mtpos.training.target import Target as Target
    from mtpos.training.train import train as train
    from mtpos.training.trainer_input import Training as Training

_HOMES = {
    "Bitext": "models.transducer.bitext",
    "Bootstrapped": "models.bootstrapped.model",
    "ClassMember": "models.transducer.classes",
    "Counts": "models.hmm.lattice",
    "Dirichlets": "algorithms.dirichlet",
    "Findings": "models.hmm.findings",
    "Induced": "models.induced.model",
    "Knowledge": "models.bootstrapped.sources",
    "Lattice": "models.hmm.lattice",
    "Lexicon": "models.bootstrapped.model",
    "Merge": "algorithms.agglomerative",
    "Method": "base.hooks",
    "Option": "base.hooks",
    "Page": "reading.text_file",
    "Parameters": "models.hmm.lattice",
    "Pass": "models.induced.text",
    "Pattern": "training.selection.trials",
    "Rule": "models.bootstrapped.sources",
    "Sample": "models.transducer.samples",
    "Scorer": "base.hooks",
    "SelectionRule": "training.selection.trials",
    "Subsequential": "models.transducer.model",
    "Tag": "models.bootstrapped.sources",
    "TagStatistics": "reduction.statistics",
    "TagTrigrams": "models.bootstrapped.trigrams",
    "Tagger": "models.tagger",
    "Target": "training.target",
    "Text": "models.induced.text",
    "TextFile": "reading.text_file",
    "Training": "training.trainer_input",
    "Trials": "training.selection.trials",
    "UserError": "base.errors",
    "Word": "text.words",
    "agglomerate": "algorithms.agglomerative",
    "exchange_clustering": "algorithms.exchange",
    "groups_after": "algorithms.agglomerative",
    "hookimpl": "base.hooks",
    "is_word": "text.letters",
    "kernel": "base.jit",
    "load_tagger": "models.tagger",
    "lower_case": "text.letters",
    "softmax_runs": "base.arrays",
    "tokenize": "text.tokens",
    "train": "training.train",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'mtpos' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"mtpos.{_HOMES[name]}"), name)

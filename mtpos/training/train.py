"""One training, from files to a model file."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mtpos.base.defaults import GOLD_WEIGHT, MAX_WORDS
from mtpos.base.errors import UserError
from mtpos.base.hooks import Method
from mtpos.base.messages import log
from mtpos.base.registry import installed, settle_options
from mtpos.base.version import __version__
from mtpos.files.container import pack_json
from mtpos.files.inputs import FilePath, described_inputs
from mtpos.files.outputs import check_writable
from mtpos.models.hmm.emissions import EMISSIONS
from mtpos.models.hmm.lattice import Counts
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import SAMPLE_TOKENS, Evidence
from mtpos.models.hmm.tsx_file import read_tsx
from mtpos.pairs.batch_store import BatchStore
from mtpos.pairs.pair import load_pair
from mtpos.pairs.program import PATIENCE_SECONDS
from mtpos.reduction.tree import MergeTree
from mtpos.training.corpus import Corpus
from mtpos.training.opening import open_targets
from mtpos.training.sources import Sources, target_files
from mtpos.training.training import Training

Paths = FilePath | Sequence[FilePath]


def _listed(paths: Paths | None) -> list[FilePath]:
    return list(filter(None, [paths] if isinstance(paths, str | os.PathLike) else paths or ()))


def train(
    output: FilePath,
    *,
    pair: Paths = (),
    text: Paths | None = None,
    analysed: Paths | None = None,
    gold: Paths | None = None,
    tsx: FilePath | None = None,
    target_text: Paths = (),
    lm: Paths = (),
    cg: bool = True,
    trainer: str = "target",
    options: Mapping[str, Any] | None = None,
    scorer: str = "kenlm",
    scorer_options: Mapping[str, Any] | None = None,
    reducer: str | None = None,
    reducer_options: Mapping[str, Any] | None = None,
    threshold: float | None = None,
    tags: int | None = None,
    retrain: bool = False,
    hmm: str = "factored",
    iterations: int | None = None,
    seed: int = 0,
    max_words: int = MAX_WORDS,
    gold_weight: float = GOLD_WEIGHT,
    jobs: int | None = None,
    timeout: float = PATIENCE_SECONDS,
    work: FilePath | None = None,
    encoding: str | None = None,
    check_language: bool = True,
) -> None:
    """Does what `mtpos train` does; the arguments are its flags, and `options` are the trainer's."""
    if hmm not in EMISSIONS:
        raise UserError(f"there is no HMM called {hmm!r}", f"Choose from: {', '.join(EMISSIONS)}.")
    method, judge = installed().find("trainer", trainer), installed().find("scorer", scorer)
    options, scorer_options = (
        settle_options(method, options or {}),
        settle_options(judge, scorer_options or {}),
    )
    if not reducer and (tags or retrain or reducer_options or threshold is not None):
        raise UserError("--tags, --threshold, --retrain and the reducers' options need --reducer")
    if reducer and tsx:
        raise UserError("--tsx gives a tagset and --reducer derives one", "Give one of them.")
    merger = installed().find("reducer", reducer) if reducer else None
    reducer_options = settle_options(merger, reducer_options or {}) if merger else {}
    names = [str(name) for name in _listed(pair)]
    targets = target_files(_listed(target_text), _listed(lm), len(names))
    is_file = output != "-" and (os.path.isfile(output) or not os.path.exists(output))
    store = BatchStore(Path(work or f"{output}.work")) if work or is_file else None
    pairs = [load_pair(name, cg=cg) for name in names]
    sources = Sources(
        pairs,
        text=_listed(text),
        analysed=_listed(analysed),
        gold=_listed(gold),
        targets=targets,
        tsx=tsx,
        encoding=encoding,
        check_language=check_language,
        jobs=jobs,
        store=store,
        patience=timeout,
    )
    sources.check()
    check_writable(output, *sources.files())

    tagset = read_tsx(tsx, encoding) if tsx else None
    about = {
        "mtpos": __version__,
        "pair": next(iter(names), None),
        "pairs": [loaded.name for loaded in pairs],
        "cg": bool(text and pairs[0].grammar),
        "trainer": trainer,
        "options": options | {"iterations": iterations, "max_words": max_words, "gold_weight": gold_weight},
        "scorer": {"name": scorer, **scorer_options} if targets else None,
        "seed": seed,
        "inputs": described_inputs(sources.files()),
    }
    opener = partial(open_targets, sources, partial(judge.run, **scorer_options))
    with store.in_use(keep=bool(work)) if store else nullcontext():
        corpus = sources.corpus(max_words, seed)
        training = Training(corpus, tagset, hmm, gold_weight, iterations, seed, opener)
        model = trained_model(training, method, options, about)
        if merger:
            tree = MergeTree(model, merger, reducer_options)
            cut = tree.choose_cut(threshold, tags)
            if retrain:
                again = Training(
                    corpus, tree.tagset(cut), hmm, gold_weight, iterations, seed, lambda _: training.targets
                )
                model = trained_model(again, method, options, tree.about(cut))
            else:
                model = tree.model(cut)
        model.save(output)
    log.info("wrote %s: %s model with %d states", output, hmm, model.size)


def trained_model(
    training: Training, trainer: Method, options: Mapping[str, Any], about: dict[str, Any]
) -> Model:
    counts = trainer.run(training, **options)
    estimator = training._estimator
    shapes = [(estimator.states.size,) * 2, estimator.states.enter.shape]
    tables = [counts.transitions, counts.candidates] if isinstance(counts, Counts) else []
    if [t.shape for t in tables] != shapes or not all((np.isfinite(t) & (t >= 0)).all() for t in tables):
        cure = (
            "This is a fault of its plugin: it must return finite, non-negative Counts that fit the lattice."
        )
        raise UserError(f"the trainer {trainer.name} gave no usable counts", cure)
    sample = training.lattice.tokens[-SAMPLE_TOKENS:]
    evidence = Evidence(estimator.vocabulary, counts, estimator.certain_counts, sample)
    return estimator.model(
        counts, about, evidence.sections() | {"notes": pack_json(training.notes, compress=True)}
    )


def retrained_on_sample(tree: MergeTree, cut: int) -> Model:
    """Runs the model's own trainer again with a reduced tagset, on the text stored in the model."""
    about = tree.about(cut)
    if about["trainer"] in ("supervised", "target"):
        cause = "retraining this model needs more than the text stored in it"
        raise UserError(cause, "Use `mtpos train --reducer NAME --retrain`.")
    trainer, stored = installed().find("trainer", about["trainer"]), about["options"]
    options = {option.name: stored.get(option.name, option.default) for option in trainer.options}
    corpus = Corpus(list(tree.evidence.vocabulary.words), tree.evidence.sample, np.zeros(0, bool))
    training = Training(
        corpus, tree.tagset(cut), about["hmm"], 1, stored["iterations"], about["seed"], lambda _: []
    )
    return trained_model(training, trainer, options, about)

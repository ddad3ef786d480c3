"""One training, from files to a model file."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mtpos.base import defaults
from mtpos.base.errors import UserError
from mtpos.base.progress import clock
from mtpos.base.registry import Choice, choose
from mtpos.base.version import __version__
from mtpos.files.inputs import FilePath, described_inputs
from mtpos.files.outputs import check_writable
from mtpos.gold.files import gold_paths
from mtpos.models.hmm.emissions import EMISSIONS
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.tsx_file import read_tsx
from mtpos.pairs.batch_store import batch_store
from mtpos.pairs.pair import load_pair
from mtpos.pairs.program import PATIENCE_SECONDS
from mtpos.reduction.tree import MergeTree
from mtpos.training.advice import TAGGER_NEEDS, advise
from mtpos.training.arguments import check_arguments
from mtpos.training.corpus import Corpus
from mtpos.training.fitting import Fitter
from mtpos.training.opening import TargetOpener
from mtpos.training.outcome import tell_outcome
from mtpos.training.sources import Sources, target_files

Paths = FilePath | Sequence[FilePath]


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
    trainer: str = defaults.TRAINER,
    options: Mapping[str, Any] | None = None,
    scorer: str = defaults.SCORER,
    scorer_options: Mapping[str, Any] | None = None,
    reducer: str | None = None,
    reducer_options: Mapping[str, Any] | None = None,
    threshold: float | None = None,
    tags: int | None = None,
    retrain: bool = False,
    hmm: str = "factored",
    iterations: int | None = None,
    seed: int = 0,
    max_words: int = defaults.MAX_WORDS,
    gold_weight: float = defaults.GOLD_WEIGHT,
    jobs: int | None = None,
    timeout: float = PATIENCE_SECONDS,
    work: FilePath | None = None,
    encoding: str | None = None,
    check_language: bool = True,
    first_order: bool = False,
    max_target_words: int = defaults.MAX_TARGET_WORDS,
    grammar_words: int = defaults.GRAMMAR_WORDS,
) -> None:
    """Trains a tagger and writes its file, as `mtpos train` does. Each of the `Paths` is one path or several.

    Args:
        output: The model file to write.
        pair: An installed mode (`spa-cat`), a `.mode` file, a pair's folder or a `.toml` pair file. With several,
            the first analyses the text, and each leads to a target language.
        text: Raw text in the source language.
        analysed: Source text that has been through the analyser, instead of `text`.
        gold: Hand-tagged source text: streams, constraint-grammar format, CoNLL-U, or folders of them.
        tsx: A hand-written tagset to use in place of the analyser's tags.
        target_text: Raw text in the target language; with several pairs, one file for each.
        lm: An ARPA or kenlm model for each pair, instead of `target_text`.
        cg: Whether the pair's constraint grammar runs before the tagger.
        trainer: The name of the method that learns; `mtpos plugins` lists them, with their options.
        options: The trainer's options, such as `{"target_weight": 0.5}`.
        scorer: The name of the method that reads language models.
        scorer_options: Its options.
        reducer: The name of a method that merges the model's tags into fewer, or None to keep them all.
        reducer_options: Its options.
        threshold: Merge tags up to this distance.
        tags: Merge tags until this many are left.
        retrain: Train again on the reduced tagset.
        hmm: `factored`, or the textbook model `plain`.
        iterations: Of re-estimation; None leaves it to the trainer.
        seed: Orders the text, and chooses the sample of a long one.
        max_words: The size of that sample.
        gold_weight: How many raw words a hand-tagged one counts for.
        jobs: How many of the pair's programs run at once; by default one for each core.
        timeout: Seconds after which a silent stage is taken to hang.
        work: A folder that keeps translations for good. By default they stay beside `output` until it is written.
        encoding: Of input that is not UTF-8 or UTF-16.
        check_language: Whether to refuse texts that look like the wrong language.
        first_order: Leave out the context model and the guesses for unknown words, as `plain` and `tsx` always do.
        max_target_words: The size of the sample of each target text.
        grammar_words: How much of the source's sample the pair's constraint grammar runs on.

    Raises:
        UserError: If an input or an option is wrong, or the pair does not work.
    """
    check_arguments(locals())
    if hmm not in EMISSIONS:
        raise UserError(f"there is no HMM called {hmm!r}", f"Choose from: {', '.join(EMISSIONS)}.")
    learning, scoring = choose("trainer", trainer, options), choose("scorer", scorer, scorer_options)
    reduction = _choose_reduction(reducer, reducer_options, threshold, tags, retrain, tsx)
    names = [str(name) for name in _listed(pair)]
    sources = Sources(
        targets=target_files(_listed(target_text), _listed(lm), len(names)),
        pairs=[load_pair(name, cg=cg) for name in names],
        text=_listed(text),
        analysed=_listed(analysed),
        gold=gold_paths(_listed(gold), encoding),
        tsx=tsx,
        encoding=encoding,
        check_language=check_language,
        jobs=jobs,
        store=batch_store(output, work),
        patience=timeout,
        keep_work=bool(work),
        seed=seed,
        max_target_words=max_target_words,
    )
    sources.check()
    check_writable(output, *sources.files())
    tagset = read_tsx(tsx, encoding) if tsx else None
    about = {
        "mtpos": __version__,
        "pair": next(iter(names), None),
        "pairs": [loaded.name for loaded in sources.pairs],
        "cg": bool(text and sources.pairs[0].grammar),
        "trainer": trainer,
        "options": learning.options
        | {"iterations": iterations, "max_words": max_words, "gold_weight": gold_weight},
        "scorer": {"name": scorer, **scoring.options} if sources.targets else None,
        "seed": seed,
        "inputs": described_inputs(sources.files()),
    }
    opener = TargetOpener(sources, scoring)
    fitter = Fitter(
        learning.method, learning.options, hmm, first_order, gold_weight, iterations, seed, opener.targets
    )
    with sources.working(), clock("training"):
        corpus = sources.corpus(max_words, grammar_words)
        if corpus.treebank_mapping:
            about["treebank mapping"] = corpus.treebank_mapping
        model = fitter.fit(corpus, tagset, about)
        if reduction:
            model = reduction.apply(model, fitter, corpus)
        model.save(output)
    tell_outcome(model, output)
    advise(sources.used, TAGGER_NEEDS)


def _listed(paths: Paths | None) -> list[FilePath]:
    return list(filter(None, [paths] if isinstance(paths, str | os.PathLike) else paths or ()))


class _Reduction(NamedTuple):
    reducer: Choice
    threshold: float | None
    tags: int | None
    retrain: bool

    def apply(self, model: Model, fitter: Fitter, corpus: Corpus) -> Model:
        tree = MergeTree(model, self.reducer.method, self.reducer.options)
        cut = tree.choose_cut(self.threshold, self.tags)
        return fitter.fit(corpus, tree.tagset(cut), tree.about(cut)) if self.retrain else tree.model(cut)


def _choose_reduction(
    name: str | None,
    options: Mapping[str, Any] | None,
    threshold: float | None,
    tags: int | None,
    retrain: bool,
    tsx: FilePath | None,
) -> _Reduction | None:
    if not name:
        if tags or retrain or options or threshold is not None:
            raise UserError("--tags, --threshold, --retrain and the reducers' options need --reducer")
        return None
    if tsx:
        raise UserError("--tsx gives a tagset and --reducer derives one", "Give one of them.")
    return _Reduction(choose("reducer", name, options), threshold, tags, retrain)

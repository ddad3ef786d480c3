"""Runs one training, from files to a model file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from mtpos.base.defaults import TRAINER
from mtpos.base.errors import UserError
from mtpos.base.progress import clock
from mtpos.base.registry import Choice, choose
from mtpos.base.settings import taking_fields_of
from mtpos.base.version import __version__
from mtpos.files.inputs import described_inputs, named
from mtpos.files.outputs import check_writable
from mtpos.gold.collection import Collection
from mtpos.models.context.tagger import has_context
from mtpos.models.hmm.lattice import Lattice
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.tagset import Tagset
from mtpos.models.hmm.tsx_file import read_tsx
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.pair import load_pair
from mtpos.pairs.stage import Pair
from mtpos.reduction.tree import MergeTree
from mtpos.text.stream import cut_into_sentences
from mtpos.training.context.correcting import corrected_by_gold, is_answer
from mtpos.training.context.parallel_evidence import corrected_by_parallel_text
from mtpos.training.corpus import Corpus, assemble_corpus
from mtpos.training.diagnosing import diagnose
from mtpos.training.fitting import Fitter
from mtpos.training.gold import training_gold
from mtpos.training.input_files import InputFiles, input_files
from mtpos.training.language_checks import warn_if_tiny
from mtpos.training.outcome import TAGGER_NEEDS, advise_on_text, tell_outcome
from mtpos.training.settings import TrainingSettings
from mtpos.training.target import Target
from mtpos.training.target_language import SAMPLE_TOKENS, TaggedSample
from mtpos.training.texts import Texts, read_texts
from mtpos.training.trainer_input import Training

# Answers are few if they are under this number, and under this share of the raw text.
_FEW_ANSWERS, _FEW_ANSWERS_PER_TOKEN = 30, 0.001


@taking_fields_of(TrainingSettings)
def train(settings: TrainingSettings) -> None:
    """Train a tagger and write its file, as `mtpos train` does. Each of the `Paths` is one path or several.

    Raises:
        UserError: If an input or an option is wrong, or the pair does not work.
    """
    train_to_file(settings)


def train_to_file(settings: TrainingSettings) -> None:
    """Train a tagger, write it to `settings.output`, and tell the user what it has learned."""
    files = input_files(settings)
    pairs = [load_pair(name, cg=settings.cg, translates=bool(files.targets)) for name in files.pairs]
    check_writable(settings.output, *files.paths())
    plan = TaggerPlan(settings, files, pairs)
    with clock("training"), read_texts(settings, files, pairs, settings.grammar_words) as texts:
        model = plan.train(texts)
        model.save(settings.output)
    tell_outcome(model, settings.output)
    advise_on_text(texts.sizes(), TAGGER_NEEDS)


class TaggerPlan:
    """How a tagger is to be trained. Making the plan refuses faulty methods and options, before any text is read."""

    def __init__(self, settings: TrainingSettings, files: InputFiles, pairs: Sequence[Pair]) -> None:
        self._settings, self._files = settings, files
        self._trainer = choose("trainer", settings.trainer, settings.options)
        scorer = choose("scorer", settings.scorer, settings.scorer_options)
        self._reducer = _choose_reducer(settings)
        self._tagset = read_tsx(files.tsx, settings.encoding) if files.tsx else None
        self._about: dict[str, Any] = {
            "mtpos": __version__,
            "pair": next(iter(files.pairs), None),
            "pairs": [pair.name for pair in pairs],
            "cg": bool(files.text and pairs[0].grammar),
            "trainer": settings.trainer,
            "options": self._trainer.options
            | {name: getattr(settings, name) for name in ("iterations", "max_words", "gold_weight")},
            "scorer": {"name": settings.scorer, **scorer.options} if files.targets else None,
            "seed": settings.seed,
            "inputs": described_inputs(files.paths()),
        }

    def train(self, texts: Texts) -> Model:
        """Return the tagger learned from `texts` and from the gold, with its tagset reduced if that was asked."""
        settings = self._settings
        corpus, gold = self._with_gold(texts)
        about = self._about | (
            {"treebank mapping": corpus.treebank_mapping} if corpus.treebank_mapping else {}
        )
        fitter = Fitter(
            self._trainer,
            settings.hmm,
            settings.first_order,
            settings.gold_weight,
            settings.iterations,
            settings.seed,
            _TargetOpener(texts).targets,
        )

        def fit(tagset: Tagset | None, about: dict[str, Any]) -> Model:
            model = fitter.fit(corpus, tagset, about)
            if not has_context(model):
                return model
            if texts.parallel.passages and texts.targets:
                model = corrected_by_parallel_text(model, texts)
            # A treebank's conventions are not the pair's, so it corrects nothing.
            return corrected_by_gold(model, gold.hand_tagged, corpus.words)

        model = fit(self._tagset, about)
        if texts.pairs:
            model = diagnose(model, corpus, texts).stored_in(model)
        if not self._reducer:
            return model
        tree = MergeTree(model, self._reducer.method, self._reducer.options)
        cut = tree.choose_cut(settings.threshold, settings.tags)
        return fit(tree.tagset(cut), tree.about(cut)) if settings.retrain else tree.model(cut)

    def _with_gold(self, texts: Texts) -> tuple[Corpus, Collection]:
        """Read the gold. Return it in one sequence with the source's sample, and alone. Warn if the whole is tiny."""
        settings, files, source = self._settings, self._files, texts.source
        if settings.hmm == "plain" or self._tagset:
            # Such a model knows a word by its set of states, so it must see the sets that the grammar leaves.
            source = source.as_filtered()
        analyser = BatchRunner(texts.pairs[0].analyser, settings.jobs) if texts.pairs else None
        gold = training_gold(files.gold, settings.encoding, analyser, source.words, settings.max_words)
        counted_gold = Collection() if self._only_corrects(gold, len(source.tokens)) else gold
        corpus = assemble_corpus(source.tokens, source.words, counted_gold, source.opinions)
        warn_if_tiny(len(corpus.tokens), named([*files.source, *files.gold]))
        return corpus, gold

    def _only_corrects(self, gold: Collection, raw_tokens: int) -> bool:
        """Return whether the gold is to stay out of the training, and only correct the finished model.

        A few answers hardly move the counts. But they would shift the text, and so act like another seed.
        """
        settings = self._settings
        gets_context = settings.hmm == "factored" and not (settings.first_order or self._tagset)
        answers = sum(is_answer(word) for sentence in gold.hand_tagged for word in sentence)
        is_few = answers < min(_FEW_ANSWERS, _FEW_ANSWERS_PER_TOKEN * raw_tokens)
        return settings.trainer == TRAINER and gets_context and is_few and not gold.treebank


def _choose_reducer(settings: TrainingSettings) -> Choice | None:
    """Return the reducer that the settings name, if any. Refuse the settings that need one, or clash with one."""
    if not settings.reducer:
        if settings.tags or settings.retrain or settings.reducer_options or settings.threshold is not None:
            raise UserError("--tags, --threshold, --retrain and the reducers' options need --reducer")
        return None
    if settings.tsx:
        raise UserError("--tsx gives a tagset and --reducer derives one", "Give one of them.")
    return choose("reducer", settings.reducer, settings.reducer_options)


class _TargetOpener:
    """Makes the `Target` objects when a trainer first asks for them, and keeps them for a retraining."""

    def __init__(self, texts: Texts) -> None:
        self._texts = texts
        self._targets: list[Target] = []

    def targets(self, training: Training) -> list[Target]:
        """Return a `Target` for each pair. Raise UserError if the user gave no target language."""
        texts = self._texts
        if not texts.targets:
            cure = "Give --pair with --target-text or --lm, or choose another --trainer."
            raise UserError("this trainer needs a target language", cure)
        if not self._targets:
            sample, surfaces = _tagged_sample(training), _commonest_surfaces(training.lattice)
            for language in texts.targets:
                translator = language.translator(surfaces)
                is_first = language is texts.targets[0]
                analyser = None if is_first else texts.workers.runner(language.pair.analyser)
                self._targets.append(Target(translator, language.judge(sample, translator), analyser))
        return self._targets


def _commonest_surfaces(lattice: Lattice) -> dict[str, str]:
    """Return, for each reading, the commonest surface form that has it."""
    rarest_first = np.argsort(np.bincount(lattice.tokens, minlength=len(lattice.words)), kind="stable")
    words = [lattice.words[number] for number in rarest_first.tolist()]
    return {reading: word.surface for word in words for reading in word.readings}


def _tagged_sample(training: Training) -> TaggedSample:
    """Return the first `SAMPLE_TOKENS` tokens as sentences, each word with its reading by the starting model.

    They come from the raw text if there is any: that is shuffled, while gold is often on one subject.
    """
    lattice = training.lattice
    begin = lattice.gold_tokens if lattice.gold_tokens < len(lattice.tokens) else 0
    tokens = lattice.tokens[: begin + SAMPLE_TOKENS]
    choices = lattice.best(training.start, len(tokens)) - lattice.first[tokens]
    words = [lattice.words[token] for token in tokens[begin:]]
    tagged = [(word, word.readings[choice]) for word, choice in zip(words, choices[begin:], strict=True)]
    return list(cut_into_sentences(tagged, lambda item: item[0].ends_sentence))

"""Reads the source and the target texts once, for everything that is learned from them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple

from mtpos.base.registry import choose
from mtpos.pairs.batch_store import batch_store
from mtpos.pairs.batches import Workers
from mtpos.pairs.stage import Pair
from mtpos.reading.splitting import sentences_of
from mtpos.training.input_files import InputFiles
from mtpos.training.parallel_text import ParallelText, read_parallel_text
from mtpos.training.sampling import SampleSize, Sampling
from mtpos.training.settings import TrainingSettings
from mtpos.training.source_sample import (
    SourceSample,
    analyse_text,
    check_and_describe,
    read_analysed,
    sample_of_passages,
    source_side,
)
from mtpos.training.target_language import TargetLanguage


class Texts(NamedTuple):
    """What the tagger and lexical selection are learned from.

    Attributes:
        pairs: The first has analysed the source text.
        source: The sample of that text. It is empty if there is only gold.
        targets: The target language of each pair, or none at all.
        workers: What runs the pairs' stages, and remembers their output in the work folder.
        pair_names: What the user gave as --pair.
        parallel: The lines that have a human translation. There may be none.
    """

    pairs: Sequence[Pair]
    source: SourceSample
    targets: Sequence[TargetLanguage]
    workers: Workers
    pair_names: Sequence[str]
    parallel: ParallelText

    def sizes(self) -> dict[str, SampleSize]:
        """Return how much was used of the "source" text and of the first "target" text, where they were read."""
        sizes = {"source": self.source.size} if self.source.paths else {}
        if self.targets and self.targets[0].size:
            sizes["target"] = self.targets[0].size
        return sizes


@contextmanager
def read_texts(
    settings: TrainingSettings,
    files: InputFiles,
    pairs: Sequence[Pair],
    grammar_words: int | None,
    excluded: Iterable[str] = (),
    held_out_share: float = 0,
) -> Iterator[Texts]:
    """Yield the texts, holding the work folder meanwhile. Unless the user named it, a good end clears it.

    The pair's grammar runs on the first `grammar_words` of the source's sample, or on all of it. With that limit
    its tagger does too, unless the settings say not. The `excluded` lines are left out of both texts, and a
    `held_out_share` of the source's sample is set aside. Raise UserError if the
    source has no words, or is in the wrong language.
    """
    scorer = choose("scorer", settings.scorer, settings.scorer_options)
    workers = Workers(settings.jobs, batch_store(settings.output, settings.work), settings.timeout)
    formats = [settings.format] if isinstance(settings.format, str) else settings.format
    lines = [" ".join(line.split()) for line in excluded if line.strip()]
    passed_over = frozenset([*lines, *(sentence for line in lines for sentence in sentences_of([line]))])
    sampling = Sampling(settings.max_words, settings.seed, settings.encoding, passed_over, formats)
    target_samplings = [
        sampling._replace(max_words=settings.max_target_words, side=source_side(pair).opposite())
        for pair in pairs
    ]
    targets = [
        TargetLanguage(pair, target, target_sampling, scorer, workers, settings.check_language)
        for pair, target, target_sampling in zip(pairs, files.targets, target_samplings, strict=False)
    ]
    with ExitStack() as stack:
        if workers.store:
            stack.enter_context(workers.store.in_use(keep=bool(settings.work)))
        if targets and targets[0].text:
            stack.enter_context(closing(targets[0].text)).read_ahead()
        if files.text:
            asks_tagger = settings.tagger_advice and grammar_words is not None
            source = analyse_text(
                files.text, sampling, pairs[0], workers, grammar_words, held_out_share, asks_tagger
            )
        else:
            source = read_analysed(files.analysed, sampling) if files.analysed else sample_of_passages([])
        if files.source:
            check_and_describe(source, settings.check_language)
        parallel = ParallelText([], [])
        if files.parallel:
            parallel = read_parallel_text(
                files.parallel, sampling, pairs[0], workers, settings.check_language
            )
        yield Texts(pairs, source, targets, workers, files.pairs, parallel)

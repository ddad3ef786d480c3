"""Finds, after a training, what a maintainer should mend: missing words, and grammar rules that are probably wrong."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from mtpos.models.hmm.diagnosis import Diagnosis, MissingWord, unknown_words
from mtpos.models.hmm.findings import MarkedWord
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import read_findings
from mtpos.pairs.added_stages import after_look_up
from mtpos.pairs.batches import Workers
from mtpos.pairs.source_files import DICTIONARIES, languages_of, source_file
from mtpos.pairs.stage import Pair
from mtpos.text.examples import ExampleFinder
from mtpos.text.stream import split_fields, unescape, units_in
from mtpos.text.words import folded
from mtpos.training.corpus import Corpus
from mtpos.training.doubted_rules import doubted_rules
from mtpos.training.texts import Texts

_DESCRIBED_UNKNOWN_WORDS = 300


def diagnose(model: Model, corpus: Corpus, texts: Texts) -> Diagnosis:
    """Return what is wrong with the pairs of `texts`, by the `model` that has been trained on `corpus`."""
    finder, failures = ExampleFinder(corpus.words, corpus.tokens), read_findings(model).failures
    missing = [
        entry
        for pair in texts.pairs
        for mark in "@#"
        for entry in _failed_words(
            [failure for failure in failures if failure[:2] == (pair.name, mark)], pair, texts.workers, finder
        )
    ]
    return Diagnosis([*missing, *_unknown_words(corpus, texts.pairs[0], finder)], doubted_rules(model, texts))


def _unknown_words(corpus: Corpus, pair: Pair, finder: ExampleFinder) -> Iterator[MissingWord]:
    """Yield the commonest words that the analyser lacks, each with the first sentence that has it."""
    present, first_tokens, counts = np.unique(corpus.tokens, return_index=True, return_counts=True)
    words = [corpus.words[word] for word in present]
    first_token = {word.surface: token for word, token in zip(words, first_tokens.tolist(), strict=True)}
    file = source_file(pair.before[0], languages_of(pair.name)[:1], DICTIONARIES)
    for surface, count in unknown_words(words, counts).most_common(_DESCRIBED_UNKNOWN_WORDS):
        yield MissingWord("*", unescape(surface), count, "", finder.sentence(first_token[surface]), file)


def _failed_words(
    failures: Sequence[MarkedWord], pair: Pair, workers: Workers, finder: ExampleFinder
) -> Iterator[MissingWord]:
    """Yield the failures, which all have one mark, each with the analysis that the dictionary at fault was given."""
    if not failures:
        return
    (source, target), look_up = languages_of(pair.name), after_look_up(pair.transfer)
    if failures[0].mark == "@" and look_up:
        stages = pair.transfer[: look_up - 1]
        file = source_file(
            pair.transfer[look_up - 1], [f"{source}-{target}", f"{target}-{source}"], DICTIONARIES
        )
    else:
        stages = pair.transfer
        generators = [stage for stage in pair.generation if "wblank" not in stage.name]
        file = (
            source_file(generators[0], [target], DICTIONARIES)
            if failures[0].mark == "#" and generators
            else ""
        )
    streams = [failure.stream for failure in failures]
    if pair.tagger_output.has_surface:
        streams = [
            " ".join(f"^{unit.partition('<')[0]}/{unit}$" for unit in units_in(stream)) for stream in streams
        ]
    outputs = workers.runner(stages).run(streams)
    for failure, output in zip(failures, outputs, strict=True):
        readings = [split_fields(unit)[0].lstrip("@") for unit in units_in(output or "")]
        word = folded(failure.word)
        analysis = next((one for one in readings if re.split("[<# ]", folded(one))[0] == word), "")
        sentence = finder.sentence(failure.token, is_marked=False) if failure.stream else ""
        yield MissingWord(failure.mark, failure.word, failure.times, unescape(analysis), sentence, file)

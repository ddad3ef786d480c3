"""Makes each pair and its target text, or language model, into a `Target`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from mtpos.base.defaults import SCORER
from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.base.progress import clock
from mtpos.base.registry import Choice
from mtpos.files.inputs import named
from mtpos.models.hmm.lattice import Lattice
from mtpos.pairs.stage import Pair, Stage
from mtpos.text.letters import lower_case
from mtpos.text.plaintext import protect
from mtpos.text.stream import cut_into_sentences, unescape, units_in
from mtpos.text.words import Word, parse_word
from mtpos.training import language_checks as checks
from mtpos.training.judge import CheckedScorer, Judge, judge_from_text, without_marks
from mtpos.training.sources import Sources, TargetFiles
from mtpos.training.target import ReadingTranslator, Target
from mtpos.training.trainer_input import Training

SAMPLE_TOKENS = 3000
_MAX_NOT_LOOKED_UP = 0.75
# Some sentences, each word with one of its readings.
TaggedSample = list[list[tuple[Word, str]]]


class TargetOpener:
    """Builds the targets when a trainer first asks for them, and only once."""

    def __init__(self, sources: Sources, scorer: Choice) -> None:
        self._sources, self._scorer = sources, scorer
        self._targets: list[Target] = []

    def targets(self, training: Training) -> list[Target]:
        sources = self._sources
        if not sources.targets:
            cure = "Give --pair with --target-text or --lm, or choose another --trainer."
            raise UserError("this trainer needs a target language", cure)
        if not self._targets:
            surfaces = _commonest_surfaces(training.lattice)
            builder = TargetBuilder(sources, self._scorer, _tagged_sample(training), surfaces)
            self._targets = list(map(builder.build, sources.pairs, sources.targets))
        return self._targets


class TargetBuilder:
    """Tries each pair on a sample of the text, which also shows how its language model wants text split.

    `surfaces` has a surface form for each reading, by default for those of the sample.
    """

    def __init__(
        self,
        sources: Sources,
        scorer: Choice,
        sample: TaggedSample,
        surfaces: Mapping[str, str] | None = None,
    ) -> None:
        self._sources, self._scorer, self._sample = sources, scorer, sample
        self._surfaces = surfaces or {
            reading: word.surface for sentence in sample for word, reading in sentence
        }

    def build(self, pair: Pair, files: TargetFiles, stages: Sequence[Stage] | None = None) -> Target:
        """The target translates with `stages`, by default all those after the tagger."""
        sources = self._sources
        surfaces = self._surfaces if pair.tagger_output.has_surface else None
        translator = ReadingTranslator(pair.name, sources.runner(pair.after), surfaces)
        streams = [" ".join(f"^{reading}$" for _, reading in sentence) for sentence in self._sample]
        output = [text for text in translator.translate(streams) if text]
        _check_translates(pair, output)
        judge = (self._judge_from_text if files.is_text else self._judge_from_model)(pair, files, output)
        if stages is not None:
            translator = ReadingTranslator(pair.name, sources.runner(stages))
        return Target(translator, judge, None if pair is sources.pairs[0] else sources.runner(pair.analyser))

    def _judge_from_text(self, pair: Pair, files: TargetFiles, output: list[str]) -> Judge:
        names = named(files.paths)
        log.info("building language models from %s", names)
        sentences = self._sources.target_sentences(files)
        checks.warn_if_tiny(sum(map(len, sentences)), names)
        if self._sources.check_language:
            frequencies = checks.text_frequencies(sentences)
            checks.check_target(
                self._source_words(), checks.count_words(output), frequencies, pair.name, names
            )
            # The target text has lost its capitals, so the source is measured without them too.
            source = [
                [lower_case(unescape(word.surface)) for word, _ in sentence] for sentence in self._sample
            ]
            checks.check_not_swapped(self._analysed(pair, source), self._analysed(pair, sentences), names)
        with clock("building language models"):
            return judge_from_text(sentences, self._scorer, output)

    def _judge_from_model(self, pair: Pair, files: TargetFiles, output: list[str]) -> Judge:
        [path] = files.paths
        scorer = CheckedScorer(self._scorer, str(path), list(map(without_marks, output)))
        if self._sources.check_language:
            source, translated = self._source_words(), checks.count_words(output)
            frequencies = checks.model_frequencies(scorer, source | translated)
            if frequencies.shares or scorer.name == SCORER:
                checks.check_target(source, translated, frequencies, pair.name, str(path))
            else:
                log.info(
                    "the scorer %s does not tell known words from others, so %s is not checked",
                    scorer.name,
                    path,
                )
        return Judge(scorer)

    def _source_words(self) -> Counter[str]:
        """The known ones, as only these count in the translation."""
        return checks.count_words(
            " ".join(unescape(word.surface) for word, _ in sentence if word.analyses)
            for sentence in self._sample
        )

    def _analysed(self, pair: Pair, sentences: Sequence[Sequence[str]]) -> Counter[Word]:
        """The words of an even sample of `sentences`."""
        step = 1 + sum(map(len, sentences)) // (SAMPLE_TOKENS + 1)
        texts = [" ".join(words[:SAMPLE_TOKENS]).replace("' ", "'") for words in sentences[::step]]
        outputs = self._sources.runner(pair.analyser).run([protect(text) + " " for text in texts])
        return Counter(parse_word(unit) for output in outputs for unit in units_in(output or ""))


def _commonest_surfaces(lattice: Lattice) -> dict[str, str]:
    rarest_first = np.argsort(np.bincount(lattice.tokens, minlength=len(lattice.words)), kind="stable")
    words = [lattice.words[number] for number in rarest_first.tolist()]
    return {reading: word.surface for word in words for reading in word.readings}


def _check_translates(pair: Pair, output: list[str]) -> None:
    cure = "Check that the pair works, with `mtpos translate`."
    if not output:
        raise UserError(f"{pair.name} translates none of a sample of the text", cure)
    words = [word for text in output for word in text.split()]
    if sum(word[0] == "@" for word in words) > _MAX_NOT_LOOKED_UP * len(words):
        cause = f"{pair.name} finds few words in its bilingual dictionary, and writes: {output[0][:80]}"
        raise UserError(cause, cure)


def _tagged_sample(training: Training) -> TaggedSample:
    """Some sentences, each word with the reading that the starting model gives it.

    They come from the raw text if there is any: that is shuffled, while gold is often on one subject.
    """
    lattice = training.lattice
    begin = lattice.gold_tokens if lattice.gold_tokens < len(lattice.tokens) else 0
    tokens = lattice.tokens[: begin + SAMPLE_TOKENS]
    choices = lattice.best(training.start, len(tokens)) - lattice.first[tokens]
    words = [lattice.words[token] for token in tokens[begin:]]
    tagged = [(word, word.readings[choice]) for word, choice in zip(words, choices[begin:], strict=True)]
    return list(cut_into_sentences(tagged, lambda item: item[0].ends_sentence))

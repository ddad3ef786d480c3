"""Builds the models of a pair's target language, and checks that they are of the language that the pair writes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from mtpos.base.defaults import SCORER
from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.base.progress import clock
from mtpos.base.registry import Choice
from mtpos.files.inputs import named
from mtpos.pairs.batches import Workers
from mtpos.pairs.stage import Pair
from mtpos.text.letters import lower_case
from mtpos.text.plaintext import protect
from mtpos.text.stream import unescape, units_in
from mtpos.text.words import Word, parse_word
from mtpos.training import language_checks as checks
from mtpos.training.input_files import TargetFiles
from mtpos.training.judge import CheckedScorer, Judge, judge_from_text, without_marks
from mtpos.training.sampling import SampleSize, Sampling
from mtpos.training.target import ReadingTranslator
from mtpos.training.target_text import TargetText

SAMPLE_TOKENS = 3000
_MAX_NOT_LOOKED_UP = 0.75
# Some sentences, each word with one of its readings.
TaggedSample = list[list[tuple[Word, str]]]


class TargetLanguage:
    """The target language of one pair. Its models are built once, when they are first asked for.

    Attributes:
        pair: The pair that writes it.
        text: Its raw text, or None if the user gave a language model.
        size: How much of that text was used, once it has been read.
        sentences: The lower-case tokens of each line that was used, from then on.
        built_judge: Its models, once `judge` has built them.
    """

    def __init__(
        self,
        pair: Pair,
        files: TargetFiles,
        sampling: Sampling,
        scorer: Choice,
        workers: Workers,
        check_language: bool,
    ) -> None:
        self.pair = pair
        self.text = TargetText(files.paths, sampling) if files.is_text else None
        self.size: SampleSize | None = None
        self._paths, self._scorer = files.paths, scorer
        self._workers, self._check_language = workers, check_language
        self.built_judge: Judge | None = None
        self.sentences: list[list[str]] = []

    def translator(self, surfaces: Mapping[str, str]) -> ReadingTranslator:
        """Return a translator that runs all stages after the tagger. `surfaces` has a surface form by reading."""
        needed_surfaces = surfaces if self.pair.tagger_output.has_surface else None
        return ReadingTranslator(self.pair.name, self._workers.runner(self.pair.after), needed_surfaces)

    def judge(self, sample: TaggedSample, translator: ReadingTranslator) -> Judge:
        """Return the models that score text in this language.

        The first call builds them. It translates `sample`, which shows whether the pair works, which language it
        writes, and how the scorer should split its text. Raise UserError if the pair does not work, or the language
        check fails.
        """
        if self.built_judge is None:
            streams = [" ".join(f"^{reading}$" for _, reading in sentence) for sentence in sample]
            output = [text for text in translator.translate(streams) if text]
            _check_translates(self.pair, output)
            if self.text:
                self.built_judge = self._judge_from_text(self.text, sample, output)
            else:
                self.built_judge = self._judge_from_model(sample, output)
        return self.built_judge

    def _judge_from_text(self, text: TargetText, sample: TaggedSample, output: list[str]) -> Judge:
        """Check the target text against `output`, the translation of `sample`, and build language models of it.

        The check, if it is on, raises UserError for the wrong language or for swapped texts. This also sets `size`.
        """
        names = named(self._paths)
        log.info("building language models from %s", names)
        sentences, self.size = text.sentences()
        self.sentences = sentences
        checks.warn_if_tiny(sum(map(len, sentences)), names)
        if self._check_language:
            frequencies = checks.text_frequencies(sentences)
            checks.check_target(
                _count_known_words(sample), checks.count_words(output), frequencies, self.pair.name, names
            )
            # The target text has lost its capitals, so the source is measured without them too.
            source = [[lower_case(unescape(word.surface)) for word, _ in sentence] for sentence in sample]
            checks.check_not_swapped(self._analyse_some(source), self._analyse_some(sentences), names)
        with clock("building language models"):
            return judge_from_text(sentences, self._scorer, output)

    def _judge_from_model(self, sample: TaggedSample, output: list[str]) -> Judge:
        """Load the user's language model, and check it against `output`, the translation of `sample`.

        The check raises UserError for the wrong language. It is skipped if it is off, or if a scorer other than the
        default cannot tell known words from others.
        """
        [path] = self._paths
        scorer = CheckedScorer(self._scorer, str(path), list(map(without_marks, output)))
        if self._check_language:
            source, translated = _count_known_words(sample), checks.count_words(output)
            frequencies = checks.model_frequencies(scorer, source | translated)
            if frequencies.shares or scorer.name == SCORER:
                checks.check_target(source, translated, frequencies, self.pair.name, str(path))
            else:
                message = "the scorer %s does not tell known words from others, so %s is not checked"
                log.info(message, scorer.name, path)
        return Judge(scorer)

    def _analyse_some(self, sentences: Sequence[Sequence[str]]) -> Counter[Word]:
        """Count the words that the source language's analyser finds in an even sample of `sentences`.

        The sample has about `SAMPLE_TOKENS` words. Unknown words are counted too.
        """
        step = 1 + sum(map(len, sentences)) // (SAMPLE_TOKENS + 1)
        texts = [" ".join(words[:SAMPLE_TOKENS]).replace("' ", "'") for words in sentences[::step]]
        outputs = self._workers.runner(self.pair.analyser).run([protect(text) + " " for text in texts])
        return Counter(parse_word(unit) for output in outputs for unit in units_in(output or ""))


def _count_known_words(sample: TaggedSample) -> Counter[str]:
    """Count the surface forms that the analyser knows, since only these are counted in the translation."""
    return checks.count_words(
        " ".join(unescape(word.surface) for word, _ in sentence if word.analyses) for sentence in sample
    )


def _check_translates(pair: Pair, output: list[str]) -> None:
    """Raise UserError if the pair's `output` for a sample is empty, or over 75 % of its words start with `@`.

    That mark shows a word missing from the bilingual dictionary. The marks `*` and `#` do not count.
    """
    cure = "Check that the pair works, with `mtpos translate`."
    if not output:
        raise UserError(f"{pair.name} translates none of a sample of the text", cure)
    words = [word for text in output for word in text.split()]
    if sum(word[0] == "@" for word in words) > _MAX_NOT_LOOKED_UP * len(words):
        cause = f"{pair.name} finds few words in its bilingual dictionary, and writes: {output[0][:80]}"
        raise UserError(cause, cure)

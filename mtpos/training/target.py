"""Defines a target language as trainers see it: the pair that leads to it, and the judge of its text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from mtpos.base.messages import counted, log
from mtpos.base.progress import progress_bar
from mtpos.gold.offers import analyse_alone
from mtpos.pairs.batches import BatchRunner
from mtpos.text.plaintext import restore
from mtpos.text.stream import split_fields, split_text
from mtpos.text.words import Word
from mtpos.training.judge import Judge


class ReadingTranslator:
    """Translates tagged streams, each only once.

    `surfaces` is for a pair that reads surface forms after its tagger: it has one for each analysis.
    """

    def __init__(self, name: str, runner: BatchRunner, surfaces: Mapping[str, str] | None = None) -> None:
        self.name = name
        self._runner = runner
        self._surfaces = surfaces
        self._translations: dict[str, str | None] = {}

    def translate(self, readings: Sequence[str]) -> list[str | None]:
        """Return the plain-text translation of each tagged stream, or None where the pair fails on it.

        Runs of white space become one space. Results are remembered, so only new streams go to the pair.
        """
        new = [reading for reading in dict.fromkeys(readings) if reading not in self._translations]
        resumed = self._runner.resumed
        with progress_bar(f"translating ({self.name})", len(new), "readings") as bar:
            outputs = self._runner.run(list(map(self._with_surfaces, new)), bar.update)
        for reading, output in zip(new, outputs, strict=True):
            self._translations[reading] = None if output is None else " ".join(restore(output).split())
        if self._runner.resumed > resumed:
            log.info("%s: resumed %s", self.name, counted(self._runner.resumed - resumed, "translation"))
        return [self._translations[reading] for reading in readings]

    def _with_surfaces(self, reading: str) -> str:
        """Return the stream with a surface form before each analysis, if the pair needs those.

        An analysis with no known surface form gets its lemma. A unit that has a surface form already is left alone.
        """
        if self._surfaces is None:
            return reading
        pieces, end = split_text(reading)
        for place in range(1, len(pieces), 2):
            unit = pieces[place]
            if len(split_fields(unit)) == 1:
                unit = f"{self._surfaces.get(unit) or unit.partition('<')[0]}/{unit}"
            pieces[place] = f"^{unit}$"
        return "".join(pieces) + reading[end:]


class Target:
    """A target language, from `Training.targets`.

    Attributes:
        name: That of the pair that leads to it.
    """

    def __init__(self, translator: ReadingTranslator, judge: Judge, analyser: BatchRunner | None) -> None:
        """Make a target. `analyser` is the pair's, and is given only if another pair analysed the training text."""
        self.name = translator.name
        self._translator = translator
        self.judge = judge
        self._analyser = analyser

    def translate(self, readings: Sequence[str]) -> list[str | None]:
        """Translate tagged text. Give many at a time: they run in parallel, and are remembered.

        Args:
            readings: Streams with one analysis for each word, such as `^el<det><def><m><sg>$ ^vino<n><m><sg>$`.

        Returns:
            Plain text for each, with the marks `*`, `@` and `#`; or None where the pair fails.
        """
        return self._translator.translate(readings)

    def score(self, translations: Sequence[str], starts: Sequence[bool]) -> tuple[np.ndarray, np.ndarray]:
        """Score text in the target language.

        Args:
            translations: Parts of sentences, as `translate` gives them.
            starts: Whether each begins a sentence.

        Returns:
            Two arrays of shape (translations,): log10 scores, and lengths in the scorer's tokens.
        """
        return self.judge.score(translations, starts)

    @staticmethod
    def count_failures(translations: Sequence[str]) -> np.ndarray:
        """Return how many words of each of `translations` the pair failed to look up (`@`) or to generate (`#`)."""
        return np.array([text.count("#") + text.count("@") for text in translations])

    def accepts(self, words: Sequence[Word]) -> list[list[bool]]:
        """Return, for each reading of each of `words`, whether this pair's analyser gives that reading too.

        Case is ignored. If this pair analysed the training text itself, every reading is accepted.
        """
        if self._analyser is None:
            return [[True] * len(word.readings) for word in words]
        analysed = analyse_alone([word.surface for word in words], self._analyser)
        accepted = []
        for word in words:
            offered = {reading.lower() for reading in analysed[word.surface].readings}
            accepted.append([reading.lower() in offered for reading in word.readings])
        return accepted

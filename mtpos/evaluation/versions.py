"""Translates a text once for each tagger, keeping its lines apart and the analyses that were chosen."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.chain import through
from mtpos.pairs.stage import Pair, Stage
from mtpos.pairs.stock_models import AnyTagger
from mtpos.pairs.translation import tag
from mtpos.text.plaintext import deformat, restore
from mtpos.text.stream import split_fields, unescape, units_in

# In deformatted text, line ends stand in superblanks of white space.
_LINE_BREAKS = re.compile(r"(\[[ \t~]*\n[ \t\n~]*\])")
_StagesAndInput = tuple[tuple[Stage, ...], str]


class Version(NamedTuple):
    """One tagger's result for a text: for each line, the analysis chosen for each word, and the translation."""

    analyses: list[list[str]]
    translations: list[str]


class Translator:
    """Runs a pair over the whole text, as `apertium -u` does, so that anyone can get the same translation.

    Some pairs crash on a sentence, or lose or repeat a line end. They then get one line at a time.
    """

    def __init__(self, pair: Pair, lines: Sequence[str]) -> None:
        self._pair = pair
        self._size = len(lines)
        self._analysed: dict[tuple[Stage, ...], str] = {(): "".join(deformat(f"{line}\n" for line in lines))}
        self._has_told_of_trouble = False
        self._run_whole: Callable[..., str | None] = cache(self._translate_whole)
        self._run_by_line: Callable[..., str] = cache(self._translate_by_line)

    def surfaces(self) -> list[list[str]]:
        """Return the surface forms of the words of each line."""
        lines = self._units(self._analyse(self._pair.before))
        return [[unescape(split_fields(unit)[0]) for unit in units] for units in lines]

    def tagged(self, pair: Pair, model: AnyTagger | None) -> str:
        """Return the text as it leaves the tagger: `model`, or else the pair's own, which may crash.

        Raise UserError if the tagger changes the number of lines.
        """
        if model is None and pair.chooser:
            return self._analyse((*pair.before[:-1], pair.chooser))
        analysed = self._analyse(pair.before).encode()
        stream = b"".join(tag(pair, model, [analysed], null_flush=False)).decode(errors="replace")
        if stream.count("\n") != self._size:
            raise UserError("the tagger loses part of the text")
        return stream

    def versions(self, tagged: Sequence[str], stages: Sequence[Sequence[Stage]]) -> list[Version]:
        """Return a `Version` of each tagged stream, translated with the entry of `stages` that has the same index."""
        chosen = self._pair.tagger_output.chosen
        return [
            Version([list(map(chosen, units)) for units in self._units(stream)], translations)
            for stream, translations in zip(tagged, self.translations(tagged, stages), strict=True)
        ]

    def translations(self, tagged: Sequence[str], stages: Sequence[Sequence[Stage]]) -> list[list[str]]:
        """Return the translated lines of each tagged stream, by the entry of `stages` that has the same index."""
        outputs = self._run([(tuple(chain), stream) for chain, stream in zip(stages, tagged, strict=False)])
        return [restore(output).split("\n")[: self._size] for output in outputs]

    def _analyse(self, stages: tuple[Stage, ...]) -> str:
        """Return the text as it leaves `stages`, which go on from the longest run of them that has been done."""
        if stages not in self._analysed:
            done = max((known for known in self._analysed if stages[: len(known)] == known), key=len)
            [self._analysed[stages]] = self._run([(stages[len(done) :], self._analysed[done])])
        return self._analysed[stages]

    def _run(self, jobs: Sequence[_StagesAndInput]) -> list[str]:
        """Return the output of each job, which is some stages and their input. No job is run twice in the same way.

        If one fails or changes the number of lines, all are run a line at a time, or they would differ for no
        fault of a tagger.
        """
        outputs = list(map(self._run_whole, jobs))
        if None not in outputs:
            return list(map(str, outputs))
        return list(map(self._run_by_line, jobs))

    def _translate_whole(self, job: _StagesAndInput) -> str | None:
        """Return the output of the stages for the whole stream, or None if they fail or change its number of lines."""
        stages, stream = job
        try:
            output = b"".join(through(stages, [stream.encode()], False)).decode(errors="replace")
            if output.count("\n") == self._size:
                return output
            trouble = "it loses or repeats a line end"
        except UserError as error:
            trouble = error.cause
        if not self._has_told_of_trouble:
            log.info(
                "%s cannot take the text whole (%s); giving it a line at a time", self._pair.name, trouble
            )
        self._has_told_of_trouble = True
        return None

    def _translate_by_line(self, job: _StagesAndInput) -> str:
        """Return the output of the stages for the stream, given a line at a time. A line that fails comes out empty."""
        stages, stream = job
        outputs = BatchRunner(stages, in_order=True).run(self._lines(stream))
        if failed := outputs.count(None):
            log.warning("%s fails on %s, counted as empty", self._pair.name, counted(failed, "line"))
        # A line end inside an output comes from a dictionary entry that was wrapped.
        return "".join((output or "").replace("\n", " ") + "[\n]" for output in outputs)

    def _lines(self, stream: str) -> list[str]:
        """Split a stream into the text's lines, padded with empty ones or cut to the text's number of lines."""
        lines = [""]
        for place, piece in enumerate(_LINE_BREAKS.split(stream)):
            if place % 2:
                lines += [""] * piece.count("\n")
            else:
                lines[-1] += piece
        return (lines + [""] * self._size)[: self._size]

    def _units(self, stream: str) -> list[list[str]]:
        """Return the units of each line of a stream."""
        return [units_in(line) for line in self._lines(stream)]

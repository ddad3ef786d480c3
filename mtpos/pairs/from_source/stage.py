"""Runs a Python function as a stage of a pair, in this process."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.pairs.stage import Watch, file_identity
from mtpos.text.stream import MAX_UNIT_BYTES, check_finished

# `step(text, finish)` returns output, and how many characters of the text that stands for. It is given the
# rest again, with more input. `finish` says that no more will come.
Step = Callable[[str, bool], tuple[str, int]]
# A `StepMaker` makes the step for one segment, which may remember things until the segment ends.
StepMaker = Callable[[], Step]

_MAX_HELD = 32 * MAX_UNIT_BYTES
# Held text is read again at each try. Past this length, the next try waits for it to double.
_LONG_HELD = 10_000


class NativeStage:
    """A `Stage` that runs a Python function. Most are made with `stateless` or `from_step`.

    Args:
        name: The stage's name in messages and for --only.
        load: Reads the stage's files. It is called once, when the stage first runs.
        files, settings: All that the output depends on besides the input, for the stage's `identity`.
    """

    is_wordwise = False

    def __init__(
        self, name: str, load: Callable[[], StepMaker], files: Sequence[Path] = (), settings: object = None
    ) -> None:
        self.name = name
        self._load = load
        self.identity: object = [name, settings, file_identity(files)]

    @classmethod
    def stateless(
        cls, name: str, load_step: Callable[[], Step], files: Sequence[Path] = (), settings: object = None
    ) -> NativeStage:
        """Return a stage in which one step serves every segment. `load_step` is called when it first runs."""

        def load() -> StepMaker:
            step = load_step()
            return lambda: step

        return cls(name, load, files, settings)

    @classmethod
    def from_step(cls, name: str, step: Step) -> NativeStage:
        """Return a stateless stage whose step is ready to run."""
        return cls.stateless(name, lambda: step)

    @cached_property
    def _make_step(self) -> StepMaker:
        """Load the stage's files, once, and return the function that makes a step for each segment."""
        return self._load()

    def filter(self, chunks: Iterable[bytes], null_flush: bool) -> Iterator[bytes]:
        """Yield the stage's output as `chunks` arrive.

        With `null_flush`, each NUL ends a segment and is passed on.
        """
        segment = _SegmentFeeder(self.name, self._make_step())
        for chunk in codecs.iterdecode(chunks, "utf-8"):
            *endings, rest = chunk.split("\0") if null_flush else [chunk]
            for ending in endings:
                yield segment.finish(ending) + b"\0"
                segment = _SegmentFeeder(self.name, self._make_step(), segment.line)
            if (output := segment.feed(rest)) is not None:
                yield output
        terminator = b"\0" if null_flush and segment.held else b""
        yield segment.finish("") + terminator

    def run_segments(self, segments: Sequence[bytes], watch: Watch) -> list[bytes | None]:
        """Return the output for each segment, or None for one that raises a UserError."""
        # The files are loaded here, so that a faulty source file is not taken for a faulty segment.
        make_step = self._make_step
        outputs: list[bytes | None] = []
        for data in segments:
            watch.check()
            try:
                outputs.append(_SegmentFeeder(self.name, make_step()).finish(data.decode()))
            except UserError:
                outputs.append(None)
            watch.answered(1)
        return outputs


class _SegmentFeeder:
    """A buffer that feeds a step the input up to a NUL or the end, as it arrives.

    Attributes:
        held: The input that the step has not used yet.
        line: The number of the line on which that starts.
    """

    def __init__(self, stage_name: str, step: Step, line: int = 1) -> None:
        self._stage_name = stage_name
        self._step = step
        self._retry_past = 0
        self.held = ""
        self.line = line

    def feed(self, text: str) -> bytes | None:
        """Add `text` to the held input, run the step on that at once, and return its output, which may be empty.

        Only if the last run left over `_LONG_HELD` characters unused does it wait, and return None, until the held
        input has more than doubled. Raise UserError if over 32 MiB of input stays unused.
        """
        self.held += text
        if len(self.held) <= self._retry_past:
            return None
        output = self._run_step(finish=False)
        if len(self.held) > _MAX_HELD:
            cure = "Look for a lost `$` or `]`."
            raise UserError("a unit or superblank is over 32 MiB long", cure, line=self.line)
        self._retry_past = 2 * len(self.held) if len(self.held) > _LONG_HELD else 0
        return output.encode()

    def finish(self, text: str) -> bytes:
        """Add `text` as the end of the segment, and return all the remaining output.

        Raise UserError if it ends inside a unit or superblank. Other unused input is copied.
        """
        self.held += text
        output = self._run_step(finish=True)
        if self.held:
            check_finished(self.held.encode(), f"the input of the {self._stage_name}", self.line)
            self.line += self.held.count("\n")
        return (output + self.held).encode()

    def _run_step(self, finish: bool) -> str:
        """Run the step on the held input, drop what it used, and return its output."""
        output, used = self._step(self.held, finish)
        self.line += self.held.count("\n", 0, used)
        self.held = self.held[used:]
        return output

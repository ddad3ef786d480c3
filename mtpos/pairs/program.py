"""Runs one program of a mode over many segments, so that a segment on which it fails spoils no other."""

from __future__ import annotations

import os
import re
import subprocess
import tempfile
import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.pairs import children
from mtpos.pairs.options import option_letters, without_options
from mtpos.pairs.requests import KEPT_STDERR_BYTES, NEWLINE, NUL_ALONE, NUL_WITH_FLAG, Framing, send_requests
from mtpos.pairs.stage import Watch, file_identity

PATIENCE_SECONDS = 20.0
WORD_BOUND_BLANK_PROGRAMS = ("apertium-wblank-attach", "apertium-wblank-detach")
_TAKES_NULL_FLUSH = re.compile(
    r"((lt|cg|lrx|lsx|rtx|hfst)-proc|apertium-(tagger|anaphora|(pre|post)?transfer|(inter|post)chunk))$|mtpos"
)
_MAX_FAILURES_IN_A_ROW = 25
_WINDOW_GROWTH = 8


@dataclass(frozen=True)
class Program:
    """A `Stage` that is a process, run in `folder` if that is given."""

    command: tuple[str, ...]
    folder: str | None = None
    # The file that lists the stylistic preferences of its mode, if there is one.
    preferences: Path | None = None

    @property
    def name(self) -> str:
        """Return the name of the executable, without its folder."""
        return os.path.basename(self.command[0])

    @property
    def identity(self) -> object:
        """Return a value for JSON that changes when the command, or a file that it names, does."""
        return [self.command, file_identity(Path(self.folder or ".", word) for word in self.command)]

    @property
    def options(self) -> set[str]:
        """Return the command's options, each as its short letter."""
        return option_letters(self.command)

    @property
    def is_wordwise(self) -> bool:
        """Return whether the program treats each unit alone, as lt-proc does in look-up and generation."""
        return self.name == "lt-proc" and not self.options.isdisjoint("bgn")

    def names_a_file(self, *endings: str) -> bool:
        """Return whether any word of the command contains one of `endings`, such as `.prob`."""
        return any(ending in word for word in self.command for ending in endings)

    def without(self, letters: str) -> Program:
        """Return the same program without the options that have these `letters`."""
        return replace(self, command=without_options(self.command, letters))

    def with_absolute_paths(self) -> list[str]:
        """Return the command with the paths of its files made absolute, so that it runs in any folder."""

        def absolute(word: str, is_program: bool) -> str:
            path = Path(self.folder or ".", word)
            is_path = os.path.isfile(path) and ("/" in word or not is_program)
            return str(path.absolute()) if is_path else word

        return [absolute(word, place == 0) for place, word in enumerate(self.command)]

    def arguments(self, null_flush: bool) -> list[str]:
        """Return the command line to run. With `null_flush` it gets `-z` if the program needs that."""
        flag = self._framing.options if null_flush else ()
        return [self.command[0], *flag, *self.command[1:]]

    @cached_property
    def _framing(self) -> Framing:
        """Return the way to keep requests to this program apart.

        That of Apertium's programs is known. Any other program is tried with each way, and gets `NUL_WITH_FLAG` if none
        works.
        """
        if self.name in WORD_BOUND_BLANK_PROGRAMS:
            return NUL_ALONE
        if _TAKES_NULL_FLUSH.match(self.name):
            return NUL_ALONE if "z" in self.options else NUL_WITH_FLAG
        for framing in (NUL_WITH_FLAG, NUL_ALONE, NEWLINE):
            attempt = send_requests(self.command, self.folder, framing, [b"", b""], Watch(PATIENCE_SECONDS))
            if len(attempt.answers) == 2:
                return framing
        return NUL_WITH_FLAG

    def filter(self, chunks: Iterable[bytes], null_flush: bool) -> Iterator[bytes]:
        """Pipe `chunks` through one process, and yield its output as it comes. Raise a UserError if it fails."""
        faults: list[BaseException] = []
        with tempfile.TemporaryFile() as errors:
            arguments, pipe = self.arguments(null_flush), subprocess.PIPE
            child = children.start(
                arguments, cwd=self.folder, stdin=pipe, stdout=pipe, stderr=errors, bufsize=0
            )
            assert child.stdout
            threading.Thread(target=_feed, args=(child, chunks, faults), daemon=True).start()
            try:
                yield from iter(partial(child.stdout.read, 1 << 16), b"")
                child.wait()
            finally:
                child.kill()
                child.wait()
                child.stdout.close()
            if faults:
                raise faults[0]
            if child.returncode:
                errors.seek(max(0, errors.seek(0, os.SEEK_END) - KEPT_STDERR_BYTES))
                cause = f"{self.name} ended with status {child.returncode}, so the output is incomplete"
                last_words = errors.read().decode(errors="replace").strip()
                raise UserError(cause, f"Check this stage of the pair: {' '.join(arguments)}\n  {last_words}")

    def run_segments(self, segments: Sequence[bytes], watch: Watch) -> list[bytes | None]:
        """Return the program's output for each segment, or None for a segment on which it fails.

        After a failure the next segment is sent alone, to learn whether it is the cause. Raise UserError if the program
        fails even on empty input, or on `_MAX_FAILURES_IN_A_ROW` segments in a row.
        """
        outputs: list[bytes | None] = []
        window, failures_in_a_row = len(segments), 0
        while len(outputs) < len(segments):
            asked = segments[len(outputs) : len(outputs) + window]
            answers, complaint = send_requests(self.command, self.folder, self._framing, asked, watch)
            outputs += answers
            if answers:
                failures_in_a_row = 0
            if len(answers) == len(asked):
                # Grow slowly: a program that buffers may die well past its last answer.
                window *= _WINDOW_GROWTH
            elif len(asked) > 1:
                window = 1
            else:
                failures_in_a_row += 1
                cure = f"Check that this runs by itself: {' '.join(self.arguments(True))}"
                if not send_requests(self.command, self.folder, self._framing, [b""], watch).answers:
                    raise UserError(f"{self.name} fails whatever it is given: {complaint}", cure)
                if failures_in_a_row == _MAX_FAILURES_IN_A_ROW:
                    cure += f"\n  The last was: {asked[0].decode(errors='replace')[:200]}"
                    raise UserError(
                        f"{self.name} fails on {failures_in_a_row} inputs in a row: {complaint}", cure
                    )
                outputs.append(None)
                window = len(segments)
        return outputs


def _feed(child: subprocess.Popen[bytes], chunks: Iterable[bytes], faults: list[BaseException]) -> None:
    """Write `chunks` to the child's input, and close it. An error in getting them is appended to `faults`.

    A broken pipe is ignored.
    """
    assert child.stdin
    with child.stdin:
        try:
            for chunk in chunks:
                unsent = memoryview(chunk)
                while unsent:
                    unsent = unsent[child.stdin.write(unsent) :]
        except BrokenPipeError:
            pass  # The child's exit status tells why.
        except Exception as fault:
            faults.append(fault)

"""One program of a mode, run over many segments so that a bad segment costs only itself."""

from __future__ import annotations

import os
import re
import selectors
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.pairs import children
from mtpos.pairs.options import option_letters, without_options
from mtpos.pairs.stage import Cancelled, file_identity

PATIENCE_SECONDS = 20.0
WORD_BOUND_BLANK_PROGRAMS = ("apertium-wblank-attach", "apertium-wblank-detach")
_TAKES_NULL_FLUSH = re.compile(
    r"((lt|cg|lrx|lsx|rtx|hfst)-proc|apertium-(tagger|anaphora|(pre|post)?transfer|(inter|post)chunk))$|mtpos"
)
_MAX_FAILURES_IN_A_ROW = 25
_MAX_GROWTH = 1000
_KEPT_STDERR_BYTES = 600


class _Framing(NamedTuple):
    """The options that a program needs to take a series of requests, and what ends each of them."""

    flag: tuple[str, ...]
    end: bytes


_NUL_WITH_FLAG = _Framing(("-z",), b"\0")
_NUL_ALONE = _Framing((), b"\0")
_NEWLINE = _Framing((), b"\n")


@dataclass(frozen=True)
class Program:
    """A `Stage` that is a process."""

    command: tuple[str, ...]
    folder: str | None = None

    @property
    def name(self) -> str:
        return os.path.basename(self.command[0])

    @property
    def identity(self) -> object:
        return [self.command, file_identity(Path(self.folder or ".", word) for word in self.command)]

    @property
    def options(self) -> set[str]:
        """Each as its short letter."""
        return option_letters(self.command)

    @property
    def is_wordwise(self) -> bool:
        return self.name == "lt-proc" and not self.options.isdisjoint("bgn")

    def names_a_file(self, *endings: str) -> bool:
        return any(ending in word for word in self.command for ending in endings)

    def without(self, letters: str) -> Program:
        """The same program, less these options."""
        return replace(self, command=without_options(self.command, letters))

    def with_absolute_paths(self) -> list[str]:
        """The command, such that it runs in any folder."""

        def absolute(word: str, is_program: bool) -> str:
            path = Path(self.folder or ".", word)
            is_path = os.path.isfile(path) and ("/" in word or not is_program)
            return str(path.absolute()) if is_path else word

        return [absolute(word, place == 0) for place, word in enumerate(self.command)]

    def arguments(self, null_flush: bool) -> list[str]:
        flag = self._null_flush.flag if null_flush else ()
        return [self.command[0], *flag, *self.command[1:]]

    @cached_property
    def _null_flush(self) -> _Framing:
        """How to keep requests apart. Apertium's own programs are known; any other is tried out."""
        if self.name in WORD_BOUND_BLANK_PROGRAMS:
            return _NUL_ALONE
        if _TAKES_NULL_FLUSH.match(self.name):
            return _NUL_ALONE if "z" in self.options else _NUL_WITH_FLAG
        for framing in (_NUL_WITH_FLAG, _NUL_ALONE, _NEWLINE):
            if len(self._attempt([b"", b""], PATIENCE_SECONDS, threading.Event(), framing)[0]) == 2:
                return framing
        return _NUL_WITH_FLAG

    def filter(self, chunks: Iterable[bytes], null_flush: bool) -> Iterator[bytes]:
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
                errors.seek(max(0, errors.seek(0, os.SEEK_END) - _KEPT_STDERR_BYTES))
                cause = f"{self.name} ended with status {child.returncode}, so the output is incomplete"
                last_words = errors.read().decode(errors="replace").strip()
                raise UserError(cause, f"Check this stage of the pair: {' '.join(arguments)}\n  {last_words}")

    def run_segments(
        self, segments: Sequence[bytes], patience: float, cancelled: threading.Event
    ) -> list[bytes | None]:
        outputs: list[bytes | None] = []
        window, failures = len(segments), 0
        while len(outputs) < len(segments):
            asked = segments[len(outputs) : len(outputs) + window]
            answers, complaint = self._attempt(asked, patience, cancelled, self._null_flush)
            outputs += answers
            failures = 0 if answers else failures
            if len(answers) == len(asked):
                # Grow slowly: a program that buffers may die well past its last answer.
                window *= 8
            elif len(asked) > 1:
                window = 1
            else:
                failures += 1
                cure = f"Check that this runs by itself: {' '.join(self.arguments(True))}"
                if not self._attempt([b""], patience, cancelled, self._null_flush)[0]:
                    raise UserError(f"{self.name} fails whatever it is given: {complaint}", cure)
                if failures == _MAX_FAILURES_IN_A_ROW:
                    cure += f"\n  The last was: {asked[0].decode(errors='replace')[:200]}"
                    raise UserError(f"{self.name} fails on {failures} inputs in a row: {complaint}", cure)
                outputs.append(None)
                window = len(segments)
        return outputs

    def _attempt(
        self, segments: Sequence[bytes], patience: float, cancelled: threading.Event, framing: _Framing
    ) -> tuple[list[bytes], str]:
        """The answers up to the first that is missing or out of place, and what went wrong."""
        # A numbered superblank ends each segment: counting NULs alone would miss a lost or added one.
        marks = [b"[#%d]" % number for number in range(len(segments))]
        data = b"".join(segment + mark + framing.end for segment, mark in zip(segments, marks, strict=True))
        arguments, pipe = [self.command[0], *framing.flag, *self.command[1:]], subprocess.PIPE
        with children.start(arguments, cwd=self.folder, stdin=pipe, stdout=pipe, stderr=pipe) as child:
            try:
                output, complaint = _exchange(child, data, framing.end, patience, cancelled)
            finally:
                child.kill()
        answers = []
        for answer, mark in zip(filter(None, output.split(framing.end)[:-1]), marks, strict=False):
            before, found, after = answer.rpartition(mark)
            if not found or (b"[#" in before and any(other in before for other in marks)):
                break
            answers.append(before + after)
        return answers, complaint or f"exit status {child.returncode}, and no answer under -z"


def _feed(child: subprocess.Popen[bytes], chunks: Iterable[bytes], faults: list[BaseException]) -> None:
    assert child.stdin
    with child.stdin:
        try:
            for chunk in chunks:
                unsent = memoryview(chunk)
                while unsent:
                    unsent = unsent[child.stdin.write(unsent) :]
        except BrokenPipeError:
            pass  # The child's own status tells why.
        except Exception as fault:
            faults.append(fault)


def _exchange(
    child: subprocess.Popen[bytes], data: bytes, end: bytes, patience: float, cancelled: threading.Event
) -> tuple[bytes, str]:
    """Feed the child and drain both its outputs, until it ends or stops answering. `end` closes an answer."""
    assert child.stdin and child.stdout and child.stderr
    output, errors, unsent = bytearray(), b"", memoryview(data)
    os.set_blocking(child.stdin.fileno(), False)
    with selectors.DefaultSelector() as selector:
        selector.register(child.stdin, selectors.EVENT_WRITE)
        selector.register(child.stdout, selectors.EVENT_READ)
        selector.register(child.stderr, selectors.EVENT_READ)
        waited = 0.0
        while selector.get_map():
            if cancelled.is_set():
                raise Cancelled
            if waited > patience or len(output) > _MAX_GROWTH * (len(data) + 1000):
                return bytes(output), f"no answer in {patience:g} s"
            began = time.monotonic()
            for key, _ in selector.select(0.1):
                if key.fileobj is child.stdin:
                    try:
                        unsent = unsent[os.write(key.fd, unsent[: 1 << 16]) :]
                    except BrokenPipeError:
                        unsent = unsent[:0]
                    if not unsent:
                        selector.unregister(child.stdin)
                        child.stdin.close()
                elif not (chunk := os.read(key.fd, 1 << 16)):
                    selector.unregister(key.fileobj)
                elif key.fileobj is child.stderr:
                    errors = (errors + chunk)[-_KEPT_STDERR_BYTES:]
                else:
                    output += chunk
                    waited = 0.0 if end in chunk else waited
                    if len(chunk) < 4096:
                        # It flushes after every segment; waking for each would cost us as much as it.
                        time.sleep(0.004)
            # Capped, so that time spent suspended does not count as a hang.
            waited += min(time.monotonic() - began, 1.0)
    return bytes(output), errors.decode(errors="replace").strip()

"""Sends a series of requests through one process, and tells which were answered."""

from __future__ import annotations

import os
import selectors
import subprocess
import time
from collections.abc import Sequence
from typing import NamedTuple

from mtpos.files.inputs import PIPE_BYTES
from mtpos.pairs import children
from mtpos.pairs.stage import Watch

KEPT_STDERR_BYTES = 600
# A program whose output is this many times its input is taken to be in a loop.
_MAX_GROWTH = 1000
# A program flushes after every request, and waking for each would cost us as much as it costs the program.
_SHORT_READ_BYTES, _NAP_SECONDS = 16384, 0.004


class Framing(NamedTuple):
    """The options that a program needs to take a series of requests, and what ends each of them."""

    options: tuple[str, ...]
    end: bytes


NUL_WITH_FLAG = Framing(("-z",), b"\0")
NUL_ALONE = Framing((), b"\0")
NEWLINE = Framing((), b"\n")


class Attempt(NamedTuple):
    """The result of sending requests to one process.

    `answers` stop at the first that is missing or out of place, and `complaint` then says what went wrong.
    """

    answers: list[bytes]
    complaint: str


def send_requests(
    command: Sequence[str],
    folder: str | None,
    framing: Framing,
    requests: Sequence[bytes],
    watch: Watch,
) -> Attempt:
    """Send the requests through a new process of `command`, and return its answers up to the first failure.

    A program that goes `watch.patience` seconds without an answer is killed.
    """
    # A numbered superblank ends each request: counting NULs alone would miss a lost or added one.
    marks = [b"[#%d]" % number for number in range(len(requests))]
    data = b"".join(request + mark + framing.end for request, mark in zip(requests, marks, strict=True))
    arguments, pipe = [command[0], *framing.options, *command[1:]], subprocess.PIPE
    with children.start(arguments, cwd=folder, stdin=pipe, stdout=pipe, stderr=pipe) as child:
        try:
            output, complaint = _Exchange(child, data, framing.end, watch).run()
        finally:
            child.kill()
    answers = []
    for answer, mark in zip(filter(None, output.split(framing.end)[:-1]), marks, strict=False):
        before, found, after = answer.rpartition(mark)
        if not found or (b"[#" in before and any(other in before for other in marks)):
            break
        answers.append(before + after)
    return Attempt(answers, complaint or f"exit status {child.returncode}, and no answer under -z")


class _Exchange:
    """A loop that feeds a child and drains both its outputs at once, so that no full pipe can block it."""

    def __init__(self, child: subprocess.Popen[bytes], data: bytes, end: bytes, watch: Watch) -> None:
        assert child.stdin and child.stdout and child.stderr
        self._stdin, self._stdout, self._stderr = child.stdin, child.stdout, child.stderr
        self._unsent, self._end, self._watch = memoryview(data), end, watch
        self._max_output = _MAX_GROWTH * (len(data) + 1000)
        self._output, self._errors = bytearray(), b""
        self._silent_seconds = 0.0

    def run(self) -> tuple[bytes, str]:
        """Run until the child closes its pipes or hangs. Return its output, and a complaint.

        The complaint is the end of its standard error, or says that it gave no answer in time. A child whose output
        grows without end counts as hanging.
        """
        patience = self._watch.patience
        os.set_blocking(self._stdin.fileno(), False)
        with selectors.DefaultSelector() as selector:
            selector.register(self._stdin, selectors.EVENT_WRITE, self._write)
            selector.register(self._stdout, selectors.EVENT_READ, self._read_output)
            selector.register(self._stderr, selectors.EVENT_READ, self._read_errors)
            while selector.get_map():
                self._watch.check()
                if self._silent_seconds > patience or len(self._output) > self._max_output:
                    return bytes(self._output), f"no answer in {patience:g} s"
                began = time.monotonic()
                for key, _ in selector.select(0.1):
                    if not key.data():
                        selector.unregister(key.fileobj)
                        if key.fileobj is self._stdin:
                            self._stdin.close()
                # The step is capped, so that time spent suspended does not count as a hang.
                self._silent_seconds += min(time.monotonic() - began, 1.0)
        return bytes(self._output), self._errors.decode(errors="replace").strip()

    def _write(self) -> bool:
        """Write the next piece of input to the child, and return whether there is more to write."""
        try:
            self._unsent = self._unsent[os.write(self._stdin.fileno(), self._unsent[:PIPE_BYTES]) :]
        except BrokenPipeError:
            return False
        return bool(self._unsent)

    def _read_output(self) -> bool:
        """Read some of the child's output, report its answers, and return whether the pipe is still open."""
        chunk = os.read(self._stdout.fileno(), PIPE_BYTES)
        self._output += chunk
        if answers := chunk.count(self._end):
            self._silent_seconds = 0.0
            self._watch.answered(answers)
        if 0 < len(chunk) < _SHORT_READ_BYTES:
            time.sleep(_NAP_SECONDS)
        return bool(chunk)

    def _read_errors(self) -> bool:
        """Read a piece of the child's standard error, keep its end, and return whether the pipe is still open."""
        chunk = os.read(self._stderr.fileno(), PIPE_BYTES)
        self._errors = (self._errors + chunk)[-KEPT_STDERR_BYTES:]
        return bool(chunk)

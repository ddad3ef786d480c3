"""A stage that runs in this process."""

from __future__ import annotations

import codecs
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.pairs.stage import Cancelled, file_identity
from mtpos.text.stream import MAX_UNIT_BYTES, check_finished

# Takes text and whether it is the end. Returns output and how much of the text that stands for.
Step = Callable[[str, bool], tuple[str, int]]
_MAX_HELD = 32 * MAX_UNIT_BYTES


class NativeStage:
    """`load` reads the stage's files, and returns what makes a fresh `Step` for each segment."""

    is_wordwise = False

    def __init__(
        self, name: str, load: Callable[[], Callable[[], Step]], files: Sequence[Path], settings: object
    ) -> None:
        self.name = name
        self._load = load
        self.identity: object = [name, settings, file_identity(files)]

    @cached_property
    def _new_step(self) -> Callable[[], Step]:
        return self._load()

    def _finish(self, step: Step, text: str, line: int = 1) -> str:
        output, used = step(text, True)
        check_finished(
            text[used:].encode(), f"the input of the {self.name}", line + text.count("\n", 0, used)
        )
        return output + text[used:]

    def filter(self, chunks: Iterable[bytes], null_flush: bool) -> Iterator[bytes]:
        step, held, retry_at, line = self._new_step(), "", 0, 1
        for chunk in codecs.iterdecode(chunks, "utf-8"):
            *ended, rest = chunk.split("\0") if null_flush else [chunk]
            for segment in ended:
                yield self._finish(step, held + segment, line).encode() + b"\0"
                step, held, retry_at, line = self._new_step(), "", 0, line + (held + segment).count("\n")
            held += rest
            if len(held) > retry_at:
                output, used = step(held, False)
                held, line = held[used:], line + held.count("\n", 0, used)
                # What is held gets read again, so wait for it to double.
                retry_at = 2 * len(held) if len(held) > 10_000 else 0
                if len(held) > _MAX_HELD:
                    raise UserError(
                        "a unit or superblank is over 32 MiB long", "Look for a lost `$` or `]`.", line=line
                    )
                yield output.encode()
        yield self._finish(step, held, line).encode() + b"\0" * (null_flush and bool(held))

    def run_segments(
        self, segments: Sequence[bytes], patience: float, cancelled: threading.Event
    ) -> list[bytes | None]:
        new_step = self._new_step
        outputs: list[bytes | None] = []
        for segment in segments:
            if cancelled.is_set():
                raise Cancelled
            try:
                outputs.append(self._finish(new_step(), segment.decode()).encode())
            except UserError:
                outputs.append(None)
        return outputs

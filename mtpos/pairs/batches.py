"""Runs many independent segments through a chain of stages, in parallel and repeatably."""

from __future__ import annotations

import hashlib
import json
import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from math import ceil

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.pairs.batch_store import BatchStore
from mtpos.pairs.program import PATIENCE_SECONDS, WORD_BOUND_BLANK_PROGRAMS
from mtpos.pairs.stage import Stage
from mtpos.pairs.variables import variables_command
from mtpos.text.stream import UNITS, scan

# Transfer keeps its variables across NULs, so an answer can depend on the segments before it. Batches
# are therefore cut by size alone and get fresh processes: no result depends on the number of workers.
_BATCH_BYTES = 500_000
_SHOWN_FAILURES = 3


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class BatchRunner:
    """`store` keeps finished batches, so that an interrupted run can resume.

    With `in_order` the segments are running text: one process of each stage reads them all, repeats too.
    """

    def __init__(
        self,
        stages: Sequence[Stage],
        jobs: int | None = None,
        store: BatchStore | None = None,
        patience: float = PATIENCE_SECONDS,
        in_order: bool = False,
    ) -> None:
        self._in_order = in_order
        # Segments are plain text, with no word-bound blanks to look after.
        self._stages = stages = [stage for stage in stages if stage.name not in WORD_BOUND_BLANK_PROGRAMS]
        self._variables = variables_command()
        self._jobs = jobs or available_cores()
        self._store = store
        self._patience = patience
        self._known_units: list[dict[bytes, bytes | None]] = [{} for _ in stages]
        self._identity = json.dumps([stage.identity for stage in stages]).encode()
        self.resumed = 0

    def run(self, segments: Sequence[str], advance: Callable[[int], object] = int) -> list[str | None]:
        """The output for each segment, None where a stage failed on it. `advance` hears of progress."""
        outputs: list[str | None] = []
        cancelled = threading.Event()
        encoded = [self._variables + segment.encode() for segment in segments]
        batches = [encoded] if self._in_order and encoded else _cut(encoded)
        with ThreadPoolExecutor(self._jobs) as pool:
            try:
                for batch in pool.map(lambda batch: self._recall_or_run(batch, cancelled), batches):
                    outputs += batch
                    advance(len(batch))
            finally:
                cancelled.set()
        return outputs

    def _recall_or_run(self, batch: list[bytes], cancelled: threading.Event) -> list[str | None]:
        if self._store is None:
            return self._run_batch(batch, cancelled)
        key = hashlib.sha256(b"\0".join([self._identity, *batch])).hexdigest()
        if (outputs := self._store.recall(key)) is not None:
            self.resumed += len(outputs)
        else:
            outputs = self._run_batch(batch, cancelled)
            self._store.keep(key, outputs)
        return outputs

    def _run_batch(self, batch: list[bytes], cancelled: threading.Event) -> list[str | None]:
        texts: list[bytes | None] = list(batch)
        for stage, known_units in zip(self._stages, self._known_units, strict=True):
            # Rival paths often become one on the way, and then travel once. Running text keeps its repeats.
            keys = list(range(len(texts))) if self._in_order else texts
            asked = {key: text for key, text in zip(keys, texts, strict=True) if text is not None}
            answers = self._run_stage(stage, list(asked.values()), known_units, cancelled)
            answer_of = dict(zip(asked, answers, strict=True))
            texts = [answer_of.get(key) for key in keys]
        return [None if text is None else _decode(text.replace(self._variables, b"")) for text in texts]

    def _run_stage(
        self, stage: Stage, texts: list[bytes], known: dict[bytes, bytes | None], cancelled: threading.Event
    ) -> list[bytes | None]:
        if stage.is_wordwise:
            answers = self._run_wordwise(stage, texts, known, cancelled)
        else:
            answers = stage.run_segments(texts, self._patience, cancelled)
        failed = [text for text, answer in zip(texts, answers, strict=True) if answer is None]
        for text in failed[:_SHOWN_FAILURES]:
            log.warning("%s fails on this, which is skipped: %.200s", stage.name, _decode(text))
        return answers

    def _run_wordwise(
        self, stage: Stage, texts: list[bytes], known: dict[bytes, bytes | None], cancelled: threading.Event
    ) -> list[bytes | None]:
        """Dictionary look-up is half the cost of translating, and most units have been looked up before."""
        try:
            scanned = [scan(text) for text in texts]
        except UserError:
            return stage.run_segments(texts, self._patience, cancelled)
        new = [u for u in dict.fromkeys(u for pieces in scanned for u in pieces[UNITS]) if u not in known]
        answers = stage.run_segments([b"^%b$" % unit for unit in new], self._patience, cancelled)
        known.update(zip(new, answers, strict=True))
        results: list[bytes | None] = []
        for pieces in scanned:
            units = [known[unit] for unit in pieces[UNITS]]
            pieces[UNITS] = [unit or b"" for unit in units]
            results.append(None if None in units else b"".join(pieces))
        return results


def _decode(text: bytes) -> str:
    return text.decode(errors="replace")


def _cut(encoded: list[bytes]) -> Iterable[list[bytes]]:
    """Batches of nearly equal size, an even number of them when there are several."""
    count = 1 + sum(map(len, encoded)) // _BATCH_BYTES
    if count > 1:
        count += count % 2
    size = ceil(len(encoded) / count)
    return [encoded[start : start + size] for start in range(0, len(encoded), size or 1)]

"""Runs many independent segments through a chain of stages, in parallel and repeatably."""

from __future__ import annotations

import hashlib
import json
import os
import re
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from math import ceil
from typing import NamedTuple

from mtpos.base.messages import log
from mtpos.pairs.batch_store import BatchStore
from mtpos.pairs.program import PATIENCE_SECONDS, WORD_BOUND_BLANK_PROGRAMS
from mtpos.pairs.stage import Stage, Watch
from mtpos.pairs.variables import variables_command
from mtpos.text.patterns import SUPERBLANK, any_number_of, text_without
from mtpos.text.stream import UNITS

# Transfer keeps its variables across NULs, so an answer can depend on the segments before it. Batches
# are therefore cut by size alone and get fresh processes: no result depends on the number of workers.
_BATCH_BYTES = 500_000
_SHOWN_FAILURES = 3
# A chunk counts as one unit, with the words in its braces. A unit that is never closed takes the rest of the text.
_UNIT_BODY = any_number_of(r"[^\\${]++", r"\\.", rf"\{{{text_without('}')}\}}")
_UNIT_OR_MARKUP = re.compile(rf"(\^{_UNIT_BODY}\$|\^.*|\\.|{SUPERBLANK})".encode(), re.DOTALL)


def available_cores() -> int:
    """Return the number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class BatchRunner:
    """A chain of stages that processes many segments, in batches that run in parallel.

    `store` keeps finished batches, so that an interrupted run can resume.

    With `in_order` the segments are running text: one process of each stage reads them all, repeats too.
    Without `remember_units`, a dictionary is asked about every unit, which is quicker if none comes twice.
    """

    def __init__(
        self,
        stages: Sequence[Stage],
        jobs: int | None = None,
        store: BatchStore | None = None,
        patience: float = PATIENCE_SECONDS,
        in_order: bool = False,
        remember_units: bool = True,
    ) -> None:
        self._in_order, self._remembers_units = in_order, remember_units
        # Segments are plain text, with no word-bound blanks to look after.
        self._stages = stages = [stage for stage in stages if stage.name not in WORD_BOUND_BLANK_PROGRAMS]
        self._variables = variables_command(stages)
        self._jobs = jobs or available_cores()
        self._store = store
        self._patience = patience
        self._known_units: list[dict[bytes, bytes | None]] = [{} for _ in stages]
        self._identity = json.dumps([stage.identity for stage in stages]).encode()
        self.resumed = 0

    def run(self, segments: Sequence[str], advance: Callable[[float], object] = float) -> list[str | None]:
        """Return the output of the stages for each segment, or None where a stage failed on it.

        `advance` is called with the number of segments newly done, in which each stage counts for a fraction.
        """
        encoded = [self._variables + segment.encode() for segment in segments]
        batches = [encoded] if self._in_order and encoded else _cut_into_batches(encoded)
        job = _Job(self._patience, advance)
        with ThreadPoolExecutor(self._jobs) as pool:
            try:
                return list(chain.from_iterable(pool.map(partial(self._recall_or_run, job), batches)))
            finally:
                job.cancelled.set()

    def _recall_or_run(self, job: _Job, batch: list[bytes]) -> list[str | None]:
        """Return the batch's outputs from the store, or else run the batch and store them."""
        if self._store is None:
            return self._run_batch(job, batch)
        key = hashlib.sha256(b"\0".join([self._identity, *batch])).hexdigest()
        if (outputs := self._store.recall(key)) is not None:
            self.resumed += len(outputs)
            job.advance(len(outputs))
        else:
            outputs = self._run_batch(job, batch)
            self._store.keep(key, outputs)
        return outputs

    def _treats_units_alone(self, stage: Stage) -> bool:
        """Return whether the stage's answer for a unit can be used again.

        A rule of postchunk sees one chunk. It may leave a variable set for the next, which counts only in running text.
        """
        return stage.is_wordwise or (stage.name == "apertium-postchunk" and not self._in_order)

    def _run_batch(self, job: _Job, batch: list[bytes]) -> list[str | None]:
        """Send the batch through each stage in turn. Return each segment's output, or None where a stage failed.

        Equal texts are sent once, unless `in_order`. Failures are logged, and the AP_SETVAR command is removed.
        """
        texts: list[bytes | None] = list(batch)
        for stage, known_units in zip(self._stages, self._known_units, strict=True):
            # Different segments often become equal on the way, and are then sent once. Running text keeps its repeats.
            keys = list(range(len(texts))) if self._in_order else texts
            asked = {key: text for key, text in zip(keys, texts, strict=True) if text is not None}
            send = partial(job.run_stage, stage, len(batch) / len(self._stages))
            requests = list(asked.values())
            is_remembered = self._remembers_units and self._treats_units_alone(stage)
            answers = _run_wordwise(send, requests, known_units) if is_remembered else send(requests)
            _warn_of_failures(stage, requests, answers)
            answer_of = dict(zip(asked, answers, strict=True))
            texts = [answer_of.get(key) for key in keys]
        return [None if text is None else _decode(text.replace(self._variables, b"")) for text in texts]


class _Job:
    """The state that the worker threads of one `BatchRunner.run` share: progress, patience and cancellation."""

    def __init__(self, patience: float, advance: Callable[[float], object]) -> None:
        self.cancelled = threading.Event()
        self._patience, self._advance, self._advancing = patience, advance, threading.Lock()

    def advance(self, segments: float) -> None:
        """Report that this many more segments are done, from any thread."""
        with self._advancing:
            self._advance(segments)

    def run_stage(self, stage: Stage, worth: float, requests: list[bytes]) -> list[bytes | None]:
        """Return the stage's answer to each request, and report progress of `worth` in all as they come."""
        unanswered = len(requests)

        def answered(count: int) -> None:
            nonlocal unanswered
            # After a failure, some requests are sent again.
            count = min(count, unanswered)
            unanswered -= count
            self.advance(worth * count / len(requests) if requests else worth)

        answers = stage.run_segments(requests, Watch(self._patience, self.cancelled, answered))
        answered(unanswered)
        return answers


def _run_wordwise(
    send: Callable[[list[bytes]], list[bytes | None]], texts: list[bytes], known: dict[bytes, bytes | None]
) -> list[bytes | None]:
    """Return each text's output from a stage that treats each unit alone, sending only the units not yet `known`.

    Their answers are added to `known`. A text gets None if one of its units fails. Look-up, postchunk and generation
    are most of the cost of translating, and most of their units have been met before.
    """
    cut = list(map(_UNIT_OR_MARKUP.split, texts))
    met = dict.fromkeys(chain.from_iterable(pieces[UNITS] for pieces in cut))
    new = [piece for piece in met if piece not in known and piece.startswith(b"^")]
    known.update(zip(new, send(new), strict=True))
    results: list[bytes | None] = []
    for pieces in cut:
        answers = list(map(known.get, pieces[UNITS], pieces[UNITS]))
        pieces[UNITS] = answers
        results.append(None if None in answers else b"".join(pieces))
    return results


def _warn_of_failures(stage: Stage, requests: list[bytes], answers: list[bytes | None]) -> None:
    """Log a warning for each of the first `_SHOWN_FAILURES` requests whose answer is None."""
    failed = [text for text, answer in zip(requests, answers, strict=True) if answer is None]
    for text in failed[:_SHOWN_FAILURES]:
        log.warning("%s fails on this, which is skipped: %.200s", stage.name, _decode(text))


def _decode(text: bytes) -> str:
    """Return UTF-8 as text, with U+FFFD for invalid bytes."""
    return text.decode(errors="replace")


def _cut_into_batches(encoded: list[bytes]) -> Iterable[list[bytes]]:
    """Cut the segments, in order, into batches of nearly as many each, which average under `_BATCH_BYTES`.

    Where one batch is not enough, an even number is aimed at.
    """
    count = 1 + sum(map(len, encoded)) // _BATCH_BYTES
    if count > 1:
        count += count % 2
    size = ceil(len(encoded) / count)
    return [encoded[start : start + size] for start in range(0, len(encoded), size or 1)]


class Workers(NamedTuple):
    """The settings that all the `BatchRunner` objects of one job share."""

    jobs: int | None = None
    store: BatchStore | None = None
    patience: float = PATIENCE_SECONDS

    def runner(self, stages: Sequence[Stage], remember_units: bool = True) -> BatchRunner:
        """Return a `BatchRunner` for `stages`, with these settings."""
        return BatchRunner(stages, self.jobs, self.store, self.patience, remember_units=remember_units)

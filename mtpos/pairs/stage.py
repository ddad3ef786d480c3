"""Describes a language pair as the stages around its tagger."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple, Protocol

from mtpos.text.stream import split_fields

GRAMMAR_PROGRAMS = ("cg-proc", "vislcg3")


class Cancelled(Exception):
    """The exception that ends a worker whose caller has given up."""


class Watch(NamedTuple):
    """How a caller follows a stage at work.

    Attributes:
        patience: Seconds without an answer, after which the stage is taken to hang.
        cancelled: Set when the caller has given up.
        answered: Is told how many more segments are done.
    """

    patience: float
    cancelled: threading.Event | None = None
    answered: Callable[[int], object] = int

    def check(self) -> None:
        """Raise Cancelled if the caller has given up."""
        if self.cancelled and self.cancelled.is_set():
            raise Cancelled


class Stage(Protocol):
    """One step of a pair's pipeline: a program, or our own code that runs a source file."""

    @property
    def name(self) -> str: ...

    @property
    def identity(self) -> object:
        """A value that is fit for JSON, and that changes when the pair is rebuilt."""

    @property
    def is_wordwise(self) -> bool:
        """Whether it pays to remember each unit's result rather than ask again."""

    def filter(self, chunks: Iterable[bytes], null_flush: bool) -> Iterator[bytes]:
        """Yield the stage's output for a stream, as it comes."""

    def run_segments(self, segments: Sequence[bytes], watch: Watch) -> list[bytes | None]:
        """Return the output for each segment, or None where the stage crashes, hangs or garbles it."""


class TaggerOutput(NamedTuple):
    """What the stages after a tagger expect of it: apertium-tagger's -p, -f and -m."""

    surface: bool = False
    all_analyses: bool = False
    mark: bool = False

    @property
    def has_surface(self) -> bool:
        """Whether each unit starts with its surface form, as it does with -p or -f."""
        return self.surface or self.all_analyses

    @property
    def options(self) -> list[str]:
        """The options that make apertium-tagger write so."""
        return [f"-{letter}" for letter, is_set in zip("pfm", self, strict=True) if is_set]

    def chosen(self, unit: str) -> str:
        """Return the analysis that the tagger chose, from the text of a unit that it wrote."""
        return split_fields(unit)[: 2 if self.has_surface else 1][-1]

    def unit(self, surface: str, analysis: str) -> str:
        """Return the unit that the tagger would write for this choice."""
        return f"^{surface}/{analysis}$" if self.has_surface else f"^{analysis}$"


class Pair(NamedTuple):
    """One direction of a language pair, cut at its tagger.

    The stages `before` give a tagger its input, and `tagger` is the pair's own: a stage, or a model file.
    Some pairs have none, and let a constraint grammar choose. `chooser` is then that grammar as the pair runs
    it, and the last stage of `before` is the same grammar, leaving the choice open.
    """

    name: str
    before: tuple[Stage, ...]
    tagger: Stage | Path | None
    transfer: tuple[Stage, ...]
    generation: tuple[Stage, ...]
    tagger_output: TaggerOutput = TaggerOutput()
    chooser: Stage | None = None

    @property
    def after(self) -> tuple[Stage, ...]:
        """All the stages after the tagger."""
        return self.transfer + self.generation

    @property
    def analyser(self) -> tuple[Stage, ...]:
        """The stages before the first constraint grammar, or all of `before` if there is none."""
        return tuple(takewhile(lambda stage: stage.name not in GRAMMAR_PROGRAMS, self.before))

    @property
    def grammar(self) -> tuple[Stage, ...]:
        """The stages from the constraint grammar up to the tagger; empty if there is no grammar."""
        return self.before[len(self.analyser) :]


def file_identity(paths: Iterable[Path]) -> list[tuple[str, int, int]]:
    """Return the path, size and time of change of each of these files that exists."""
    return [
        (str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in paths if os.path.isfile(path)
    ]

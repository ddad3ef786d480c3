"""What a plugin declares, and the hooks through which it does so."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import pluggy

hookspec = pluggy.HookspecMarker("mtpos")
hookimpl = pluggy.HookimplMarker("mtpos")


@dataclass(frozen=True)
class Option:
    """A setting of a method: `--some-name` on the command line, `some_name=` in the call of its `run`.

    Its type is that of `default`: bool, int, float or str.
    """

    name: str
    default: bool | int | float | str
    help: str
    choices: Sequence[str] = ()
    minimum: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class Method:
    """One named way of doing a hook's job. `run` imports what is heavy, so that listing stays quick."""

    name: str
    summary: str
    run: Callable[..., Any]
    options: Sequence[Option] = ()


class Scorer(Protocol):
    """A judge of target-language text."""

    def score(self, text: str, starts: bool) -> tuple[float, int]:
        """log10 of the probability of plain `text`, and its length in the judge's tokens.

        `text` is part of a sentence; `starts` says whether it is the first part.
        """


class Hooks:
    """Each hook returns the methods that the plugin offers for one job."""

    @hookspec
    def mtpos_trainers(self) -> Sequence[Method]:
        """Trainers: `run(training: Training, **options) -> Counts`."""
        return ()

    @hookspec
    def mtpos_scorers(self) -> Sequence[Method]:
        """Target-language scorers: `run(path: str, sample: Sequence[str], **options) -> Scorer`.

        `path` is a model file, and `sample` holds sentences as the pair writes them.
        """
        return ()

    @hookspec
    def mtpos_reducers(self) -> Sequence[Method]:
        """Tagset reducers: `run(tags: TagStatistics, **options) -> list[Merge]`, nearest first."""
        return ()

    @hookspec
    def mtpos_derivers(self) -> Sequence[Method]:
        """Word-class derivers: `run(bitext: Bitext, classes: int, **options) -> list[ClassMember]`."""
        return ()

    @hookspec
    def mtpos_learners(self) -> Sequence[Method]:
        """Transducer learners: `run(samples: Sequence[Sample], **options) -> Subsequential`.

        No two samples have the same source, and the result must give every one back.
        """
        return ()

    @hookspec
    def mtpos_inducers(self) -> Sequence[Method]:
        """Tag inducers: `run(text: Text, classes: int | None, seed: int, **options) -> Induced`."""
        return ()

    @hookspec
    def mtpos_bootstrappers(self) -> Sequence[Method]:
        """Bootstrappers: `run(knowledge: Knowledge, **options) -> Bootstrapped`."""
        return ()

"""Lists the files that a training reads, and checks them before any work."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.gold.files import gold_paths
from mtpos.training.settings import Paths, TrainingSettings


class TargetFiles(NamedTuple):
    """What one pair's target language is learned from: raw texts, or one language model."""

    paths: Sequence[FilePath]
    is_text: bool


class InputFiles(NamedTuple):
    """The pairs and files of a training. `targets` has an entry for each of the `pairs`, or none at all."""

    pairs: Sequence[str]
    text: Sequence[FilePath] = ()
    analysed: Sequence[FilePath] = ()
    gold: Sequence[FilePath] = ()
    tsx: FilePath | None = None
    targets: Sequence[TargetFiles] = ()
    parallel: Sequence[FilePath] = ()

    @property
    def source(self) -> Sequence[FilePath]:
        """The files of source text, whether raw or analysed."""
        return self.text or self.analysed

    def paths(self) -> list[FilePath]:
        """Return the path of every file."""
        targets = [path for target in self.targets for path in target.paths]
        return [*self.text, *self.analysed, *self.gold, *filter(None, [self.tsx]), *targets, *self.parallel]

    def check(self) -> None:
        """Raise UserError if a file is missing, several are `-`, or the source text is given wrongly.

        It may be raw, which needs a pair, or analysed, but not both. With gold there need be none.
        """
        if self.text and self.analysed:
            raise UserError("--text and --analysed both give the source text", "Give one of them.")
        if self.text and not self.pairs:
            raise UserError("raw text needs an analyser", "Give --pair, or a stream with --analysed.")
        if not (self.source or self.gold):
            raise UserError("there is no source text", "Give --text, --analysed or --gold.")
        if len(self.parallel) > 2:
            raise UserError(
                "--parallel takes two files, or one that has both languages", "Join the others to those."
            )
        for path in self.paths():
            if path != "-" and not os.path.exists(path):
                raise UserError("there is no such file", "Check the path.", file=path)
        if self.paths().count("-") > 1:
            raise UserError("only one input can be `-`", "Put the others in files.")


def input_files(settings: TrainingSettings, parallel: Sequence[FilePath] = ()) -> InputFiles:
    """Return the files that the settings name, checked, with folders of gold replaced by their files."""
    pairs = list(map(str, _as_list(settings.pair)))
    files = InputFiles(
        pairs,
        targets=_target_files(_as_list(settings.target_text), _as_list(settings.lm), len(pairs)),
        text=_as_list(settings.text),
        analysed=_as_list(settings.analysed),
        gold=gold_paths(_as_list(settings.gold), settings.encoding),
        tsx=settings.tsx,
        parallel=parallel,
    )
    files.check()
    return files


def _as_list(paths: Paths | None) -> list[FilePath]:
    """Return one path, several or None as a list, leaving out empty ones."""
    return list(filter(None, [paths] if isinstance(paths, str | os.PathLike) else paths or ()))


def _target_files(texts: Sequence[FilePath], models: Sequence[FilePath], pairs: int) -> list[TargetFiles]:
    """Return the files of each pair's target language, in order. The texts of a single pair add up.

    With no files the list is empty. Raise UserError if texts and models are mixed, or else are not one for each pair.
    """
    if texts and models:
        raise UserError("--target-text and --lm cannot be mixed", "Build the missing model with `mtpos lm`.")
    if texts and pairs == 1:
        return [TargetFiles(texts, is_text=True)]
    given = texts or models
    if given and len(given) != pairs:
        cause = f"there are {pairs} pairs and {len(given)} target texts or models"
        raise UserError(cause, "Give one --target-text or --lm for each --pair, in the same order.")
    return [TargetFiles([path], is_text=bool(texts)) for path in given]

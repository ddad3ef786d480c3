"""Defines what a plugin declares, and the hooks through which it does so."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import pluggy

hookspec = pluggy.HookspecMarker("mtpos")
# Marks a plugin's function as one of the `Hooks`. The function has that hook's name, and no arguments.
hookimpl = pluggy.HookimplMarker("mtpos")


@dataclass(frozen=True)
class Option:
    """A setting of a method: `--some-name` on the command line, `some_name=` in the call of its `run`.

    Attributes:
        name: A Python name, with underscores.
        default: The value when none is given. Its type is the option's; a bool also gets `--no-some-name`.
        help: A phrase for --help and `mtpos plugins`.
        choices: The values that are allowed. By default any is.
        minimum, maximum: For a number, the least and the greatest value that is allowed.
    """

    name: str
    default: bool | int | float | str
    help: str
    choices: Sequence[str | float] = ()
    minimum: float | None = None
    maximum: float | None = None


@dataclass(frozen=True)
class Method:
    """One named way of doing a hook's job.

    Attributes:
        name: What the user chooses it by, as in `--trainer NAME`. Unique among the methods of its hook.
        summary: A phrase for `mtpos plugins`.
        run: Does the job. It takes the arguments that docs/plugins.md lists for the hook, and then every
            option by name, checked. It should import heavy libraries itself, so that listing stays quick.
        options: Its settings.
    """

    name: str
    summary: str
    run: Callable[..., Any]
    options: Sequence[Option] = ()


class Scorer(Protocol):
    """A model of the target language, which tells the likelier of two translations.

    Only differences between the scores of rival translations matter. It gets any text, even an empty one, and must
    give a finite number, the same each time. If it scores known words above unknown ones, a model given as --lm is
    also checked to be of the pair's target language; if not, that check is left out.
    """

    def score(self, text: str, starts: bool) -> tuple[float, int]:
        """Score a part of a sentence.

        Args:
            text: Plain text as the pair writes it: not tokenised, and without the marks `*`, `#` and `@`.
            starts: Whether it is the first part of its sentence.

        Returns:
            log10 of its probability, and its length in the scorer's own tokens.
        """


class Hooks:
    """The hooks that a plugin can implement. Each returns the methods that the plugin offers for one job."""

    @hookspec
    def mtpos_readers(self) -> Sequence[Method]:
        """Return the plugin's readers of text formats: `run(file: TextFile, **options) -> Iterable | None`.

        A reader returns None, having read nothing, if the file's `head` is not of its format. Otherwise its items are
        all paragraphs, or all `Page`, or all mappings from language codes to one text in those languages.
        """
        return ()

    @hookspec
    def mtpos_trainers(self) -> Sequence[Method]:
        """Return the plugin's trainers: `run(training: Training, **options) -> Counts`."""
        return ()

    @hookspec
    def mtpos_scorers(self) -> Sequence[Method]:
        """Return the plugin's scorers: `run(path: str, sample: Sequence[str], **options) -> Scorer`.

        `path` is a model of the target language, and `sample` holds sentences as the pair writes them.
        """
        return ()

    @hookspec
    def mtpos_selectors(self) -> Sequence[Method]:
        """Return the plugin's learners of lexical selection.

        Each is `run(trials: Trials, seed: int, **options) -> list[SelectionRule]`.

        It is called for each source word that has several translations.
        """
        return ()

    @hookspec
    def mtpos_reducers(self) -> Sequence[Method]:
        """Return the plugin's tagset reducers.

        Each is `run(tags: TagStatistics, **options) -> list[Merge]`, and lists the nearest merge first.
        """
        return ()

    @hookspec
    def mtpos_derivers(self) -> Sequence[Method]:
        """Return the plugin's word-class derivers.

        Each is `run(bitext: Bitext, classes: int, **options) -> list[ClassMember]`.
        """
        return ()

    @hookspec
    def mtpos_learners(self) -> Sequence[Method]:
        """Return the plugin's transducer learners: `run(samples: Sequence[Sample], **options) -> Subsequential`.

        No two samples have the same source, and the result must translate each sample's source into its target.
        """
        return ()

    @hookspec
    def mtpos_inducers(self) -> Sequence[Method]:
        """Return the plugin's inducers: `run(text: Text, classes: int | None, seed: int, **options) -> Induced`."""
        return ()

    @hookspec
    def mtpos_bootstrappers(self) -> Sequence[Method]:
        """Return the plugin's bootstrappers: `run(knowledge: Knowledge, **options) -> Bootstrapped`."""
        return ()

"""Makes flags of the settings of a training, and settings of the parsed flags."""

from __future__ import annotations

import argparse
from dataclasses import MISSING
from typing import Any

from mtpos.base.registry import flag_of, installed
from mtpos.base.settings import OPTIONS, PATHS, SWITCH, declared_settings
from mtpos.cli.methods import given_options
from mtpos.training.settings import TrainingSettings

_DECLARED = declared_settings(TrainingSettings)
# The settings that hold plugins' options, each with the kind of method that it is for.
_KIND_OF_OPTIONS = {"options": "trainer", "scorer_options": "scorer", "reducer_options": "reducer"}
ALL = [name for name, declared in _DECLARED.items() if declared.allowed is not OPTIONS]
# What every command that learns by translating raw text takes, besides its pair and its source text.
TRANSLATING = (
    *("target_text", "lm", "scorer", "seed", "max_target_words"),
    *("jobs", "timeout", "work", "check_language", "encoding", "format"),
)


def add_settings(parser: argparse.ArgumentParser, *names: str, **changes: Any) -> None:
    """Add a flag for each named setting. `changes` are keywords of `add_argument` that replace the declared ones."""
    for name in names:
        declared = _DECLARED[name]
        is_negated = declared.default is True
        keywords: dict[str, Any] = {"dest": name, "help": declared.help}
        if declared.allowed is SWITCH:
            keywords |= {"action": "store_false" if is_negated else "store_true"}
        elif declared.allowed is PATHS:
            keywords |= {"metavar": declared.metavar, "action": "append"}
        else:
            keywords |= {"metavar": declared.metavar, "type": declared.allowed.from_argument}
            keywords |= {"required": True} if declared.default is MISSING else {"default": declared.default}
        keywords |= changes
        if methods := installed().methods.get(name):
            keywords["help"] += f": {', '.join(methods)}"
        if keywords.get("default") is not None:
            keywords["help"] += " (%(default)s)"
        parser.add_argument(*declared.flags or [flag_of(f"no_{name}" if is_negated else name)], **keywords)


def given_settings(args: argparse.Namespace) -> TrainingSettings:
    """Return the settings that the command line gives. Those for which the command has no flag keep their default."""
    given = {name: value for name in ALL if (value := getattr(args, name, None)) is not None}
    given |= {name: given_options(args, kind) for name, kind in _KIND_OF_OPTIONS.items()}
    return TrainingSettings(**given)

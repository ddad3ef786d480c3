"""Tells the user which command to run next, when one that learns has finished."""

from __future__ import annotations

import os
import shlex

from mtpos.base.messages import log


def suggest_report(model: str) -> None:
    """Print the command that writes the model's report."""
    page = os.path.splitext(model)[0] + ".html"
    log.info("to read what it learned:\n  %s", shlex.join(["mtpos", "report", model, "-o", page]))


def suggest_evaluation(model: str | None, pair: str, cg: bool, *flags: str) -> None:
    """Print the command that measures the model, or what `flags` add, by its translations."""
    command = ["mtpos", "evaluate", *filter(None, [model]), "--pair", pair, *["--no-cg"] * (not cg), *flags]
    texts = "--source TEXT --reference TRANSLATION"
    log.info("to see whether the pair translates better:\n  %s %s", shlex.join(command), texts)

"""example:
  mtpos demo

Train a tagger on a small built-in English-Spanish pair, and show what it gains. Needs no Apertium.
"""

from __future__ import annotations

import argparse

from mtpos.base.messages import show_progress_alone
from mtpos.tools.demonstration import demonstrate


def declare(parser: argparse.ArgumentParser) -> None:
    """Add nothing, since `mtpos demo` has no options."""


def run(args: argparse.Namespace) -> None:
    """Run `mtpos demo`: train a tagger on the built-in pair, and print what it gains."""
    show_progress_alone()
    for line in demonstrate():
        print(line, flush=True)

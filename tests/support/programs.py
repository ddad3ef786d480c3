"""Runs other programs than `mtpos`, and reads the streams that they print."""

import subprocess
import sys
from pathlib import Path

from mtpos.pairs.from_source.units import UNITS
from mtpos.text.stream import scan, split_fields

MTPOS_TAGGER = str(Path(sys.executable).with_name("mtpos-tagger"))


def run(*command, stdin=b""):
    return subprocess.run(list(map(str, command)), input=stdin, capture_output=True, check=True).stdout


def units(stream):
    return [unit.decode() for unit in scan(stream)[UNITS]]


def is_real(chosen, offered):
    """Whether a tagger's choice is one of the analyses of the unit that it was offered."""
    _, *analyses = split_fields(offered)
    return chosen in analyses


def stand_in(path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path

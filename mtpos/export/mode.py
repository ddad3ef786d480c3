"""Writes a mode in which stock apertium-tagger runs an exported model."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.pairs.layout import Layout, lay_out
from mtpos.pairs.modes import check_installed, parse_mode
from mtpos.pairs.program import Program
from mtpos.pairs.stage import TaggerOutput

# These stand for `$1` and `$2` while a mode is rewritten: no real argument holds a NUL.
GENERATOR_OPTION, _TAGGER_OPTION = "\0$1", "\0$2"
# apertium-tagger's options for models other than an HMM.
_OTHER_MODELS = {"x": "-x (perceptron)", "u": "-u N (unigram)", "w": "-w (sliding window)"}


def read_layout(mode: Path, cg: bool) -> Layout:
    """Return the mode as it is written: with its parameters, and without the stages that `apertium` will add.

    Without `cg`, the grammar before the tagger is left out. Raise UserError if a program or data file is missing, other
    than the tagger's.
    """
    layout = lay_out(
        parse_mode(mode, [GENERATOR_OPTION], [_TAGGER_OPTION]), mode, cg, keep_capitals=True, translates=False
    )
    for program in layout.before + layout.after:
        check_installed(program, mode)
    return layout


def mode_text(layout: Layout, prob: Path | None) -> str:
    """Return the text of the mode, with `prob` as its tagger if that is given. Its paths are absolute."""
    if prob:
        layout = layout._replace(
            tagger=stock_tagger(layout.tagger_output, str(prob.absolute())), chooser=None
        )
    programs = layout.programs()
    return " | ".join(_shell_command(program.with_absolute_paths()) for program in programs) + "\n"


def needed_change(layout: Layout, prob: str) -> str | None:
    """Return what must be done to the mode, other than name `prob` in it, before stock will run that file; or None.

    A change is needed if the mode has no tagger, or runs it with -x, -u or -w.
    """
    tagger = f"`{_shell_command(stock_tagger(layout.tagger_output, prob).command)}`"
    if layout.chooser:
        options = " ".join(f"-{letter}" for letter in "1n" if letter in layout.chooser.options)
        return f"has no tagger: drop {options} from its cg-proc, and put {tagger} after that"
    if layout.tagger is None:
        return f"has no tagger: put {tagger} before apertium-pretransfer"
    if other := [name for letter, name in _OTHER_MODELS.items() if letter in layout.tagger.options]:
        return f"runs its tagger with {other[0]}, and this file is an HMM: make that stage {tagger}"
    return None


def stock_tagger(output: TaggerOutput, prob: str, parameter: Sequence[str] = (_TAGGER_OPTION,)) -> Program:
    """Return the apertium-tagger stage that runs `prob` and writes `output`. Unless it has -m, it gets `parameter`."""
    options = output.options
    # `apertium -a` passes -m as `$2`, and stock refuses an option that is given twice.
    if not output.mark:
        options += parameter
    return Program(("apertium-tagger", "-g", *options, prob))


def _shell_command(command: Sequence[str]) -> str:
    """Return the command quoted for a mode, with `$1` and `$2` put back. Refuse a path with `|` or a line end."""
    for word in command:
        # `apertium` cuts a mode at every `|`, quoted or not.
        if word.startswith("/") and not set(word).isdisjoint("|\n"):
            raise UserError("a mode cannot name a path with `|` or a line end in it", "Rename it.", file=word)
    return " ".join(word[1:] if word.startswith("\0") else shlex.quote(word) for word in command)

"""Reads the options of Apertium's programs, however a mode spells them.

`-g -p`, `-gp`, `--tagger --show-superficial` and `--tagger --show` all mean the same.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple


class _Syntax(NamedTuple):
    """The options that a program takes.

    `long_names` gives the letter of each long option. The letters in `with_value` take an argument.
    """

    long_names: dict[str, str]
    with_value: str = ""


def _long_names(**letters: str) -> dict[str, str]:
    """Return the letter of each long option, with hyphens for underscores, and with `null-flush` added."""
    return {name.replace("_", "-"): letter for name, letter in letters.items()} | {"null-flush": "z"}


_TAGGER = _Syntax(
    _long_names(
        tagger="g",
        show_superficial="p",
        first="f",
        mark="m",
        debug="d",
        perceptron="x",
        unigram="u",
        sliding_window="w",
    ),
    with_value="u",
)
_DICTIONARY = _Syntax(
    _long_names(
        analysis="a",
        bilingual="b",
        generation="g",
        non_marked_gen="n",
        debugged_gen="d",
        tagged_gen="l",
        tagged_nm_gen="m",
        dictionary_case="w",
        ignored_chars="i",
        restore_chars="r",
        analyses="N",
        weight_classes="L",
        compound_max_elements="M",
    ),
    with_value="irNLM",
)
_GRAMMAR = _Syntax(
    _long_names(
        first="1",
        no_word_forms="n",
        wordform_case="w",
        generation="g",
        sections="s",
        stream_format="f",
        rule="r",
    ),
    with_value="sfr",
)
_SYNTAX_OF = {
    "apertium-tagger": _TAGGER,
    "mtpos-tagger": _TAGGER,
    "mtpos": _TAGGER,
    "lt-proc": _DICTIONARY,
    "hfst-proc": _DICTIONARY._replace(with_value="Nl"),
    "cg-proc": _GRAMMAR,
}
_OTHER = _Syntax(_long_names())


class _Argument(NamedTuple):
    """An option with its value, or an operand. `letter` is empty for an operand or an unknown long option."""

    letter: str
    words: tuple[str, ...]


def _parse_arguments(command: Sequence[str]) -> list[_Argument]:
    """Split the words after a command's program into options and operands. `-gp` gives two options."""
    syntax = _SYNTAX_OF.get(os.path.basename(command[0]), _OTHER)
    words = list(command[1:])
    arguments: list[_Argument] = []
    while words:
        word = words.pop(0)
        if word == "--":
            return [*arguments, _Argument("", (word, *words))]
        if word.startswith("--"):
            letter = _long_letter(word[2:].partition("=")[0], syntax)
            value_follows = "=" not in word
        elif word.startswith("-") and len(word) > 1:
            letter = word[1]
            if len(word) > 2 and letter not in syntax.with_value:
                words.insert(0, f"-{word[2:]}")
                word = word[:2]
            value_follows = len(word) == 2
        else:
            letter, value_follows = "", False
        value = [words.pop(0)] if letter and letter in syntax.with_value and value_follows and words else []
        arguments.append(_Argument(letter, (word, *value)))
    return arguments


def _long_letter(name: str, syntax: _Syntax) -> str:
    """Return the letter of a long option, or "" if it is unknown. As with getopt, an unambiguous prefix will do."""
    if name in syntax.long_names:
        return syntax.long_names[name]
    letters = [letter for known, letter in syntax.long_names.items() if known.startswith(name)]
    return letters[0] if len(letters) == 1 else ""


def option_letters(command: Sequence[str]) -> set[str]:
    """Return the options of a command, each as its short letter. Unknown long options are left out."""
    return {argument.letter for argument in _parse_arguments(command) if argument.letter}


def without_options(command: Sequence[str], letters: str) -> tuple[str, ...]:
    """Return the command without the options that have these `letters`, and without their values."""
    kept = [argument for argument in _parse_arguments(command) if argument.letter not in set(letters)]
    return (command[0], *[word for argument in kept for word in argument.words])

"""Checks a plugin's methods for its author: `mtpos plugins --check`."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.base.registry import installed
from mtpos.base.shipped import shipped_folder

# A `RunCommand` runs an mtpos command line in this process.
RunCommand = Callable[[list[str]], None]

# These are enough for a bootstrapper to start from: Spanish, English and the part of speech.
_WORDS = [("casa", "house", "NOUN"), ("cantar", "sing", "VERB"), ("blanco", "white", "ADJ")]
_CONLLU_COLUMNS = 10


def check_methods(wanted: str, run_command: RunCommand) -> Iterator[str]:
    """Try the methods with this name, or of this module, on the demo data, and yield a line as each passes.

    Raise UserError if there is no such method, or if one fails or gives another result the second time.
    """
    methods = [
        (kind, name)
        for (kind, name), origin in installed().origins.items()
        if wanted in (name, origin.module)
    ]
    if not methods:
        raise UserError(f"no method or working plugin is called {wanted!r}", "`mtpos plugins` lists them.")
    for kind, name in methods:
        _check_method(kind, name, run_command)
        yield f"{kind} {name}: gives a usable result on the demo data, and the same one twice"


def _check_method(kind: str, name: str, run_command: RunCommand) -> None:
    """Run the method twice on the demo data, and raise a UserError if the outputs differ."""
    with tempfile.TemporaryDirectory(prefix="mtpos-") as folder:
        first, second = Path(folder, "first"), Path(folder, "second")
        for arguments in _command_lines(kind, name, Path(folder), run_command):
            for output in (first, second):
                run_command([*arguments, f"--output={output}"])
            if first.read_bytes() != second.read_bytes():
                cause = f"the {kind} {name} gives another model each time"
                raise UserError(cause, "Draw all chance from the seed.")


def _command_lines(kind: str, name: str, scratch: Path, run_command: RunCommand) -> list[list[str]]:
    """Return commands that use the method on the demo data, after making any inputs they need in `scratch`.

    Each command checks its result against the hook's contract.
    """
    demo = shipped_folder("data") / "demo"
    english, spanish = str(demo / "eng.txt"), str(demo / "spa.txt")
    train = ["train", f"--pair={demo}/eng-spa.toml", f"--text={english}", f"--target-text={spanish}", "-q"]
    match kind:
        case "trainer":
            train += [f"--gold={demo}/test.tagged", f"--trainer={name}"]
            return [[*train, "--hmm=factored"], [*train, "--hmm=plain"]]
        case "scorer" | "reducer":
            return [[*train, f"--{kind}={name}"]]
        case "selector":
            run_command([*train, f"--output={scratch}/tagger"])
            return [["lexsel", *train[1:], f"--model={scratch}/tagger", f"--selector={name}"]]
        case "reader":
            # The demo has plain text only, which a reader must leave to others.
            return [["text", english, "-q"]]
        case "inducer":
            return [["induce", english, "--classes=8", f"--method={name}", "-q"]]
        case "deriver" | "learner":
            # The demo has no parallel text, so English is translated into itself.
            return [["sst", "learn", english, english, "--classes=8", f"--{kind}={name}", "-q"]]
    word_list, treebank = _write_bootstrap_sources(scratch)
    sources = [f"--words={word_list}", f"--english={treebank}", f"--text={spanish}", "--grammar=spa"]
    return [["bootstrap", *sources, f"--method={name}", "-q"]]


def _write_bootstrap_sources(folder: Path) -> tuple[Path, Path]:
    """Write `_WORDS` as a bilingual word list and as English CoNLL-U, and return the two paths."""
    word_list, treebank = folder / "words", folder / "english"
    word_list.write_text("".join(f"{spanish}\t{english}\n" for spanish, english, _ in _WORDS))
    lines = []
    for number, (_, english, part_of_speech) in enumerate(_WORDS, 1):
        fields = [str(number), english, english, part_of_speech]
        fields += ["_"] * (_CONLLU_COLUMNS - len(fields))
        lines.append("\t".join(fields) + "\n")
    treebank.write_text("".join(lines))
    return word_list, treebank

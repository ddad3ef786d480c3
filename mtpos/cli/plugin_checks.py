"""The checks that a plugin's author can run: `mtpos plugins --check`."""

from __future__ import annotations

import tempfile
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.base.registry import installed
from mtpos.base.shipped import shipped_folder
from mtpos.cli.parsing import parse_command_line


def _command_lines(kind: str, name: str, scratch: Path) -> list[list[str]]:
    """Commands that use the method on the demo data. Each checks its result against the hook's contract."""
    demo = shipped_folder("data") / "demo"
    text = str(demo / "eng.txt")
    train = ["train", f"--pair={demo}/eng-spa.toml", f"--text={text}", f"--target-text={demo}/spa.txt", "-q"]
    if kind == "trainer":
        return [
            [*train, f"--gold={demo}/test.tagged", f"--trainer={name}", f"--hmm={h}"]
            for h in ("factored", "plain")
        ]
    if kind in ("scorer", "reducer"):
        return [[*train, f"--{kind}={name}"]]
    if kind == "inducer":
        return [["induce", text, "--classes=8", f"--method={name}", "-q"]]
    if kind in ("deriver", "learner"):
        return [["sst", "learn", text, text, "--classes=8", f"--{kind}={name}", "-q"]]
    (scratch / "words").write_text("casa\thouse\ncantar\tsing\nblanco\twhite\n")
    rows = enumerate([("house", "NOUN"), ("sing", "VERB"), ("white", "ADJ")], 1)
    (scratch / "english").write_text(
        "".join(f"{i}\t{w}\t{w}\t{tag}" + "\t_" * 6 + "\n" for i, (w, tag) in rows)
    )
    files = [f"--words={scratch}/words", f"--english={scratch}/english", f"--text={demo}/spa.txt"]
    return [["bootstrap", *files, "--grammar=spa", f"--method={name}", "-q"]]


def check_methods(wanted: str) -> None:
    registry = installed()
    methods = [key for key, origin in registry.origins.items() if wanted in (key[1], origin.split()[0])]
    if not methods:
        raise UserError(f"no method or working plugin is called {wanted!r}", "`mtpos plugins` lists them.")
    for kind, name in methods:
        with tempfile.TemporaryDirectory(prefix="mtpos-") as folder:
            for arguments in _command_lines(kind, name, Path(folder)):
                outputs = [Path(folder, "first"), Path(folder, "second")]
                for output in outputs:
                    args = parse_command_line([*arguments, f"--output={output}"])
                    args.command.run(args)
                if outputs[0].read_bytes() != outputs[1].read_bytes():
                    raise UserError(
                        f"the {kind} {name} gives another model each time", "Draw all chance from the seed."
                    )
        print(f"{kind} {name}: gives a usable result on the demo data, and the same one twice", flush=True)

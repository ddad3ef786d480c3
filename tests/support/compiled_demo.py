"""The demo pair, compiled by stock's tools, as material for modes of every shape."""

import subprocess
from pathlib import Path

from support.helpers import mtpos

DEMO = Path(__file__).parents[2] / "data/demo"
TEXT = "He books the room.\nThe books are new.\n"
TRANSFER = "apertium-pretransfer | lt-proc -b 'demo.autobil.bin' | apertium-transfer -b 'demo.stock.t1x' 'demo.stock.t1x.bin'"
GENERATE = "lt-proc $1 'demo.autogen.bin' | lt-proc -p 'demo.autopgen.bin'"
GRAMMARS = {
    "idle": 'DELIMITERS = "<.>" ;\nSECTION\nREMOVE (none) ;\n',
    "variant": 'DELIMITERS = "<.>" ;\nSECTION\nSELECT (n) IF (0 (VAR:nouns)) ;\n',
}


class CompiledDemo:
    """`folder` has the compiled files, `demo.prob` and the grammars; `model` is what the .prob was made from."""

    def __init__(self, folder):
        self.folder, self.model = folder, folder / "demo.mtpos"
        self.texts = ["--text", DEMO / "eng.txt", "--target-text", DEMO / "spa.txt"]
        mtpos("train", "--pair", DEMO / "eng-spa.toml", *self.texts, "-o", self.model)
        mtpos("export", self.model, "-o", f"{folder}/")
        for path in folder.glob("eng-spa.*"):
            path.rename(folder / path.name.replace("eng-spa", "demo"))
        for name, rules in GRAMMARS.items():
            (folder / f"{name}.rlx").write_text(rules)
            subprocess.run(
                ["cg-comp", f"{name}.rlx", f"{name}.bin"], cwd=folder, check=True, capture_output=True
            )

    def mode(self, name, tagging, transfer=TRANSFER, generation=GENERATE):
        """Writes a mode; `tagging` is what stands between the analyser and `transfer`."""
        stages = ["lt-proc 'demo.automorf.bin'", tagging, transfer, generation]
        path = self.folder / "modes" / f"{name}.mode"
        path.write_text(" | ".join(filter(None, stages)) + "\n")
        return path

    def stock(self, mode, text=TEXT, *options, **settings):
        command = ["apertium", *options, "-d", self.folder, mode.stem]
        done = subprocess.run(
            command, input=text, text=True, capture_output=True, cwd=self.folder, **settings
        )
        assert done.stdout, done.stderr
        return done.stdout

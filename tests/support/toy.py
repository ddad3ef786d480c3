"""A toy pair, made of real processes, with model-written texts."""

import random
import sys
from pathlib import Path

from support import toy_stage
from support.toy_stage import SPANISH, WORDS

SURFACES = {analysis: word for word, analyses in WORDS.items() for analysis in analyses}


def sentences(count, seed):
    pick = random.Random(seed).choice
    for _ in range(count):
        number = pick(["sg", "sg", "pl"])
        subject = {"sg": "he<prn><sg>", "pl": "they<prn><pl>"}[number]
        verb = pick([a for a in SPANISH if f"<vblex><{number}>" in a and "room" not in a])
        noun = pick([a for a in SPANISH if "<n>" in a])
        yield [subject, verb, pick(["the<det>", "my<det>"]), noun, *pick([[], ["today<adv>"]]), ".<sent>"]


class Toy:
    def __init__(self, folder):
        self.folder = folder
        self.stage = folder / "toy-stage"
        self.stage.write_text(f"#!{sys.executable} -IS\n" + Path(toy_stage.__file__).read_text())
        self.stage.chmod(0o755)
        self.mode = self.write_mode("toy")
        self.text = self._write("eng.txt", 300, 1, lambda a: SURFACES[a])
        self.target = self._write("spa.txt", 300, 2, lambda a: SPANISH[a])
        self.analysed = self._write("eng.stream", 300, 1, lambda a: toy_stage.analyse(SURFACES[a]))
        self.gold = self._write("test.tagged", 40, 3, lambda a: f"^{SURFACES[a]}/{a}$")
        self.untagged = self._write("test.untagged", 40, 3, lambda a: toy_stage.analyse(SURFACES[a]))
        self.model = folder / "toy.mtpos"

    def _write(self, name, count, seed, show):
        path = self.folder / name
        path.write_text("".join(" ".join(map(show, s)) + "\n" for s in sentences(count, seed)), "utf-8")
        return path

    def write_mode(self, name, generator="", folder=None):
        path = (folder or self.folder) / f"{name}.mode"
        stages = [
            f"'{self.stage}' analyse",
            "apertium-tagger -g $2 x.prob",
            f"'{self.stage}' generate {generator}",
        ]
        path.write_text(" | ".join(stages) + "\n")
        return path

    def training(self, mode=None):
        return ["train", "--pair", mode or self.mode, "--text", self.text, "--target-text", self.target]

"""Compare our transfer with stock's, on every one-level .t1x file that an installed mode runs."""

import re
import subprocess
from contextlib import suppress
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from common import MODES, arguments, heading, row
from directions import corpus, languages
from mtpos import UserError
from mtpos.pairs.from_source.stage import NativeStage
from mtpos.pairs.from_source.t1x.rules import read_rules
from mtpos.pairs.from_source.transfer import Transfer
from mtpos.pairs.pair import load_pair
from mtpos.pairs.translation import tag
from mtpos.text.plaintext import deformat

LINES = 150


def find_rule_files():
    """Map each transfer file to the first pair that runs it and has a text, the stage's index, and that text."""
    found = {}
    for mode in sorted(MODES.glob("*.mode"), key=lambda path: len(path.name)):
        text = corpus("text", languages(mode.stem)[0])
        with suppress(UserError):
            pair = load_pair(mode.stem, cg=False)
            for place, stage in enumerate(pair.after):
                if stage.name == "apertium-transfer" and text.exists():
                    rules = next(Path(word) for word in stage.command[1:] if not word.startswith("-"))
                    found.setdefault(rules, (pair, place, text))
    return found


def compare(rules, pair, place, text):
    """Run the rules in stock and in mtpos, and return how many units stock writes and how many of ours differ."""
    ours = NativeStage("rules", lambda: Transfer(read_rules(rules)).make_step)
    chunks = map(str.encode, deformat(text.read_text("utf-8").splitlines(True)[:LINES]))
    for stage in pair.before:
        chunks = stage.filter(chunks, False)
    chunks = tag(pair, None, chunks, False)
    for stage in pair.after[:place]:
        chunks = stage.filter(chunks, False)
    data = b"".join(chunks)
    if "b" not in pair.after[place].options:
        # No look-up has run before this stage, so each word is given itself as its translation.
        data = re.sub(rb"\^([^$]*)\$", rb"^\1/\1$", data)
    binary = next(word for word in pair.after[place].command if word.endswith(".bin"))
    stock = subprocess.run(["apertium-transfer", "-b", rules, binary], input=data, capture_output=True).stdout
    units = [
        re.findall(rb"\^[^$]*\$|[^^]+", output) for output in (stock, b"".join(ours.filter([data], False)))
    ]
    return stock.count(b"^"), Levenshtein.distance(*units)


if __name__ == "__main__":
    arguments(__doc__)
    heading("rules", "units", "that differ")
    for rules, use in find_rule_files().items():
        if not re.search(rb'<chunk|default="chunk"', rules.read_bytes()):
            try:
                row(rules.name, *compare(rules, *use))
            except UserError as error:
                row(rules.name, "", error.cause)

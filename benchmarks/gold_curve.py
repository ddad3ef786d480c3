"""What hand-tagged words add. They come from the first half of the gold; the second half measures."""

import json
import random

from common import CORPORA, MTPOS, analysed, arguments, heading, made, main_job, row, run, text_of
from mtpos.text.stream import read_unit_lines, split_fields

SIZES = [500, 2000, 5000]


def surfaces(line):
    return tuple(split_fields(unit)[0] for units in read_unit_lines([line]) for unit in units)


def first_words(lines, size):
    for line in lines:
        if size > 0:
            size -= len(surfaces(line))
            yield line


def curve(work, pair):
    tagged, untagged = (
        (CORPORA / f"gold/{pair}.{kind}").read_text("utf-8").splitlines(True)
        for kind in ("tagged", "untagged")
    )
    half = len(tagged) // 2
    for kind, lines in [("tagged", tagged), ("untagged", untagged)]:
        (work / f"{pair}.test.{kind}").write_text("".join(lines[half:]), "utf-8")

    def error(model):
        result = run(*MTPOS, "evaluate", model, "--gold", work / f"{pair}.test.tagged", "--json")
        return json.loads(result)["ambiguous"]["percent"]

    def trained(name, lines, *flags):
        gold, model = work / f"{pair}.{name}.tagged", work / f"{pair}.{name}.mtpos"
        gold.write_text("".join(lines), "utf-8")
        made(model, *MTPOS, "train", "--pair", pair, "--no-cg", "--gold", gold, *flags, "-o", model)
        return error(model)

    unsupervised = main_job(work, pair, "--no-cg")[0]
    ranked = run(*MTPOS, "suggest", unsupervised, "--words", 10**6, stdin="".join(untagged[:half]).encode())
    # The gold stands in for the person: a suggested sentence gets the tags of the line that holds it.
    by_text = {" ".join(surfaces(u)): t for u, t in zip(untagged[:half], tagged, strict=False)}
    wanted = [" ".join(surfaces(line)).removesuffix(" .") for line in ranked.decode().splitlines()]
    found = (min((text for text in by_text if w in text), key=len, default=None) for w in wanted)
    suggested = list(dict.fromkeys(by_text[text] for text in found if text))
    shuffled = random.Random(0).sample(tagged[:half], half)

    raw = ["--analysed", analysed(work, pair), "--target-text", text_of(pair, 1)]
    heading(f"{pair}: words", "supervised", "target, random sentences", "target, suggested")
    row(0, "", error(unsupervised), "")
    for size in SIZES:
        drawn, chosen = list(first_words(shuffled, size)), list(first_words(suggested, size))
        alone = trained(f"supervised{size}", drawn, "--trainer", "supervised")
        row(size, alone, trained(f"random{size}", drawn, *raw), trained(f"suggested{size}", chosen, *raw))


if __name__ == "__main__":
    args = arguments(__doc__, ["spa-cat", "cat-spa", "eng-spa"])
    for name in args.only:
        curve(args.work, name)

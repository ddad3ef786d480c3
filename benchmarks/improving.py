"""Measure `mtpos improve`: its word choices against a human's, and its CPU time beside the single commands."""

import re
import sys

from common import CORPORA, MODES, MTPOS, arguments, heading, made, row, run, text_of, timed
from directions import corpora

PAIRS = ["eng-spa", "dan-nob", "eng-cat", "hbs-slv"]


def texts(pair):
    return ["--pair", pair, "--text", text_of(pair), "--target-text", text_of(pair, 1)]


def measured(pair):
    source, reference = corpora("news", pair)
    return ["--source", source, "--reference", reference]


def word_choice(folder, pair):
    """Return what the script `wordchoice` (docs/results.md) says of the folder's lexical selection."""
    mode, bare = folder / f"modes/{pair}.mode", folder / "modes/bare.mode"
    bare.write_text(re.sub(r"\| lrx-proc -m [^|]*\.mtpos\.lrx\.bin'? ", "", mode.read_text()))
    opposite = MODES / f"{'-'.join(pair.split('-')[::-1])}.mode"
    said = run(
        sys.executable, CORPORA.parent / "bench/wordchoice", bare, mode, opposite, *corpora("news", pair)
    )
    return re.findall(r"[\d.]+", said.decode())[:4]


def words(work):
    """Print how often a pair's word is not the human's, without our rules and with them."""
    heading("direction", "parallel text", "% wrong before", "after", "mended", "spoilt")
    for pair, parallel in [
        *((pair, kind) for pair in PAIRS for kind in ("", "parallel")),
        ("eng-spa", "parallel/wmt"),
    ]:
        folder = work / f"{pair}.{parallel.replace('/', '-') or 'raw'}"
        flags = ["--parallel", *corpora(parallel, pair)] if parallel else []
        made(folder, *MTPOS, "improve", *texts(pair), *measured(pair), *flags, "-o", folder)
        row(pair, parallel or "none", *word_choice(folder, pair))


def cost(work, pair="eng-spa"):
    """Print the time of `improve` beside that of train, lexsel, export and evaluate."""
    model, rules = work / "steps.mtpos", work / "steps.lrx"
    steps = [
        timed(*MTPOS, "train", *texts(pair), "-o", model),
        timed(*MTPOS, "lexsel", *texts(pair), "--model", model, "-o", rules),
        timed(*MTPOS, "export", model, "--lexsel", rules, "-o", f"{work}/steps/"),
        timed(*MTPOS, "evaluate", model, "--pair", pair, "--lexsel", rules, *measured(pair)),
    ]
    whole = timed(*MTPOS, "improve", *texts(pair), *measured(pair), "-o", work / "whole")
    heading(pair, "improve", "the four commands", "ratio")
    for name in ("cpu_seconds", "seconds"):
        ours, theirs = getattr(whole, name), sum(getattr(step, name) for step in steps)
        row(name.replace("_", " "), ours, theirs, ours / theirs)


if __name__ == "__main__":
    parts = {"words": words, "cost": cost}
    args = arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args.work)

"""The bootstrapped Spanish tagger, and what each source of evidence adds."""

import json
from pathlib import Path

from common import CORPORA, MTPOS, arguments, heading, made, row, run

FREEDICT = Path("/usr/share/dictd/freedict-spa-eng.index")
VARIANTS = {
    "all": [],
    **{name: [f"--{name}"] for name in ("no-matching", "no-suffixes", "no-contexts", "no-agreement")},
    "no-re-estimation": ["--iterations", 0],
    "freedict": ["--words", FREEDICT],
}

if __name__ == "__main__":
    args = arguments(__doc__, list(VARIANTS))
    inputs = [
        "--words",
        CORPORA / "spa-eng.words.tsv",
        "--grammar",
        "spa",
        "--english",
        CORPORA / "ud/eng.conllu.gz",
    ]
    shown = ["core", "exact", "exact_without_gender", "noun_gender", "lemma"]
    heading("evidence", *shown, "time")
    results = {}
    for name in args.only:
        model = args.work / f"{name}.boot"
        cost = made(
            model,
            *MTPOS,
            "bootstrap",
            *inputs,
            "--text",
            CORPORA / "text/spa.txt",
            *VARIANTS[name],
            "-o",
            model,
        )
        results[name] = json.loads(
            run(*MTPOS, "evaluate", model, "--gold", CORPORA / "ud/spa.conllu", "--json")
        )
        row(name, *[f"{results[name][figure]:.1f}" for figure in shown], f"{cost.seconds:.0f} s")
    heading("figure", args.only[0])
    for figure, value in results[args.only[0]].items():
        row(figure, f"{value:.1f}")

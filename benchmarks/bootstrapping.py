"""Measure the bootstrapped Spanish tagger, with and without each source of evidence, and the German one."""

import json
from pathlib import Path

from common import CORPORA, MTPOS, arguments, heading, made, row, run

WORDS = CORPORA / "spa-eng.words.tsv"
FREEDICT = Path("/usr/share/dictd/freedict-spa-eng.index")
VARIANTS = {
    "all": ["--words", WORDS],
    "no-matching": ["--words", WORDS, "--no-matching"],
    "no-suffixes": ["--words", WORDS, "--no-suffixes"],
    "no-contexts": ["--words", WORDS, "--no-contexts"],
    "no-agreement": ["--words", WORDS, "--no-agreement"],
    "no-re-estimation": ["--words", WORDS, "--iterations", 0],
    "freedict": ["--words", FREEDICT],
    # The treebank's words are the raw text too. Its tags are not read.
    "german": ["--words", FREEDICT.with_name("freedict-deu-eng.index")],
}
COMPARED_FIGURES = ["core", "noun_upos", "exact", "exact_without_gender", "noun_gender", "lemma"]


def measure(variant, work):
    """Bootstrap the variant's model, and return its figures from `mtpos evaluate` and the `Cost` of making it."""
    model = work / f"{variant}.boot"
    language, text = ("deu", "ud/deu.conllu") if variant == "german" else ("spa", "text/spa.txt")
    inputs = ["--grammar", language, "--english", CORPORA / "ud/eng.conllu.gz", "--text", CORPORA / text]
    cost = made(model, *MTPOS, "bootstrap", *VARIANTS[variant], *inputs, "-o", model)
    figures = json.loads(
        run(*MTPOS, "evaluate", model, "--gold", CORPORA / f"ud/{language}.conllu", "--json")
    )
    return figures, cost


def main():
    args = arguments(__doc__, list(VARIANTS))
    heading("evidence", *COMPARED_FIGURES, "time")
    results = {}
    for variant in args.only:
        results[variant], cost = measure(variant, args.work)
        row(variant, *[f"{results[variant][name]:.1f}" for name in COMPARED_FIGURES], f"{cost.seconds:.0f} s")

    first = args.only[0]
    heading("figure", first)
    for name, value in results[first].items():
        row(name, f"{value:.1f}")


if __name__ == "__main__":
    main()

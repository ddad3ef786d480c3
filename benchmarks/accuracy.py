"""Error and change in the translation: our taggers beside the hand-built chains."""

import json

from common import CORPORA, MODES, MTPOS, arguments, heading, main_job, reference, row, run, stage

PAIRS = ["spa-cat", "cat-spa", "eng-spa", "por-cat", "oci-fra", "hbs-slv", "rus-ukr"]
# The pairs after the third are trained on this many words.
SMALL = ["--max-words", 160_000]


def trained(work, pair, *flags):
    return main_job(work, pair, "--no-cg", *flags, *(SMALL if pair in PAIRS[3:] else ()))[0]


def grammar(pair):
    """The pair's grammar, leaving the choice open; or nothing."""
    if "cg-proc" not in (MODES / f"{pair}.mode").read_text().partition("apertium-pretransfer")[0]:
        return []
    return [[word for word in stage(pair, "cg-proc") if word not in ("-1", "-n")]]


def exported(work, pair):
    """The commands of the rules and of the tagger."""
    folder = work / f"{pair}.export"
    if not folder.exists():
        run(*MTPOS, "export", trained(work, pair), "--no-cg", "-o", f"{folder}/")
    return [["cg-proc", folder / f"{pair}.mtpos.rlx.bin"], ["apertium-tagger", "-g", folder / f"{pair}.prob"]]


def hand_built(pair):
    """hbs-slv has no tagger, and that of rus-ukr crashes: there the first reading that is left wins."""
    if pair in PAIRS[-2:]:
        return [[*grammar(pair)[0], "-1"]]
    return [*grammar(pair), stage(pair, "apertium-tagger")]


def measure(pair, commands):
    stream = (CORPORA / f"gold/{pair}.untagged").read_bytes()
    for command in commands:
        stream = run(*command, stdin=stream)
    return reference("score", pair, stream), reference("mtdiff", pair, stream, MODES / f"{pair}.mode")


def table(work):
    def tag(pair, *flags):
        return [[*MTPOS, "tag", trained(work, pair, *flags)]]

    taggers = {
        "mtpos": tag,
        "mtpos with no target": lambda pair: tag(pair, "--trainer", "baum-welch"),
        "stock with our .prob file": lambda pair: exported(work, pair)[1:],
        "stock with our rules and .prob file": lambda pair: exported(work, pair),
        "the pair's grammar, then mtpos": lambda pair: [*grammar(pair), *tag(pair)],
        "the hand-built chain": hand_built,
    }
    figures = {name: [measure(pair, commands(pair)) for pair in PAIRS] for name, commands in taggers.items()}
    for number, title in enumerate(["% of ambiguous words wrong", "% of the translation changed"]):
        heading(title, *PAIRS, "mean")
        for name, by_pair in figures.items():
            own = [both[number] for both in by_pair]
            row(name, *own, sum(own) / len(own))


def unrelated(work):
    """Spanish gold through spa-eng, whose analyser is not the one that the gold was made with."""
    heading("spa-eng", "% wrong", "% changed")
    for name, flags in [("mtpos", []), ("mtpos with no target", ["--trainer", "baum-welch"])]:
        gold = ["--gold", CORPORA / "gold/spa-cat.tagged", "--pair", "spa-eng"]
        result = json.loads(run(*MTPOS, "evaluate", trained(work, "spa-eng", *flags), *gold, "--json"))
        row(name, result["ambiguous"]["percent"], result["translation"]["percent"])


if __name__ == "__main__":
    parts = {"table": table, "unrelated": unrelated}
    args = arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args.work)

"""Measure the errors of our taggers and of the pairs' hand-built ones, and how far they change the translation."""

import json

from common import CORPORA, MODES, MTPOS, arguments, heading, reference_score, row, run, stage, train_model

PAIRS = ["spa-cat", "cat-spa", "eng-spa", "por-cat", "oci-fra", "hbs-slv", "rus-ukr"]
# The pairs after the third are trained on this many words.
SMALL = ["--max-words", 160_000]


def trained(work, pair, *flags):
    """Return the path of a model that is trained without the pair's grammar, and with these further flags."""
    return train_model(work, pair, "--no-cg", *flags, *(SMALL if pair in PAIRS[3:] else ()))[0]


def grammar_commands(pair):
    """Return a list with the pair's cg-proc command, set to print all readings that remain; or [] if it has none."""
    if "cg-proc" not in (MODES / f"{pair}.mode").read_text().partition("apertium-pretransfer")[0]:
        return []
    return [[word for word in stage(pair, "cg-proc") if word not in ("-1", "-n")]]


def exported_commands(work, pair):
    """Export the pair's model, and return the two stock commands that run its rules and its .prob file."""
    folder = work / f"{pair}.export"
    if not folder.exists():
        run(*MTPOS, "export", trained(work, pair), "--no-cg", "-o", f"{folder}/")
    return [["cg-proc", folder / f"{pair}.mtpos.rlx.bin"], ["apertium-tagger", "-g", folder / f"{pair}.prob"]]


def hand_built_commands(pair):
    """Return the commands of the pair's shipped grammar and tagger.

    hbs-slv has no tagger, and that of rus-ukr crashes: there the first reading that the grammar leaves wins.
    """
    if pair in PAIRS[-2:]:
        return [[*grammar_commands(pair)[0], "-1"]]
    return [*grammar_commands(pair), stage(pair, "apertium-tagger")]


def measure(pair, commands):
    """Pipe the pair's test text through `commands`, and return the % wrong and the % of the translation changed."""
    stream = (CORPORA / f"gold/{pair}.untagged").read_bytes()
    for command in commands:
        stream = run(*command, stdin=stream)
    return reference_score("score", pair, stream), reference_score(
        "mtdiff", pair, stream, MODES / f"{pair}.mode"
    )


def table(work):
    """Print a table of each measure, with a row for each tagger and a column for each pair."""

    def tag(pair, *flags):
        return [[*MTPOS, "tag", trained(work, pair, *flags)]]

    taggers = {
        "mtpos": tag,
        "mtpos with no target": lambda pair: tag(pair, "--trainer", "baum-welch"),
        "stock with our .prob file": lambda pair: exported_commands(work, pair)[1:],
        "stock with our rules and .prob file": lambda pair: exported_commands(work, pair),
        "the pair's grammar, then mtpos": lambda pair: [*grammar_commands(pair), *tag(pair)],
        "the hand-built chain": hand_built_commands,
    }
    figures = {name: [measure(pair, commands(pair)) for pair in PAIRS] for name, commands in taggers.items()}
    for number, title in enumerate(["% of ambiguous words wrong", "% of the translation changed"]):
        heading(title, *PAIRS, "mean")
        for name, by_pair in figures.items():
            percents = [both[number] for both in by_pair]
            row(name, *percents, sum(percents) / len(percents))


def unrelated(work):
    """Print both measures for spa-eng on the Spanish gold, which was made with another pair's analyser."""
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

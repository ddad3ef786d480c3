"""Measure the errors of our taggers and of the pairs' hand-built ones, and how far they change the translation."""

import re
import shlex
from collections import Counter

import numpy as np

from common import CORPORA, MODES, MTPOS, arguments, heading, reference_score, row, run, stage, train_model
from mtpos.text.stream import split_fields, units_in
from mtpos.text.words import reading_key

PAIRS = ["spa-cat", "cat-spa", "eng-spa", "por-cat", "oci-fra", "hbs-slv", "rus-ukr"]


def trained(work, pair, *flags):
    """Return the path of a model that is trained with the defaults, and with these flags."""
    return train_model(work, pair, *flags)[0]


def grammar_commands(pair):
    """Return a list with the pair's cg-proc command, set to print all readings that remain; or [] if it has none."""
    if "cg-proc" not in (MODES / f"{pair}.mode").read_text().partition("apertium-pretransfer")[0]:
        return []
    return [[word for word in stage(pair, "cg-proc") if word not in ("-1", "-n")]]


def exported_commands(work, pair):
    """Export the pair's model, and return the commands of the folder's mode between the analyser and pretransfer."""
    folder = work / f"{pair}.export"
    if not folder.exists():
        run(*MTPOS, "export", trained(work, pair), "-o", f"{folder}/")
    stages = (folder / f"modes/{pair}.mode").read_text().partition("| apertium-pretransfer")[0].split("|")
    return [shlex.split(command.replace("$2", "")) for command in stages[1:]]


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
        "the exported chain, in stock": lambda pair: exported_commands(work, pair),
        "the hand-built chain": hand_built_commands,
        "`mtpos tag` alone": tag,
    }
    figures = {name: [measure(pair, commands(pair)) for pair in PAIRS] for name, commands in taggers.items()}
    for number, title in enumerate(["% of ambiguous words wrong", "% of the translation changed"]):
        heading(title, *PAIRS, "mean", "mean of the last five")
        for name, by_pair in figures.items():
            percents = [both[number] for both in by_pair]
            row(name, *percents, np.mean(percents), np.mean(percents[2:]))


def gold_readings(pair):
    """Return the `reading_key` of each word's right analysis."""
    units = units_in((CORPORA / f"gold/{pair}.tagged").read_text())
    return [reading_key(split_fields(unit)[-1]) for unit in units]


def output_fields(pair, *command):
    """Return, for each word of the pair's test text, the analyses that `command` prints."""
    output = run(*command, stdin=(CORPORA / f"gold/{pair}.untagged").read_bytes()).decode()
    return [split_fields(unit)[1:] for unit in units_in(output)]


def calibration(work):
    """Print how far the probability of the first reading is from how often that is right, over ten bins."""
    heading(
        "first reading of an ambiguous word", "mean probability, %", "right, %", "calibration error, points"
    )
    for pair in PAIRS:
        marked = output_fields(pair, *MTPOS, "tag", "--probabilities", trained(work, pair))
        said, is_right = np.array(
            [
                (int(re.search(r"<P:(\d+)>", readings[0])[1]), 100 * (reading_key(readings[0]) == right))
                for readings, right in zip(marked, gold_readings(pair), strict=True)
                if len(readings) > 1 and right in map(reading_key, readings)
            ]
        ).T
        error = np.abs(np.bincount(np.minimum(said // 10, 9), said - is_right)).sum() / len(said)
        row(pair, said.mean(), is_right.mean(), error)


def doubted(work):
    """Print how often the report's ten most doubted rules remove the right reading, beside all the rules."""
    heading("% of uses that remove the right reading", "the ten most doubted", "all rules", "times as often")
    for pair in filter(grammar_commands, PAIRS):
        listed = run(*MTPOS, "report", trained(work, pair), "--lists").decode()
        lines = re.findall(r"(?m)^doubted rule\t.*?:(\d+)\t", listed)[:10]
        program, *options = grammar_commands(pair)[0]
        uses, errors = Counter(), Counter()
        for readings, right in zip(
            output_fields(pair, program, "-t", *options), gold_readings(pair), strict=True
        ):
            removed = [(re.findall(r"<[A-Z]+:(\d+)", one)[-1:], one[1:]) for one in readings if one[0] == "¬"]
            uses.update({line for last, _ in removed for line in last})
            errors.update(
                {line for last, reading in removed for line in last if reading_key(reading) == right}
            )
        top = 100 * sum(errors[line] for line in lines) / sum(uses[line] for line in lines)
        everywhere = 100 * errors.total() / uses.total()
        row(pair, top, everywhere, top / everywhere)


if __name__ == "__main__":
    parts = {"table": table, "calibration": calibration, "doubted": doubted}
    args = arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args.work)

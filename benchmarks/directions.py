"""Train, learn lexical selection and export for each of Debian's directions, and measure the gains on the news.

With --work, finished directions are kept and an interrupted run resumes.
"""

import argparse
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from sacrebleu.metrics import CHRF

from common import CORPORA, MODES, MTPOS, arguments, heading, row
from picture import draw_gains

# The news of these guided the choice of defaults, and that of the others did not.
TUNED_ON = [
    *("spa-cat", "eng-spa", "spa-eng", "eng-cat", "pt-es", "ro-es", "eu-es", "swe-dan"),
    *("dan-nob", "mkd-bul", "nld-afr", "bel-rus", "gl-en", "hbs-slv", "isl-eng", "nob-nno"),
]
HELD_OUT = [
    *("afr-nld", "bul-mkd", "cat-eng", "cat-fra", "cat-ita", "cat-por", "cat-spa", "dan-nno", "dan-swe"),
    *("en-gl", "eng-hbs", "es-fr", "es-gl", "es-pt", "eu-en", "fr-es", "fra-cat", "gl-es"),
    *("gl-pt", "hbs-eng", "hin-urd", "ind-zlm", "isl-swe", "ita-cat", "ita-spa", "mkd-eng", "mkd-hbs_HR"),
    *("nno-dan", "nno-nob", "nno-swe", "nob-dan", "nob-swe", "por-cat", "pt-gl", "slv-hbs", "spa-ita"),
    *("swe-isl", "swe-nno", "swe-nob", "urd-hin", "zlm-ind"),
]
# Older modes have two-letter codes.
CODES = {"br": "bre", "ca": "cat", "en": "eng", "eo": "epo", "es": "spa", "eu": "eus", "fr": "fra"}
CODES |= {"gl": "glg", "oc": "oci", "pt": "por", "ro": "ron"}
# Stock's own tagger crashes in these, and the rest of the mode works.
CRASHING_TAGGERS = ["rus-bel", "rus-ukr", "ukr-rus"]
COMPARED_LINES = 200
COLUMNS = [
    "tagger",
    "from",
    "to",
    "with selection",
    "from",
    "to",
    "tagger, in stock",
    "with selection, in stock",
]
# These places in `COLUMNS` hold gains. The others hold the ends of intervals, which have no mean.
GAINS, STOCK_GAINS = [0, 3], [6, 7]


class DirectionFailure(Exception):
    """A fault that ends the measuring of one direction, while the others go on."""


def output_of(*command, stdin=b""):
    """Run a command and return its standard output, or raise `DirectionFailure` with the end of its messages."""
    done = subprocess.run(list(map(str, command)), input=stdin, capture_output=True)
    if done.returncode:
        raise DirectionFailure(" ".join(done.stderr.decode(errors="replace").split())[-300:])
    return done.stdout


def languages(mode):
    """Return the three-letter codes of the mode's source and target languages."""
    codes = [part.split("_")[0] for part in mode.removeprefix("eco-").split("-")[:2]]
    return [CODES.get(code, code) for code in codes]


def corpus(kind, language):
    """Return the path of the language's file in the corpora's folder `kind`, which is `text` or `news`."""
    return CORPORA / kind / f"{language}.txt"


def first_lines(path, count):
    return b"".join(path.read_bytes().splitlines(True)[:count])


def thinned(path, words, copy):
    """Write evenly spaced lines of `path`, about `words` words in all, to the path `copy`, and return that."""
    data = path.read_bytes()
    copy.write_bytes(b"".join(data.splitlines(True)[:: max(1, len(data.split()) // words)]))
    return copy


def stock_translation(text, *options):
    """Return what `apertium OPTIONS` makes of `text`, or None if it fails, loses lines or prints rubbish."""
    done = subprocess.run(["apertium", *map(str, options)], input=text, capture_output=True)
    output = done.stdout
    # `apertium` exits with 0 even when a stage in the middle dies.
    is_whole = not done.returncode and output.count(b"\n") >= text.count(b"\n")
    is_text = output.count(b"^") + output.count(b"@") < 0.75 * len(text.split())
    return output if is_whole and is_text else None


def measure(mode, args):
    """Run the whole job for one direction, and return `evaluate`'s JSON with the further scores added to it."""
    folder = args.work / mode
    folder.mkdir(exist_ok=True)
    source, target = languages(mode)
    # A language with no news is tried on the start of its training text.
    news = corpus("news" if corpus("news", source).exists() else "text", source)
    compared = first_lines(news, COMPARED_LINES)
    stock = stock_translation(compared, mode)
    if stock is None and mode not in CRASHING_TAGGERS:
        return {"skipped": "fails in stock"}
    if stock is not None and output_of(*MTPOS, "translate", "--pair", mode, stdin=compared) != stock:
        raise DirectionFailure("`mtpos translate` differs from `apertium`")

    model, target_text = folder / "model.mtpos", corpus("text", target)
    if args.target_words:
        target_text = thinned(target_text, args.target_words, folder / "target.txt")
    raw_texts = ["--text", corpus("text", source), "--target-text", target_text]
    if not model.exists():
        output_of(
            *MTPOS,
            "train",
            "--pair",
            mode,
            *raw_texts,
            "--max-words",
            args.max_words,
            "--jobs",
            1,
            "-o",
            model,
        )

    (folder / "source.txt").write_bytes(first_lines(news, args.lines))
    texts = ["--source", folder / "source.txt"]
    if corpus("news", source).exists() and corpus("news", target).exists():
        (folder / "reference.txt").write_bytes(first_lines(corpus("news", target), args.lines))
        texts += ["--reference", folder / "reference.txt"]
    evaluate = [*MTPOS, "evaluate", model, "--pair", mode, *texts, "--json"]
    result = json.loads(output_of(*evaluate))

    rules, exported = folder / "rules.lrx", folder / "out"
    if not rules.exists():
        flags = ["--max-words", args.lexsel_words, "--jobs", 1]
        output_of(*MTPOS, "lexsel", "--pair", mode, "--model", model, *raw_texts, *flags, "-o", rules)
    result["with selection"] = json.loads(output_of(*evaluate, "--lexsel", rules))["against"]
    output_of(*MTPOS, "export", model, "--pair", mode, "--lexsel", rules, "-o", f"{exported}/")
    if stock_translation(compared, "-d", exported, mode) is None:
        raise DirectionFailure("stock cannot run the exported folder")
    if "chrf" in result:
        names = without_selection(exported, mode), mode
        result["in stock"] = [stock_chrf(folder, "-d", exported, name) for name in names]
        # `evaluate` puts the text in the dictionary's Unicode form, and stock does not.
        result["shipped, in stock"] = stock_chrf(folder, mode)
    return result


def without_selection(exported, mode):
    """Write a copy of the exported mode that lacks our lexical selection, and return its name."""
    text = (exported / f"modes/{mode}.mode").read_text()
    (exported / "modes/bare.mode").write_text(re.sub(r"\| lrx-proc -m [^|]*\.mtpos\.lrx\.bin'? ", "", text))
    return "bare"


def stock_chrf(folder, *options):
    """Return the chrF of `apertium OPTIONS` on the news in `folder`, or None if it fails or adds a line."""
    output = stock_translation((folder / "source.txt").read_bytes(), "-u", *options)
    references = (folder / "reference.txt").read_text().splitlines()
    lines = (output or b"").decode().splitlines()
    return CHRF().corpus_score(lines, [references]).score if len(lines) == len(references) else None


def recall_or_measure(mode, args):
    """Return the direction's stored result, or measure and store it. A failure is returned but not stored."""
    record = args.work / f"{mode}.json"
    if not record.exists():
        try:
            result = measure(mode, args)
        except DirectionFailure as failure:
            return {"failed": str(failure)}
        record.with_suffix(".part").write_text(json.dumps(result))
        record.with_suffix(".part").replace(record)
    return json.loads(record.read_text())


def gains(result):
    """Return the chrF gains over the shipped pair in the order of `COLUMNS`, with None where there is no figure."""
    rival, selecting = result.get("against") or {}, result.get("with selection") or {}
    in_stock, shipped = result.get("in stock", [None, None]), result.get("shipped, in stock")
    return [
        *(
            comparison.get(name)
            for comparison in (rival, selecting)
            for name in ("difference", "low", "high")
        ),
        *(score - shipped if score and shipped else None for score in in_stock),
    ]


def signed(values):
    """Format each value with its sign and two decimals, and None as an empty cell."""
    return ["" if value is None else f"{value:+.2f}" for value in values]


def cells(result):
    """Return a direction's cells of the table: the shipped pair's chrF and the gains, or why there are none."""
    if reason := result.get("failed") or result.get("skipped"):
        return ["FAILED: " * ("failed" in result) + reason]
    rival = result["against"] or {}
    if "difference" not in rival:
        return ["no reference" if rival else "no shipped tagger runs"]
    return [rival["chrf"], *signed(gains(result))]


def print_means(results):
    """Print a table of the mean gains of each group of directions, from the `results` by mode.

    The figures of a row are over the same directions, so those that were measured in stock get further rows.
    """
    heading("mean gain", "directions", *(COLUMNS[column] for column in GAINS + STOCK_GAINS))
    for suffix, columns in [("", GAINS), (", and measured in stock", GAINS + STOCK_GAINS)]:
        for name, group in [("tuned on", TUNED_ON), ("held out", HELD_OUT), ("all", results)]:
            rows = [[gains(results[mode])[column] for column in columns] for mode in group if mode in results]
            if complete := [figures for figures in rows if None not in figures]:
                means = signed(map(mean, zip(*complete, strict=True)))
                row(name + suffix, len(complete), *means, *[""] * (len(GAINS + STOCK_GAINS) - len(columns)))


def options():
    """Return a parser of the options that this benchmark adds to the common ones."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument(
        "modes", nargs="*", default=TUNED_ON + HELD_OUT, help="or `all`: every mode that has texts"
    )
    parser.add_argument("--max-words", type=int, default=160_000, help="of source text (%(default)s)")
    parser.add_argument("--lexsel-words", type=int, default=400_000, help="the same for lexsel (%(default)s)")
    parser.add_argument("--target-words", type=int, help="of target text (default: all)")
    parser.add_argument("--lines", type=int, default=1000, help="of news (%(default)s)")
    parser.add_argument("--jobs", type=int, default=2, help="directions at once (%(default)s)")
    parser.add_argument("--picture", metavar="SVG", help="also draw the gains, as in the README")
    return parser


def main():
    args = arguments(__doc__, parents=[options()])
    args.work = Path(args.work, f"directions-{args.max_words}-{args.target_words or 'all'}-{args.lines}")
    args.work.mkdir(exist_ok=True)
    modes = args.modes
    if modes == ["all"]:
        installed = sorted(path.stem for path in MODES.glob("*.mode"))
        modes = [mode for mode in installed if all(corpus("text", code).exists() for code in languages(mode))]
    heading("direction", "chrF as shipped", *COLUMNS)
    results = {}
    with ThreadPoolExecutor(args.jobs) as pool:
        for mode, result in zip(
            modes, pool.map(lambda mode: recall_or_measure(mode, args), modes), strict=True
        ):
            row(mode, *cells(result))
            results[mode] = result
    print_means(results)
    if args.picture:
        measured = {mode: figures for mode in modes if (figures := gains(results[mode]))[0] is not None}
        draw_gains({mode: (figures[:3], figures[3:6]) for mode, figures in measured.items()}, args.picture)
    sys.exit(any("failed" in result for result in results.values()))


if __name__ == "__main__":
    main()

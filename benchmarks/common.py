"""The benchmarks share these helpers for the corpora, stock Apertium, timing and tables."""

import argparse
import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

MTPOS = [sys.executable, "-m", "mtpos"]
MODES = Path("/usr/share/apertium/modes")
if "MTPOS_CORPORA" not in os.environ:
    sys.exit("Set MTPOS_CORPORA to the folder of the corpora (docs/results.md).")
CORPORA = Path(os.environ["MTPOS_CORPORA"]).resolve()


class Cost(NamedTuple):
    """A command's wall time, the peak memory of its largest process, and the CPU time of all its processes."""

    seconds: float
    megabytes: float
    cpu_seconds: float


def arguments(description, parts=(), parents=()):
    """Parse the command line: `--only` chooses among `parts`, and `--work` defaults to a temporary folder."""
    parser = argparse.ArgumentParser(description=description, parents=parents)
    parser.add_argument("--work", type=Path, help="keep models here, and reuse those already made")
    if parts:
        parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    args = parser.parse_args()
    if args.work is None:
        args.work = Path(tempfile.mkdtemp())
        atexit.register(shutil.rmtree, args.work)
    args.work.mkdir(parents=True, exist_ok=True)
    return args


def run(*command, stdin=b""):
    """Run a command and return its standard output. Exit if it fails."""
    done = subprocess.run(list(map(str, command)), input=stdin, capture_output=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr.decode()[-2000:]}")
    return done.stdout


def timed(*command, stdin=os.devnull, stdout=os.devnull):
    """Run a command between the files `stdin` and `stdout`, and return its `Cost`. Exit if it fails."""
    with open(stdin, "rb") as source, open(stdout, "wb") as sink, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdin=source, stdout=sink, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
        if status:
            errors.seek(0)
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read().decode()[-2000:]}")
        return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)


def made(path, *command):
    """Run a command that makes `path`, unless that is done, and return the `Cost` that it had when it ran."""
    record = Path(f"{path}.cost")
    if not (path.exists() and record.exists()):
        record.write_text(" ".join(map(str, timed(*command))))
    return Cost(*map(float, record.read_text().split()))


def text_of(pair, side=0):
    """Return the path of the raw text in the pair's source language (side 0) or target language (side 1)."""
    return CORPORA / "text" / f"{pair.split('-')[side]}.txt"


def train_model(work, pair, *flags):
    """Train a tagger on the pair's texts unless `work` has it, and return its path and the `Cost` of training."""
    model = work / ("_".join([pair, *[Path(flag).name.strip("-") for flag in map(str, flags)]]) + ".mtpos")
    texts = ["--text", text_of(pair), "--target-text", text_of(pair, 1)]
    return model, made(model, *MTPOS, "train", "--pair", pair, *texts, *flags, "-o", model)


def stage(pair, program):
    """Return the command line of the first stage of an installed mode that runs `program`."""
    from mtpos.pairs.modes import read_mode

    return next(list(s.command) for s in read_mode(MODES / f"{pair}.mode", True) if s.name == program)


def shipped_model(pair):
    """Return the path of the .prob file that the installed pair uses."""
    return stage(pair, "apertium-tagger")[-1]


def analysed(work, pair):
    """Return the path of the pair's source text as its analyser gives it, writing that file on first use."""
    path = work / f"{pair}.stream"
    if not path.exists():
        path.write_bytes(run(*stage(pair, "lt-proc"), stdin=run("apertium-destxt", text_of(pair))))
    return path


def stock_baum_welch(work, pair):
    """Train stock's tagger for eight iterations with the hand-written tagset, and return its path and the `Cost`."""
    from lxml import etree

    language = pair.split("-")[0]
    tsx, dictionary, model = (work / f"{pair}.stock.{suffix}" for suffix in ("tsx", "dic", "prob"))
    # Stock stumbles over comments.
    without_comments = etree.XMLParser(remove_comments=True)
    etree.parse(CORPORA / f"dix/apertium-{language}.{language}.tsx", without_comments).write(
        tsx, encoding="UTF-8"
    )
    stream = analysed(work, pair)
    dictionary.write_bytes(run("apertium-filter-ambiguity", tsx, stdin=stream.read_bytes()))
    return model, made(model, "apertium-tagger", "-t", 8, dictionary, stream, tsx, model)


def reference_score(name, pair, tagged, *more):
    """Return the percentage that the script `score` or `mtdiff` (docs/results.md) gives a tagger's output."""
    script = CORPORA.parent / "bench" / name
    return float(run(sys.executable, script, CORPORA / "gold" / pair, *more, stdin=tagged).split()[0])


def heading(*names):
    """Print the head of a Markdown table."""
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    """Print a row of a Markdown table, with two decimals for each float."""
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
        flush=True,
    )

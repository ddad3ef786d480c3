"""Measure how accuracy, time and memory grow with the text."""

import bz2
import json
import random
from collections import Counter
from functools import cache

from common import CORPORA, MTPOS, arguments, heading, made, row, run, timed, train_model

SIZES = [50_000, 100_000, 200_000, 400_000]
DUMP_WORDS = 60_000_000
# In each further copy of a text, the commonest words stay. Of the others, a share is respelt and a share swapped.
COMMON_WORDS, RESPELT, SWAPPED = 300, 0.08, 0.3


def accuracy(work):
    """Print the tagger's error by the size of each text. The last column has all of it, up to the default sample."""
    for flag in ("--max-words", "--max-target-words"):
        heading(f"% of ambiguous words wrong, by `{flag}`", *(f"{size:,}" for size in SIZES), "all")
        for pair in ("spa-cat", "cat-spa", "eng-spa"):
            errors = []
            for flags in [*([flag, size] for size in SIZES), []]:
                model = train_model(work, pair, "--no-cg", *flags)[0]
                result = run(*MTPOS, "evaluate", model, "--gold", CORPORA / f"gold/{pair}.tagged", "--json")
                errors.append(json.loads(result)["ambiguous"]["percent"])
            row(pair, *errors)


def selection(work):
    """Print the chrF that the rules of `lexsel` gain on the news of eng-spa, by the size of each text."""

    def gain(*flags):
        rules = work / ("_".join(["eng-spa", *map(str, flags)]) + ".lrx")
        texts = ["--text", CORPORA / "text/eng.txt", "--target-text", CORPORA / "text/spa.txt"]
        made(rules, *MTPOS, "lexsel", "--pair", "eng-spa", *texts, *flags, "-o", rules)
        news = ["--source", CORPORA / "news/eng.txt", "--reference", CORPORA / "news/spa.txt"]
        result = run(*MTPOS, "evaluate", "--pair", "eng-spa", "--lexsel", rules, *news, "--json")
        return json.loads(result)["against"]["difference"]

    heading("chrF gained by `lexsel`", *(f"{size:,}" for size in SIZES[::2]), "all")
    whole = gain()
    for flag in ("--max-words", "--max-target-words"):
        row(f"`{flag}`", *(gain(flag, size) for size in SIZES[::2]), whole)


def copies(text, count):
    """Yield `count` versions of a text, itself first. They bring new words and n-grams, as more real text would."""
    words = text.replace("\n", " \n ").split(" ")
    rare = [word for word, _ in Counter(words).most_common()[COMMON_WORDS:] if word.isalpha()]
    generator = random.Random(0)
    yield text
    for _ in range(count - 1):
        changes = {word: generator.choice(rare) for word in generator.sample(rare, int(SWAPPED * len(rare)))}
        for word in generator.sample(rare, int(RESPELT * len(rare))):
            changes[word] = "".join(generator.choices("aeiostrn", k=3)) + word
        yield " ".join(map(changes.get, words, words)).replace(" \n ", "\n")


@cache
def enlarged(work, name, times, vary=True):
    """Return the path of `times` copies of a file of the corpora, with their rare words varied if `vary`."""
    if times == 1:
        return CORPORA / name
    path, text = work / f"{times}.{name.replace('/', '.')}", (CORPORA / name).read_text("utf-8")
    with open(path, "w", encoding="utf-8") as file:
        file.writelines(copies(text, times) if vary else [text] * times)
    return path


def commands(work, times):
    """Return the arguments of each mtpos command to time, by name, on inputs of `times` the usual size."""
    spa, cat, eng = (enlarged(work, f"text/{language}.txt", times) for language in ("spa", "cat", "eng"))
    parallel = [enlarged(work, f"traveller/train.{side}", times, vary=False) for side in ("es", "en")]
    model, out = work / f"{times}.mtpos", work / "out"
    texts = ["--pair", "spa-cat", "--no-cg", "--text", spa, "--target-text", cat]
    english = ["--english", CORPORA / "ud/eng.conllu.gz"]
    words = enlarged_word_list(work, times)
    return {
        "train": ["train", *texts, "-o", model],
        "lexsel": ["lexsel", *texts, "-o", work / "out.lrx"],
        "reduce": ["reduce", model, "--tags", 100, "-o", out],
        "lm": ["lm", cat, "-o", out],
        "induce": ["induce", eng, "-o", out],
        "align": ["align", *parallel],
        "classes": ["classes", *parallel],
        "sst learn": ["sst", "learn", *parallel, "-o", out],
        "bootstrap": ["bootstrap", "--words", words, "--grammar", "spa", *english, "--text", spa, "-o", out],
        "annotate, three sentences": ["annotate", out, three_sentences(work)],
    }


def enlarged_word_list(work, times):
    """Write a word list with `times` as many headwords, made with prefixes, and return its path."""
    path, lines = (
        work / f"{times}.words.tsv",
        (CORPORA / "spa-eng.words.tsv").read_text("utf-8").splitlines(True),
    )
    prefixes = ["", "re", "des", "con", "pre", "sub", "in", "tras", "anti", "so"][:times]
    path.write_text("".join(prefix + line for prefix in prefixes for line in lines), "utf-8")
    return path


def three_sentences(work):
    """Write the first three lines of the Spanish news to a file, and return its path."""
    (work / "three.txt").write_bytes(b"".join((CORPORA / "news/spa.txt").read_bytes().splitlines(True)[:3]))
    return work / "three.txt"


def compare(name, usual, large):
    """Print a row with the `Cost` on the usual input and on the large one, and their ratios."""
    costs = [f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB" for cost in (usual, large)]
    row(name, *costs, f"{large.seconds / usual.seconds:.1f}x", f"{large.megabytes / usual.megabytes:.1f}x")


def tenfold(work):
    """Print each command's time and memory on the usual input and on ten times as much."""
    heading("command", "the usual size", "ten times that", "time", "memory")
    usual = {name: timed(*MTPOS, *command) for name, command in commands(work, 1).items()}
    for name, command in commands(work, 10).items():
        compare(name, usual[name], timed(*MTPOS, *command))


def dump(work):
    """Print time and memory on 60 million words a side, in bzip2: Wikipedia's format, and the slowest to unpack."""
    paths = []
    for language in ("spa", "cat"):
        text = (CORPORA / f"text/{language}.txt").read_text("utf-8")
        paths.append(work / f"dump.{language}.bz2")
        if not paths[-1].exists():
            with bz2.open(paths[-1], "wt", 9, "utf-8") as file:
                file.writelines(copies(text, 1 + DUMP_WORDS // len(text.split())))
    heading("command", "the usual size", "60 million words", "time", "memory")
    for command, output in [("train", "out"), ("lexsel", "out.lrx")]:
        costs = [
            timed(
                *MTPOS,
                command,
                "--pair",
                "spa-cat",
                "--text",
                source,
                "--target-text",
                target,
                "-o",
                work / output,
            )
            for source, target in [(CORPORA / "text/spa.txt", CORPORA / "text/cat.txt"), paths]
        ]
        compare(command, *costs)
    compare(
        "lm",
        *(timed(*MTPOS, "lm", text, "-o", work / "out") for text in (CORPORA / "text/cat.txt", paths[1])),
    )


if __name__ == "__main__":
    parts = {"accuracy": accuracy, "selection": selection, "tenfold": tenfold, "dump": dump}
    args = arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args.work)

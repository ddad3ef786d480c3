"""Time and memory of each main command, on one input and on ten times as much."""

import gzip

from common import CORPORA, MTPOS, analysed, arguments, heading, row, shipped_model, timed

SOURCES = {
    "spa": "text/spa.txt",
    "cat": "text/cat.txt",
    "es": "traveller/train.es",
    "en": "traveller/train.en",
}


def commands(work, tenths):
    def sample(name, data, separator=b"\n"):
        path = work / f"{name}.{tenths}"
        path.write_bytes(separator.join(data.split(separator)[:: 10 // tenths]))
        return path

    spa, cat, es, en = (sample(name, (CORPORA / source).read_bytes()) for name, source in SOURCES.items())
    stream = sample(
        "stream", analysed(work, "spa-cat").read_bytes().replace(b"[\n]", b"\n").replace(b"[\n\n]", b"\n")
    )
    english = sample("eng", gzip.decompress((CORPORA / "ud/eng.conllu.gz").read_bytes()), b"\n\n")
    out, induced = work / "out", work / "induced"
    return {
        "tag": ["tag", shipped_model("spa-cat"), stream],
        "lm": ["lm", cat, "-o", out],
        "train, Baum-Welch": ["train", "--trainer", "baum-welch", "--analysed", stream, "-o", out],
        "induce": ["induce", english, "-o", induced],
        "annotate": ["annotate", induced, english],
        "align": ["align", es, en],
        "sst learn": ["sst", "learn", es, en, "-o", out],
        "analyze": ["analyze", "--pair", "spa-cat", "--no-cg", spa],
        "train": ["train", "--pair", "spa-cat", "--no-cg", "--text", spa, "--target-text", cat, "-o", out],
    }


if __name__ == "__main__":
    work = arguments(__doc__).work
    small, large = commands(work, 1), commands(work, 10)
    heading("command", "a tenth of the corpus", "all of it", "time", "memory")
    for name in small:
        a, b = (timed(*MTPOS, *lines[name]) for lines in (small, large))
        costs = [f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB" for cost in (a, b)]
        row(name, *costs, f"{b.seconds / a.seconds:.1f}x", f"{b.megabytes / a.megabytes:.1f}x")

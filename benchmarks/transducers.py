"""Measure the transducer learners on the Traveller task, and on open text."""

import json

from common import CORPORA, MTPOS, arguments, heading, row, run, timed


def measure(work, name, train, test, *flags):
    """Learn from the two files `train`, and print a row with the word error rate on `test`, the cost and the speed."""
    model, size = work / "learned.sst", len(test[0].read_bytes().splitlines())
    learning = timed(*MTPOS, "sst", "learn", *train, *flags, "-o", model)
    rate = size / timed(*MTPOS, "sst", "translate", model, stdin=test[0]).seconds
    wer = json.loads(run(*MTPOS, "sst", "evaluate", model, *test, "--json"))["wer"]
    row(name, wer, f"{learning.seconds:.0f} s, {learning.megabytes:.0f} MB", f"{rate:.0f}")


if __name__ == "__main__":
    work = arguments(__doc__).work
    train, test = (
        [CORPORA / f"traveller/{part}.{language}" for language in ("es", "en")] for part in ("train", "test")
    )
    heading("learner", "WER", "learning", "sentences a second")
    for learner in ("omega", "ostia-dr", "ostia"):
        measure(work, learner, train, test, "--learner", learner)
    news = [CORPORA / f"news/{language}.txt" for language in ("spa", "eng")]
    for path in news:
        (work / path.name).write_bytes(b"".join(path.read_bytes().splitlines(True)[900:]))
    measure(
        work,
        "omega on news: 900 pairs, the other 100 as test",
        news,
        [work / p.name for p in news],
        "--pairs",
        900,
    )

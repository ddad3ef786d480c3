"""Measure the reading of a real dump, of one of 1 GB, and of a text that is half a bot's stubs."""

import bz2
import random
import re

from common import CORPORA, MTPOS, arguments, heading, reference_score, row, run, text_of, timed

DUMP = CORPORA / "saved/enwiki-pages-articles.xml.bz2"
MARKUP = re.compile(r"\[\[|\]\]|\{\{|\}\}|''|</?[a-z]+[ >/]|&\w+;|\||==|^[*#:;]|https?://|\d+px|thumb\b")


def train(work, text, *flags):
    """Train eng-spa on this source text, and return the `Cost` and the % of ambiguous words wrong."""
    model, target = work / "reading.mtpos", text_of("eng-spa", 1)
    cost = timed(
        *MTPOS, "train", "--pair", "eng-spa", "--text", text, "--target-text", target, *flags, "-o", model
    )
    tagged = run(*MTPOS, "tag", model, stdin=(CORPORA / "gold/eng-spa.untagged").read_bytes())
    return cost, reference_score("score", "eng-spa", tagged)


def real(work):
    """Print how much text the real dump gives, and how much of it has markup left."""
    lines = run(*MTPOS, "text", DUMP).decode().splitlines()
    heading("words", "lines", "lines with markup")
    row(sum(len(line.split()) for line in lines), len(lines), sum(map(bool, map(MARKUP.search, lines))))


def write_large_dump(path):
    """Write 1 GB of XML as a multistream bzip2 file: the real pages over and over, with their articles varied."""
    head, pages = bz2.decompress(DUMP.read_bytes()).decode().split("<page>", 1)
    pages = "<page>" + pages[: pages.rindex("</page>")] + "</page>\n"
    others = ["the", "a", "this", "that", "one", "each", "our", "their"]
    streams = [bz2.compress(pages.replace(" the ", f" {other} ").encode()) for other in others]
    repeated = (streams[number % len(streams)] for number in range(1 + 10**9 // len(pages)))
    path.write_bytes(b"".join([bz2.compress(head.encode()), *repeated, bz2.compress(b"</mediawiki>\n")]))


def large(work):
    """Print the cost of training from a dump of 1 GB, beside decompressing it and training from plain text."""
    write_large_dump(dump := work / "large.xml.bz2")
    heading("job", "seconds", "MB")
    row("`bzip2 -dc`", *timed("bzip2", "-dc", dump)[:2])
    row("training from plain text", *train(work, text_of("eng-spa"))[0][:2])
    row("training from the dump", *train(work, dump)[0][:2])


def stubs(work):
    """Print the error after training on prose, and on the same mixed with as many words of stubs."""
    prose, draw = text_of("eng-spa").read_text(), random.Random(0)
    names = sorted(set(re.findall(r" ([A-Z][a-z]{4,}) ", prose)))
    made = []
    for _ in range(len(prose.split()) // 30):
        village, district, author = draw.sample(names, 3)
        made.append(
            f"{village} is a village in the {district} district. In {draw.randrange(1990, 2020)} it had "
            f"{draw.randrange(9000)} people. It was first described by {author}. "
            f"The area lies {draw.randrange(900)} metres above sea level.\n"
        )
    (work / "stubs.txt").write_text(prose + "".join(made))
    heading("source text, sampled to 200,000 words", "% of ambiguous words wrong")
    for name, text in [("prose", text_of("eng-spa")), ("half stubs", work / "stubs.txt")]:
        row(name, train(work, text, "--max-words", 200_000)[1])


if __name__ == "__main__":
    parts = {"real": real, "large": large, "stubs": stubs}
    args = arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args.work)

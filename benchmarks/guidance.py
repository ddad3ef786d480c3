"""Measure how far a treebank, or the answers of a review, lower the tagger's error."""

import json
import random
from statistics import mean

from accuracy import PAIRS, trained
from common import CORPORA, MTPOS, arguments, heading, made, row, run, text_of
from mtpos.models.hmm.model import read_model
from mtpos.text.stream import cut_into_sentences, format_unit
from mtpos.tools.evaluating import GoldFiles, collect_gold
from mtpos.tools.guidance.pool import PoolText
from mtpos.tools.guidance.review import Review
from mtpos.training.corpus import closed_sentences

SIZES = [50, 200, 500]
DRAWS = 3
REVIEW_WORDS = 80_000


def error(model, gold):
    """Return the % of the gold's ambiguous words that the model gets wrong."""
    return json.loads(run(*MTPOS, "evaluate", model, "--gold", gold, "--json"))["ambiguous"]["percent"]


def treebanks(work):
    """Print the error of each pair that has a treebank, trained without it and with it."""
    heading("% of ambiguous words wrong", "raw text", "with the treebank")
    for pair in PAIRS:
        for treebank in CORPORA.glob(f"ud/{pair[:3]}.conllu*"):
            models = trained(work, pair), trained(work, pair, "--gold", treebank)
            row(pair, *(error(model, CORPORA / f"gold/{pair}.tagged") for model in models))


def write(path, sentences, is_decided=lambda sentence, word: True):
    """Write the sentences as gold to `path`, with its .untagged file beside it, and return `path`.

    A word keeps all its analyses unless `is_decided` holds for its sentence's number and its place there.
    """

    def lines(decide):
        for number, sentence in enumerate(sentences):
            words = (
                gold.tagged if decide(number, place) else gold.offered for place, gold in enumerate(sentence)
            )
            yield " ".join(format_unit([word.surface, *word.readings]) for word in words) + "\n"

    path.write_text("".join(lines(is_decided)), "utf-8")
    path.with_suffix(".untagged").write_text("".join(lines(lambda *_: False)), "utf-8")
    return path


def reviewed(model, pool, sentences, path):
    """Answer a review from the gold `sentences`, and yield `path` each time that it holds one of `SIZES` answers.

    A question that the gold does not answer is skipped.
    """
    path.unlink(missing_ok=True)
    by_words = {tuple(word.offered.surface for word in sentence): sentence for sentence in sentences}
    review = Review(read_model(model), PoolText(str(pool), True, None, 0, None), path)
    for size in SIZES:
        while review.answers < size:
            [question] = review.upcoming(1)
            gold = by_words[tuple(word.surface for word in question.sentence)][question.focus]
            review.answer(
                question.token, next((a for a in question.analyses if a in gold.tagged.analyses), None)
            )
        yield path


def at_random(sentences, generator, path):
    """For each of `SIZES`, write gold that decides so many random ambiguous words, and yield its `path`."""
    places = [
        (s, w)
        for s, sentence in enumerate(sentences)
        for w, word in enumerate(sentence)
        if 0 < sum(word.right) < len(word.right)
    ]
    generator.shuffle(places)
    for size in SIZES:
        chosen = set(places[:size])
        kept = sorted({sentence for sentence, _ in chosen})
        yield write(path, [sentences[s] for s in kept], lambda s, w, k=kept, c=chosen: (k[s], w) in c)


def one_draw(work, pair, sentences, draw):
    """Return the error for each column of `reviews`, on a random half of the gold, with answers from the other."""
    generator = random.Random(draw)
    shuffled = generator.sample(sentences, len(sentences))
    asked, test = shuffled[::2], write(work / "test.tagged", shuffled[1::2])

    def model(name, *gold):
        path = work / f"{pair}.{name}.mtpos"
        texts = ["--text", text_of(pair), "--target-text", text_of(pair, 1), "--max-words", REVIEW_WORDS]
        made(path, *MTPOS, "train", "--pair", pair, "--no-cg", *texts, *gold, "-o", path)
        return path

    whole = write(work / "whole.tagged", asked)
    errors = [error(model("raw"), test)]
    for name, files in [
        ("random", at_random(asked, generator, work / "random.tagged")),
        ("review", reviewed(model("raw"), whole.with_suffix(".untagged"), asked, work / "review.tagged")),
    ]:
        errors += [
            error(model(f"{name}{size}.{draw}", "--gold", gold), test)
            for size, gold in zip(SIZES, files, strict=True)
        ]
    return [*errors, error(model(f"whole.{draw}", "--gold", whole), test)]


def reviews(work):
    """Print the mean error by the number of answers, given at random or to the questions of `mtpos review`."""
    sizes = [f"{size} {how}" for how in ("at random", "by review") for size in SIZES]
    heading("% of ambiguous words wrong", "no answer", *sizes, "the whole half")
    rows = []
    for pair in ["spa-cat", "eng-spa", "hbs-slv"]:
        gold = collect_gold(GoldFiles([CORPORA / f"gold/{pair}.tagged"], None, None), None, "").sentences
        sentences = list(cut_into_sentences(closed_sentences(gold), lambda word: word.offered.ends_sentence))
        draws = [one_draw(work, pair, sentences, draw) for draw in range(DRAWS)]
        rows.append(list(map(mean, zip(*draws, strict=True))))
        row(pair, *rows[-1])
    row("mean", *map(mean, zip(*rows, strict=True)))


if __name__ == "__main__":
    parts = {"treebanks": treebanks, "reviews": reviews}
    args = arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args.work)

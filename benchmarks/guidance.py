"""Measure how far a treebank, or the answers of a review, lower the tagger's error."""

import argparse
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

SIZES = [5, 10, 20, 50, 200, 500]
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


def reviewed(model, pool, sentences, path, sizes):
    """Answer a review from the gold `sentences`, and yield `path` each time that it holds one of `sizes` answers.

    A question that the gold does not answer is skipped.
    """
    path.unlink(missing_ok=True)
    by_words = {tuple(word.offered.surface for word in sentence): sentence for sentence in sentences}
    review = Review(read_model(model), PoolText(str(pool), True, None, 0, None), path)
    for size in sizes:
        while review.answers < size:
            [question] = review.upcoming(1)
            gold = by_words[tuple(word.surface for word in question.sentence)][question.focus]
            review.answer(
                question.token, next((a for a in question.analyses if a in gold.tagged.analyses), None)
            )
        yield path


def at_random(sentences, generator, path, sizes):
    """For each of `sizes`, write gold that decides so many random ambiguous words, and yield its `path`."""
    places = [
        (s, w)
        for s, sentence in enumerate(sentences)
        for w, word in enumerate(sentence)
        if 0 < sum(word.right) < len(word.right)
    ]
    generator.shuffle(places)
    for size in sizes:
        chosen = set(places[:size])
        kept = sorted({sentence for sentence, _ in chosen})
        yield write(path, [sentences[s] for s in kept], lambda s, w, k=kept, c=chosen: (k[s], w) in c)


def one_draw(work, pair, sentences, draw, args):
    """Return the error for each row of `reviews`, on a random half of the gold, with answers from the other."""
    generator = random.Random(draw)
    shuffled = generator.sample(sentences, len(sentences))
    asked, test = shuffled[::2], write(work / "test.tagged", shuffled[1::2])

    def model(name, *gold):
        path = work / f"{pair}.{name}.mtpos"
        texts = ["--text", text_of(pair), "--target-text", text_of(pair, 1), "--max-words", REVIEW_WORDS]
        made(
            path, *MTPOS, "train", "--pair", pair, *texts, "--work", work / f"{pair}.work", *gold, "-o", path
        )
        return path

    whole = write(work / "whole.tagged", asked)
    errors = {"no answer": error(model("raw"), test)}
    pool = whole.with_suffix(".untagged")
    ways = {"by review": reviewed(model("raw"), pool, asked, work / "review.tagged", args.sizes)}
    if not args.review_only:
        ways["at random"] = at_random(asked, generator, work / "random.tagged", args.sizes)
        errors["the whole half"] = error(model(f"whole.{draw}", "--gold", whole), test)
    for way, files in ways.items():
        for size, gold in zip(args.sizes, files, strict=True):
            errors[f"{size} {way}"] = error(model(f"{way}{size}.{draw}", "--gold", gold), test)
    return errors


def reviews(work, args):
    """Print how the error changes with the number of answers, as the mean of the draws and as the worst."""
    heading("pair", "answers", "% of ambiguous words wrong", "mean change", "in the worst draw")
    for pair in args.pairs:
        gold = collect_gold(GoldFiles([CORPORA / f"gold/{pair}.tagged"], None, None), None, "").sentences
        sentences = list(cut_into_sentences(closed_sentences(gold), lambda word: word.offered.ends_sentence))
        draws = [one_draw(work, pair, sentences, draw, args) for draw in range(DRAWS)]
        for name in draws[0]:
            changes = [errors[name] - errors["no answer"] for errors in draws]
            row(
                pair,
                name,
                mean(errors[name] for errors in draws),
                f"{mean(changes):+.2f}",
                f"{max(changes):+.2f}",
            )


if __name__ == "__main__":
    options = argparse.ArgumentParser(add_help=False)
    options.add_argument("--pairs", nargs="+", default=["spa-cat", "eng-spa", "hbs-slv"], help="to review")
    options.add_argument("--sizes", nargs="+", type=int, default=SIZES, help="numbers of answers")
    options.add_argument(
        "--review-only", action="store_true", help="leave out answers that no review asked for"
    )
    args = arguments(__doc__, ["treebanks", "reviews"], [options])
    if "treebanks" in args.only:
        treebanks(args.work)
    if "reviews" in args.only:
        reviews(args.work, args)

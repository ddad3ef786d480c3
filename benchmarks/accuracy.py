"""Error and change in the translation: our taggers beside stock's."""

import json

from common import (
    CORPORA,
    MODES,
    MTPOS,
    analysed,
    arguments,
    heading,
    made,
    main_job,
    reference,
    row,
    run,
    shipped_model,
    stage,
    stock_baum_welch,
    text_of,
)

PAIRS = ["spa-cat", "cat-spa", "eng-spa"]
WITH_GRAMMAR = PAIRS[:2]


def measure(pair, tagger, cg=False):
    if cg and pair not in WITH_GRAMMAR:
        return ""
    stream = (CORPORA / f"gold/{pair}.untagged").read_bytes()
    tagged = run(*tagger(pair), stdin=run(*stage(pair, "cg-proc"), stdin=stream) if cg else stream)
    return f"{reference('score', pair, tagged):.2f} / {reference('mtdiff', pair, tagged, MODES / f'{pair}.mode'):.2f}"


def source_only(work, pair, trainer):
    model = work / f"{pair}_{trainer}.mtpos"
    made(model, *MTPOS, "train", "--trainer", trainer, "--analysed", analysed(work, pair), "-o", model)
    return model


def table(work):
    def shipped(pair):
        return ["apertium-tagger", "-g", shipped_model(pair)]

    def ours(*flags):
        return lambda pair: [*MTPOS, "tag", main_job(work, pair, *flags)[0]]

    heading("tagger", *PAIRS)
    for name, tagger, cg in [
        ("mtpos --no-cg", ours("--no-cg"), False),
        *[
            (f"mtpos {trainer}", lambda pair, t=trainer: [*MTPOS, "tag", source_only(work, pair, t)], False)
            for trainer in ("baum-welch", "variational")
        ],
        ("stock Baum-Welch", lambda pair: ["apertium-tagger", "-g", stock_baum_welch(work, pair)[0]], False),
        ("shipped HMM", shipped, False),
        ("grammar, then shipped HMM", shipped, True),
        ("grammar, then mtpos --no-cg", ours("--no-cg"), True),
        ("grammar, then mtpos", ours(), True),
    ]:
        row(name, *[measure(pair, tagger, cg) for pair in PAIRS])
    row("mtpos, grammar skipped", *[measure(pair, ours()) for pair in WITH_GRAMMAR], "")
    for flags, pairs in [(["--no-cg"], PAIRS), ([], WITH_GRAMMAR)]:
        costs = [main_job(work, pair, *flags)[1] for pair in pairs]
        row(" ".join(["training", *flags]), *[f"{c.seconds:.0f} s, {c.megabytes:.0f} MB" for c in costs])


def unrelated(work):
    """Spanish gold through spa-eng, whose analyser is not the one that the gold was made with."""

    def evaluated(model, pair):
        gold = CORPORA / "gold/spa-cat.tagged"
        result = json.loads(run(*MTPOS, "evaluate", model, "--gold", gold, "--pair", pair, "--json"))
        return f"{result['ambiguous']['percent']:.2f} / {result['translation']['percent']:.2f}"

    heading("Spanish", "measured through", "result")
    for first, second in [("spa-eng", "spa-cat"), ("spa-cat", "spa-eng")]:
        both = ["--pair", second, "--target-text", text_of(second, 1)]
        row("baum-welch", first, evaluated(source_only(work, first, "baum-welch"), first))
        row("target", first, evaluated(main_job(work, first, "--no-cg")[0], first))
        row(f"target, with {second} too", first, evaluated(main_job(work, first, "--no-cg", *both)[0], first))


if __name__ == "__main__":
    parts = {"table": table, "unrelated": unrelated}
    args = arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args.work)

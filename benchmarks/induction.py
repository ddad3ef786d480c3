"""Measure the tag inducers against the treebanks' universal parts of speech (UPOS), and time them."""

import json
import os
import time

from common import CORPORA, MTPOS, arguments, heading, made, row, run

TREEBANKS = {
    name[:3]: CORPORA / "ud" / name for name in ("eng.conllu.gz", "spa.conllu", "deu.conllu", "zho.conllu")
}


def induced(work, language, method, *flags):
    """Induce a model from the words of the language's treebank, and return its path and the `Cost`."""
    model = work / "_".join([language, method, *map(str, flags)])
    return model, made(model, *MTPOS, "induce", TREEBANKS[language], "--method", method, *flags, "-o", model)


def measures(model, language, *flags):
    """Return the figures of `mtpos evaluate` for the model on the language's treebank."""
    return json.loads(run(*MTPOS, "evaluate", model, "--gold", TREEBANKS[language], "--json", *flags))


def table(work):
    """Print many-to-one accuracy and V-measure for each method and language, with 50 classes."""
    heading("method", *TREEBANKS, "time on eng")
    for method in ("combined", "exchange", "staged", "adaptive"):
        models = {language: induced(work, language, method, "--classes", 50) for language in TREEBANKS}
        scores = [
            "{many_to_one:.1f} / {v_measure:.1f}".format(**measures(m, name))
            for name, (m, _) in models.items()
        ]
        row(method, *scores, "{:.0f} s, {:.0f} MB".format(*models["eng"][1]))


def growth(work):
    """Print how many classes the adaptive method grows to on English with no limit, with accuracy and cost."""
    model, cost = induced(work, "eng", "adaptive")
    heading("adaptive on eng, from 40 states", "classes in use", "many-to-one", "cost")
    result = measures(model, "eng")
    row("no limit given", result["classes"], result["many_to_one"], "{:.0f} s, {:.0f} MB".format(*cost))


def parsing(work):
    """Print the dependency model's accuracy with induced and with gold tags, beside two baselines."""
    heading("directed accuracy", "induced tags", "gold tags", "the next word", "the word before")
    for language in TREEBANKS:
        result = measures(induced(work, language, "combined", "--classes", 50)[0], language, "--parse")
        row(
            language,
            result["parse_with_ours"],
            result["parse_with_gold"],
            result["head_is_next_word"],
            result["head_is_previous_word"],
        )


def iteration(_):
    """Print the time of one variational iteration with 50 states, in mtpos and in hmmlearn."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # As the command sets it.
    import numpy as np
    from hmmlearn.vhmm import VariationalCategoricalHMM

    from mtpos import Text
    from mtpos.text.sentences import read_sentences
    from mtpos_adaptive.variational import HmmCounts, fit_hmm

    text = Text([sentence.forms for sentence in read_sentences(TREEBANKS["eng"])])
    counts = np.random.default_rng(0).random((len(text.words), 50))
    fit_hmm(text, text.tokens[:200], HmmCounts(np.ones((51, 51)), counts), 0.1, 1)
    peer = VariationalCategoricalHMM(50, n_iter=1, implementation="scaling", init_params="st", random_state=0)
    peer.emissionprob_prior_, peer.emissionprob_posterior_ = np.full(counts.T.shape, 0.1), counts.T + 1
    lengths = np.diff(np.flatnonzero(text.tokens == 0))
    seconds = []
    for job in (
        lambda: fit_hmm(text, text.tokens, HmmCounts(np.ones((51, 51)), counts), 0.1, 1),
        lambda: peer.fit(text.tokens[1:, None], lengths),
    ):
        began = time.perf_counter()
        job()
        seconds.append(time.perf_counter() - began)
    heading("one variational iteration, 50 states, eng", "mtpos", "hmmlearn", "speed-up")
    row("seconds", *seconds, seconds[1] / seconds[0])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (iteration, table, growth, parsing)}
    args = arguments(__doc__, list(parts))
    for name in args.only:
        parts[name](args.work)

import random

import kenlm
import numpy as np
import pytest

from mtpos import tokenize
from mtpos.algorithms.kneser_ney import END, START, estimate_numbered, log_probabilities
from mtpos.base.arrays import number
from mtpos.files.records import Lookup, Space, table_of
from mtpos.models.lm.arpa import _lines, write_arpa
from mtpos.models.lm.counting import estimate_on_disk
from mtpos_kenlm.conventions import CASINGS, TOKENIZERS
from mtpos_kenlm.scorer import load_scorer
from support.helpers import mtpos, refusal


def zipf_text(seed, lines):
    generator = random.Random(seed)
    words, weights = [f"w{i}" for i in range(300)], [1 / (i + 1) for i in range(300)]
    return [generator.choices(words, weights, k=generator.randint(1, 9)) for _ in range(lines)]


def numbered(text):
    numbers, vocabulary = number(
        ["<unk>", *(word for sentence in text for word in ("<s>", *sentence, "</s>"))]
    )
    first = {word: place for place, word in enumerate(dict.fromkeys(["<unk>", "<s>", "</s>", *vocabulary]))}
    return np.array([first[vocabulary[own]] for own in numbers[1:]]), list(first)


@pytest.mark.parametrize(("order", "spare_words"), [(2, 0), (3, 0), (6, 3000)])
@pytest.mark.parametrize("rows", [70, 10**6])
def test_counting_on_disk_gives_what_counting_in_memory_gives(order, spare_words, rows):
    """Few `rows` make many sorted runs. With `spare_words`, an n-gram no longer fits in an integer."""
    numbers, vocabulary = numbered(zipf_text(5, 500))
    size, space = len(vocabulary) + spare_words, Space(rows)
    on_disk = estimate_on_disk(table_of([numbers], np.dtype(np.int32), space), size, order, space)
    for own, table in zip(on_disk, estimate_numbered(numbers, size, order), strict=True):
        records = np.concatenate(list(own.probabilities.blocks()))
        assert np.array_equal(records["value"], table.probability)
        assert np.array_equal(own.keys.unpack(records["key"])[:, -1], table.word)
        if own.backoffs:
            assert np.array_equal(Lookup(own.backoffs).values(records["key"], 1.0), table.backoff)


def test_numbers_are_written_as_python_writes_them():
    logs = np.array([0, -1e-9, -99, -0.9999996, 12.5, *-np.random.default_rng(0).exponential(3, 2000)])
    written = _lines(
        np.zeros((len(logs), 1), int), logs[:, None], np.frombuffer(b"a", np.uint8), np.arange(2)
    )
    assert written.tobytes().decode() == "".join(f"{value:.6f}\ta\n" for value in logs)


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize(
    "text", [[["a"]], [["a", "a", "a"]] * 2, zipf_text(1, 3), zipf_text(2, 400)], ids=len
)
def test_distributions_sum_to_one_in_kenlm(text, order, tmp_path):
    write_arpa(text, tmp_path / "m.arpa", order)
    model = kenlm.Model(str(tmp_path / "m.arpa"))
    vocabulary = {word for sentence in text for word in sentence} | {"</s>", "<unk>"}
    for history in [[], ["never"], *[s[:n] for s in text[:5] for n in (1, 2, 4)], text[0][::-1]]:
        state = kenlm.State()
        model.BeginSentenceWrite(state)
        for word in history:
            before, state = state, kenlm.State()
            model.BaseScore(before, word, state)
        total = sum(10 ** model.BaseScore(state, word, kenlm.State()) for word in vocabulary)
        assert total == pytest.approx(1, abs=1e-4)


def test_a_worked_example(tmp_path):
    # Fallback discounts. Continuation counts: a 1, b 1, </s> 2, so 2 of 4 is freed for the 4 words.
    write_arpa([["a", "b"], ["a"]], tmp_path / "m.arpa", 2)
    unigram_b = 0.5 / 4 + 0.5 / 4
    scores = list(kenlm.Model(str(tmp_path / "m.arpa")).full_scores("a b"))
    assert 10 ** scores[1][0] == pytest.approx(0.5 / 2 + 0.5 * unigram_b, abs=1e-5)


def test_our_own_queries_agree_with_kenlm(tmp_path):
    text = zipf_text(3, 300)
    write_arpa(text, tmp_path / "m.arpa")
    model = kenlm.Model(str(tmp_path / "m.arpa"))
    numbers, vocabulary = numbered(text)
    tables = estimate_numbered(numbers, len(vocabulary), 3)
    for sentence in zipf_text(4, 30):
        numbers = [START, *[vocabulary.index(w) if w in vocabulary else 0 for w in sentence], END]
        ours = log_probabilities(tables, np.array(numbers))[1:].sum()
        assert ours == pytest.approx(model.score(" ".join(sentence)), abs=1e-4)


def test_tokens():
    assert tokenize("L’avi col·labora, हिन्दी <s>") == ["L'", "avi", "col·labora", ",", "हिन्दी", "<", "s", ">"]


@pytest.mark.parametrize("case", CASINGS)
@pytest.mark.parametrize("tokens", ["mtpos", "words", "marks", "moses-elision", "spaces", "no-marks"])
def test_conventions_are_detected(case, tokens, tmp_path):
    text = [
        "L'avi de Maria canta, però l'altre no.",
        "Avui plou, i d'hora surt Joan.",
        "Maria balla, oi?",
    ] * 3
    write_arpa([TOKENIZERS[tokens](CASINGS[case](line)) for line in text], tmp_path / "m.arpa")
    scorer = load_scorer(str(tmp_path / "m.arpa"), text, "auto", "auto")
    assert (scorer.case, scorer.tokens) == (case, tokens)


def test_the_command(toy, tmp_path):
    mtpos("lm", toy.target, "-o", tmp_path / "m.arpa")
    model = kenlm.Model(str(tmp_path / "m.arpa"))
    assert model.score("él reserva el cuarto .") > model.score("él libros el alojan .") + 3
    assert "no words" in refusal("lm", "-", "-o", tmp_path / "x")
    assert "analysed stream" in refusal("lm", toy.analysed, "-o", tmp_path / "x")
    assert not (tmp_path / "x").exists()

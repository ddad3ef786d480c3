"""Odd .prob files that stock Apertium accepts are accepted, and mean the same."""

import math
from array import array

import pytest

import mtpos as api
from mtpos.models.prob.file import Reader, read_prob
from mtpos.models.prob.writer import encode_list, encode_number, encode_numbers, write_prob
from support.helpers import mtpos
from support.stock_tagger import STREAM, stock, train_stock, tsx


@pytest.fixture(scope="module")
def trained(apertium, tmp_path_factory):
    return train_stock(tmp_path_factory.mktemp("prob"), tsx())


def check_tags_as_stock(data, folder):
    (folder / "m.prob").write_bytes(data)
    assert mtpos("tag", folder / "m.prob", stdin=STREAM).out == stock("-g", folder / "m.prob", stdin=STREAM)


@pytest.mark.parametrize("discards", [[], ["<n><pl>"]], ids=len)
@pytest.mark.parametrize("tail", [b"\n", b"\0\n", b"\r\n", b"\0" * 512, b"\x1a", b"\n\n\n"], ids=len)
def test_bytes_after_a_model(trained, tmp_path, discards, tail):
    check_tags_as_stock(write_prob(read_prob(trained, "m")._replace(discards=discards)) + tail, tmp_path)


def with_transition(model, value):
    transitions = array("d", model.transitions)
    transitions[model.state("N") * len(model.numbers) + model.state("V")] = value
    return model._replace(transitions=transitions)


def with_emissions(model, value):
    cells = {(state, k): value for state, k in model.emissions if state == model.state("V")}
    ambiguous = {(state, k): p for (state, k), p in cells.items() if len(model.classes[k]) > 1}
    return model._replace(emissions=model.emissions | ambiguous)


def without_undefined_state(model):
    return model._replace(numbers={name: n for name, n in model.numbers.items() if name != "TAG_kUNDEF"})


ODD_MODELS = {
    "negative transition": lambda model: with_transition(model, -0.5),
    "NaN transition": lambda model: with_transition(model, math.nan),
    "infinite transition": lambda model: with_transition(model, math.inf),
    "negative emission": lambda model: with_emissions(model, -0.5),
    "NaN emission": lambda model: with_emissions(model, math.nan),
    "unsorted classes": lambda model: model._replace(classes=[members[::-1] for members in model.classes]),
    "no kUNDEF": without_undefined_state,
    "empty rules": lambda model: model._replace(preferences=[""], discards=[""]),
}


@pytest.mark.parametrize("name", ODD_MODELS)
def test_odd_models(trained, tmp_path, name):
    check_tags_as_stock(write_prob(ODD_MODELS[name](read_prob(trained, "m"))), tmp_path)


def test_more_classes_declared_than_listed(trained, tmp_path):
    model = read_prob(trained, "m")
    last_class, size, count = encode_numbers(model.classes[-1]), len(model.numbers), len(model.classes)
    changed = trained.replace(last_class + bytes([size, count]), last_class + bytes([size, count + 3]))
    assert changed != trained
    check_tags_as_stock(changed, tmp_path)


def test_a_name_that_is_not_text(trained, tmp_path):
    check_tags_as_stock(trained.replace(b"\x01@D", b"\x01\xc1\0\0\0", 1), tmp_path)


def test_a_model_without_patterns(trained, tmp_path):
    check_tags_as_stock(trained[: trained.index(b"\x01\x06@t@a@g@g@e@r")] + b"\0", tmp_path)


def test_weighted_patterns(trained, tmp_path):
    start = trained.index(b"LTTD")
    reader = Reader(trained[start + 12 :])
    number, listed, weight = encode_number, encode_list, b"\xc4\0\0\1\5\1"
    weighted = number(reader.number()) + listed(number(final) + weight for final in reader.numbers())
    rows = reader.items(lambda: reader.items(reader.pair))
    weighted += listed(listed(number(a) + number(b) + weight for a, b in row) for row in rows)
    check_tags_as_stock(trained[: start + 11] + b"\1" + weighted + reader.data[reader.position :], tmp_path)


def test_a_model_cut_short_is_refused(trained):
    whole = write_prob(read_prob(trained, "m")._replace(discards=["<n><pl>", "<det>"]))
    for data in [*(trained[:size] for size in range(40, len(trained), 7)), whole[:-1], whole[:-12]]:
        with pytest.raises(api.UserError, match="damaged: it ends too soon"):
            read_prob(data, "m")

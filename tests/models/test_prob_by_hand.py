"""Reading, writing and tagging with a .prob model that is small enough to follow. Needs no Apertium."""

from array import array
from itertools import product

import pytest

from mtpos import Tagger, UserError, Word
from mtpos.models.prob.decoder import ProbDecoder
from mtpos.models.prob.file import SPECIAL_SYMBOLS, Automaton, ProbFile, Reader, read_prob
from mtpos.models.prob.matcher import Matcher
from mtpos.models.prob.writer import encode_number, write_prob

NAMES = ["SENT", "kEOF", "kUNDEF", "DET", "NOUN", "VERB", "ADJ", "ADV"]
SENT, END, UNDEFINED, DET, NOUN, VERB, ADJ, ADV = STATES = range(len(NAMES))
STATE_OF_TAG = {"sent": SENT, "det": DET, "n": NOUN, "v": VERB, "adj": ADJ, "adv": ADV}
LIKELY_TRANSITIONS = {(DET, NOUN), (NOUN, VERB), (VERB, DET)}
OPEN_CLASS = (NOUN, VERB, ADJ, ADV)
CLASSES = [*[(state,) for state in STATES], (NOUN, VERB), (NOUN, VERB, ADJ), OPEN_CLASS]
BOOK = "^book/book<v>/book<n>$"


def automaton():
    """Takes any lemma, and then one tag, which alone decides the state."""
    symbols = [*SPECIAL_SYMBOLS, *STATE_OF_TAG]
    labels = {symbol: -(i + 1) for i, symbol in enumerate(symbols)}
    start, in_lemma = 0, 1
    arcs = [{labels["ANY_CHAR"]: in_lemma}, {labels["ANY_CHAR"]: in_lemma}]
    states = {}
    for tag, state in STATE_OF_TAG.items():
        node = len(arcs)
        arcs.append({})
        arcs[in_lemma][labels[tag]] = node
        states[node] = state
    return Automaton(symbols, start, arcs, states)


MODEL = ProbFile(
    names=NAMES,
    numbers={f"TAG_{name}": state for state, name in enumerate(NAMES)},
    open_class=OPEN_CLASS,
    preferences=[],
    classes=CLASSES,
    transitions=array(
        "d", [0.65 if pair in LIKELY_TRANSITIONS else 0.05 for pair in product(STATES, STATES)]
    ),
    emissions={(state, number): 1 / len(states) for number, states in enumerate(CLASSES) for state in states},
    automaton=automaton(),
    discards=[],
)


def tag(stream, **changes):
    return Tagger(ProbDecoder(read_prob(write_prob(MODEL._replace(**changes)), "m"))).tag(stream)


@pytest.mark.parametrize(
    ("value", "written"), [(63, "3f"), (64, "4040"), (16384, "804000"), (2**30 - 1, "ffffffff")]
)
def test_numbers_take_one_to_four_bytes(value, written):
    assert encode_number(value).hex() == written
    assert Reader(bytes.fromhex(written)).number() == value


@pytest.mark.parametrize(
    "model", [MODEL, MODEL._replace(preferences=["<n>"], discards=["<adv>"])], ids=range(2)
)
def test_what_is_written_is_read_back(model):
    assert read_prob(write_prob(model), "m") == model


def test_a_file_cut_short_is_refused():
    data = write_prob(MODEL)
    for size in range(len(data) // 2, len(data), 5):
        with pytest.raises(UserError, match="damaged: it ends too soon"):
            read_prob(data[:size], "m")


@pytest.mark.parametrize(
    ("analysis", "pieces"),
    [
        ("cat<n>", [(NOUN, "cat<n>")]),
        ("cat<n><pl>", [(UNDEFINED, "cat<n><pl>")]),
        ("see<v>+the<det>", [(VERB, "see<v>"), (DET, "the<det>")]),
        ("see<v>+it<prn>", [(VERB, "see<v>"), (UNDEFINED, "it<prn>")]),
    ],
)
def test_a_join_that_no_pattern_matches_is_cut(analysis, pieces):
    assert Matcher(MODEL.automaton, UNDEFINED).pieces(analysis) == pieces


def test_the_word_before_decides():
    assert tag(f"^the/the<det>$ {BOOK} {BOOK}") == "^the<det>$ ^book<n>$ ^book<v>$"


def test_the_last_piece_of_a_join_decides():
    assert tag(f"^x/see<v>+the<det>$ {BOOK}") == "^see<v>+the<det>$ ^book<n>$"
    assert tag(f"^x/the<det>+cat<n>$ {BOOK}") == "^the<det>+cat<n>$ ^book<v>$"


def test_preferences_and_discards():
    assert tag("^x/a<n>/b<n>$") == "^a<n>$"
    assert tag("^x/a<n>/b<n>$", preferences=["b<n>"]) == "^b<n>$"
    assert tag(f"^the/the<det>$ {BOOK}", discards=["<n>"]) == "^the<det>$ ^book<v>$"


def test_the_open_class_that_a_word_leaves_lasts_until_the_request_ends():
    """After `red`, the unknown word can no longer be the adverb that would make `book` a verb."""
    likely = {(SENT, ADV), (ADV, VERB), (NOUN, NOUN)}
    transitions = array("d", [0.9 if pair in likely else 0.01 for pair in product(STATES, STATES)])
    tagger = Tagger(ProbDecoder(MODEL._replace(transitions=transitions)))
    sentence = f"^./.<sent>$ ^zz/*zz$ {BOOK}"
    assert tagger.tag(f"^red/red<n>/red<adj>$ {sentence}").endswith("^book<n>$")
    assert tagger.tag(sentence).endswith("^book<v>$")


def test_a_class_that_stands_in_becomes_the_open_class():
    decoder = ProbDecoder(MODEL)

    def states_of_an_unknown_word(memory):
        (candidates, *_), _ = decoder.choices_with_memory(Word("zz", ()), memory)
        return tuple(enter for enter, *_ in candidates)

    unlisted = Word("red", ("red<n>", "red<adj>"))
    _, memory = decoder.choices_with_memory(unlisted, 0)
    assert states_of_an_unknown_word(0) == OPEN_CLASS
    assert states_of_an_unknown_word(memory) == (NOUN, VERB, ADJ)
    assert decoder.remarks(unlisted) == ["the ambiguity class of red is not listed: NOUN, ADJ"]

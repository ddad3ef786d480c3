import pytest

from support.helpers import mtpos, refusal

RIGHT = "fly<vblex><sg>"
SENTENCE = "^he/he<prn><sg>$ {} ^the/the<det>$ ^./.<sent>$\n"
GOOD = SENTENCE.format(f"^flies/{RIGHT}$")
SLIPS = {
    "flies/fly<vblex><sg>$": "lost its `^`",
    "^flies/fly<vblex><sg>": "lost its `$`",
    "flies/fly<vblex><sg>": "lost its `^` and `$`",
    "^flies/fly<vblex><sg$": "lost a `<` or a `>`",
    "^flies/fly<vblex<sg>$": "lost a `<` or a `>`",
    "^flies/flyvblex><sg>$": "lost a `<` or a `>`",
    "^flies/fly<vblex>sg>$": "lost a `<` or a `>`",
    "^flies/fly<vblex><sg>fly<n><pl>$": "glued together",
    "^flies/fly<vblex><sg> fly<n><pl>$": "glued together",
    "^flies/fly<vlbex><sg>$": "not on offer",
    "^flies/fly<vblex>$": "not on offer",
    "^flies/fyl<vblex><sg>$": "not on offer",
    "^flies/<vblex><sg>$": "not on offer",
    "^flies/fly<vblex><sg><sg>$": "not on offer",
}


@pytest.fixture
def files(tmp_path):
    """Line 7 and each after it has one of the slips."""
    (tmp_path / "gold").write_text(GOOD * 6 + "".join(map(SENTENCE.format, SLIPS)))
    (tmp_path / "all").write_text(GOOD.replace(RIGHT, f"fly<n><pl>/{RIGHT}") * (6 + len(SLIPS)))
    return tmp_path / "gold", tmp_path / "all"


@pytest.mark.parametrize("by_pair", [True, False])
def test_each_slip_has_its_line_its_word_and_the_nearest_analysis(toy, files, by_pair):
    rivals = ["--pair", toy.mode] if by_pair else ["--untagged", files[1]]
    said = mtpos("inspect", "--gold", files[0], *rivals).out.splitlines()
    for line, cause in enumerate(SLIPS.values(), 7):
        [message] = [own for own in said if f"line {line}:" in own]
        assert "`flies`" in message and cause in message and message.endswith(f"nearest on offer is {RIGHT}")
    assert sum("line" in own for own in said) == len(SLIPS)


def test_train_and_evaluate_warn_of_the_first_few(toy, files, tmp_path):
    gold, untagged = files
    trained = mtpos(
        "train", "-q", "--trainer", "supervised", "--gold", gold, "--analysed", untagged, "-o", tmp_path / "m"
    )
    measured = mtpos("evaluate", tmp_path / "m", "--gold", gold, "--untagged", untagged)
    for said in (trained.err, measured.err):
        assert all(f"line {line}:" in said for line in range(7, 17))
    assert "4 more words" in measured.err and "(0 of 9 words)" in measured.out


@pytest.mark.parametrize(
    ("gold", "message"),
    [
        (GOOD + SENTENCE.format("^flies$"), "line 2: `flies` has no analysis left"),
        (GOOD + SENTENCE.format("^fly<n><pl>$"), "line 2: `fly` has lost its surface form"),
        ('"<he>"\n\t"he" prn sg\n"<flies"\n\t"fly" n pl\n', "line 3: `flies` has lost a"),
        ('"<he>"\n\t"he" prn sg\n"<flies>"\n\t"fly n pl\n', "line 4: `flies` has lost a"),
        ('"<flies>"\n;\t"fly" n pl\n;\t"fly" vblex sg\n', "line 1: `flies` has no analysis left"),
        ('"<flies>"\n;\t"fly" n pl\n\t"fly" vblx sg\n', "line 3: `flies` has fly<vblx><sg>, which is not"),
    ],
)
def test_other_slips(toy, tmp_path, gold, message):
    (tmp_path / "gold").write_text(gold)
    assert message in mtpos("inspect", "--gold", tmp_path / "gold", "--pair", toy.mode).out


def test_what_changes_no_meaning_is_no_slip(toy, tmp_path):
    units = [f"^flies//{RIGHT}/$", f"^flies/ {RIGHT} $", f"^flies/¬fly<n><pl><REMOVE:3>/{RIGHT}<@main>$"]
    (tmp_path / "gold").write_text("".join(map(SENTENCE.format, units)))
    said = mtpos("inspect", "--gold", tmp_path / "gold", "--pair", toy.mode).out
    assert "\ndecided: 3" in said and "line" not in said


def test_a_lost_word_is_placed(toy, files):
    files[0].write_text(GOOD * 6 + SENTENCE.format("") + GOOD)
    said = refusal("evaluate", toy.model, "--gold", files[0], "--untagged", files[1])
    assert "line 7: `the` stands where `flies` should" in said

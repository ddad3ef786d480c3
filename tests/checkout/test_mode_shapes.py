import re
import subprocess

import pytest

from mtpos.base.errors import UserError
from mtpos.pairs.added_stages import GRAMMAR, OVERRULING_SELECTION, SELECTION
from support.checkouts import CHANGED, MAKEFILE, PLAIN, Checkout, modes_xml

TAGGER = "apertium-tagger -g $2 aa-bb.prob"
OURS = "cg-proc aa-bb.mtpos.rlx.bin"


def checkout_of(tmp_path, modes, files=()):
    return Checkout(tmp_path, {"modes.xml": modes_xml(modes), **dict(files)})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (PLAIN, CHANGED),
        (PLAIN.replace("-g $2", "-gx $2"), CHANGED),
        (PLAIN.replace("-g $2", "-u 2 -g $2"), CHANGED),
        (PLAIN.replace(f"{TAGGER} | ", ""), CHANGED),
        (
            PLAIN.replace(TAGGER, "cg-proc -w -1 -n aa-bb.rlx.bin"),
            CHANGED.replace(OURS, f"cg-proc -w aa-bb.rlx.bin | {OURS}"),
        ),
        (
            PLAIN.replace(
                "lt-proc $1", "apertium-transfer x.t1x x.bin aa-bb.autobil.bin | lt-proc $1"
            ).replace("lt-proc -b aa-bb.autobil.bin | ", ""),
            CHANGED.replace("lt-proc $1", "apertium-transfer -b x.t1x x.bin | lt-proc $1"),
        ),
    ],
    ids=["hmm", "perceptron", "unigram", "no tagger", "grammar chooses", "transfer looks up"],
)
def test_the_stages_go_into_a_mode_of_each_shape(tmp_path, old, new):
    checkout = checkout_of(tmp_path, {"aa-bb": old})
    checkout.apply()
    assert checkout.text("modes.xml") == modes_xml({"aa-bb": new})


def test_an_hfst_analyser(tmp_path):
    def with_hfst(text):
        return text.replace("lt-proc aa", "hfst-proc -w aa").replace("automorf.bin", "automorf.hfst")

    checkout = checkout_of(tmp_path, {"aa-bb": with_hfst(PLAIN)}, {"Makefile.am": with_hfst(MAKEFILE)})
    assert checkout.apply() == {"aa-bb": with_hfst(CHANGED)}


def test_a_grammar_that_is_left_out_goes(tmp_path):
    old = PLAIN.replace("lt-proc aa", "lt-proc -w aa").replace(TAGGER, f"cg-proc -w aa-bb.rlx.bin | {TAGGER}")
    checkout = checkout_of(tmp_path, {"aa-bb": old})
    checkout.export(keeps_grammar=False)
    checkout.apply()
    assert checkout.text("modes.xml") == modes_xml({"aa-bb": CHANGED})


def test_variants_and_debugging_modes_change_and_others_do_not(tmp_path):
    same = ["aa-bb", "aa-bb_north", "aa-bb@south", "aa_old-bb", "a-b-debug"]
    others = {
        "aa_east-bb": PLAIN.replace("aa-bb.automorf", "aa_east-bb.automorf"),
        "aa-cc": PLAIN.replace("aa-bb.autobil", "aa-cc.autobil"),
        "aa-bb-morph": "lt-proc aa-bb.automorf.bin",
    }
    short = {
        "aa-bb-tagger": PLAIN.split(" | apertium-pre")[0],
        "aa-bb_west": PLAIN.replace("bb.autobil", "west.autobil"),
    }
    modes = checkout_of(tmp_path, dict.fromkeys(same, PLAIN) | others | short).apply()
    assert modes.pop("aa-bb-tagger") == CHANGED.split(" | apertium-pre")[0]
    assert re.findall(r"mtpos\.(\w+)", modes.pop("aa-bb_west")) == ["rlx", "prob"]
    assert modes == dict.fromkeys(same, CHANGED) | others


@pytest.mark.parametrize("is_shared", [False, True])
def test_a_source_prob_is_replaced_unless_another_direction_runs_it(tmp_path, is_shared):
    back = PLAIN.replace("aa-bb.auto" if is_shared else "aa-bb.", "bb-aa.auto" if is_shared else "bb-aa.")
    makefile = "pair_DATA = aa-bb.automorf.bin aa-bb.prob\n"
    files = {"Makefile.am": makefile, "aa-bb.prob": "old"}
    checkout = checkout_of(tmp_path, {"aa-bb": PLAIN, "bb-aa": back}, files)
    modes = checkout.apply()
    assert modes == {"aa-bb": CHANGED if is_shared else CHANGED.replace("mtpos.prob", "prob"), "bb-aa": back}
    assert (
        checkout.path / "aa-bb.prob" if is_shared else checkout.folder / "aa-bb.prob.old"
    ).read_text() == "old"


def test_a_folder_with_both_directions(tmp_path):
    checkout = checkout_of(tmp_path, {"aa-bb": PLAIN, "bb-aa": PLAIN.replace("aa-bb", "bb-aa")})
    checkout.export("bb-aa", prob=b"back")
    assert checkout.apply() == {"aa-bb": CHANGED, "bb-aa": CHANGED.replace("aa-bb", "bb-aa")}
    assert (checkout.text("aa-bb.mtpos.prob"), checkout.text("bb-aa.mtpos.prob")) == ("new", "back")
    assert checkout.text("configure.ac").count("cg3") == 1


def test_merged_selection_rules_move_when_they_are_to_overrule(tmp_path):
    theirs, ours = "lrx-proc -m aa-bb.autolex.bin", "lrx-proc -m aa-bb.mtpos.lrx.bin"
    checkout = checkout_of(tmp_path, {"aa-bb": PLAIN.replace("lt-proc $1", f"{theirs} | lt-proc $1")})
    assert checkout.apply()["aa-bb"] == CHANGED.replace(ours, f"{theirs} | {ours}")
    checkout.export(kinds=[GRAMMAR, OVERRULING_SELECTION])
    assert checkout.apply()["aa-bb"] == CHANGED.replace(ours, f"{ours} | {theirs}")


def test_rules_with_no_place_are_refused(tmp_path):
    checkout = checkout_of(tmp_path, {"aa-bb": PLAIN.replace("lt-proc -b aa-bb.autobil.bin | ", "")})
    checkout.export(kinds=[SELECTION])
    with pytest.raises(UserError, match="no place for aa-bb"):
        checkout.patch()


LAYOUTS = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "one crlf": lambda text: text.replace("\n", "\r\n", 1),
    "tabs": lambda text: text.replace("  ", "\t"),
    "one-line elements": lambda text: re.sub(r"\s+(<file|</program)", r"\1", text),
    "one line": lambda text: re.sub(r"\n *", "", text),
    "latin-1": lambda text: text.replace("UTF-8", "ISO-8859-1").replace("<modes>", "<modes><!-- año -->"),
    "commented program": lambda text: text.replace(
        "<pipeline>", '<pipeline>\n<!--program name="cg-proc">\n<file name="x.bin"/></program-->'
    ),
    "comment after": lambda text: text.replace("</program>", "</program> <!-- a\nb -->", 1),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layout_is_kept(tmp_path, layout):
    old, new = (LAYOUTS[layout](modes_xml({"aa-bb": pipeline})) for pipeline in (PLAIN, CHANGED))
    checkout = Checkout(tmp_path, {"modes.xml": old.encode("latin-1")})
    checkout.apply()
    assert checkout.text("modes.xml") == new


def test_a_mode_that_a_later_one_hides_is_left(tmp_path):
    def twice(pipeline):
        return modes_xml({"hidden": "lt-proc x.bin", "aa-bb": pipeline}).replace("hidden", "aa-bb")

    checkout = Checkout(tmp_path, {"modes.xml": twice(PLAIN)})
    checkout.apply()
    assert checkout.text("modes.xml") == twice(CHANGED)


def test_a_program_without_a_name_is_refused(tmp_path):
    with pytest.raises(UserError, match="empty name"):
        Checkout(
            tmp_path, {"modes.xml": modes_xml({"aa-bb": PLAIN}).replace("apertium-pretransfer", "")}
        ).patch()


def test_generated_debugging_modes_keep_their_names(tmp_path, needs):
    needs("apertium-gen-modes", "apertium-validate-modes", "xmllint")
    old = PLAIN.replace(TAGGER, f"cg-proc aa-bb.rlx.bin | {TAGGER}")
    checkout = Checkout(tmp_path, {"modes.xml": modes_xml({"aa-bb": old}, ' gendebug="yes"')})

    def generate():
        for program in ("apertium-validate-modes", "apertium-gen-modes"):
            subprocess.run([program, "modes.xml"], cwd=checkout.path, check=True)
        return {path.stem: (path.read_text(), path.unlink())[0] for path in checkout.path.glob("modes/*")}

    before = generate()
    checkout.apply()
    after = generate()
    assert set(before) < set(after)
    assert after["aa-bb-disam"] == before["aa-bb-disam"]
    assert "mtpos.prob" in after["aa-bb-tagger"]

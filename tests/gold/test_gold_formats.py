import json
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mtpos import UserError
from mtpos.gold.cg_format import read_cg_gold
from mtpos.gold.files import gold_paths
from mtpos.gold.stream_format import read_stream_gold
from support.helpers import mtpos, refusal

TRACED = (
    r"""# a comment
"<Del>" static
	"de" pr SELECT:12:name @case #1->2
		"el" det def m sg <W:0.5>
;	"Del" np al REMOVE:7
;		"x" y
"<a/b>"

	"*a/b"
; "<gone>"
;	"gone" n
"<">"
	"""
    + '"""'
    + r""" quot  # a remark
<p>
"<.>"
	"." sent
"<si>"
	"si" cnjadv
	"si" n m sg
¶
"""
)


def figures(model, *flags):
    result = json.loads(mtpos("evaluate", model, *flags, "--json").out)
    del result["gold"]
    return result


@pytest.mark.parametrize("indent", ["\t", "    ", "        "])
def test_constraint_grammar_format(indent):
    first, second = read_cg_gold(TRACED.replace("\t", indent).splitlines())
    assert [word[:4] for word in first] == [
        ("Del", ("de<pr>+el<det><def><m><sg>",), 3, ("Del<np><al>+x<y>",)),
        ("a\\/b", (), 9, ()),
        ('"', ('"<quot>',), 13, ()),
        (".", (".<sent>",), 16, ()),
    ]
    assert second[0].analyses == ("si<cnjadv>", "si<n><m><sg>")
    assert not any(word.slip for word in first)


@pytest.mark.parametrize("order", ["--rtl", "--ltr"])
def test_what_cg_conv_writes_measures_as_the_stream_does(apertium, corpora, tmp_path, order):
    tagged, model = corpora / "gold/spa-cat.tagged", apertium.parent / "apertium-spa-cat/spa-cat.prob"
    converted = subprocess.run(["cg-conv", "-a", order], input=tagged.read_bytes(), capture_output=True)
    (tmp_path / "gold.txt").write_bytes(converted.stdout)
    untagged = ["--untagged", tagged.with_suffix(".untagged")]
    assert figures(model, "--gold", tmp_path / "gold.txt", *untagged) == figures(model, "--gold", tagged)


def test_removed_readings_serve_as_rivals(toy, tmp_path):
    sentence = '"<he>"\n\t"he" prn sg\n"<flies>"\n\t"fly" vblex sg\n;\t"fly" n pl\n"<.>"\n\t"." sent\n\n'
    (tmp_path / "gold").write_text(sentence * 5)
    mtpos("train", "--trainer", "supervised", "--gold", tmp_path / "gold", "-o", tmp_path / "m")
    assert figures(tmp_path / "m", "--gold", tmp_path / "gold")["ambiguous"] == {
        "percent": 0,
        "wrong": 0,
        "of": 5,
    }


def test_files_and_folders_add_up(toy, tmp_path):
    lines = toy.gold.read_text().splitlines(True)
    folder = tmp_path / "texts"
    (folder / "more").mkdir(parents=True)
    parts = [folder / "a.tagged.txt", folder / "more/b.handtagged"]
    parts[0].write_text("".join(lines[:9]))
    parts[1].write_text("".join(lines[9:]))
    for name in ("a.untagged", "a.vislcg.txt", "a.tagged.txt~", ".a.tagged"):
        (folder / name).write_text(toy.untagged.read_text())
    (folder / "README.tagged.md").write_text("Words.")
    whole = figures(toy.model, "--gold", toy.gold)
    assert figures(toy.model, "--gold", parts[0], "--gold", parts[1]) == whole
    assert figures(toy.model, "--gold", folder, "--gold", parts[0]) == whole
    done = mtpos(
        "train", "--trainer", "supervised", "--pair", toy.mode, "--gold", folder, "-o", tmp_path / "m"
    )
    assert f"decides {whole['ambiguous']['of']} of its" in done.err


def test_a_folder_with_no_telling_names_gives_all_its_gold(toy, tmp_path):
    (tmp_path / "notes").write_text("Raw text.")
    (tmp_path / "picture").write_bytes(b"\x89PNG\xff")
    assert "no gold in this folder" in refusal("evaluate", toy.model, "--gold", tmp_path)
    (tmp_path / "1.txt").write_text(TRACED)
    assert gold_paths([tmp_path], None) == [str(tmp_path / "1.txt")]


def test_undecided_words_are_counted_and_not_scored(toy, tmp_path):
    tagged, untagged = (path.read_text().splitlines(True) for path in (toy.gold, toy.untagged))
    (tmp_path / "gold").write_text("".join(tagged[:10] + untagged[10:]))
    (tmp_path / "decided").write_text("".join(tagged[:10]))
    part, decided = (
        figures(toy.model, "--gold", tmp_path / n, "--pair", toy.mode) for n in ("gold", "decided")
    )
    undecided = sum(unit.count("/") > 1 for unit in "".join(untagged[10:]).split())
    assert (part["ambiguous"], part["undecided"]) == (decided["ambiguous"], undecided)
    assert part["translation"]["wrong"] == decided["translation"]["wrong"]
    assert (
        f"{undecided} words that the gold leaves undecided"
        in mtpos("evaluate", toy.model, "--gold", tmp_path / "gold").out
    )
    assert "still have several" in refusal("evaluate", toy.model, "--gold", toy.untagged)


@given(st.lists(st.lists(st.sampled_from([*'^$/<>[]\\"; \t*+#¬a', '"<', '>"', "<n>"])).map("".join)))
def test_any_text_is_read_or_refused(lines):
    for read in (read_cg_gold, lambda own: read_stream_gold(own, "gold")):
        try:
            sentences = read(lines)
        except UserError:
            continue
        assert all(sentences) and all(1 <= word.line <= len(lines) for own in sentences for word in own)

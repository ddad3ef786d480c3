import pytest
from hypothesis import given
from hypothesis import strategies as st

from mtpos import UserError
from mtpos.text.plaintext import deformat, reformat
from mtpos.text.stream import escape, read_unit_lines, scan, split_fields, split_stream, unescape, units_in
from mtpos.text.words import Part, Word, parse_analysis, parse_word

odd_text = st.text("ab é^$/[]\\@<>{}*#+~.\n\r\t\0NUL")


def cut(text, size):
    return [text[i : i + size] for i in range(0, len(text), size)]


@given(st.lists(st.tuples(odd_text, odd_text, st.lists(odd_text, min_size=1, max_size=3)), max_size=5))
def test_written_streams_read_back(rows):
    blanks = [f"{escape(blank)}[^{escape(hidden)}$]" for blank, hidden, _ in rows]
    units = ["/".join(map(escape, fields)) for *_, fields in rows]
    pieces = scan("".join(f"{b}^{u}$" for b, u in zip(blanks, units, strict=True)).encode())
    assert [piece.decode() for piece in pieces[::2]] == [*blanks, ""]
    assert [list(map(unescape, split_fields(u.decode()))) for u in pieces[1::2]] == [row[2] for row in rows]


@given(odd_text, st.integers(1, 5))
def test_plain_text_survives_the_stream(text, size):
    stream = "".join(deformat(cut(text, size)))
    assert "\0" not in stream
    assert len(scan(stream.encode())) == 1
    assert "".join(reformat(cut(stream, size))) == text


@pytest.mark.parametrize(
    ("data", "pieces", "end"),
    [(b"a [<p>2^3", [b"a "], 2), (b"^a$ [x\\", [b"", b"a", b" "], 4), (b"[^$] \\", [b"[^$] "], 5)],
)
def test_what_is_unfinished_is_left_over(data, pieces, end):
    """Possessive groups in Python 3.11.2 would take the unfinished part."""
    assert split_stream(data) == (pieces, end)


def test_a_wrapped_dictionary_entry_is_read_on_one_line():
    """Otherwise lexsel, suggest and review, which write a sentence on each line, would cut it in two."""
    stream = "^a  b/a<n>$ ^you all/you all<prn>\n\t\t  /you\n\tall<det>$\n"
    expected = ["a  b/a<n>", "you all/you all<prn>/you all<det>"]
    assert units_in(stream) == expected
    assert [unit for line in read_unit_lines(stream.splitlines()) for unit in line] == expected


def test_paragraphs_get_no_full_stops():
    text = "one\n\ntwo\n\n"
    stream = "".join(deformat([text]))
    for place in range(len(stream)):
        assert "".join(reformat([stream[:place], stream[place:]])) == text


def test_deformatting_is_that_of_apertium(apertium):
    import subprocess

    for text in ["a ~b  c\n\nd\te [x] {y} <z> @ / \\ ^ $ * # +\r\nf", "one\n", "one ", " two.\n\n"]:
        stock = subprocess.run(["apertium-destxt"], input=text.encode(), capture_output=True).stdout
        assert "".join(deformat([text])) == stock.decode()


@pytest.mark.parametrize(
    ("analysis", "parts"),
    [
        ("Gato<n><m><sg>", [("gato", "n.m.sg")]),
        ("de<pr>+el<det><def><@+DET>", [("de", "pr"), ("el", "det.def")]),
        ("echar<vblex><inf># de menos", [("echar# de menos", "vblex.inf")]),
        ("tener<vbmod># que+lo<prn>", [("tener# que", "vbmod"), ("lo", "prn")]),
        ("c++<np>", [("c++", "np")]),
        ("<pref>ministro<n>", [("ministro", "pref.n")]),
        ("a\\<b<n>", [("a\\<b", "n")]),
        ("bare", [("bare", "")]),
    ],
)
def test_parts_of_an_analysis(analysis, parts):
    assert parse_analysis(analysis) == [Part(*part) for part in parts]


def test_unknown_words_have_no_analyses():
    assert parse_word("zorbal/*zorbal") == Word("zorbal", ())
    assert parse_word("*/*<sym>") == Word("*", ("*<sym>",))


def test_faults_name_their_line():
    with pytest.raises(UserError, match="f, line 2: the input ends inside the unit"):
        list(read_unit_lines(["^a/a<n>$", "^b/b<n", ""], "f"))
    with pytest.raises(UserError, match="line 2: a `\\[` is never closed"):
        list(read_unit_lines(["^a/a<n>$", "x [", "^b/b<n>$"], "f"))

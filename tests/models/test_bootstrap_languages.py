"""Bootstrapping beyond Spanish, and tables as people fill them in."""

import pytest

from mtpos import Rule, Tag, is_word, lower_case
from mtpos.models.bootstrapped.grammar import grammar_folder, idle_rows, read_grammar
from mtpos.models.bootstrapped.word_list import read_word_list
from support.helpers import mtpos, refusal

ENGLISH = {"house": "NOUN", "book": "NOUN", "man": "NOUN", "cow": "NOUN", "buy": "VERB", "see": "VERB"}
PARADIGMS = "root\tinflected\tupos\tfeatures\n"


def bootstrap(folder, words, text, paradigms="", closed="x\tx\tX\n", grammar=None, check=mtpos):
    rows = (
        f"{n}\t{word}\t{word}\t{upos}" + "\t_" * 6 + "\n" for n, (word, upos) in enumerate(ENGLISH.items(), 1)
    )
    files = {
        "english": "".join(rows),
        "words": words,
        "text": text,
        "paradigms.tsv": paradigms,
        "closed.tsv": closed,
    }
    for name, content in files.items():
        (folder / name).write_text(content, "utf-8")
    inputs = [f"--{name}={folder / name}" for name in ("english", "words", "text")]
    return check("bootstrap", *inputs, "--grammar", grammar or folder, "-o", folder / "model")


def annotated(folder, text):
    rows = [line.split("\t") for line in mtpos("annotate", folder / "model", stdin=text).out.splitlines()]
    return {row[1]: " ".join([row[2], row[3], row[5]]) for row in rows if len(row) > 1}


def test_german_nouns_are_nouns(tmp_path):
    words = "Haus\thouse\nBuch\tbook\nMann\tman\nkaufen\tbuy\nsehen\tsee\n"
    text = "Heute kauft der Mann das Haus.\nHeute kauft Xaver das Buch.\n" * 10
    assert "writes NOUN with a capital" in bootstrap(tmp_path, words, text, grammar="deu").err
    found = annotated(tmp_path, "Heute kauft Xaver das Buch und das Kochbuch.")
    assert found["Buch"] == "Buch NOUN Gender=Neut|Number=Sing"
    assert (found["Xaver"].split()[1], found["Kochbuch"].split()[1]) == ("PROPN", "NOUN")


@pytest.mark.parametrize(
    ("headword", "root", "ending", "form"), [("किताब", "-", "ें", "किताबें"), ("inek", "-", "ler", "İnekler")]
)
def test_marks_and_the_dotted_capital(tmp_path, headword, root, ending, form):
    paradigms = f"{root}\t{root}\tNOUN\tNumber=Sing\n{root}\t{ending}\tNOUN\tNumber=Plur\n"
    bootstrap(tmp_path, f"{headword}\tbook\n", f"{headword} {form} .\n", paradigms)
    assert annotated(tmp_path, form)[form] == f"{headword} NOUN Number=Plur"
    assert is_word(form) and not is_word("a1") and len(lower_case(form)) == len(form)


@pytest.mark.parametrize(
    ("cell", "endings"),
    [
        *[(none, [""]) for none in ("-", "—", "Ø", "-∅", "0", "(none)", "no ending", "")],
        ("-s, -N", ["s", "n"]),
        ("s / Ø", ["s", ""]),
        ("-(e)s or -en", ["es", "s", "en"]),
        ("ø", ["ø"]),
    ],
)
def test_cells_as_people_fill_them(tmp_path, cell, endings):
    (tmp_path / "paradigms.tsv").write_text(
        f"{PARADIGMS}a\t{cell}\tnoun\tPRONTYPE=dem number = plur\n", "utf-8"
    )
    (tmp_path / "closed.tsv").write_text("form\tupos\tfeatures\nel / la\tDET\t_\n")
    grammar = read_grammar(tmp_path, None)
    assert grammar.rules == [Rule("a", ending, Tag("NOUN", "Number=Plur|PronType=Dem")) for ending in endings]
    assert [form for form, _, _ in grammar.closed] == ["el", "la"]


def test_a_missing_column_is_refused_and_an_idle_row_gets_a_warning(tmp_path):
    inputs = tmp_path, "casa\thouse\n", "la casa .\n"
    assert "lacks the column inflected" in bootstrap(
        *inputs, "root\tupos\tfeatures\n-\tNOUN\t_\n", check=refusal
    )
    assert "line 2: this row has no form" in bootstrap(
        *inputs, PARADIGMS + "-\t-\tNOUN\n", "la\tel\tDET\n\tel\tDET\n", check=refusal
    )
    said = bootstrap(*inputs, PARADIGMS + "-\t-\tNOUN\n-\ts*\tNOUN\nerr\ter\tVERB\n", "a b\tx\tX\n").err
    assert all(
        part in said for part in ("line 3: no word can end", "line 4: no headword ends", "line 1: `a b`")
    )


@pytest.mark.parametrize("language", ["spa", "deu"])
def test_the_shipped_tables_have_no_idle_row(language):
    grammar = read_grammar(grammar_folder(language), None)
    assert not list(idle_rows(grammar, ["x" + rule.root for rule in grammar.rules], []))


def test_definitions_and_examples_are_not_translations(tmp_path):
    articles = [
        "faro /f/ <n>\nlighthouse 2.\ntorre con luz\n",
        'casa\n1. house\n  "en casa" - at home\n2. home\n',
    ]
    digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
    first, second = (digits[len(article)] for article in articles)
    (tmp_path / "w.dict").write_text("".join(articles))
    (tmp_path / "w.index").write_text(f"faro\tA\t{first}\ncasa\t{first}\t{second}\n")
    assert read_word_list(tmp_path / "w.index", None) == {"faro": ["lighthouse"], "casa": ["house", "home"]}


def test_the_template(tmp_path):
    mtpos("bootstrap", "--template", tmp_path / "new")
    assert (tmp_path / "new/paradigms.tsv").read_text() == PARADIGMS
    assert "would be lost" in refusal("bootstrap", "--template", tmp_path / "new")

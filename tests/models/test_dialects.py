"""Files that stock Apertium, SRILM or IRSTLM accept are accepted, and mean the same."""

import bz2
import gzip
import lzma
import math
import random
import re
import subprocess
from array import array
from contextlib import suppress
from itertools import product
from unicodedata import normalize

import kenlm
import pytest

import mtpos as api
from mtpos.files.xml_files import XmlFile
from mtpos.models.hmm.tsx_file import read_tsx
from mtpos.models.lm.arpa import write_arpa
from mtpos.models.prob import file as prob_file
from mtpos.models.prob.file import read_prob
from mtpos.models.prob.matcher import Matcher
from mtpos.models.prob.writer import encode_list, encode_number, encode_numbers, write_prob
from mtpos.text.words import parse_analysis
from mtpos_kenlm import loading
from mtpos_kenlm.scorer import load_scorer
from support.helpers import mtpos, refusal

STREAM = (
    "^a/a<det>$ ^cat/cat<n><sg>$ ^naps/nap<v>/nap<n><pl>$^./.<sent>$ ^a/a<det>$ ^nap/nap<n><sg>/nap<v>$ "
    "^ends/end<v>$ ^zz/*zz$^./.<sent>$\n"
)
LABELS = (
    '<def-label name="D" closed="true"><tags-item tags="det"/></def-label>'
    '<def-label name="N"><tags-item tags="n.*"/></def-label>'
    '<def-label name="V"><tags-item tags="v"/></def-label>'
)


def tsx(labels="", rules="", prolog=""):
    return f'{prolog}<tagger name="t"><tagset>{LABELS}{labels}</tagset>{rules}</tagger>'


def stock(*arguments, stdin=""):
    command = ["apertium-tagger", *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, check=True, encoding="utf-8").stdout


def train_stock(folder, tagset):
    """Writes t.tsx, and returns the bytes of the model that stock trains from it."""
    (folder / "t.tsx").write_text(tagset)
    # Without open labels stock cannot train on unknown words.
    (folder / "text").write_text(STREAM.replace(" ^zz/*zz$", "") * 5)
    stock("-t", 1, folder / "text", folder / "text", folder / "t.tsx", folder / "t.prob")
    return (folder / "t.prob").read_bytes()


# .prob files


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
    reader = prob_file.Reader(trained[start + 12 :])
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


# TSX files


def items(*names):
    return "".join(f'<label-item label="{name}"/>' for name in names)


def mult(parts, name="M"):
    return f'<def-mult name="{name}"><sequence>{parts}</sequence></def-mult>'


def forbid(parts):
    return f"<forbid><label-sequence>{parts}</label-sequence></forbid>"


def enforce(parts, before=""):
    return f'<enforce-rules>{before}<enforce-after label="D">{parts}</enforce-after></enforce-rules>'


def label(contents, name="Z"):
    return f'<def-label name="{name}">{contents}</def-label>'


Z_ITEM = '<tags-item tags="z"/>'
PREFER = '<preferences><prefer tags="n.pl"/></preferences>'
ENTITY = '<!DOCTYPE tagger [<!ENTITY e "z">]>'
MANY = label("".join(f'<tags-item tags="b{i}"/>' for i in range(22)), "B")
# Each with a part of its warning.
TAGSETS = {
    "no tags": (tsx(label('<tags-item lemma="z"/>')), "lacks the attribute tags"),
    "no name": (tsx(f"<def-label>{Z_ITEM}</def-label>"), "lacks the attribute name"),
    "no preferred tags": (tsx(rules="<preferences><prefer/></preferences>"), "lacks the attribute tags"),
    "no label": (tsx(rules=forbid("<label-item/>" + items("V"))), "lacks the attribute label"),
    "no labels": (tsx().replace(LABELS, ""), "defines no label"),
    "empty label": (tsx(label("") + mult(items("V", "Z"))), "Z is empty"),
    "empty sequence": (tsx(mult("")), ""),
    "undefined last": (tsx(mult(items("V", "Q"))), "Q is not defined"),
    "undefined first": (tsx(mult(items("Q") + Z_ITEM)), "Q is not defined"),
    "undefined between": (tsx(mult(items("D", "Q", "V", "D"))), "Q is not defined"),
    "built-in part": (tsx(mult(items("V", "CM"))), "built in"),
    "its own part": (tsx(mult(items("V", "D") + "</sequence><sequence>" + items("M", "D"))), ""),
    "markup in a sequence": (tsx(mult(f"<x>{items('V', 'D')}</x>&e;"), prolog=ENTITY), "other markup"),
    "wrapped def-mults": (tsx(f"<def-mult>{mult(items('V', 'D'))}{mult(Z_ITEM, 'O')}</def-mult>"), "inside"),
    "many combinations": (tsx(MANY + mult(items("B", "B", "B"))), ""),
    "long sequence": (tsx(mult(items(*"V" * 101))), ""),
    "star in a tag": (tsx(label('<tags-item tags="z*"/>')), ""),
    "named like ours": (tsx(label(Z_ITEM, "*.lower") + label("", "kMOT") + label("", "sent")), ""),
    "late section": (tsx(rules=PREFER + forbid(items("D", "V", "N"))), "the rest is ignored"),
    "repeated section": (tsx(rules=forbid(items("D", "V")) + forbid(items("V", "D")) + PREFER), "the rest"),
    "second tagset": (tsx(rules=f"<tagset>{LABELS}</tagset>"), "the rest is ignored"),
    "unknown section": (tsx(rules="<notes/>" + PREFER), "the rest is ignored"),
    "one forbidden label": (tsx(rules=forbid('<label-item label="D"></label-item>')), "one label"),
    "no label-set": (tsx(rules=enforce(items("N"))), ""),
    "items before a rule": (tsx(rules=enforce(items("N"), before=items("V"))), ""),
    "empty rule": (tsx(rules='<enforce-rules><enforce-after label="D"/></enforce-rules>'), "is empty"),
    "entities": (tsx(label('<tags-item tags="&e;"/>'), PREFER + "&e;", ENTITY), "the rest is ignored"),
    "external DTD": (tsx(prolog='<!DOCTYPE tagger SYSTEM "tagger.dtd">'), ""),
    "namespaces": (tsx().replace('name="t"', 'xmlns="urn:x" a:b="c"'), ""),
}
ANALYSES = [
    *["a<det>", "z<z>", "z<zz>", "z<z*>", "z<q>", "a<v>+b<det>", "a<v>+b<cm>", "a<v>+b<det>+c<det>"],
    *["a<b3>+b<b21>+c<b0>", "+".join(["a<v>"] * 101)],
]


def forbidden_by_stock(data, size):
    reader = prob_file.Reader(data)
    reader.numbers()
    # Stock's mistake of reading an undefined label as state 0 is not copied.
    pairs = {pair for pair in reader.items(reader.pair) if 0 not in pair}
    reader.items(reader.string)
    reader.items(lambda: (reader.string(), reader.number()))
    for first, allowed in reader.items(lambda: (reader.number(), reader.numbers())):
        pairs |= {(first, second) for second in range(size) if second not in allowed}
    return pairs


@pytest.mark.parametrize("name", TAGSETS)
def test_tagsets_mean_what_they_mean_to_stock(apertium, tmp_path, monkeypatch, name):
    text, warning = TAGSETS[name]
    data = train_stock(tmp_path, text)
    warnings = []
    monkeypatch.setattr(
        "mtpos.base.messages.log.warning", lambda form, *values: warnings.append(form % values)
    )
    ours, theirs = read_tsx(tmp_path / "t.tsx"), read_prob(data, "m")
    assert warning in " ".join(warnings) and bool(warning) == bool(warnings)
    labels = list(ours.as_json()["labels"])
    assert labels[7:] == theirs.names[7:-7]
    assert ours.as_json()["prefer"] == theirs.preferences
    assert set(ours.forbidden()) == forbidden_by_stock(data, len(labels))
    matcher = Matcher(theirs.automaton, theirs.state("kUNDEF"))
    for analysis in ANALYSES:
        if not isinstance(pieces := matcher.pieces(analysis), int):
            assert ours.states(parse_analysis(analysis)) == [state for state, _ in pieces], analysis


@pytest.mark.parametrize("hmm", ["plain", "factored"])
@pytest.mark.parametrize("name", ["no name", "no labels", "named like ours"])
def test_training_from_odd_tagsets(tmp_path, name, hmm):
    (tmp_path / "t.tsx").write_text(TAGSETS[name][0])
    (tmp_path / "text").write_text((STREAM + "^z/z<z>$") * 20)
    api.train(
        tmp_path / "m", analysed=tmp_path / "text", tsx=tmp_path / "t.tsx", trainer="baum-welch", hmm=hmm
    )
    assert api.load_tagger(tmp_path / "m").tag(STREAM).count("^") == STREAM.count("^")


BOMB = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tsx(rules=forbid(items("D", "V", "N"))), "this has 3"),
        (tsx(label(Z_ITEM, "SENT")), "defined twice"),
        (tsx("<x/>"), "cannot stand in <tagset>"),
        ("<tagger/>", "no <tagset>"),
        (tsx("&e;", prolog=ENTITY), "&e; is not expanded"),
        (tsx(label("", "&e9;"), prolog=f'<!DOCTYPE tagger [<!ENTITY e0 "z">{BOMB}]>'), "not well-formed"),
        (tsx().replace('name="t"', 'a:b="c"')[:-3], "not well-formed"),
        (tsx(MANY + mult(items(*"B" * 9))), "parts in all"),
    ],
    ids=range(8),
)
def test_tagsets_that_stay_refused(tmp_path, text, message):
    (tmp_path / "t.tsx").write_text(text)
    with pytest.raises(api.UserError, match=message):
        read_tsx(tmp_path / "t.tsx")


def test_only_the_lemmas_of_a_tagset_are_composed(tmp_path):
    decomposed = normalize("NFD", "él")
    (tmp_path / "t.tsx").write_text(tsx(label(f'<tags-item lemma="{decomposed}" tags="z"/>')), "utf-8")
    assert XmlFile(tmp_path / "t.tsx", ["tagger"]).root[0][-1][0].get("lemma") == decomposed
    assert read_tsx(tmp_path / "t.tsx").covers(parse_analysis("él<z>"))


# ARPA files

# Log probabilities and back-off weights.
NGRAMS = {
    "<unk>": (-2.0, 0),
    "<s>": (-99, -0.5),
    "</s>": (-0.9, 0),
    "a": (-0.5, -0.25),
    "b": (-0.6, -0.125),
    "7": (-0.7, -0.3),
    "<s> a": (-0.2, -0.1),
    "a b": (-0.3, -0.15),
    "b 7": (-0.4, 0),
    "<s> a b": (0.0, 0),
    "a b 7": (-0.05, 0),
}
SENTENCES = [list(words) for words in product(["a", "b", "7", "x"], repeat=4)]


def arpa(ngrams):
    sections = {}
    for words, (probability, backoff) in ngrams.items():
        line = f"{probability}\t{words}" + (f"\t{backoff}" if backoff else "")
        sections.setdefault(words.count(" ") + 1, []).append(line + "\n")
    counts = "".join(f"ngram {n}={len(lines)}\n" for n, lines in sorted(sections.items()))
    body = "".join(f"\n\\{n}-grams:\n{''.join(lines)}" for n, lines in sorted(sections.items()))
    return f"\\data\\\n{counts}{body}\n\\end\\\n"


def without(*unwanted):
    return {words: numbers for words, numbers in NGRAMS.items() if words not in unwanted}


def backed_off(ngrams, words):
    """The definition of a back-off model."""
    if " ".join(words) in ngrams:
        return ngrams[" ".join(words)][0]
    return ngrams.get(" ".join(words[:-1]), (0, 0))[1] + backed_off(ngrams, words[1:])


def check_scores(data, ngrams, folder):
    (folder / "m").write_bytes(data.encode() if isinstance(data, str) else data)
    scorer = load_scorer(str(folder / "m"), ["a b"], "keep", "spaces")
    for sentence in SENTENCES:
        words = ["<s>", *(word if word in ngrams else "<unk>" for word in sentence)]
        expected = sum(backed_off(ngrams, words[:end]) for end in range(2, len(words) + 1))
        assert scorer.score(" ".join(sentence), True)[0] == pytest.approx(expected, abs=1e-4), sentence


CLEAN = arpa(NGRAMS)
SPACED = CLEAN.replace("\t", " ")
LAYOUTS = {
    "clean": CLEAN,
    "preamble and spaces": "A model.\n\n" + SPACED,
    "CMU's preamble": "Beginning of data mark: \\data\\\nngram 1=nr\n\\1-grams:\np_1 wd_1\n\\end\\\n\n"
    + CLEAN,
    "padded counts": "\n\n" + re.sub(r"ngram (\d)=", r"ngram  \1 =     ", CLEAN),
    "tabs between words": re.sub(r"(?<!ngram) ", "\t", CLEAN),
    "padded lines": SPACED.replace("\n", " \n  "),
    "no blank lines": CLEAN.replace("\n\n", "\n"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "Latin-1": SPACED.replace("\n-0.9", "\n-3 \xe9\xa0\n-0.9").replace("1=6", "1=7").encode("latin-1"),
    "<UNK>": CLEAN.replace("<unk>", "<UNK>"),
    "upper-case marks": SPACED.replace("<unk>", "<UNK>").replace("s>", "S>"),
    "no </s>": arpa(without("</s>")),
    "-inf": SPACED.replace("-99", "-inf"),
    "positive": CLEAN.replace("0.0\t", "3.1e-07\t"),
    "needless back-offs": arpa(NGRAMS | {"a b 7": (-0.05, -0.5), "</s>": (-0.9, -2.5)}),
    "word without a unigram": arpa(NGRAMS | {"a x": (-0.1, 0)}),
    "wrong counts": CLEAN.replace("2=3", "2=5").replace("3=2", "3=1"),
    "empty order": CLEAN.replace("3=2\n", "3=2\nngram 4=0\n").replace("\\end", "\\4-grams:\n\n\\end"),
    "text after the end": CLEAN + "Done.\n",
    "no end mark": CLEAN.replace("\\end\\\n", ""),
    **{module.__name__: module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)},
    **{f"spaced {module.__name__}": module.compress(SPACED.encode()) for module in (gzip, bz2, lzma)},
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_score_as_the_clean_model(tmp_path, name):
    check_scores(LAYOUTS[name], NGRAMS, tmp_path)


SPARSE_MODELS = {
    "unigrams": {words: (p, 0) for words, (p, _) in NGRAMS.items() if " " not in words},
    "no <s>": without("<s>", "<s> a", "<s> a b"),
    "missing context": without("a b", "<s> a") | {"7 7 a b": (-0.01, 0)},
    "missing endings": NGRAMS | {" ".join(w): (-0.01, 0) for w in product("ab7", repeat=4)},
}


@pytest.mark.parametrize("name", SPARSE_MODELS)
def test_sparse_models(tmp_path, name):
    check_scores(arpa(SPARSE_MODELS[name]), SPARSE_MODELS[name], tmp_path)


@pytest.mark.parametrize("separator", ["\t", " "])
def test_no_unknown_word(tmp_path, separator):
    check_scores(arpa(without("<unk>")).replace("\t", separator), NGRAMS | {"<unk>": (-100, 0)}, tmp_path)


@pytest.mark.parametrize("separator", ["\t", " "])
def test_an_impossible_word_has_a_finite_score(tmp_path, separator):
    (tmp_path / "m").write_text(CLEAN.replace("-0.7", "-inf").replace("\t", separator))
    assert load_scorer(str(tmp_path / "m"), ["a 7"], "auto", "auto").score("7", False) == (-99, 1)


def test_intermediate_arpa(tmp_path):
    full = {}
    listed = {words: (p - 1, backoff) for words, (p, backoff) in NGRAMS.items()}
    for words, (probability, backoff) in listed.items():
        lower_share = 10 ** backed_off(full, words.split()) if " " in words else 0
        full[words] = math.log10(10**probability + lower_share), backoff
    check_scores("iARPA\n\n" + arpa(listed), full, tmp_path)


def test_quantised_arpa(tmp_path):
    text = "qARPA 3 6 3 2\n\n\\data\\\nngram 1= 6\nngram 2= 3\nngram 3= 2\n"
    for order in (1, 2, 3):
        rows = {words: numbers for words, numbers in NGRAMS.items() if words.count(" ") == order - 1}
        text += f"\n\\{order}-grams:\n{len(rows)}\n"
        text += "".join(f"{p} {b}\n" if order < 3 else f"{p}\n" for p, b in reversed(rows.values()))
        for code, words in enumerate(reversed(rows)):
            text += "\t".join([str(code), *words.split(), *[str(code)] * (order < 3)]) + "\n"
    check_scores(text + "\\end\\\n", NGRAMS, tmp_path)


def test_a_clean_model_is_not_rewritten(tmp_path, monkeypatch):
    monkeypatch.delattr(loading, "rewrite")
    check_scores(CLEAN, NGRAMS, tmp_path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not an ARPA"),
        (b"Some raw text.\n", "--target-text"),
        (CLEAN[: CLEAN.index("-0.4")].encode(), "line 16: the model is cut short"),
        (gzip.compress(CLEAN.encode())[:-30], "cannot read it"),
        (CLEAN.replace("-0.6", "-0,6").encode(), "line 11: expected a number, and found `-0,6`"),
        (CLEAN.replace("-0.6", "60").encode(), "line 11: 60 is not the logarithm"),
        (CLEAN.replace("\tb 7", "\tb").encode(), "line 17: expected a number, 2 words"),
        (CLEAN.replace("\\3-", "\\1-").encode(), "line 19: .* is out of order"),
        (b"blmt 3 6 3 2\n\0\1", "compile-lm"),
        (b"SRILM_BINARY_NGRAM_002\n\0\1", "-write-lm"),
        (b"mmap lm http://kheafield.com/code format version 1\n" + bytes(200), "this binary model"),
        (arpa({" ".join("a" * n): (-1, 0) for n in range(1, 40)}).encode(), "has order 39"),
    ],
    ids=range(12),
)
def test_models_that_stay_refused(tmp_path, data, message):
    (tmp_path / "m").write_bytes(data)
    with pytest.raises(api.UserError, match=message) as caught:
        load_scorer(str(tmp_path / "m"), ["a"], "auto", "auto")
    assert caught.value.file == str(tmp_path / "m") and caught.value.cure


@pytest.mark.parametrize("header", ["", "iARPA\n", "qARPA\n"])
def test_damaged_models_give_a_score_or_a_message(tmp_path, header):
    for seed in range(100):
        pick, pieces = random.Random(seed), re.findall(r"\S+|\s", header + SPACED)
        for _ in range(pick.randint(1, 3)):
            pieces[pick.randrange(len(pieces))] = pick.choice(["", "1e400", "-1e300", pick.choice(pieces)])
        (tmp_path / "m").write_text("".join(pieces))
        with suppress(api.UserError):
            assert math.isfinite(
                load_scorer(str(tmp_path / "m"), ["a"], "keep", "spaces").score("a b 7", True)[0]
            )


def test_training_with_a_dialect(toy, tmp_path):
    mtpos("lm", toy.target, "-o", tmp_path / "clean")
    (tmp_path / "spaced").write_bytes(
        b"A model.\n\n" + (tmp_path / "clean").read_bytes().replace(b"\t", b" ")
    )
    arguments = list(toy.training())
    place = arguments.index("--target-text")
    tagged = []
    for name in ("clean", "spaced"):
        arguments[place : place + 2] = ["--lm", tmp_path / name]
        mtpos(*arguments, "-o", tmp_path / "m")
        tagged.append(mtpos("tag", tmp_path / "m", toy.untagged).out)
    assert tagged[0] == tagged[1]
    arguments[place + 1] = toy.target
    assert "For raw text" in refusal(*arguments, "-o", tmp_path / "m")


@pytest.mark.parametrize(("model_form", "text_form"), list(product(["NFC", "NFD"], repeat=2)))
def test_the_unicode_form_is_detected(tmp_path, model_form, text_form):
    text = ["él comió aquí , según maría .", "el niño está allí ."] * 3
    write_arpa([normalize(model_form, line).split() for line in text], tmp_path / "m")
    scorer = load_scorer(str(tmp_path / "m"), [normalize(text_form, line) for line in text], "auto", "auto")
    expected = kenlm.Model(str(tmp_path / "m")).score(normalize(model_form, text[0]), eos=False)
    assert scorer.score(normalize(text_form, text[0]), True) == (expected, 7)

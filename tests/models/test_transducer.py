import json
import random
from itertools import product

import pytest

from mtpos import Bitext, ClassMember
from mtpos.base.registry import installed, settle_options
from mtpos.base.shipped import shipped_folder
from mtpos.models.transducer.exporting import att_lines, expand
from mtpos.models.transducer.inference import learn
from mtpos.models.transducer.model import read_transducer
from mtpos.models.transducer.parsing import Parser
from mtpos.tools.transducers import ParallelFiles
from support.helpers import mtpos, refusal
from support.programs import run

LEARNERS = ["ostia", "ostia-dr", "omega"]
NOUNS = {"gato": "cat", "perro": "dog", "toro": "bull", "lobo": "wolf", "oso": "bear"}
COLOURS = {"rojo": "red", "negro": "black", "gris": "grey"}
VERBS = {"duerme": "sleeps", "corre": "runs"}


def learned(pairs, name, classes=()):
    sources, targets = (list(map(tuple, side)) for side in zip(*pairs, strict=True))
    links = [[(min(j, len(s) - 1), j) for j in range(len(t))] for s, t in pairs]
    learner = installed().find("learner", name)
    return learn(
        Bitext(sources, targets, links, [[] for _ in pairs]), classes, learner, settle_options(learner, {})
    )


def walk(machine, words):
    state, output = 0, list(machine.opening)
    for word in words:
        written, state = machine.arcs[state][word]
        output += written
    return output + list(machine.finals[state])


def walk_att(lines, words):
    """Every output for `words`, found with no assumption that there is only one."""
    arcs = [line.rstrip("\n").split("\t") for line in lines]
    paths, outputs = [("0", tuple(" @_SPACE_@ ".join(words).split()), ())], []
    for state, rest, output in paths:
        outputs += [list(output[::2])] * ([state] in arcs and not rest)
        for _, target, read, written in [arc for arc in arcs if len(arc) == 4 and arc[0] == state]:
            if read == "@0@" or (read,) == rest[:1]:
                paths.append((target, rest[read != "@0@" :], output + (written,) * (written != "@0@")))
    return outputs


@pytest.mark.parametrize(
    ("function", "states"),
    [
        (lambda s: s.replace("a", "xy"), 1),
        (lambda s: "".join(c.upper() if i % 2 else c for i, c in enumerate(s)), 2),
        (lambda s: s.replace("ab", "c"), 2),
        (lambda s: "e" if s.count("a") % 3 == 0 else "o", 3),
    ],
)
def test_ostia_identifies_small_functions(function, states):
    def strings(sizes):
        return ["".join(letters) for size in sizes for letters in product("ab", repeat=size)]

    machine = learned([(s, function(s)) for s in strings(range(1, 8))], "ostia").machine
    assert len(machine.arcs) <= states + 1
    assert all("".join(walk(machine, s)) == function(s) for s in strings([10]))


@pytest.mark.parametrize("name", LEARNERS)
@pytest.mark.parametrize("seed", range(12))
def test_training_pairs_come_back_and_no_others(name, seed):
    pick = random.Random(seed)
    table = {
        "".join(pick.choices("abcd", k=pick.randint(1, 5))): "".join(
            pick.choices("xyz", k=pick.randint(0, 4))
        )
        for _ in range(25)
    }
    pairs = [
        (source, target + "".join(c.upper() for c in source if c in "cd")) for source, target in table.items()
    ]
    classes = [ClassMember("K", "c", "C"), ClassMember("K", "d", "D")] * (seed % 2)
    transducer = learned(pairs, name, classes)
    lines = [] if transducer.members else list(att_lines(transducer.machine))
    for source, target in pairs:
        assert Parser(transducer).translate(source) == list(target)
        assert not lines or walk_att(lines, source) == [list(target)]


@pytest.fixture(scope="module")
def animals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("animals")
    pairs = [(f"el {n} {v}", f"the {NOUNS[n]} {VERBS[v]}") for n, v in product(NOUNS, VERBS)]
    for n, c, v in product(NOUNS, COLOURS, VERBS):
        if (n, c) != ("oso", "gris"):
            pairs.append((f"el {n} {c} {v}", f"the {COLOURS[c]} {NOUNS[n]} {VERBS[v]}"))
    for name, side in zip(("es", "en"), zip(*pairs, strict=True), strict=True):
        (folder / name).write_text("\n".join(side) + "\n")
    mtpos("sst", "learn", "es", "en", "--classes", 5, "-o", "sst", cwd=folder)
    return folder


def test_alignments(animals):
    for direction in ("direct", "inverse", "cross"):
        lines = mtpos("align", "es", "en", "--direction", direction, cwd=animals).out.splitlines()
        assert set(lines[:10]) == {"0-0 1-1 2-2"} and set(lines[10:]) == {"0-0 1-2 2-1 3-3"}


def test_classes(animals, tmp_path):
    (tmp_path / "links").write_text(mtpos("align", "es", "en", cwd=animals).out)
    flags = ["--alignment", tmp_path / "links", "--labelled", tmp_path / "corpus", "-o", tmp_path / "table"]
    mtpos("classes", "es", "en", "--classes", 5, *flags, cwd=animals)
    rows = [line.split("\t") for line in (tmp_path / "table").read_text().splitlines()[1:]]
    classes = [{s: t for own, s, t, _ in rows if own == label} for label in {row[0] for row in rows}]
    assert COLOURS in classes and NOUNS in classes and len(classes) == 5
    assert len(set((tmp_path / "corpus").read_text().splitlines())) == 4
    mtpos("sst", "learn", "es", "en", "--classes", tmp_path / "table", "-o", tmp_path / "sst", cwd=animals)
    assert read_transducer(tmp_path / "sst").machine == read_transducer(animals / "sst").machine


def test_expanded_classes_generalise_and_stay_deterministic(animals, tmp_path):
    assert walk(expand(read_transducer(animals / "sst")), ["el", "oso", "gris", "corre"]) == [
        "the",
        "grey",
        "bear",
        "runs",
    ]
    mtpos("sst", "export", animals / "sst", "--expand", "-o", tmp_path / "x.att")
    lines = (tmp_path / "x.att").read_text().splitlines()
    for source, target in zip(*((animals / n).read_text().splitlines() for n in ("es", "en")), strict=True):
        assert walk_att(lines, source.split()) == [target.split()]
    mtpos("sst", "export", animals / "sst", "-o", tmp_path / "x.dot")
    assert 'label="el / the"' in (tmp_path / "x.dot").read_text()


def test_every_sentence_gets_an_output(animals):
    text = "el zorro rojo corre\n\nel gato ya duerme\nel gato\nqué"
    output = mtpos("sst", "translate", animals / "sst", stdin=text).out.split("\n")
    assert output[:3] == ["the red zorro runs", "", "the ya cat sleeps"]
    assert "cat" in output[3] and "qué" in output[4]
    stream = "[x]^el/el<det>$ ^gato/gato<n>$[y] ^corre/correr<v>$[\n]\0"
    assert mtpos("-z", "sst", "translate", animals / "sst", stdin=stream).out == "[x]the cat runs[y] [\n]\0"


def test_as_the_transfer_stage_of_a_pair(tmp_path):
    demo = shipped_folder("data") / "demo"
    tagged = demo / "test.tagged"
    (tmp_path / "in").write_text(
        "".join("^" + unit.split("/")[-1] for unit in tagged.read_text().split("^")[1:])
    )
    mtpos("transfer", "--pair", demo / "eng-spa.toml", tmp_path / "in", tmp_path / "out")
    mtpos("sst", "learn", tagged, tmp_path / "out", "-o", tmp_path / "sst")
    (tmp_path / "p.toml").write_text(
        f'analyser = "{demo}/eng.dix"\ntransducer = "sst"\ngenerator = "{demo}/spa.dix"'
    )
    mtpos("train", "--trainer", "supervised", "--gold", tagged, "-o", tmp_path / "m")
    done = mtpos(
        "translate", "--pair", tmp_path / "p.toml", "--model", tmp_path / "m", stdin="He books the room."
    )
    assert done.out.startswith("Él reserva la habitación")


def test_faulty_parallel_text(animals, tmp_path):
    (tmp_path / "a").write_text("x\nx\nx\n")
    (tmp_path / "b").write_text("one\ntwo\ntwo\n")
    assert (
        'keeping "two" (2 times) over "one" (1)'
        in mtpos("sst", "learn", "a", "b", "-o", "m", cwd=tmp_path).err
    )
    assert mtpos("sst", "translate", tmp_path / "m", stdin="x\n").out == "two\n"
    message = refusal("sst", "learn", tmp_path / "a", animals / "en", "-o", tmp_path / "n")
    assert "has 3 lines" in message and "has 38" in message
    (tmp_path / "links").write_text("0-0\n0-1\n0-0\n")
    assert "line 2: 0-1 is no link" in refusal("classes", "a", "b", "--alignment", "links", cwd=tmp_path)


def test_the_traveller_task(corpora, tmp_path):
    train, test = (
        [corpora / f"traveller/{part}.{language}" for language in ("es", "en")] for part in ("train", "test")
    )
    assert "several translations" in mtpos("sst", "learn", *train, "-o", tmp_path / "m").err
    seen, unseen = (
        json.loads(mtpos("sst", "evaluate", tmp_path / "m", *files, "--json").out) for files in (train, test)
    )
    assert seen["edits"] < 20 and unseen["wer"] < 8


def test_stock_compiles_the_export_with_its_words_apart(apertium, animals, tmp_path):
    mtpos("sst", "export", animals / "sst", "--expand", "-o", tmp_path / "x.att")
    run("lt-comp", "lr", tmp_path / "x.att", tmp_path / "x.bin")
    source, target = ((animals / name).read_text().splitlines()[0] for name in ("es", "en"))
    assert (
        run("lt-proc", tmp_path / "x.bin", stdin=f"{source}\n".encode()).decode() == f"^{source}/{target}$\n"
    )


@pytest.mark.parametrize("links", ["0-0 1-1", "0-0 1-0 2-1"], ids=["fast_align", "eflomal"])
def test_lines_and_tokens_are_those_of_other_aligners(tmp_path, links):
    for name, text in [("s", "1\u00a0500\rmonedas\nsí\n\n"), ("t", "1500 coins\n\n"), ("l", f"{links}\n\n")]:
        (tmp_path / name).write_bytes(text.encode())
    files = ParallelFiles(*(tmp_path / name for name in "stl"))
    bitext = files.bitext(*files.sides())
    assert (bitext.sources, bitext.links) == ([("1\u00a0500", "monedas"), ("sí",)], [[(0, 0), (1, 1)], []])


def test_the_deriver_is_recorded(animals, tmp_path):
    mtpos("sst", "learn", animals / "es", animals / "en", "--classes", 4, "-o", tmp_path / "sst")
    assert read_transducer(tmp_path / "sst").about["deriver"]["name"] == "e-cluster"

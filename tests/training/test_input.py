"""Training accepts ordinary input, refuses the wrong kind with a reason, and loses nothing."""

import json
import signal
import subprocess
import unicodedata

import pytest

from mtpos.cli.parsing import COMMANDS, _is_input, _parser
from support.helpers import MTPOS, mtpos, refusal, sample, wait_until


def inputs_of(model):
    return [entry["file"] for entry in json.loads(mtpos("inspect", model, "--json").out)["inputs"]]


def test_texts_given_twice_add_up(toy, tmp_path):
    def halves(option, path):
        lines = path.read_text().splitlines(True)
        for number, part in enumerate([lines[:20], lines[20:]]):
            (tmp_path / f"{path.name}.{number}").write_text("".join(part))
        return [option, tmp_path / f"{path.name}.0", option, tmp_path / f"{path.name}.1"]

    for source in [("--text", toy.text), ("--analysed", toy.analysed)]:
        files = [source, ("--gold", toy.gold), ("--target-text", toy.target)]
        mtpos("train", "--pair", toy.mode, *[x for pair in files for x in pair], "-o", tmp_path / "whole")
        mtpos(
            "train",
            "--pair",
            toy.mode,
            *[x for pair in files for x in halves(*pair)],
            "-o",
            tmp_path / "parts",
        )
        assert len(inputs_of(tmp_path / "parts")) == 6
        # All but the contents, which are on the second line, and `about`, which opens the third.
        whole, parts = (
            (tmp_path / name).read_bytes().partition(b'{"kind":"fine"')[2] for name in ("whole", "parts")
        )
        assert whole == parts != b""


@pytest.mark.parametrize("command", COMMANDS)
def test_no_input_option_replaces_its_first_value(command):
    parser, _ = _parser(command.split(), None)
    for action in parser._actions:
        if (
            action.option_strings
            and (_is_input(action) or action.dest == "pair")
            and "Append" not in type(action).__name__
        ):
            option, value = action.option_strings[-1], "spa" if action.dest == "grammar" else "1"
            with pytest.raises(Exception, match=f"{option} is given twice"):
                parser.parse_intermixed_args([option, value, option, value])


def test_a_users_files_in_the_work_folder_stay(toy, tmp_path):
    (tmp_path / "m.work/notes").mkdir(parents=True)
    (tmp_path / "m.work/corpus.txt").write_bytes(toy.text.read_bytes())
    mtpos(
        "train",
        "--pair",
        toy.mode,
        "--text",
        tmp_path / "m.work/corpus.txt",
        "--target-text",
        toy.target,
        "-o",
        tmp_path / "m",
    )
    assert sorted(path.name for path in (tmp_path / "m.work").iterdir()) == ["corpus.txt", "notes"]


def test_a_training_that_finishes_leaves_another_its_work(toy, tmp_path):
    command, work = [*toy.training(), "-o", tmp_path / "m"], tmp_path / "m.work"
    with subprocess.Popen([*MTPOS, *command], stderr=subprocess.PIPE) as first:
        wait_until(lambda: work.is_dir() and any(work.glob("[0-9a-f]*")))
        first.send_signal(signal.SIGSTOP)
        try:
            batches = set(work.glob("[0-9a-f]*"))
            mtpos(*command, "--seed", 2)
            assert batches <= set(work.iterdir())
        finally:
            first.send_signal(signal.SIGCONT)
        first.communicate()
    assert first.returncode == 0 and not work.exists()
    assert (tmp_path / "m").read_bytes() == toy.model.read_bytes()


def test_a_tiny_text_gets_a_warning(toy, tmp_path):
    (tmp_path / "tiny").write_text("él reserva el cuarto .\n")
    stream = "".join(toy.analysed.read_text().splitlines(True)[:2])
    done = mtpos(
        "train", "-q", "--trainer", "baum-welch", "--analysed", "-", "-o", tmp_path / "m", stdin=stream
    )
    assert "far too few" in done.err
    done = mtpos(
        "train",
        "-q",
        "--pair",
        toy.mode,
        "--text",
        toy.text,
        "--target-text",
        tmp_path / "tiny",
        "-o",
        tmp_path / "m",
    )
    assert "tiny has 5 words, far too few" in done.err
    assert not mtpos(*toy.training(), "-q", "-o", tmp_path / "m").err


def test_a_target_that_tells_nothing_apart(toy, tmp_path):
    def message(after, text=toy.text, target=toy.target):
        (tmp_path / "m.mode").write_text(f"'{toy.stage}' analyse | apertium-tagger | {after}")
        files = ["--pair", tmp_path / "m.mode", "--text", text, "--target-text", target]
        said = refusal("train", *files, "--no-language-check", "-o", tmp_path / "m")
        assert "never tells readings apart" in said and not (tmp_path / "m").exists()
        return said

    generate = f"'{toy.stage}' generate"
    (tmp_path / "sure").write_text("they see the cats .\n")
    (tmp_path / "other").write_text("1 2 3\n")
    assert "translates rival readings alike" in message(r"sed 's/\^[^$]*\$/el/g'")
    assert "no ambiguous words" in message(generate, text=tmp_path / "sure")
    assert "equal scores" in message(generate, target=tmp_path / "other")


@pytest.mark.parametrize(
    ("pair", "source", "target", "judge", "complaint"),
    [
        ("br-fr", "bre", "fra", "--target-text", None),
        ("br-fr", "bre", "fra", "--lm", None),
        ("urd-hin", "urd", "hin", "--target-text", None),
        ("dan-nob", "nob", "dan", "--target-text", "does not look like"),
        ("spa-cat", "cat", "spa", "--target-text", "source language"),
        ("es-pt", "spa", "glg", "--target-text", "does not look like"),
        ("spa-cat", "spa", "spa", "--lm", "does not look like"),
        ("spa-cat", "spa", "fra", "--lm", "does not look like"),
    ],
)
def test_the_language_check(installed_mode, corpora, tmp_path, pair, source, target, judge, complaint):
    file = sample(corpora / f"text/{target}.txt", tmp_path / "target", 30_000)
    if judge == "--lm":
        mtpos("lm", file, "-o", file := tmp_path / "lm")
    command = [
        "train",
        "--pair",
        installed_mode(pair),
        "--no-cg",
        "--text",
        corpora / f"text/{source}.txt",
        judge,
        file,
    ]
    done = mtpos(*command, "--max-words", 3000, "-o", tmp_path / "m", check=not complaint)
    assert (tmp_path / "m").exists() == (not complaint)
    assert not complaint or (complaint in done.err and "--no-language-check" in done.err)


def test_gold_on_one_subject_does_not_mislead_the_check(installed_mode, corpora, tmp_path):
    texts = [
        "--text",
        corpora / "text/rus.txt",
        "--target-text",
        sample(corpora / "text/ukr.txt", tmp_path / "ukr", 30_000),
    ]
    gold = ["--gold", corpora / "gold/rus-ukr.tagged"]
    mtpos(
        "train",
        "--pair",
        installed_mode("rus-ukr"),
        "--no-cg",
        *texts,
        *gold,
        "--max-words",
        2000,
        "-o",
        tmp_path / "m",
    )
    assert inputs_of(tmp_path / "m") == ["rus.txt", "rus-ukr.tagged", "ukr"]


def test_the_check_can_be_overruled(toy, tmp_path):
    (tmp_path / "mixed").write_text(toy.text.read_text() + "zorbal gnip\n" * 1000)
    command = [
        "train",
        "--pair",
        toy.mode,
        "--text",
        tmp_path / "mixed",
        "--target-text",
        toy.target,
        "-o",
        tmp_path / "m",
    ]
    assert "does not know" in refusal(*command)
    mtpos(*command, "--no-language-check")


# One letter that NFC takes apart, one that it puts together, and a dictionary with both forms.
@pytest.mark.parametrize(
    "words", [["ব\u09dfস", "\u095bरा"], ["cafe\u0301", "si\u0301"], ["caf\u00e9", "si\u0301"]]
)
@pytest.mark.parametrize("form", ["NFC", "NFD", None])
def test_text_reaches_the_analyser_in_its_own_form(apertium, tmp_path, words, form):
    def saved(text):
        return unicodedata.normalize(form, text) if form else text

    noun, other = words
    entries = [(noun, "n"), (noun, "v"), (other, "adv"), ("si", "cnj"), (".", "sent")]
    (tmp_path / "d.dix").write_text(
        "<dictionary><alphabet>abcdefghijklmnopqrstuvwxyz</alphabet><sdefs>"
        + "".join(f'<sdef n="{tag}"/>' for _, tag in entries)
        + '</sdefs><section id="m" type="standard">'
        + "".join(f'<e><p><l>{word}</l><r>{word}<s n="{tag}"/></r></p></e>' for word, tag in entries)
        + "</section></dictionary>"
    )
    subprocess.run(["lt-comp", "lr", "d.dix", "d.bin"], cwd=tmp_path, check=True)
    (tmp_path / "m.mode").write_text("lt-proc d.bin | apertium-tagger -g p | cat")
    (tmp_path / "p.toml").write_text('analyser = "d.dix"\nbilingual = "d.dix"\ngenerator = "d.dix"')
    (tmp_path / "text").write_text(saved(f"{other} {noun} .\n" * 20))
    (tmp_path / "gold").write_text(saved(f"^{other}/{other}<adv>$ ^{noun}/{noun}<v>$ ^./.<sent>$\n" * 5))
    for pair in ("m.mode", "p.toml"):
        files = ["--pair", pair, "--gold", "gold"]
        said = mtpos(
            "train", "--trainer", "baum-welch", *files, "--text", "text", "-o", "m", cwd=tmp_path
        ).err
        assert "60 tokens are 33.3 % ambiguous and 0.0 % unknown, so the analyser's coverage is good" in said
    assert "(0 of 5 words)" in mtpos("evaluate", "m", *files, cwd=tmp_path).out
    mtpos("export", "m", "-o", "m.prob", cwd=tmp_path)
    assert mtpos(
        "tag", "m.prob", stdin=f"^{other}/{other}<adv>$ ^{noun}/{noun}<n>/{noun}<v>$", cwd=tmp_path
    ).out.endswith("<v>$")

import os
import signal

import pytest

import mtpos as api
from support.helpers import mtpos, refusal, wait_until
from support.terminal import Session


def review(toy, gold, *flags, text=None, **size):
    return Session("review", toy.model, "--text", text or toy.text, "-o", gold, *flags, **size)


def decided(gold):
    """The units that have lost an analysis."""
    return [
        unit
        for unit in gold.read_text().split()
        if unit.startswith(("^flies", "^books")) and unit.count("/") == 1
    ]


def test_answers_are_saved_at_once_undone_and_resumed(toy, tmp_path):
    gold = tmp_path / "gold"
    with review(toy, gold, "--pair", toy.mode) as session:
        first = session.screen
        assert session.word in ("flies", "books") and ("pilota" in first or "reserva" in first)
        # An arrow key, and a digit for which there is no analysis.
        session.press("\x1b[1;2A9")
        assert session.screen == first and not gold.exists()
        word = session.word
        session.press(session.key_for("vblex"))
        assert len(decided(gold)) == 1 and "<vblex>" in decided(gold)[0] and session.word != word
        session.press("u")
        assert session.word == word and not gold.read_text()
        session.press(session.key_for(" n "))
        session.press("s")
        assert "<n>" in decided(gold)[0] and gold.read_text().count("[skipped]") == 1
        upcoming, saved = session.screen.split("\n")[2], gold.read_text()
        session.process.kill()
    with review(toy, gold) as session:
        assert "saved: 1" in session.screen and session.screen.split("\n")[2] == upcoming
        session.press("1")
        session.press("u")
        session.press("u")
        assert gold.read_text() == saved
        session.press("1")
        assert "decides 2 words" in session.leave("q") and session.process.returncode == 0
        assert session.echoes


def test_the_answers_teach_the_tagger_and_the_next_question(toy, tmp_path):
    """Whatever the model offers first for `books`, the person wants the other."""
    gold, text = tmp_path / "gold", tmp_path / "text"
    neighbours = [(a, b) for a in ("he", "they") for b in ("the", "my", "today", "cats")]
    text.write_text("".join(f"{a} books {b} plane .\n" * 5 for a, b in neighbours))
    with review(toy, gold, text=text) as session:
        wanted = "n" if session.key_for("vblex") == "1" else "vblex"
        for _ in range(len(neighbours) - 1):
            session.press(session.key_for(f" {wanted} "))
        assert session.key_for(f" {wanted} ") == "1"
        assert "nothing more to ask" in session.leave("1")
    assert len(set(gold.read_text().splitlines())) == len(neighbours)
    mtpos(*toy.training(), "--gold", gold, "-o", tmp_path / "guided")
    stream = "^they/they<prn><pl>$ ^books/book<n><pl>/book<vblex><sg>$ ^today/today<adv>$"
    assert f"book<{wanted}>" in api.load_tagger(tmp_path / "guided").tag(stream)


def test_it_fits_80_columns_and_pages_many_analyses(toy, tmp_path):
    many = (
        "^漢字\x1b[2J/".replace("[", "\\[")
        + "/".join(f"{'x' * 90 * (n == 0)}w{n}<n><sg>" for n in range(12))
        + "$ "
    )
    (tmp_path / "stream").write_text("^漢字/a<det>$ " * 150 + many + "^word/a<det>$ " * 150 + "^./.<sent>$")
    arguments = ["review", toy.model, "--analysed", tmp_path / "stream", "-o", tmp_path / "gold"]
    with Session(*arguments) as session:
        lines = session.screen.split("\n")
        assert len(lines) <= 24 and max(len(line) + line.count("漢") * 2 for line in lines) <= 80
        assert session.word == "漢字\ufffd[2J" and "m more (3)" in session.screen
        session.press("m")
        lemma = session.screen.split("  3  ")[1].split()[0]
        session.leave("3")
    assert f"2J/{lemma}<n><sg>$" in (tmp_path / "gold").read_text()


def test_an_interrupt_gives_the_terminal_back(toy, tmp_path):
    with review(toy, tmp_path / "gold") as session:
        session.process.send_signal(signal.SIGINT)
        assert "\x1b[?1049l" in session.leave("")
        assert session.echoes


def test_it_draws_again_after_a_resize_and_after_a_suspension(toy, tmp_path):
    with review(toy, tmp_path / "gold") as session:
        word = session.word
        session.resize(50, 14)
        assert session.word == word and "…" in session.screen
        os.write(session.master, b"\x1a")
        wait_until(lambda: os.waitpid(session.process.pid, os.WUNTRACED | os.WNOHANG)[0])
        assert session.echoes
        session.process.send_signal(signal.SIGCONT)
        session.read_screen()
        session.press("1")
        wait_until((tmp_path / "gold").exists)


def test_after_an_undo_the_digits_mean_what_they_did(toy, tmp_path):
    with review(toy, tmp_path / "gold") as session:
        for _ in range(4):
            shown = session.screen
            session.press("2")
            session.press("u")
            assert session.screen == shown
            session.press("2")


def test_only_answers_are_counted_after_resuming(toy, tmp_path):
    """A form can have fewer analyses in one place than in another, as with a capital."""
    sentence = "^Books/book<n><pl>$ ^flies/fly<n><pl>/fly<vblex><sg>$ ^./.<sent>$\n"
    (tmp_path / "stream").write_text(sentence * 50 + "^books/book<n><pl>/book<vblex><sg>$ ^./.<sent>$\n")
    arguments = ["review", toy.model, "--analysed", tmp_path / "stream", "-o", tmp_path / "gold"]
    with Session(*arguments) as session:
        assert session.word == "flies"
        session.press("1")
        assert "saved: 1" in session.screen
    with Session(*arguments) as session:
        assert "saved: 1" in session.screen


def test_an_edit_made_meanwhile_is_kept(toy, tmp_path):
    gold = tmp_path / "gold"
    with review(toy, gold) as session:
        gold.write_text("mine")
        assert "something else has changed it" in session.leave("1")
    assert gold.read_text() == "mine"


@pytest.mark.parametrize("content", ["Some notes.\n", '"<a>"\n\t"a" det\n', "^a/a<det>$ ^b/b<n>\n"])
def test_a_file_that_is_no_sound_stream_is_left_alone(toy, tmp_path, content):
    (tmp_path / "gold").write_text(content)
    session = review(toy, tmp_path / "gold")
    assert session.process.wait(60) == 1 and (tmp_path / "gold").read_text() == content
    session.__exit__()


def test_it_needs_a_terminal(toy, tmp_path):
    assert "needs a terminal" in refusal("review", toy.model, "--text", toy.text, "-o", tmp_path / "gold")


def test_suggest_overwrites_only_its_own_unedited_file(toy, tmp_path):
    chosen = tmp_path / "chosen"
    command = ["suggest", toy.model, "--text", toy.text, "-o", chosen, "--words"]
    mtpos(*command, 5)
    short = chosen.read_text()
    mtpos(*command, 50)
    assert len(chosen.read_text()) > len(short)
    for edited in (short.replace("/book<n><pl>", "").replace("/fly<n><pl>", ""), toy.gold.read_text()):
        chosen.write_text(edited)
        assert "hand-tagging" in refusal(*command, 50) and chosen.read_text() == edited

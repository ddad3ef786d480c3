"""What a user sees during a long command, and at its end."""

import os
import re
import select
import shlex
import sys
import termios

import pytest

from mtpos.base.messages import log
from mtpos.base.progress import clock, progress_bar
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.program import Program
from support.helpers import mtpos
from support.programs import stand_in

SLOW_COPY = """
import os, time
while data := os.read(0, 8):
    os.write(1, data), time.sleep(0.01)
"""


@pytest.fixture
def terminal(monkeypatch, caplog):
    """A function that puts standard error on a terminal, and returns its other end."""
    master, slave = os.openpty()
    termios.tcsetwinsize(slave, (24, 80))
    caplog.set_level("INFO", log.name)
    with open(master, "rb", buffering=0) as screen, open(slave, "w") as device:
        yield lambda: monkeypatch.setattr(sys, "stderr", device) or screen


def wait_for(screen, pattern):
    shown = b""
    for _ in range(100):
        assert select.select([screen], [], [], 30)[0], f"nothing moves after {shown!r}"
        shown += screen.read(1 << 16)
        if re.search(pattern, shown):
            return True
    return False


def test_the_clock_runs_while_nothing_is_counted(terminal):
    screen = terminal()
    with clock("thinking"):
        with progress_bar("reading", 10, "lines") as bar:
            bar.update(5)
            assert wait_for(screen, rb"reading:  50 % .* of 10 lines, 00:(?!00)")
        assert wait_for(screen, rb"thinking \.\.\. 00:(?!00)")


def test_progress_moves_inside_one_batch(tmp_path):
    slow = stand_in(tmp_path / "slow", f"exec '{sys.executable}' -c '{SLOW_COPY}'")
    steps = []
    outputs = BatchRunner([Program((str(slow),))] * 2).run(list(map(str, range(20))), steps.append)
    assert outputs == list(map(str, range(20)))
    assert sum(steps) == pytest.approx(20) and max(steps) <= 10 and len(steps) > 4


def test_training_ends_with_what_it_learned_and_commands_that_work(toy, tmp_path):
    model = tmp_path / "my model"
    texts = ["--analysed", toy.analysed, "--target-text", toy.target]
    said = mtpos("train", "--pair", toy.mode, *texts, "-o", model).err
    assert re.search(r"round 1 has read [\d,]+ words, and changed \d+\.\d % of the choices", said)
    assert re.search(r"kinds of ambiguity\n  \w.*: \S+ \d+ %, \S+ \d+ %", said)
    report, evaluate = (shlex.split(line) for line in re.findall(r"(?m)^  mtpos (.*)", said))
    mtpos(*report)
    assert (tmp_path / "my model.html").exists() and evaluate[:4] == [
        "evaluate",
        str(model),
        "--pair",
        str(toy.mode),
    ]

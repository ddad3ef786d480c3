import os
import random
import resource
import signal
import subprocess
import time

from support.helpers import MTPOS, mtpos, refusal


def test_killed_at_random_points(toy, tmp_path):
    model, arguments = tmp_path / "m", [*map(str, toy.training()), "-o", str(tmp_path / "m")]
    model.write_bytes(b"the old model")
    pick = random.Random(0)
    for _ in range(4):
        with subprocess.Popen([*MTPOS, *arguments], stderr=subprocess.PIPE) as training:
            for _ in range(pick.randint(1, 6)):
                training.stderr.readline()
            time.sleep(pick.random() / 20)
            training.kill()
        assert model.read_bytes() in (b"the old model", toy.model.read_bytes())
    mtpos(*arguments)
    assert model.read_bytes() == toy.model.read_bytes()


def test_two_trainings_of_one_file(toy, tmp_path):
    command = [*MTPOS, *toy.training(), "-q", "-o", tmp_path / "m"]
    assert [process.wait() for process in [subprocess.Popen(command) for _ in range(2)]] == [0, 0]
    assert (tmp_path / "m").read_bytes() == toy.model.read_bytes()


def test_no_room_to_write(toy, tmp_path):
    def little_room():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    (tmp_path / "old").write_text("old")
    for command in (
        ["tag", toy.model, toy.analysed, tmp_path / "old"],
        ["lm", toy.target, "-o", tmp_path / "old"],
    ):
        assert "File too large" in refusal(*command, preexec_fn=little_room)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old", "old")]
    assert "No space left" in refusal("tag", toy.model, toy.analysed, "/dev/full")


def test_too_little_memory(tmp_path):
    """The limit leaves room for the libraries, and not for two million distinct words."""
    probe = "import mtpos.cli.lm; print(open('/proc/self/statm').read().split()[0])"
    pages = int(subprocess.run([MTPOS[0], "-c", probe], capture_output=True, check=True).stdout)
    limit = pages * resource.getpagesize() + (80 << 20)
    (tmp_path / "text").write_text("".join(f"w{n}\n" for n in range(2_000_000)))
    command = ["lm", tmp_path / "text", "-o", tmp_path / "lm"]
    said = refusal(*command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)))
    assert "the memory has run out" in said
    assert "300 MB of memory are too few" in refusal(*command, "--memory", 300)
    assert [path.name for path in tmp_path.iterdir()] == ["text"]


def test_a_stage_that_is_killed_once(toy, tmp_path):
    script = tmp_path / "stage"
    script.write_text(
        f"#!/bin/sh\nmkdir '{tmp_path}/died' 2>/dev/null && kill -9 $$\nexec '{toy.stage}' -z generate\n"
    )
    script.chmod(0o755)
    (tmp_path / "m.mode").write_text(f"'{toy.stage}' analyse | apertium-tagger | '{script}'")
    assert "skipped" not in mtpos(*toy.training(tmp_path / "m.mode"), "-o", tmp_path / "m").err
    assert mtpos("tag", tmp_path / "m", toy.untagged).out == mtpos("tag", toy.model, toy.untagged).out


def test_a_c_locale(toy):
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert (
        mtpos("translate", "--pair", toy.mode, "--model", toy.model, stdin="he ñu", env=plain).out == "él *ñu"
    )

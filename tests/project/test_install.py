"""The built wheel and the example plugin, in an environment of their own, away from the checkout."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_wheel_and_an_outside_plugin(tmp_path):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command, cwd=tmp_path):
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    for project in (ROOT, ROOT / "plugins/example"):
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path / "wheels", cwd=project)
    venv.create(tmp_path / "env", symlinks=True)
    python, command = tmp_path / "env/bin/python", tmp_path / "env/bin/mtpos"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        "--no-index",
        *tmp_path.glob("wheels/*"),
    )
    # Only the dependencies are borrowed, so that nothing is downloaded or compiled.
    packages = next(tmp_path.glob("env/lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("platlib"))
    assert (
        run(python, "-c", "import mtpos, mtpos_target as t; print(mtpos.__file__, t.__file__)").count(
            str(packages)
        )
        == 2
    )

    assert "Él reserva la habitación" in run(command, "demo")
    assert "error on ambiguous words" in run(command, "run", "demo")
    assert run(command, "plugins", "--check", "mtpos_example").count("usable result") == 3
    gold = packages / "mtpos/data/demo/test.tagged"
    run(
        command,
        "train",
        "--gold",
        gold,
        "--trainer",
        "one-pass",
        "--sharpness",
        "2",
        "--reducer",
        "by-category",
        "-o",
        "m",
    )
    about = run(command, "inspect", "m")
    assert "trainer: one-pass" in about and "reducer: by-category" in about
    assert (packages / "mtpos/data/grammar/spa/closed.tsv").exists()

import shutil

import pytest

from mtpos.base.shipped import shipped_folder
from mtpos.tools.recipes.steps import fill_variables
from support.helpers import mtpos, refusal

DEMO = shipped_folder("data") / "demo"
RECIPE = """
[variables]
order = 3

[[steps]]
name = "lm"
command = "lm"
args = ["text"]
options = { order = "{order}", output = "out/model.arpa" }

[[steps]]
name = "analyse"
command = "analyze"
options = { pair = "demo/eng-spa.toml" }
stdin = "text"
stdout = "stream{n}"
each = { n = [1, 2] }

[[steps]]
name = "count"
command = "inspect"
args = ["stream{n}"]
options = { json = true }
each = { n = [1, 2] }
rows = "counts.jsonl"
"""


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(DEMO, tmp_path / "demo")
    (tmp_path / "text").write_text("He books the room.\n")
    (tmp_path / "r.toml").write_text(RECIPE)
    return tmp_path


def test_a_step_is_reused_only_while_nothing_changed(folder):
    def ran(*flags):
        lines = mtpos("run", "r.toml", *flags, cwd=folder).err.splitlines()
        return [line.split(", ")[1] for line in lines if " of 5, " in line and "unchanged" not in line]

    assert len(ran()) == 5
    assert '{"n":2,"kind":"stream","words":6' in (folder / "counts.jsonl").read_text()
    assert ran() == []
    assert ran("--set", "order=2") == ["lm"]
    (folder / "stream2").write_text("spoilt")
    assert ran("--set", "order=2") == ["analyse n=2"]
    (folder / "demo/eng.dix").write_text((DEMO / "eng.dix").read_text().replace("<i>book<", "<i>boot<"))
    assert ran("--set", "order=2") == ["analyse n=1", "analyse n=2", "count n=1", "count n=2"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rows =", "rowz =", "step count: the key rowz is unknown"),
        ("json = true", "jsonn = true", "--jsonn"),
        ('"inspect"', '"inspekt"', "no command 'inspekt'"),
        ('["stream{n}"]', '["streem{n}"]', "streem1, which does not exist"),
        ('["stream{n}"]', '["stream{m}"]', "variable m is not defined"),
        ('stdout = "stream{n}"', 'stdout = "text"', "it writes text"),
        ('name = "count"', 'name = "analyse"', "an earlier step has this name"),
        ("demo/eng-spa.toml", "xx-yy", "no pair 'xx-yy'"),
        (
            '"inspect"\nargs = ["stream{n}"]\noptions = { json = true',
            '"train"\noptions = { output = "m", prune = 7',
            "--prune",
        ),
    ],
    ids=range(9),
)
def test_the_whole_file_is_checked_first(folder, old, new, message):
    (folder / "r.toml").write_text(RECIPE.replace(old, new))
    assert message in refusal("run", "r.toml", cwd=folder)
    assert not (folder / "out").exists()


def test_until_takes_every_run_of_a_table(folder):
    listed = mtpos("run", "r.toml", "--check", "--until", "analyse", cwd=folder).out
    assert listed.splitlines() == ["lm", "analyse n=1", "analyse n=2"]
    assert not (folder / "out").exists()
    assert "it has no step anal" in refusal("run", "r.toml", "--until", "anal", cwd=folder)


def test_variables_are_filled_in(monkeypatch):
    monkeypatch.setenv("CORPUS", "news")
    assert fill_variables("{env.CORPUS}/{{{n}}}.txt", {"n": 2}, "here") == "news/{2}.txt"


def test_the_demo_recipe(tmp_path):
    assert "error on ambiguous words" in mtpos("run", "demo", "--dir", tmp_path).out
    assert (tmp_path / "test.spa.txt").read_text().startswith("Él reserva la habitación.\n")


@pytest.mark.parametrize("recipe", sorted(path.stem for path in shipped_folder("pipelines").glob("*.toml")))
def test_shipped_recipes_are_sound(recipe, corpora, apertium, tmp_path):
    assert mtpos("run", recipe, "--check", "--dir", tmp_path).out

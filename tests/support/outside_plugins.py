"""Plugins from outside mtpos, installed for one test."""

import os

_TRAINER = """
import mtpos

@mtpos.hookimpl
def {hook}():
    return [mtpos.Method({name!r}, "a test", run, [mtpos.Option("fervour", 1, "how hard to try")])]

def run(training, fervour):
    training.record(fervour=fervour)
    return {result}
"""


def trainer_source(name, result="training.lattice.expect(training.start).counts", hook="mtpos_trainers"):
    return _TRAINER.format(name=name, result=result, hook=hook)


def install(folder, modules):
    """Writes the source of each named module, and returns an environment in which they are plugins."""
    for name, source in modules.items():
        (folder / f"{name}.py").write_text(source)
    info = folder / "outsiders-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: outsiders\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[mtpos]\n" + "".join(f"{name} = {name}\n" for name in modules))
    search_path = filter(None, [str(folder), os.environ.get("PYTHONPATH")])
    return os.environ | {"PYTHONPATH": os.pathsep.join(search_path)}

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

from support import case_language
from support.compiled_demo import CompiledDemo
from support.helpers import mtpos
from support.toy import Toy

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=100, database=None)
settings.load_profile("quick")

# As the command sets it; idle BLAS threads would slow the other test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

MODES = Path("/usr/share/apertium/modes")


def require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@pytest.fixture(scope="session")
def corpora():
    folder = os.environ.get("MTPOS_CORPORA", "")
    require(folder and Path(folder, "gold").is_dir(), "MTPOS_CORPORA does not name the corpora")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def apertium():
    """The folder of the installed modes."""
    present = shutil.which("apertium") and all(
        (MODES / f"{pair}.mode").exists() for pair in ("spa-cat", "eng-spa", "es-pt")
    )
    require(present, "needs Debian's apertium, apertium-spa-cat, apertium-eng-spa and apertium-es-pt")
    return MODES


@pytest.fixture(scope="session")
def installed_mode(apertium):
    """Checks that a further mode of Debian's is there, and gives its name back."""

    def check(name):
        require((apertium / f"{name}.mode").exists(), f"needs Debian's package of {name}")
        return name

    return check


@pytest.fixture(scope="session")
def demo(apertium, tmp_path_factory):
    return CompiledDemo(tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    """The toy pair, with a model trained through it."""
    toy = Toy(tmp_path_factory.mktemp("toy pair"))
    mtpos(*toy.training(), "-o", toy.model)
    return toy


@pytest.fixture(scope="session")
def spa_cat(apertium, corpora, tmp_path_factory):
    """A model from the default training, on part of the text."""
    model = tmp_path_factory.mktemp("spa-cat") / "spa.mtpos"
    texts = ["--text", corpora / "text/spa.txt", "--target-text", corpora / "text/cat.txt"]
    mtpos(
        "train",
        "--pair",
        "spa-cat",
        "--no-cg",
        *texts,
        "--max-words",
        100_000,
        "--max-rounds",
        2,
        "-o",
        model,
    )
    return model


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def case_models(tmp_path_factory):
    """A folder with the models `wide` and `first-order` of the language in `case_language`."""
    folder = tmp_path_factory.mktemp("cases")
    (folder / "text").write_text(case_language.text(3000, seed=0)[0])
    for name, flags in [("wide", []), ("first-order", ["--first-order"])]:
        mtpos("train", "--trainer", "baum-welch", "--analysed", folder / "text", *flags, "-o", folder / name)
    return folder


@pytest.fixture(scope="session")
def lex_tools(apertium):
    require(shutil.which("lrx-comp"), "needs Debian's apertium-lex-tools-dev")


@pytest.fixture(scope="session")
def needs():
    """Checks that programs are installed."""

    def check(*programs):
        missing = [program for program in programs if not shutil.which(program)]
        require(not missing, f"needs {', '.join(missing)}")

    return check


@pytest.fixture(scope="session")
def afr_nld_sources(corpora, lex_tools, needs):
    """The archive of afr-nld and its language packages, once it is clear that they can be built."""
    archive = corpora.parent / "checkouts/afr-nld.tar.xz"
    require(archive.is_file(), "needs checkouts/afr-nld.tar.xz beside the corpora")
    needs("autoreconf", "automake", "make", "pkg-config", "git", "xz", "lt-trim", "cg-comp")
    modules = subprocess.run(["pkg-config", "apertium", "lttoolbox", "cg3", "apertium-lex-tools"])
    require(not modules.returncode, "needs Debian's apertium-dev, lttoolbox-dev and cg3-dev")
    return archive

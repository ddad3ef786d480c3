import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=100, database=None)
settings.load_profile("quick")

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

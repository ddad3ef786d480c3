import os
import shutil

import pytest


@pytest.fixture(scope="session")
def needs():
    """Checks that programs are installed, and that `present` holds. If not, the test is skipped, or fails in CI."""

    def check(*programs, present=True, reason=""):
        missing = [program for program in programs if not shutil.which(program)]
        if missing or not present:
            stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            stop(f"needs {', '.join(missing) or reason}")

    return check

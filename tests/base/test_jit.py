"""The disk cache of kernels, seen from new processes."""

import os
import subprocess
import sys

import pytest

SOURCES = {
    "__init__": "",
    "far": """
        from typing import NamedTuple
        import numpy as np
        from numba.extending import register_jitable
        from mtpos import kernel

        CONSTANT = 10
        ATTRIBUTE = 20
        TABLE = np.array([30])
        DEEP = 40

        class Both(NamedTuple):
            a: int; b: int

        @kernel
        def callee():
            return 50

        @register_jitable
        def plain(default=60):
            return default

        @kernel
        def middle():
            return DEEP

        def replaced():
            pass
    """,
    "stand_ins": """
        from numba.extending import overload
        from package.far import replaced

        @overload(replaced)
        def stand_in():
            return lambda: 70
    """,
    "near": """
        import package.stand_ins
        from mtpos import kernel
        from package.far import CONSTANT, TABLE, Both, callee, middle, plain, replaced

        @kernel
        def constant(_): return CONSTANT
        @kernel
        def attribute(_): return package.far.ATTRIBUTE
        @kernel
        def table(_): return TABLE[0]
        @kernel
        def indirect(_): return defined_later()
        @kernel
        def calls_kernel(_): return callee()
        @kernel
        def calls_plain(_): return plain()
        @kernel
        def calls_overload(_): return replaced()
        @kernel
        def field(both): return both.a
        @kernel
        def defined_later(): return middle()

        for run in (constant, attribute, table, indirect, calls_kernel, calls_plain, calls_overload, field):
            print(run(Both(80, 81)), len(run.stats.cache_hits))
    """,
    "quick": """
        import sys
        from mtpos.base.jit import quick_kernel

        @quick_kernel
        def total(count):
            return len([number for number in range(count)])

        print(total(4), len(total.stats.cache_hits), "numba.np.linalg" in sys.modules)
    """,
}


@pytest.fixture
def package(tmp_path):
    (tmp_path / "package").mkdir()
    for name, source in SOURCES.items():
        (tmp_path / f"package/{name}.py").write_text(source.replace("\n        ", "\n"))
    return tmp_path / "package"


def run(package, code):
    """Return the words that `code` prints in a new process, or else its last line of errors."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(package.parent / "cache")}
    # Python's bytecode cache would miss an edit that keeps a file's size within one second.
    command = [sys.executable, "-B", "-c", code]
    done = subprocess.run(command, cwd=package.parent, env=environment, capture_output=True, text=True)
    return done.stderr.splitlines()[-1] if done.returncode else done.stdout.split()


def test_an_edit_in_another_file_reaches_a_cached_kernel(package):
    def results_and_hits():
        words = run(package, "import package.near")
        return list(map(int, words[::2])), set(words[1::2])

    before = [10, 20, 30, 40, 50, 60, 70, 80]
    assert results_and_hits() == (before, {"0"})
    assert results_and_hits() == (before, {"1"})
    for path in (package / "far.py", package / "stand_ins.py"):
        path.write_text(path.read_text().replace("0", "1").replace("a: int; b: int", "b: int; a: int"))
    assert results_and_hits() == ([number + 1 for number in before], {"0"})


def test_a_quick_kernel_loads_without_the_compiler_or_else_as_any_other(package):
    assert run(package, "import package.quick") == ["4", "0", "True"]
    assert run(package, "import package.quick") == ["4", "1", "False"]
    renamed = """
from numba.core.caching import Cache
load = Cache._load_overload
del Cache._load_overload
Cache.load_overload = lambda cache, types, context: context.refresh() or load(cache, types, context)
import package.quick
"""
    assert run(package, renamed) == ["4", "1", "True"]


def test_a_quick_kernel_hides_no_other_error(package):
    fails_once = """
from numba.core.caching import Cache
def fail(*_):
    Cache._load_overload = load
    raise MemoryError("while loading")
load, Cache._load_overload = Cache._load_overload, fail
import package.quick
"""
    assert run(package, fails_once) == "MemoryError: while loading"

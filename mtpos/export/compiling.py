"""Compiles a pair file's XML sources with stock's own compilers."""

from __future__ import annotations

import shutil
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.export.mode import GENERATOR_OPTION
from mtpos.pairs.children import run_compiler
from mtpos.pairs.from_source.pair_file import PairFile
from mtpos.pairs.layout import Layout
from mtpos.pairs.program import Program
from mtpos.pairs.stage import TaggerOutput

_VARIANT_OPTIONS = ("-a", "-v", "-l", "-r")
# Stock wants a rule; this one matches nothing, so that each word gets its first translation.
_NO_RULES = """<transfer>
  <section-def-cats><def-cat n="none"><cat-item tags="no-such-tag"/></def-cat></section-def-cats>
  <section-rules><rule><pattern><pattern-item n="none"/></pattern><action/></rule></section-rules>
</transfer>
"""


def compile_pair(pair: PairFile, scratch: Path, final: Path) -> Layout:
    """Compile the pair's sources into `scratch`. Return its programs, which look for the files in `final`.

    A pair with no transfer rules gets a rule that matches nothing. Raise UserError if it has a learned transducer, or a
    `/` in its name.
    """
    if "transducer" in pair.files:
        cure = "Run this pair with `mtpos translate`."
        raise UserError("stock Apertium cannot run a learned transducer", cure, file=pair.path)
    if "/" in pair.name:
        raise UserError(
            f"a mode cannot be called {pair.name!r}", "Give it a name with no `/`.", file=pair.path
        )
    variants = [
        word for chosen in zip(_VARIANT_OPTIONS, pair.variants, strict=True) if chosen[1] for word in chosen
    ]

    def dictionary(key: str, direction: str, suffix: str) -> str:
        """Compile one of the dictionaries, and return the path that the result will have."""
        name = f"{pair.name}.{suffix}.bin"
        run_compiler(["lt-comp", *variants, direction], pair.files[key], scratch / name)
        return str(final / name)

    rules = f"{pair.name}.stock.t1x"
    if "rules" in pair.files:
        shutil.copyfile(pair.files["rules"], scratch / rules)
    else:
        (scratch / rules).write_text(_NO_RULES, "utf-8")
    run_compiler(
        ["apertium-preprocess-transfer"], pair.files.get("rules", scratch / rules), scratch / f"{rules}.bin"
    )
    analyser = ("lt-proc", dictionary("analyser", "lr", "automorf"))
    after: list[tuple[str, ...]] = [
        ("apertium-pretransfer",),
        ("lt-proc", "-b", dictionary("bilingual", pair.direction.lower(), "autobil")),
        ("apertium-transfer", "-b", str(final / rules), str(final / f"{rules}.bin")),
        ("lt-proc", GENERATOR_OPTION, dictionary("generator", "rl", "autogen")),
    ]
    if "postgenerator" in pair.files:
        after.append(("lt-proc", "-p", dictionary("postgenerator", "lr", "autopgen")))
    return Layout([Program(analyser)], None, None, TaggerOutput(), list(map(Program, after)))

"""Opens whatever --pair names."""

from __future__ import annotations

from pathlib import Path

from mtpos.files.inputs import FilePath
from mtpos.pairs.layout import generation_start, lay_out
from mtpos.pairs.modes import check_installed, find_mode, read_mode
from mtpos.pairs.stage import Pair


def is_pair_file(name: FilePath) -> bool:
    """Return whether `name` is a TOML file of XML sources, rather than a mode, by a `.toml` among its suffixes."""
    return ".toml" in Path(name).suffixes


def load_pair(
    name: FilePath,
    *,
    cg: bool = True,
    marks: bool = True,
    keep_capitals: bool = False,
    translates: bool = True,
) -> Pair:
    """Return the pair that a value of --pair names: a mode, or a TOML file of sources.

    `marks=False` leaves out the `*`, `@` and `#` of a translation. See `lay_out` for the other arguments, which apply
    only to a mode. Raise UserError if the pair, or a program or data file outside its tagger, is missing.
    """
    if is_pair_file(name):
        from mtpos.pairs.from_source.pair_file import read_pair_file

        return read_pair_file(Path(name), marks)
    mode = find_mode(str(name))
    layout = lay_out(read_mode(mode, marks), mode, cg, keep_capitals, translates)
    for program in layout.before + layout.after:
        check_installed(program, mode)
    generator = generation_start(layout.after)
    return Pair(
        name=mode.stem,
        before=tuple(layout.before),
        tagger=layout.tagger,
        transfer=tuple(layout.after[:generator]),
        generation=tuple(layout.after[generator:]),
        tagger_output=layout.tagger_output,
        chooser=layout.chooser,
    )

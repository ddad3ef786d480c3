"""A pair file: TOML that names the XML sources of a pair (docs/pairs.md)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.toml_files import check_keys, read_toml
from mtpos.pairs.from_source.cache import cached_dix
from mtpos.pairs.from_source.dictionary import Transducer
from mtpos.pairs.from_source.dix import Selection
from mtpos.pairs.from_source.running_text import Analyser, PostGenerator
from mtpos.pairs.from_source.stage import NativeStage, Step
from mtpos.pairs.from_source.t1x import Rules, read_rules
from mtpos.pairs.from_source.transfer import Transfer
from mtpos.pairs.from_source.units import generate, look_up, pretransfer, unit_by_unit
from mtpos.pairs.stage import Pair

_REQUIRED = ("analyser", "generator")
_FILES = (*_REQUIRED, "bilingual", "rules", "transducer", "postgenerator", "model")
_VARIANTS = Selection._fields[1:]


class PairFile(NamedTuple):
    """`files` has the keys that are given. `variants` has lt-comp's -a, -v, -l and -r, empty if not given."""

    path: Path
    name: str
    files: dict[str, Path]
    direction: str
    variants: list[str]
    encoding: str | None


def parse_pair_file(path: Path) -> PairFile:
    table = read_toml(path)
    check_keys(
        table, dict.fromkeys(["name", "direction", "encoding", *_FILES, *_VARIANTS], str), _REQUIRED, path
    )
    if ("transducer" in table) == ("bilingual" in table) or {"transducer", "rules"} <= table.keys():
        raise UserError(
            "it needs one way to transfer", "Give bilingual (and rules), or transducer.", file=path
        )
    direction, encoding = table.get("direction", "lr").upper(), table.get("encoding")
    if direction not in ("LR", "RL"):
        raise UserError(f"the direction cannot be {table['direction']!r}", 'Write "lr" or "rl".', file=path)
    files = {key: path.parent / table[key] for key in _FILES if key in table}
    for key, file in files.items():
        # The model may be the one that is about to be trained.
        if key != "model" and not file.is_file():
            raise UserError(
                f"its {key}, {file}, is missing", "Paths start from the pair file's folder.", file=path
            )
    variants = [table.get(name, "") for name in _VARIANTS]
    return PairFile(path, table.get("name", path.stem), files, direction, variants, encoding)


def read_pair_file(path: Path, marks: bool) -> Pair:
    _, name, files, direction, variants, encoding = parse_pair_file(path)

    def dictionary(key: str, side: str) -> Transducer:
        return Transducer(cached_dix(files[key], Selection(side, *variants), encoding), files[key])

    def stage(key: str, load: Callable[[], Callable[[], Step]]) -> NativeStage:
        return NativeStage(key, load, [files[key]] if key in files else [], [direction, marks, *variants])

    def stateless(key: str, load: Callable[[], Step]) -> NativeStage:
        return stage(key, lambda: partial(lambda step: step, load()))

    def rules() -> Callable[[], Step]:
        return Transfer(
            read_rules(files["rules"], encoding) if "rules" in files else Rules({}, {}, [], [])
        ).new_step

    def post_generator() -> Step:
        return PostGenerator(dictionary("postgenerator", "LR") if "postgenerator" in files else None).step

    def learned() -> Step:
        from mtpos.models.transducer.filtering import SentenceFilter
        from mtpos.models.transducer.model import read_transducer

        return SentenceFilter(read_transducer(files["transducer"]), "stream").step

    by_rules = (
        stateless("pretransfer", lambda: unit_by_unit(pretransfer)),
        stateless("bilingual", lambda: unit_by_unit(partial(look_up, dictionary("bilingual", direction)))),
        stage("rules", rules),
    )
    return Pair(
        name=name,
        before=(stateless("analyser", lambda: Analyser(dictionary("analyser", "LR")).step),),
        tagger=files.get("model"),
        transfer=(stateless("transducer", learned),) if "transducer" in files else by_rules,
        generation=(
            stateless(
                "generator", lambda: unit_by_unit(partial(generate, dictionary("generator", "RL"), marks))
            ),
            stateless("postgenerator", post_generator),
        ),
    )

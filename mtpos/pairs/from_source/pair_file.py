"""Reads a pair file, the TOML that names the XML sources of a pair (docs/pairs.md)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.toml_files import check_keys, read_toml
from mtpos.pairs.from_source.analyser import Analyser
from mtpos.pairs.from_source.cache import cached_dix
from mtpos.pairs.from_source.dictionary import Dictionary
from mtpos.pairs.from_source.dix import Selection
from mtpos.pairs.from_source.post_generator import PostGenerator
from mtpos.pairs.from_source.stage import NativeStage, Step, StepMaker
from mtpos.pairs.from_source.t1x.rules import NO_RULES, read_rules
from mtpos.pairs.from_source.transfer import Transfer
from mtpos.pairs.from_source.units import generate, look_up, pretransfer_step, unit_by_unit
from mtpos.pairs.stage import Pair

_REQUIRED_KEYS = ("analyser", "generator")
_FILE_KEYS = (*_REQUIRED_KEYS, "bilingual", "rules", "transducer", "postgenerator", "model")
_VARIANT_KEYS = ("alt", "variant", "variant_left", "variant_right")
_WAYS_TO_TRANSFER = ({"bilingual"}, {"bilingual", "rules"}, {"transducer"})
_KEY_TYPES = dict.fromkeys(["name", "direction", "encoding", *_FILE_KEYS, *_VARIANT_KEYS], str)


class PairFile(NamedTuple):
    """A checked pair file.

    Attributes:
        files: The path under each key that is given, such as `analyser`.
        direction: The way through the bilingual dictionary, `LR` or `RL`.
        variants: The values of lt-comp's -a, -v, -l and -r, each empty if not given.
        encoding: The encoding of XML files which declare none.
    """

    path: Path
    name: str
    files: dict[str, Path]
    direction: str
    variants: list[str]
    encoding: str | None


def parse_pair_file(path: Path) -> PairFile:
    """Read a pair file, check its keys and that its sources exist, and return its settings."""
    table = read_toml(path)
    check_keys(table, _KEY_TYPES, _REQUIRED_KEYS, path)
    if table.keys() & {"bilingual", "rules", "transducer"} not in _WAYS_TO_TRANSFER:
        cure = "Give bilingual (and rules), or transducer."
        raise UserError("it needs one way to transfer", cure, file=path)
    direction = table.get("direction", "lr").upper()
    if direction not in ("LR", "RL"):
        raise UserError(f"the direction cannot be {table['direction']!r}", 'Write "lr" or "rl".', file=path)
    files = {key: path.parent / table[key] for key in _FILE_KEYS if key in table}
    for key, file in files.items():
        # The model may be the one that is about to be trained.
        if key != "model" and not file.is_file():
            cure = "Paths start from the pair file's folder."
            raise UserError(f"its {key}, {file}, is missing", cure, file=path)
    variants = [table.get(key, "") for key in _VARIANT_KEYS]
    return PairFile(path, table.get("name", path.stem), files, direction, variants, table.get("encoding"))


def read_pair_file(path: Path, marks: bool) -> Pair:
    """Return the pair that a pair file describes. With `marks`, its output has `*`, `@` and `#`.

    No stage reads its source until it runs, so that a filter loads only what it uses.
    """
    pair = parse_pair_file(path)
    settings = [pair.direction, marks, *pair.variants]

    def source_of(key: str) -> list[Path]:
        return [pair.files[key]] if key in pair.files else []

    def stage(key: str, load_step: Callable[[], Step]) -> NativeStage:
        return NativeStage.stateless(key, load_step, source_of(key), settings)

    if "transducer" in pair.files:
        transfer = [stage("transducer", partial(_load_transducer, pair))]
    else:
        transfer = [
            stage("pretransfer", lambda: pretransfer_step),
            stage("bilingual", partial(_load_bilingual, pair)),
            # This stage is not stateless: the rules' variables last until the end of a segment.
            NativeStage("rules", partial(_load_rules, pair), source_of("rules"), settings),
        ]
    return Pair(
        name=pair.name,
        before=(stage("analyser", partial(_load_analyser, pair)),),
        tagger=pair.files.get("model"),
        transfer=tuple(transfer),
        generation=(
            stage("generator", partial(_load_generator, pair, marks)),
            stage("postgenerator", partial(_load_postgenerator, pair)),
        ),
    )


def _load_dictionary(pair: PairFile, key: str, direction: str) -> Dictionary:
    """Load the dictionary under `key` of the pair file, in this direction, from the cache if possible."""
    path = pair.files[key]
    return Dictionary(cached_dix(path, Selection(direction, *pair.variants), pair.encoding), path)


def _load_analyser(pair: PairFile) -> Step:
    """Load the analyser's dictionary, and return the step that analyses text."""
    return Analyser(_load_dictionary(pair, "analyser", "LR")).step


def _load_bilingual(pair: PairFile) -> Step:
    """Load the bilingual dictionary, and return the step that adds each unit's translations."""
    return unit_by_unit(partial(look_up, _load_dictionary(pair, "bilingual", pair.direction)))


def _load_rules(pair: PairFile) -> StepMaker:
    """Compile the pair's transfer rules, if it has any, and return the function that makes their step."""
    rules = read_rules(pair.files["rules"], pair.encoding) if "rules" in pair.files else NO_RULES
    return Transfer(rules).make_step


def _load_transducer(pair: PairFile) -> Step:
    """Load the pair's learned transducer, and return the step that translates a stream with it."""
    # These are imported here, so that a pair with rules starts without them.
    from mtpos.models.transducer.filtering import SentenceFilter
    from mtpos.models.transducer.model import read_transducer

    return SentenceFilter(read_transducer(pair.files["transducer"]), "stream").step


def _load_generator(pair: PairFile, marks: bool) -> Step:
    """Load the generator's dictionary, and return the step that turns each unit into its surface form."""
    return unit_by_unit(partial(generate, _load_dictionary(pair, "generator", "RL"), marks))


def _load_postgenerator(pair: PairFile) -> Step:
    """Return the post-generator's step, with the pair's dictionary for it if there is one."""
    dictionary = _load_dictionary(pair, "postgenerator", "LR") if "postgenerator" in pair.files else None
    return PostGenerator(dictionary).step

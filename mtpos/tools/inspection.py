"""Facts about a stored model or an analysed stream."""

from __future__ import annotations

from collections import Counter
from contextlib import closing
from typing import Any

from mtpos.files.container import Container, damage_reported
from mtpos.files.inputs import FilePath, read_chunks, read_lines
from mtpos.gold.collection import tally
from mtpos.gold.slips import likeliest_first
from mtpos.models.loading import FOREIGN, model_kind
from mtpos.pairs.pair import load_pair
from mtpos.text.stream import read_unit_lines
from mtpos.text.words import ambiguity_name, parse_word, tag_string
from mtpos.tools.evaluating import GoldFiles, collect_gold

_LISTED = 10


def inspect_file(path: FilePath, encoding: str | None) -> dict[str, Any]:
    head = b""
    if path != "-":
        with closing(read_chunks(path)) as chunks:
            head = next(chunks, b"")
    if model_kind(head) != FOREIGN:
        return _stored_facts(Container(path))
    return _stream_facts(path, encoding)


def inspect_gold(given: GoldFiles, pair: str | None) -> dict[str, Any]:
    gold = collect_gold(given, load_pair(pair, cg=False) if pair else None, trained_with="")
    facts: dict[str, Any] = {"kind": "gold", **tally(gold.sentences)}
    return facts | {
        "treebank mapping": gold.mapping or None,
        "slips": list(map(str, likeliest_first(gold.slips))),
    }


def _stored_facts(stored: Container) -> dict[str, Any]:
    with damage_reported(stored.path):
        return {"kind": stored.kind, "format version": stored.version} | stored.json("about")


def _stream_facts(path: FilePath, encoding: str | None) -> dict[str, Any]:
    units = Counter(unit for line in read_unit_lines(read_lines(path, encoding), path) for unit in line)
    unknown: Counter[str] = Counter()
    ambiguities: Counter[str] = Counter()
    tags: set[str] = set()
    for unit, count in units.items():
        word = parse_word(unit)
        tags.update(map(tag_string, word.analyses))
        if not word.analyses:
            unknown[word.surface] += count
        elif len(word.analyses) > 1:
            ambiguities[ambiguity_name(word)] += count
    return {
        "kind": "stream",
        "words": units.total(),
        "distinct words": len(units),
        "percent ambiguous": round(100 * ambiguities.total() / units.total(), 1),
        "percent unknown": round(100 * unknown.total() / units.total(), 1),
        "tag strings": len(tags),
        "ambiguity classes": len(ambiguities),
        "commonest ambiguities": dict(ambiguities.most_common(_LISTED)),
        "commonest unknown words": dict(unknown.most_common(_LISTED)),
    }

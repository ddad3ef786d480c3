"""Gathers facts about a model, an analysed stream, or gold."""

from __future__ import annotations

from collections import Counter
from contextlib import closing
from math import isqrt
from typing import Any

from mtpos.files.container import Container, damage_reported, read_model_bytes
from mtpos.files.inputs import FilePath, read_chunks, read_lines
from mtpos.gold.collection import tally
from mtpos.gold.slips import likeliest_first
from mtpos.models.loading import FOREIGN, model_kind
from mtpos.models.prob.file import read_prob
from mtpos.pairs.pair import load_pair
from mtpos.text.stream import read_unit_lines
from mtpos.text.words import ambiguity_name, parse_word, tag_string
from mtpos.tools.evaluating import GoldFiles, collect_gold

_LISTED = 10
_PROBED_BYTES = 100


def inspect_file(path: FilePath, encoding: str | None) -> dict[str, Any]:
    """Return what `mtpos inspect` shows of a stored file, a .prob file or an analysed stream."""
    head = b""
    if path != "-":
        with closing(read_chunks(path)) as chunks:
            head = next(chunks, b"")
    if model_kind(head) != FOREIGN:
        return _stored_facts(Container(path))
    # A .prob file has no signature, but holds bytes that no stream does.
    if str(path).endswith(".prob") or (b"\x01" in head[:_PROBED_BYTES] and b"^" not in head[:_PROBED_BYTES]):
        return _prob_facts(path)
    return _stream_facts(path, encoding)


def _prob_facts(path: FilePath) -> dict[str, Any]:
    """Return the numbers of states, ambiguity classes and rules in a .prob file, and the names of its states."""
    model = read_prob(read_model_bytes(path), path)
    states = isqrt(len(model.transitions))
    # After the states' names come those of stock's built-in constants.
    names = [name.removeprefix("TAG_") for name in model.names[:states]]
    return {
        "kind": "Apertium HMM",
        "states": states,
        "ambiguity classes": len(model.classes),
        "prefer rules": len(model.preferences),
        "discard rules": len(model.discards),
        "open class": " ".join(names[state] for state in model.open_class if state < len(names)),
        "labels": " ".join(names),
    }


def inspect_gold(given: GoldFiles, pair: str | None) -> dict[str, Any]:
    """Return what `mtpos inspect --gold` shows: counts of words, any treebank mapping, and the slips."""
    gold = collect_gold(given, load_pair(pair, cg=False, translates=False) if pair else None, trained_with="")
    facts: dict[str, Any] = {"kind": "gold", **tally(gold.sentences)}
    return facts | {
        "treebank mapping": gold.mapping or None,
        "slips": list(map(str, likeliest_first(gold.slips))),
    }


def _stored_facts(stored: Container) -> dict[str, Any]:
    """Return the kind and format version of a stored file, with its section `about`."""
    with damage_reported(stored.path):
        return {"kind": stored.kind, "format version": stored.version} | stored.json("about")


def _stream_facts(path: FilePath, encoding: str | None) -> dict[str, Any]:
    """Return the counts of words, tags and ambiguity in a stream, with its commonest ambiguities and unknowns."""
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

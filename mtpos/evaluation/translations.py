"""Measures a tagger by the translation, where there is no hand-tagged text."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

import numpy as np
from rapidfuzz.distance import Levenshtein

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.evaluation.chrf import chrf, match_counts, paired_gain
from mtpos.evaluation.measured_text import check_direction, read_measured_text
from mtpos.evaluation.versions import Translator, Version
from mtpos.files.inputs import FilePath
from mtpos.pairs.added_stages import AddedStage, with_added_stages
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.pair import load_pair
from mtpos.pairs.stock_models import load_any_tagger
from mtpos.pairs.unicode_forms import in_dictionary_form


def compare_translations(
    model: FilePath | None,
    pair_name: str | None,
    source: FilePath,
    *,
    reference: FilePath | None,
    added: Sequence[AddedStage],
    against: FilePath | None,
    cg: bool,
    top: int,
    seed: int,
    encoding: str | None,
) -> dict[str, Any]:
    """Translate `source` with the model and with a rival, and return the JSON of `evaluate` (docs/evaluating.md).

    The rival is the model `against`, or else the pair as it is, with its grammar whatever `cg` says. It never has the
    `added` stages. With no `model`, our side has the pair's own tagger. If the pair's own tagger fails as the rival,
    ours is measured alone. Raise UserError if no pair is named, or the translation has no words.
    """
    ours, theirs = (load_any_tagger(path) if path else None for path in (model, against))
    if not (pair_name := pair_name or (ours.pair if ours else None)):
        raise UserError("the model does not name its pair", "Give --pair.", file=model)
    pair = load_pair(pair_name, cg=cg, marks=False, keep_capitals=True)
    text = read_measured_text(source, reference, encoding)
    check_direction(text, pair, source, refuse=False)
    lines, references = text
    translator = Translator(pair, in_dictionary_form(lines, BatchRunner(pair.analyser)))
    log.info("translating %s with %s", counted(len(lines), "line"), pair.name)
    with with_added_stages(pair, added) as extended:
        tagged = [translator.tagged(extended, ours)]
        tagged += [translator.tagged(pair, theirs)] if theirs else _tagged_as_shipped(translator, pair_name)
        versions = translator.versions(tagged, [extended.after, pair.after])
    if not (words := sum(len(line.split()) for line in versions[0].translations)):
        cure = f"Check the pair with `mtpos translate --pair {pair_name}`."
        raise UserError(f"{pair.name} translates it into 0 words, so nothing is measured", cure, file=source)

    result: dict[str, Any] = {
        "model": str(model or "the pair's own tagger"),
        "pair": pair.name,
        "source": str(source),
        "cg": cg,
    }
    result |= {stage.kind.name: str(stage.path) for stage in added}
    result |= {"sentences": len(lines), "words": words, "against": None}
    counts = [match_counts(version.translations, references) for version in versions] if references else []
    if counts:
        result |= {"reference": str(reference), "chrf": float(chrf(counts[0].sum(0)))}
    if len(versions) == 1:
        return result
    result["against"] = {"model": str(against) if against else "the pair as it is"}
    changes = _changes(lines, translator.surfaces(), *versions)
    if counts:
        result["against"] |= _verdict(counts[0], counts[1], seed)
        gains = chrf(counts[0]) - chrf(counts[1])
        for change in changes:
            change |= {"reference": references[change["line"] - 1], "gain": float(gains[change["line"] - 1])}
    changes.sort(key=_how_telling, reverse=True)
    return result | {"changed": len(changes), "changes": changes[:top]}


def _tagged_as_shipped(translator: Translator, pair_name: str) -> list[str]:
    """Return a list of the one stream that the pair's own tagger writes, or an empty list if it fails."""
    try:
        return [translator.tagged(load_pair(pair_name, marks=False), None)]
    except UserError as error:
        log.warning("the pair's own tagger cannot be run (%s); measuring ours alone", error.cause)
        return []


def _verdict(ours: np.ndarray, theirs: np.ndarray, seed: int) -> dict[str, Any]:
    """Return the rival's chrF, our gain with its interval, and which side is clearly better, from `match_counts`."""
    gain = paired_gain(ours, theirs, seed)
    better = "model" if gain.low > 0 else "against" if gain.high < 0 else "neither"
    return {"chrf": float(chrf(theirs.sum(0))), **gain._asdict(), "better": better}


def _changes(
    lines: Sequence[str], surfaces: Sequence[list[str]], ours: Version, theirs: Version
) -> list[dict[str, Any]]:
    """Return a record of each line that the two versions translate differently, white space aside."""
    return [
        {
            "line": row + 1,
            "source": line,
            "model": ours.translations[row],
            "against": theirs.translations[row],
            "words": _differing_words(surfaces[row], ours.analyses[row], theirs.analyses[row]),
        }
        for row, line in enumerate(lines)
        if ours.translations[row].split() != theirs.translations[row].split()
    ]


def _differing_words(surfaces: list[str], ours: list[str], theirs: list[str]) -> list[dict[str, str]]:
    """Return the words that two taggers analyse differently, each with both analyses. Case is ignored.

    A grammar can merge or split words, so lists of unequal length are aligned first.
    """
    keys = [[analysis.lower() for analysis in analyses] for analyses in (ours, theirs)]
    if len(ours) == len(theirs):
        spans = [(slice(i, i + 1),) * 2 for i in range(len(ours)) if keys[0][i] != keys[1][i]]
    else:
        edits = SequenceMatcher(None, keys[0], keys[1], autojunk=False).get_opcodes()
        spans = [(slice(*edit[1:3]), slice(*edit[3:])) for edit in edits if edit[0] != "equal"]
    return [
        {
            "word": " ".join(surfaces[in_ours]),
            "model": " ".join(ours[in_ours]),
            "against": " ".join(theirs[in_theirs]),
        }
        for in_ours, in_theirs in spans
    ]


def _how_telling(change: dict[str, Any]) -> tuple[bool, float]:
    """Return a sort key that is highest for the changed sentences most worth showing.

    It goes by the change in chrF, or with no reference by the characters changed, and is lower for a short sentence. It
    is lowest for a line that changed although its words have the same analyses.
    """
    ours, theirs = change["model"], change["against"]
    length = max(len(ours), len(theirs))
    size = abs(change["gain"]) if "gain" in change else 100 * Levenshtein.distance(ours, theirs) / length
    return bool(change["words"]), size * length**0.5

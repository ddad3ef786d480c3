"""Writes an induced model.

The file's section `model` is a JSON object. A *row* is a flat list: class, weight, class, weight, ...

    words, frequencies  as in `Text`
    weights             a row for each word
    transitions         as in `Induced`
    sizes               the expected number of tokens in each class
    spellings           the `SpellingCounts` of the rare words
    contexts            [word before, word after, row] for each context that has its own weights
    before, after       a row for each word, if the model has these tables
"""

from __future__ import annotations

from itertools import compress
from typing import Any

import numpy as np

from mtpos.base.errors import UserError
from mtpos.files.container import pack_json, write_container
from mtpos.files.inputs import FilePath
from mtpos.models.induced.model import KIND, LEAST_DIVISOR, MAX_READINGS, NEGLIGIBLE_WEIGHT, VERSION, Induced
from mtpos.models.induced.spelling import SpellingCounts, count_spellings
from mtpos.models.induced.text import Text

# Readings are ranked by weight times class size, so more classes are stored than become readings.
_STORED_CLASSES = 2 * MAX_READINGS
_SIGNIFICANT_DIGITS = ".4g"
_MAX_RARE_FREQUENCY = 5
_SIZE_ITERATIONS = 5
_SIZE_PSEUDO_COUNT = 1e-3


def save_induced(path: FilePath, induced: Induced, text: Text, about: dict[str, Any]) -> None:
    """Check the model and write it to `path`. `text` is what it was induced from, and `about` says how.

    Raise `UserError` if its shapes do not fit the text, a weight is not finite, or a word has no class.
    """
    if not _is_usable(induced, text):
        raise UserError(
            f"the inducer {about['method']} gave no usable model", "This is a fault of its plugin."
        )
    sections = {
        "about": pack_json(about | {"classes": induced.weights.shape[1]}),
        "model": pack_json(_model_section(induced, text), compress=True),
    }
    write_container(path, KIND, VERSION, sections)


def _is_usable(induced: Induced, text: Text) -> bool:
    """Return whether the model's shapes fit the text, its weights are finite, and every word has a class."""
    words, classes = induced.weights.shape
    if words != len(text.words) or induced.transitions.shape != (classes + 1, classes + 1):
        return False
    return bool(np.isfinite(induced.weights).all() and (induced.weights[1:].max(1) > 0).all())


def _model_section(induced: Induced, text: Text) -> dict[str, Any]:
    """Return the JSON object that the file stores as its section `model`."""
    classes = induced.weights.shape[1]
    # Word 0 is the sentence boundary, which has no class.
    words, frequencies = text.words[1:], text.frequencies[1:]
    class_sizes, posteriors = _estimate_class_sizes(induced.weights[1:], frequencies)
    content = {
        "words": text.words,
        "frequencies": text.frequencies.tolist(),
        # If neighbours change the weights, any class can come first, so all are stored.
        "weights": _pack_rows(induced.weights, _STORED_CLASSES if induced.before is None else classes),
        "transitions": induced.transitions.tolist(),
        "sizes": class_sizes.tolist(),
        "spellings": _count_rare_spellings(words, frequencies, posteriors),
        "contexts": [
            [*neighbours, *_pack_rows(weights[None], classes)]
            for neighbours, weights in (induced.contexts or {}).items()
        ],
    }
    for side, table in (("before", induced.before), ("after", induced.after)):
        if table is not None:
            content[side] = _pack_rows(table, classes)
    return content


def _estimate_class_sizes(weights: np.ndarray, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Estimate by EM the tokens in each class, shape (classes,), and P(class | word), shape (words, classes).

    P(c | w) ∝ weights[w, c] size(c)
    size(c) = Σ_w frequency(w) P(c | w)
    """
    sizes = np.ones(weights.shape[1])
    for _ in range(_SIZE_ITERATIONS):
        posteriors = weights * sizes / (weights @ sizes)[:, None]
        sizes = frequencies @ posteriors + _SIZE_PSEUDO_COUNT
    return sizes, posteriors


def _count_rare_spellings(
    words: list[str], frequencies: np.ndarray, posteriors: np.ndarray
) -> SpellingCounts:
    """Count the spelling features of the rare words by class, since new words resemble those.

    In a text that has no rare words, the rarest are counted.
    """
    is_rare = frequencies <= max(_MAX_RARE_FREQUENCY, frequencies.min())
    return count_spellings(compress(words, is_rare), posteriors[is_rare])


def _pack_rows(table: np.ndarray, keep: int) -> list[list[float]]:
    """Return each row of `table` as a flat list: class, weight, class, weight, ...

    A list has the `keep` largest weights, largest first, scaled so that the first is 1. Weights are rounded to four
    digits, and negligible ones are left out.
    """
    scaled = table / np.maximum(table.max(1, keepdims=True).astype(float), LEAST_DIVISOR)
    best_classes = np.argsort(-scaled, axis=1, kind="stable")[:, :keep]
    best_weights = np.take_along_axis(scaled, best_classes, 1)
    rows = []
    for classes, weights in zip(best_classes.tolist(), best_weights.tolist(), strict=True):
        row: list[float] = []
        for c, weight in zip(classes, weights, strict=True):
            if weight > NEGLIGIBLE_WEIGHT:
                row += c, float(format(weight, _SIGNIFICANT_DIGITS))
        rows.append(row)
    return rows

"""An induced model, and its file."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mtpos.base.errors import UserError
from mtpos.files.container import Container, damage_reported, pack_json, write_container
from mtpos.files.inputs import FilePath
from mtpos.models.annotation import Annotation, Annotator, Reading
from mtpos.models.induced.spelling import spelling_features, word_keys
from mtpos.models.induced.text import Text, opening_key

KIND = "induced"
VERSION = 1
MAX_CLASSES = 1000
_RARE = 5
_MAX_READINGS = 8
_FEATURE_WEIGHTS = (2.0, 0.5, 0.5, 0.4, 0.5)


class Induced(NamedTuple):
    """`weights[w, c]` is in proportion to P(word w | class c); `transitions` is as in `Text.expect`.

    `contexts` has weights that replace a word's own between two given words. `before[w]` and `after[w]`
    multiply the weights of the word that follows w, and of the word that precedes it.
    """

    weights: np.ndarray
    transitions: np.ndarray
    contexts: dict[tuple[int, int], np.ndarray] | None = None
    before: np.ndarray | None = None
    after: np.ndarray | None = None


def _sparse(weights: np.ndarray, keep: int) -> list[list[float]]:
    """Each row as class, weight, class, weight, ... with its largest weight at 1."""
    scaled = weights / np.maximum(weights.max(1, keepdims=True).astype(float), 1e-300)
    best = np.argsort(-scaled, axis=1, kind="stable")[:, :keep]
    rows = zip(best.tolist(), np.take_along_axis(scaled, best, 1).tolist(), strict=True)
    return [
        [x for c, w in zip(*row, strict=True) if w > 1e-12 for x in (c, float(f"{w:.4g}"))] for row in rows
    ]


def save_induced(path: FilePath, induced: Induced, text: Text, about: dict[str, Any]) -> None:
    weights, size = induced.weights, induced.weights.shape[1]
    is_sound = len(weights) == len(text.words) and induced.transitions.shape == (size + 1,) * 2
    if not (is_sound and np.isfinite(weights).all() and (weights[1:].max(1) > 0).all()):
        raise UserError(
            f"the inducer {about['method']} gave no usable model", "This is a fault of its plugin."
        )
    sizes = np.ones(size)
    for _ in range(5):
        shares = weights[1:] * sizes / (weights[1:] @ sizes)[:, None]
        sizes = text.frequencies[1:] @ shares + 1e-3
    # New words are like the rare ones.
    spellings: dict[str, Any] = defaultdict(float)
    rare = text.frequencies[1:] <= max(_RARE, text.frequencies[-1])
    for word, share in zip(np.array(text.words[1:], object)[rare], shares[rare], strict=True):
        for name in ["", *_feature_names(word)]:
            spellings[name] += share
    content = {
        "words": text.words,
        "frequencies": text.frequencies.tolist(),
        "weights": _sparse(weights, size if induced.before is not None else 2 * _MAX_READINGS),
        "transitions": induced.transitions.tolist(),
        "sizes": sizes.tolist(),
        "spellings": {
            name: counts.round(2).tolist()
            for name, counts in spellings.items()
            if counts.sum() > 1.5 or not name
        },
        "contexts": [[*key, *_sparse(row[None], size)] for key, row in (induced.contexts or {}).items()],
    } | {
        side: _sparse(table, size)
        for side in ("before", "after")
        if (table := getattr(induced, side)) is not None
    }
    sections = {"about": pack_json(about | {"classes": size}), "model": pack_json(content, compress=True)}
    write_container(path, KIND, VERSION, sections)


def _feature_names(word: str) -> list[str]:
    return [f"{column} {value}" for column, value in enumerate(spelling_features(word))]


class InducedAnnotator(Annotator):
    def __init__(self, content: dict[str, Any], path: FilePath) -> None:
        self._content, self._path = content, path
        self._sizes = np.array(content["sizes"], float)
        transitions = np.array(content["transitions"], float).reshape((len(self._sizes) + 1,) * 2)
        super().__init__(transitions, len(self._sizes), transitions[:, -1] + 1e-12)
        self._index = {word: number for number, word in enumerate(content["words"])}
        self._frequencies = dict(zip(content["words"], content["frequencies"], strict=True))
        self._contexts = {(left, right): row for left, right, row in content["contexts"]}
        self._classes = [Annotation("_", "_", f"c{c}", "_", f"<c{c}>") for c in range(len(self._sizes))]
        self._guess = lru_cache(maxsize=20_000)(self._guess_from_spelling)

    def __contains__(self, name: object) -> bool:
        """Whether a capitalised word keeps its capital: yes, unless we know it only without."""
        return name in self._index or str(name).lower() not in self._index

    def keys(self, forms: Sequence[str]) -> list[Hashable]:
        keys = [opening_key(forms[0], self._frequencies), *word_keys(forms, self)[1:]]
        numbers = [0, *(self._index.get(key, -1) for key in keys), 0]
        around = zip(numbers, numbers[2:], strict=False)
        has_sides = "before" in self._content
        return [
            (k, pair if has_sides or pair in self._contexts else None)
            for k, pair in zip(keys, around, strict=True)
        ]

    def key_alone(self, form: str) -> Hashable:
        is_name = form[0].isupper() and form.lower() not in self._index
        return form.title() if is_name else opening_key(form, self._frequencies), None

    def _dense(self, row: list[Any]) -> np.ndarray:
        weights = np.zeros(len(self._sizes))
        weights[row[::2]] = row[1::2]
        return weights

    def _guess_from_spelling(self, word: str) -> np.ndarray:
        spellings = self._content["spellings"]
        rare = np.array(spellings[""]) + 0.01
        prior = rare / rare.sum()
        weights = prior / self._sizes
        for name, power in zip(_feature_names(word), _FEATURE_WEIGHTS, strict=True):
            if name in spellings:
                weights *= ((np.array(spellings[name]) + prior) / prior / (sum(spellings[name]) + 1)) ** power
        return weights

    def readings(self, key: Any) -> list[Reading]:
        word, around = key
        with damage_reported(self._path):
            row = self._contexts.get(around) or (
                self._content["weights"][self._index[word]] if word in self._index else None
            )
            weights = self._dense(row) if row else self._guess(word)
            for side, neighbour in zip(("before", "after"), around or (), strict=False):
                if side in self._content and neighbour >= 0:
                    weights = weights * (self._dense(self._content[side][neighbour]) + 1e-12)
            shares = weights * self._sizes
            best = np.argsort(-shares, kind="stable")[:_MAX_READINGS].tolist()
            kept = [c for c in best[1:] if shares[c] > 1e-3 * shares[best[0]]]
            return [
                (c, c, float(weights[c] / max(weights[best[0]], 1e-300)), self._classes[c])
                for c in [best[0], *kept]
            ]


def read_induced(stored: Container) -> InducedAnnotator:
    with damage_reported(stored.expect(KIND, VERSION).path):
        return InducedAnnotator(stored.json("model"), stored.path)

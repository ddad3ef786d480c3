"""How well induced classes agree with gold tags."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.stats import entropy

from mtpos.base.arrays import number


def clustering_measures(
    forms: Sequence[str], classes: Sequence[str], tags: Sequence[str]
) -> dict[str, float]:
    """Percentages, except `vi` in bits and `ambiguity`, the mean number of classes of a word."""
    (rows, found), (columns, gold) = number(classes), number(tags)
    table = np.bincount(rows * len(gold) + columns, minlength=len(found) * len(gold)).reshape(
        len(found), -1
    ) / len(rows)
    ours, theirs, joint = (entropy(p, base=2) for p in (table.sum(1), table.sum(0), table.ravel()))
    shared = max(0.0, ours + theirs - joint)
    words = [form.lower() for form in forms]
    return {
        "many_to_one": 100 * table.max(1).sum(),
        "one_to_one": 100 * table[linear_sum_assignment(table, maximize=True)].sum(),
        "vi": joint - shared,
        "nmi": 100 * (shared / np.sqrt(ours * theirs) if ours * theirs else float(ours == theirs)),
        "v_measure": 100 * (2 * shared / (ours + theirs) if ours + theirs else 1.0),
        "ambiguity": len(set(zip(words, classes, strict=True))) / len(set(words)),
    }


def mapped_accuracy(
    classes: Sequence[str], tags: Sequence[str], other_classes: Sequence[str], other_tags: Sequence[str]
) -> float:
    """Many-to-one, with each class standing for its commonest tag in the other text."""
    seen: dict[str, Counter[str]] = defaultdict(Counter)
    for found, tag in zip(other_classes, other_tags, strict=True):
        seen[found][tag] += 1
    mapping = {found: counts.most_common(1)[0][0] for found, counts in seen.items()}
    return 100 * sum(mapping.get(found) == tag for found, tag in zip(classes, tags, strict=True)) / len(tags)

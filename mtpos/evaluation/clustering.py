"""Measures how well induced classes agree with gold tags."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.stats import entropy

from mtpos.base.arrays import number
from mtpos.text.letters import lower_case


def clustering_measures(
    forms: Sequence[str], classes: Sequence[str], tags: Sequence[str]
) -> dict[str, float]:
    """Compare the class of each token with its gold tag.

    Let H(C) and H(T) be the entropies of the classes and the tags, and I their mutual information. The
    measures that use them are equations 10 to 12 of Zhang and Chan (docs/induction.md).

    Returns:
        many_to_one: The accuracy in percent, if each class stands for its commonest tag.
        one_to_one: The same, if no two classes may stand for one tag.
        vi: The variation of information, H(C) + H(T) - 2 I, in bits.
        nmi: The normalised mutual information, I / sqrt(H(C) H(T)), in percent.
        v_measure: 2 I / (H(C) + H(T)), in percent.
        ambiguity: The mean number of classes of a word.
    """
    joint = _joint_distribution(classes, tags)
    class_entropy, tag_entropy = entropy(joint.sum(1), base=2), entropy(joint.sum(0), base=2)
    joint_entropy = entropy(joint.ravel(), base=2)
    entropy_sum, entropy_product = class_entropy + tag_entropy, class_entropy * tag_entropy
    information = max(0.0, entropy_sum - joint_entropy)
    # Where a formula gives 0 / 0, one class agrees fully with one tag, and not at all with several.
    nmi = information / np.sqrt(entropy_product) if entropy_product else float(class_entropy == tag_entropy)
    v_measure = 2 * information / entropy_sum if entropy_sum else 1.0
    words = list(map(lower_case, forms))
    return {
        "many_to_one": 100 * joint.max(1).sum(),
        "one_to_one": 100 * joint[linear_sum_assignment(joint, maximize=True)].sum(),
        "vi": joint_entropy - information,
        "nmi": 100 * nmi,
        "v_measure": 100 * v_measure,
        "ambiguity": len(set(zip(words, classes, strict=True))) / len(set(words)),
    }


def _joint_distribution(classes: Sequence[str], tags: Sequence[str]) -> np.ndarray:
    """Return the share of the tokens that have each class and tag, shape (distinct classes, distinct tags)."""
    rows, class_names = number(classes)
    columns, tag_names = number(tags)
    counts = np.bincount(rows * len(tag_names) + columns, minlength=len(class_names) * len(tag_names))
    return counts.reshape(len(class_names), -1) / len(rows)


def mapped_accuracy(
    classes: Sequence[str], tags: Sequence[str], other_classes: Sequence[str], other_tags: Sequence[str]
) -> float:
    """Return the percentage of tokens whose class maps to their tag (many-to-one accuracy).

    Each class maps to its commonest tag in another text, which `other_classes` and `other_tags` describe.
    """
    tags_of_class: dict[str, Counter[str]] = defaultdict(Counter)
    for name, tag in zip(other_classes, other_tags, strict=True):
        tags_of_class[name][tag] += 1
    mapping = {name: max(counts, key=counts.__getitem__) for name, counts in tags_of_class.items()}
    right = sum(mapping.get(name) == tag for name, tag in zip(classes, tags, strict=True))
    return 100 * right / len(tags)

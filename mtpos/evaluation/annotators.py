"""Measures an induced or bootstrapped model against a treebank."""

from __future__ import annotations

import os
from collections.abc import Sequence

from mtpos.base.errors import UserError
from mtpos.evaluation.bootstrapping import dictionary_measures, tagging_measures
from mtpos.evaluation.clustering import clustering_measures, mapped_accuracy
from mtpos.evaluation.dependencies import (
    MAX_WORDS,
    closed_tags,
    directed_accuracy,
    neighbour_accuracy,
    short_trees,
)
from mtpos.files.inputs import FilePath, named
from mtpos.gold.files import gold_paths
from mtpos.models.annotation import Annotator
from mtpos.models.bootstrapped.model import BootstrappedAnnotator
from mtpos.text.conllu import FORM, UPOS, Sentence
from mtpos.text.sentences import read_treebank


class _AnnotatedTreebank:
    """A treebank with a model's annotations of it.

    `words`, `annotations`, `classes` (the model's) and `tags` (the gold's) have an entry for each token.
    """

    def __init__(self, sentences: Sequence[Sentence], annotator: Annotator) -> None:
        self.sentences = sentences
        self.annotated_sentences = [annotator.annotate(sentence.forms) for sentence in sentences]
        self.words = [word for sentence in sentences for word in sentence.words]
        self.annotations = [annotation for sentence in self.annotated_sentences for annotation in sentence]
        self.classes = [annotation.xpos for annotation in self.annotations]
        self.tags = [word[UPOS] for word in self.words]


def evaluate_annotator(
    annotator: Annotator,
    gold: FilePath | Sequence[FilePath],
    *,
    mapping: FilePath | None = None,
    parse: bool = False,
    encoding: str | None = None,
) -> dict[str, float]:
    """Return the figures that `mtpos evaluate` prints for the annotator, in order. Counts are of the type int.

    A bootstrapped model gets tagging and dictionary accuracies, and any other gets clustering measures.

    Args:
        annotator: The model.
        gold: A CoNLL-U file with UPOS tags, or several, or a folder of them.
        mapping: Another such file, on which to learn what tag each class stands for.
        parse: Also train a dependency parser on the model's tags, and one on the gold's.
        encoding: The encoding of all the files.

    Raises:
        UserError: If a file is no treebank, or `parse` finds no short tree in it.
    """
    paths = gold_paths([gold] if isinstance(gold, str | os.PathLike) else gold, encoding)
    test = _AnnotatedTreebank([tree for path in paths for tree in read_treebank(path, encoding)], annotator)
    figures: dict[str, float] = {"words": len(test.words)}
    if isinstance(annotator, BootstrappedAnnotator):
        figures |= tagging_measures(test.words, test.annotations)
        figures |= dictionary_measures(test.words, annotator.dictionary)
    else:
        figures["classes"] = len(set(test.classes))
        figures |= clustering_measures([word[FORM] for word in test.words], test.classes, test.tags)
    if mapping:
        other = _AnnotatedTreebank(read_treebank(mapping, encoding), annotator)
        figures["many_to_one_mapped"] = mapped_accuracy(test.classes, test.tags, other.classes, other.tags)
    if parse:
        figures |= _parsing_measures(test, named(paths))
    return figures


def _parsing_measures(treebank: _AnnotatedTreebank, path: FilePath) -> dict[str, float]:
    """Return the accuracies of parsers trained on the model's tags and on the gold's, and of two baselines.

    Only short trees are parsed. Raise `UserError` if there are none.
    """
    trees = short_trees(treebank.sentences)
    if not trees:
        raise UserError(
            f"it has no tree of up to {MAX_WORDS} words", "Give a treebank with heads.", file=path
        )
    our_tags, gold_tags = [], []
    for tree in trees:
        annotations = treebank.annotated_sentences[tree.sentence]
        words = treebank.sentences[tree.sentence].words
        our_tags.append([annotations[position].xpos for position in tree.positions])
        gold_tags.append([words[position][UPOS] for position in tree.positions])
    heads, forms = [tree.heads for tree in trees], [word[FORM] for word in treebank.words]
    return {
        "parse_with_ours": directed_accuracy(our_tags, heads, closed_tags(forms, treebank.classes)),
        "parse_with_gold": directed_accuracy(gold_tags, heads, closed_tags(forms, treebank.tags)),
        "head_is_next_word": neighbour_accuracy(heads, 1),
        "head_is_previous_word": neighbour_accuracy(heads, -1),
    }

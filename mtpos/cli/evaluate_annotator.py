"""`mtpos evaluate` for induced and bootstrapped models."""

from __future__ import annotations

import argparse
import json
from typing import Any

from mtpos.base.errors import UserError
from mtpos.evaluation.bootstrapping import dictionary_measures, tagging_measures
from mtpos.evaluation.clustering import clustering_measures, mapped_accuracy
from mtpos.evaluation.dependencies import directed_accuracy, short_trees
from mtpos.files.container import Container
from mtpos.models.bootstrapped.model import BootstrappedAnnotator
from mtpos.models.loading import read_annotator
from mtpos.text.conllu import UPOS
from mtpos.text.sentences import read_treebank


def run(args: argparse.Namespace, stored: Container) -> None:
    if args.against or args.pair or args.untagged or args.cg:
        raise UserError(
            f"--against, --pair, --untagged and --cg are for taggers, and this model is {stored.kind}"
        )
    annotator, gold = read_annotator(stored), read_treebank(args.gold, args.encoding)
    found = [annotator.annotate(sentence.forms) for sentence in gold]
    words, annotations = [w for s in gold for w in s.words], [a for sentence in found for a in sentence]
    classes, tags = [annotation.xpos for annotation in annotations], [word[UPOS] for word in words]
    result: dict[str, Any] = {"words": len(words)}
    if isinstance(annotator, BootstrappedAnnotator):
        result |= tagging_measures(words, annotations) | dictionary_measures(words, annotator.dictionary)
    else:
        result |= {"classes": len(set(classes))} | clustering_measures(
            [f for s in gold for f in s.forms], classes, tags
        )
    if args.mapping:
        other = read_treebank(args.mapping, args.encoding)
        other_classes = [
            annotation.xpos for sentence in other for annotation in annotator.annotate(sentence.forms)
        ]
        other_tags = [word[UPOS] for sentence in other for word in sentence.words]
        result["many_to_one_mapped"] = mapped_accuracy(classes, tags, other_classes, other_tags)
    if args.parse:
        if not (trees := short_trees(gold)):
            raise UserError("it has no tree of up to 10 words", "Give a treebank with heads.", file=args.gold)
        heads = [own for *_, own in trees]
        result["parse_with_ours"] = directed_accuracy(
            [[found[s][i].xpos for i in kept] for s, kept, _ in trees], heads
        )
        result["parse_with_gold"] = directed_accuracy(
            [[gold[s].words[i][UPOS] for i in kept] for s, kept, _ in trees], heads
        )
    lines = (
        f"{value:10{'' if isinstance(value, int) else '.2f'}}  {name.replace('_', ' ')}"
        for name, value in result.items()
    )
    print(json.dumps(result, indent=2) if args.json else "\n".join(lines))

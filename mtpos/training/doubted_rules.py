"""Ranks the rules of a pair's grammar by how much the model doubts them.

`cg-proc -t` names the rule that removes each reading. A use of a rule is *doubted* as far as the model, left to itself,
believes in the readings that it removes there:

    rank by doubt² / (uses + 20), where doubt = Σ over the rule's uses of P(the readings that it removes)

So a rule comes early if it does much harm, and does so in many of its uses.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import offsets
from mtpos.export.sample import as_passages
from mtpos.models.context.text import text_posteriors
from mtpos.models.hmm.diagnosis import DoubtedRule
from mtpos.models.hmm.model import Model
from mtpos.pairs.opinions import as_stream
from mtpos.pairs.program import Program
from mtpos.pairs.source_files import GRAMMARS, languages_of, source_file
from mtpos.text.examples import ExampleFinder
from mtpos.text.stream import split_fields, unescape, units_in
from mtpos.text.words import Word, reading_key
from mtpos.training.texts import Texts

_TRACED_TOKENS = 40_000
_PRIOR_USES = 20
_LISTED_RULES, _EXAMPLES = 40, 3
_REMOVED = "¬"
# A trace gives the rule's operation, its line, and any name that it has.
_TRACE = re.compile(r"<(SELECT|REMOVE|IFF):(\d+)(?::([^>]*))?>")


class _RuleUse(NamedTuple):
    """A token at which a rule removes readings: the model's `belief` in them, the likeliest, and one that is left."""

    token: int
    belief: float
    removed: str
    left: str


def doubted_rules(model: Model, texts: Texts) -> list[DoubtedRule]:
    """Return the most doubted rules of the pair's first grammar that is not ours, with examples."""
    pair, source = texts.pairs[0], texts.source
    grammars = [stage for stage in pair.grammar if isinstance(stage, Program) and stage.name == "cg-proc"]
    own = [stage for stage in grammars if not stage.names_a_file(".mtpos.")]
    if not own or not len(source.opinions.kept):
        return []
    # The opinions have a flag for each reading that the grammar was given, which --grammar-words limits.
    readings = np.cumsum([len(source.words[word].readings) for word in source.tokens[:_TRACED_TOKENS]])
    count = np.searchsorted(readings, len(source.opinions.kept), "right")
    distinct, tokens = np.unique(source.tokens[:count], return_inverse=True)
    words = [source.words[word] for word in distinct]
    sentences = as_passages(words, tokens)
    streams = list(map(as_stream, sentences))
    tracing = replace(own[0], command=(own[0].command[0], "-t", *own[0].command[1:]))
    outputs = texts.workers.runner([*pair.grammar[: pair.grammar.index(own[0])], tracing]).run(streams)
    traced = []
    for sentence, output in zip(sentences, outputs, strict=True):
        units = units_in(output or "")
        traced += units if len(units) == len(sentence) else [""] * len(sentence)
    uses = _uses_by_rule([words[token] for token in tokens], traced, text_posteriors(model, words, tokens))

    def rank(rule: tuple[str, str, str]) -> float:
        return sum(use.belief for use in uses[rule]) ** 2 / (len(uses[rule]) + _PRIOR_USES)

    file, finder = (
        source_file(own[0], [*languages_of(pair.name)[:1], pair.name], GRAMMARS),
        ExampleFinder(words, tokens),
    )
    listed = []
    for rule in sorted(uses, key=rank, reverse=True)[:_LISTED_RULES]:
        operation, line, name = rule
        doubted = sorted((use for use in uses[rule] if use.belief > 0.5), key=lambda use: -use.belief)
        examples = [(finder.sentence(use.token), use.removed, use.left) for use in doubted[:_EXAMPLES]]
        if doubted:
            label = f"{operation}:{name}" if name else operation
            listed.append(DoubtedRule(file, int(line), label, len(uses[rule]), len(doubted), examples))
    return listed


def _uses_by_rule(
    text: Sequence[Word], traced: Sequence[str], posteriors: np.ndarray
) -> dict[tuple[str, str, str], list[_RuleUse]]:
    """Return the uses of each rule, by its operation, line and name. `traced` has the unit of each token, or ""."""
    uses = defaultdict(list)
    slots = offsets([len(word.readings) for word in text])
    for token, (word, unit) in enumerate(zip(text, traced, strict=True)):
        if _REMOVED in unit:
            beliefs = dict(
                zip(word.readings, posteriors[slots[token] : slots[token + 1]].tolist(), strict=True)
            )
            removed = dict(_removals(word, unit))
            left = max(
                (reading for reading in beliefs if reading not in removed),
                key=beliefs.__getitem__,
                default="",
            )
            for rule in dict.fromkeys(removed.values()):
                own = [reading for reading in removed if removed[reading] == rule]
                likeliest = unescape(max(own, key=beliefs.__getitem__))
                uses[rule].append(
                    _RuleUse(token, sum(map(beliefs.__getitem__, own)), likeliest, unescape(left))
                )
    return uses


def _removals(word: Word, unit: str) -> Iterator[tuple[str, tuple[str, str, str]]]:
    """Yield each reading of `word` that its traced `unit` shows as removed, with the rule that acted on it last."""
    readings = {reading_key(reading): reading for reading in word.readings}
    for field in split_fields(unit)[1:]:
        if (
            field.startswith(_REMOVED)
            and (rules := _TRACE.findall(field))
            and reading_key(field[1:]) in readings
        ):
            yield readings[reading_key(field[1:])], rules[-1]

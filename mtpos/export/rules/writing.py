"""Writes learned rules as a CG-3 grammar."""

from __future__ import annotations

from mtpos.export.rules.conditions import CLAUSE_EDGE, MODIFIER
from mtpos.export.rules.grammar import ConstraintGrammar, GrammarRule

_OPENING = """\
# Rules learned by mtpos. They run just before apertium-tagger, with the .prob file of the same model, and
# correct it where the model's wide context knows better. Compile them with cg-comp.
#
# The most useful come first. The counts are from {words:,} words of the training text, and by the model's own
# judgement: no person has checked them. The examples are from that text too.

DELIMITERS = sent ;
SOFT-DELIMITERS = cm ;
SUBREADINGS = LTR ;

LIST {modifier} = {modifiers} ;
LIST {clause_edge} = {clause_edges} ;

# Each rule runs once, in this order.
BEFORE-SECTIONS
"""
# This tag fills a LIST that would be empty, which CG-3 does not allow.
_NO_TAG = "none"


def to_rlx(grammar: ConstraintGrammar) -> bytes:
    """Return the grammar as the source of a CG-3 (.rlx) file."""
    opening = _OPENING.format(
        words=grammar.words,
        modifier=MODIFIER,
        modifiers=" ".join(grammar.modifiers) or _NO_TAG,
        clause_edge=CLAUSE_EDGE,
        clause_edges=" ".join(grammar.clause_edges) or _NO_TAG,
    )
    return "".join([opening, *map(_rule_text, grammar.rules)]).encode()


def _rule_text(rule: GrammarRule) -> str:
    """Return the rule as a SELECT line, after a comment with its counts and its example."""
    selected, rival = map(" ".join, rule.change)
    # An unprintable character could end the comment's line, so it becomes a space.
    example = "".join(character if character.isprintable() else " " for character in rule.example)
    return (
        f"\n# Corrects {rule.corrects:,} and spoils {rule.spoils:,} of {rule.applies:,}: {example}\n"
        f"SELECT ({selected}) IF {' '.join([f'(0 ({rival}))', *rule.tests])} ;\n"
    )

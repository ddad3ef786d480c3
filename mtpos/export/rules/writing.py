"""Writes learned rules as a CG-3 grammar that a person can review, and adds them to such a grammar."""

from __future__ import annotations

import re
from textwrap import fill

from mtpos.export.rules.conditions import ContextTest, Reach
from mtpos.export.rules.grammar import ConstraintGrammar, GrammarRule
from mtpos.export.rules.sets import NamedSets, in_plain_words

_MODIFIER, _NOT_MODIFIER, _CLAUSE_EDGE = "Modifier", "NotModifier", "ClauseEdge"
_OPENING = """\
# Rules learned by mtpos. They run {purpose}.
# The most useful come first. No person has checked them: the counts are by the judgement of
# the model that they were made from, in {words:,} words of its training text.

DELIMITERS = sent ;
SOFT-DELIMITERS = cm ;
SUBREADINGS = LTR ;
"""
_BEFORE_TAGGER = "just before apertium-tagger, and correct it where it would err"
_BEFORE_GRAMMAR = "before the pair's own grammar, and save readings that it would remove"
_SECTION = "\n# Each rule runs once, in this order.\nBEFORE-SECTIONS\n"
_DROP_LABELS = """
# Drop the syntactic labels that the pair's grammar has added. The later stages fail on words that have them.
UNMAP UNSAFE (*) ;
"""
_NEXT_ROUND = "\n# A later run of mtpos added the sets and rules from here on.\n"
_DEFINITION = re.compile(r"(?m)^\s*(?:LIST|SET)\s+(\S+)\s*=([^;]*);")
# This tag fills a LIST that would be empty, which CG-3 does not allow.
_NO_TAG = "none"
_COMMENT_WIDTH = 100
_PLACES = {
    -2: "the second word before",
    -1: "the word before",
    0: "it",
    1: "the next word",
    2: "the second word after",
}


def to_rlx(
    grammar: ConstraintGrammar, examples: bool = True, is_early: bool = False, drops_labels: bool = False
) -> bytes:
    """Return the grammar as the source of a CG-3 (.rlx) file. Without `examples`, its comments quote no text.

    One that `is_early` runs before the pair's grammar. With `drops_labels`, it first removes tags such as `<@SUBJ>`.
    """
    sets = NamedSets(reserved=(_MODIFIER, _NOT_MODIFIER, _CLAUSE_EDGE))
    rules = [_comment(rule, examples) + _select_line(rule, sets) for rule in grammar.rules]
    definitions = [
        f"LIST {name} = {f'({tags})' if ' ' in tags else tags} ;\n"
        for name, tags in sorted(sets.lists.items())
    ]
    reaches = {test.reach for rule in grammar.rules for test in rule.tests}
    if Reach.PHRASE in reaches:
        definitions.append(f"LIST {_MODIFIER} = {' '.join(grammar.modifiers) or _NO_TAG} ;\n")
        definitions.append(f"SET {_NOT_MODIFIER} = (*) - {_MODIFIER} ;\n")
    if Reach.CLAUSE in reaches:
        definitions.append(f"LIST {_CLAUSE_EDGE} = {' '.join(grammar.clause_edges) or _NO_TAG} ;\n")
    opening = _OPENING.format(purpose=_BEFORE_GRAMMAR if is_early else _BEFORE_TAGGER, words=grammar.words)
    return "".join([opening, "\n", *definitions, _SECTION, _DROP_LABELS * drops_labels, *rules]).encode()


def _select_line(rule: GrammarRule, sets: NamedSets) -> str:
    """Return the rule in CG-3's syntax, and add the sets that it needs to `sets`."""
    selected, rival = (sets.name(" ".join(symbols)) for symbols in rule.change)
    tests = [f"(0 {rival})", *(_test_syntax(test, sets) for test in rule.tests)]
    return f"SELECT {selected} IF {' '.join(tests)} ;\n"


def _test_syntax(test: ContextTest, sets: NamedSets) -> str:
    """Return the test in CG-3's syntax, and add its set to `sets`."""
    if test.reach is Reach.SENTENCE_START:
        return "(-1 (>>>))"
    if test.reach is Reach.WORD:
        return f"({test.offset}{'C' * test.is_careful} {sets.name(test.members)})"
    barrier = _NOT_MODIFIER if test.reach is Reach.PHRASE else _CLAUSE_EDGE
    return f"(*{test.offset} {sets.name(test.members)} CBARRIER {barrier})"


def _comment(rule: GrammarRule, examples: bool) -> str:
    """Return the comment above a rule: what it does in plain words, its counts, and its example if wanted."""
    selected, rival = (in_plain_words(" ".join(symbols)) for symbols in rule.change)
    condition = ", and ".join(map(_test_in_words, rule.tests))
    meaning = f"Read a word as {selected}, not as {rival}{', if ' * bool(condition)}{condition}."
    counts = f"Corrects {rule.corrects:,} and spoils {rule.spoils:,} of {rule.applies:,}"
    # An unprintable character could end the comment's line, so it becomes a space.
    example = "".join(character if character.isprintable() else " " for character in rule.example)
    lines = fill(meaning, _COMMENT_WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)
    return f"\n{lines}\n# {counts}{f': {example}' if examples and example else '.'}\n"


def _test_in_words(test: ContextTest) -> str:
    """Return the test as a clause in plain words, such as `the next word can only be a noun`."""
    if test.reach is Reach.SENTENCE_START:
        return "it starts the sentence"
    matched = in_plain_words(test.members)
    if test.reach is Reach.WORD:
        verb = "is" if matched.startswith('"') else "can only be" if test.is_careful else "can be"
        return f"{_PLACES[test.offset]} {verb} {matched}"
    side = "before" if test.offset < 0 else "after"
    limit = "with only modifiers between" if test.reach is Reach.PHRASE else "within its clause"
    return f"a word {side} it, {limit}, can be {matched}"


def extend_rlx(earlier: bytes, added: bytes) -> bytes:
    """Return the `earlier` grammar unchanged, followed by the sets and rules that it lacks of one from `to_rlx`.

    A set whose name the earlier grammar uses for something else is renamed.
    """
    old = earlier.decode(errors="replace")
    known = {name: " ".join(members.split()) for name, members in _DEFINITION.findall(old)}
    head, _, body = added.decode().partition(_SECTION)
    names: dict[str, str] = {}

    def renamed(line: str) -> str:
        """Return a line of the added grammar with the sets' new names. Quoted words stay as they are."""
        return re.sub(r'"[^"]*"i?|\w+', lambda word: names.get(word[0], word[0]), line)

    definitions = []
    for found in _DEFINITION.finditer(head):
        name, members = found[1], " ".join(renamed(found[2]).split())
        while known.get(name, members) != members:
            name += "_"
        names[found[1]] = name
        if name not in known:
            definitions.append(renamed(found[0].strip()) + "\n")
    rules = []
    for comment, line in re.findall(r"((?:#.*\n)*)(SELECT .*)\n", body):
        # A rule that a person has turned into a comment stays off.
        if renamed(line) not in old:
            rules.append(f"\n{comment}{renamed(line)}\n")
    if not rules:
        return earlier
    return earlier.rstrip(b"\r\n") + "".join(["\n", _NEXT_ROUND, *definitions, *rules]).encode()

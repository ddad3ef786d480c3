"""Has a speaker go through the rules in a .lrx file, and saves each decision as it is made."""

from __future__ import annotations

from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.export.decisions import Decisions, decisions_beside, read_decisions
from mtpos.export.lrx import ROOT_NAMES, Example, LemmaAndTags, RuleForm
from mtpos.export.lrx_editing import ListedRule, listed_rules, with_decisions
from mtpos.files.inputs import content_hash
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.files.xml_files import read_xml_bytes
from mtpos.tools.terminal import BOLD, FAINT, MARKED, PLAIN, Line, wrapped

# Even a rule that never lost is doubted this much, so that one which changes much text comes early.
_LEAST_DOUBT = 0.1
_MAX_OTHERS = 9
_LABEL_WIDTH = 8


def _urgency(rule: ListedRule) -> float:
    """Return how many of the rule's changes may be wrong: changes · (0.1 + (worse + 1) / (better + worse + 2))."""
    return rule.changes * (_LEAST_DOUBT + (rule.worse + 1) / (rule.better + rule.worse + 2))


class RuleReview:
    """The review of one .lrx file, as a `Dialogue`. The file itself is only read.

    Attributes:
        path: The file of decisions.
        decisions: All that it holds.
        rules: The rules that were undecided at the start, the most urgent first.
    """

    def __init__(self, lrx: Path) -> None:
        """Read the rules and any earlier decisions. Raise UserError if either is faulty, or cannot be written."""
        self._lrx, self.path = lrx, decisions_beside(lrx)
        listed, skipped = listed_rules(read_xml_bytes(lrx, ROOT_NAMES))
        check_writable(self.path)
        if skipped:
            log.info(
                "%s: left out of the review, as not of the kind that mtpos writes: %s",
                lrx,
                counted(skipped, "rule"),
            )
        self.decisions, self._hash = read_decisions([self.path]), content_hash(self.path)
        undecided = {rule.form: rule for rule in listed if self.decisions.leaves_open(rule.form)}
        self.rules = sorted(undecided.values(), key=_urgency, reverse=True)
        self._all_changes = sum(rule.changes for rule in self.rules)
        # For each rule that has been passed, the decisions as they were before it.
        self._history: list[Decisions] = []

    def edited_rules(self) -> bytes | None:
        """Return the text of the .lrx file with the decisions made in it, or None if they change nothing."""
        text = read_xml_bytes(self._lrx, ROOT_NAMES)
        edited = with_decisions(text, self.decisions)
        return None if edited == text else edited

    def press(self, key: str) -> bool:
        """Accept with `a` or `y`, reject with `r` or `n`, choose with a digit, skip with `s` or a space, or undo."""
        rule, earlier = self.rules[len(self._history)], Decisions(self.decisions)
        if key == "u" and self._history:
            self.decisions = self._history.pop()
        elif key in "ayrns " + "123456789"[: len(rule.others)]:
            if key not in "s ":
                self.decisions.decide(rule.form, key in "ay")
            if key.isdigit():
                self.decisions.decide(rule.form._replace(translation=rule.others[int(key) - 1]), True)
            self._history.append(earlier)
        if self.decisions != earlier:
            self._save()
        return len(self._history) < len(self.rules)

    def _save(self) -> None:
        """Write the decisions, or raise UserError if something else has changed their file."""
        if content_hash(self.path) != self._hash:
            cause = "something else has changed it, so the last key was not saved"
            raise UserError(cause, "Start the review again.", file=self.path)
        write_chunks(self.path, [self.decisions.as_text()])
        self._hash = content_hash(self.path)

    def screen(self, width: int, height: int) -> list[Line]:
        """Return the lines that show the present rule, with as many of its examples as fit."""
        done = len(self._history)
        if done == len(self.rules):
            return []
        rule = self.rules[done]
        share = sum(passed.changes for passed in self.rules[:done]) / max(1, self._all_changes)
        heading = f"Rule {done + 1} of {len(self.rules)}   Changes seen: {share:.0%}"
        heading += f"   Decisions saved: {len(self.decisions)}"
        top = [[(FAINT, heading)], [], *_paragraph(_in_words(rule.form), BOLD, width)]
        top += [*_paragraph(rule.summary, FAINT, width), []]
        others = [
            ("   ", PLAIN, f"{key} {_named(other, rule.form)}")
            for key, other in enumerate(rule.others[:_MAX_OTHERS], 1)
        ]
        keys = ["a accept", "r reject", *["a digit chooses"] * bool(others), "s skip", "u undo", "q quit"]
        bottom = wrapped([("", FAINT, "instead:"), *others], width) if others else []
        bottom += wrapped((("   ", FAINT, key) for key in keys), width)
        examples = [_example_lines(example, width) for example in rule.examples]
        room = max(0, height - len(top) - len(bottom))
        while len(examples) > 1 and sum(map(len, examples)) > room:
            examples.pop()
        return [*top, *[line for lines in examples for line in lines][:room], *bottom]


def _paragraph(text: str, style: str, width: int) -> list[Line]:
    return wrapped(((" ", style, word) for word in text.split()), width)


def _named(words: LemmaAndTags, form: RuleForm) -> str:
    """Return a translation's lemma, with its tags if those are what sets it apart from the rule's."""
    lemma, tags = words
    return lemma.replace("#", "") + f" ({tags})" * (lemma == form.translation[0])


def _in_words(form: RuleForm) -> str:
    """Return a rule as a question, such as `Translate bank (n) as orilla, in: river [bank]?`"""

    def described(lemma: str, tags: str) -> str:
        return (
            " ".join(filter(None, [lemma.replace("#", ""), tags and f"({tags.removesuffix('.*')})"])) or "…"
        )

    matches = dict(form.matches)
    row = [
        described(*matches.get(distance, ("", ""))) if distance else "_"
        for distance in range(min(matches), max(matches) + 1)
    ]
    context = f", in: {' '.join(row)} " if len(row) > 1 else ""
    return f"Translate {described(*form.word)} as {form.translation[0].replace('#', '')}{context}?"


def _example_lines(example: Example, width: int) -> list[Line]:
    """Return the lines of an example and a blank one. The words in which the translations differ are marked."""
    shared = set(example.before.split()) & set(example.after.split())
    lines: list[Line] = []
    for label, text in example._asdict().items():
        is_marked = [
            word.startswith("[") if label == "source" else word not in shared for word in text.split()
        ]
        words = [
            (" ", MARKED if marked else PLAIN, word)
            for word, marked in zip(text.split(), is_marked, strict=True)
        ]
        for number, line in enumerate(wrapped(words, width - _LABEL_WIDTH) if words else []):
            lines.append([(FAINT, f"{'' if number else label + ':':<{_LABEL_WIDTH}}"), *line])
    return [*lines, []]

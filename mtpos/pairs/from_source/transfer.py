"""Applies transfer rules from left to right, the longest pattern first."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from mtpos.base.errors import UserError
from mtpos.pairs.from_source.stage import Step
from mtpos.pairs.from_source.t1x import Rejected, Rules, Scene
from mtpos.text.stream import split_fields, split_text

_FORM = re.compile(r"((?:[^\\<]|\\.)*)(?:<(.*)>)?", re.DOTALL)


class _Patterns(dict[str, "_Patterns"]):
    """A prefix tree of categories."""

    def __init__(self) -> None:
        self.rules: list[int] = []


class Transfer:
    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._tree = _Patterns()
        for number, pattern in enumerate(rules.patterns):
            node = self._tree
            for category in pattern:
                node = node.setdefault(category, _Patterns())
            node.rules.append(number)
        self._fitting = lru_cache(maxsize=10_000)(self._lemma_tests)
        self._word = lru_cache(maxsize=100_000)(self._read_word)

    def _lemma_tests(self, tags: str) -> list[tuple[str, Callable[[str], object]]]:
        return [
            (name, lemma)
            for name, items in self._rules.categories.items()
            for lemma, fits in items
            if fits(tags)
        ]

    def _read_word(self, unit: str) -> tuple[str, str, frozenset[str]]:
        """The source form, its first translation, and its categories."""
        source, target, *_ = [*split_fields(unit), ""]
        form = _FORM.fullmatch(source)
        tests = self._fitting((form[2] or "").replace("><", ".")) if form else []
        return source, target, frozenset(name for name, lemma in tests if form and lemma(form[1].lower()))

    def new_step(self) -> Step:
        variables = dict(self._rules.variables)
        return lambda text, finish: self._step(text, finish, variables)

    def _step(self, text: str, finish: bool, variables: dict[str, str]) -> tuple[str, int]:
        pieces, used = split_text(text)
        words = list(map(self._word, pieces[1::2]))
        output, start = [pieces[0]], 0
        while start < len(words):
            matches, nodes, end = [], [self._tree], start
            while nodes and end < len(words):
                nodes = [node[category] for node in nodes for category in words[end][2] if category in node]
                end += 1
                matches += [(-end, rule) for node in nodes for rule in node.rules]
            if nodes and not finish:
                waiting = pieces[2 * start + 1 :]
                return "".join(output), used - sum(map(len, waiting)) - len(waiting)
            written, end = words[start][1] and f"^{words[start][1]}$", start + 1
            for negated_end, rule in sorted(matches):
                scene = Scene(variables)
                scene.words = [[source, target] for source, target, _ in words[start:-negated_end]]
                scene.blanks = pieces[2 * start + 2 : -2 * negated_end : 2]
                try:
                    self._rules.actions[rule](scene)
                except Rejected:
                    continue
                except RecursionError:
                    raise UserError(
                        f"rule {rule + 1} nests too deeply", "Look for a macro that calls itself."
                    ) from None
                # Formatting that the rule did not place is not lost.
                written, end = (
                    "".join(scene.output + [blank for blank in scene.blanks if blank != " "]),
                    -negated_end,
                )
                break
            output += [written, pieces[2 * end]]
            start = end
        return "".join(output), used

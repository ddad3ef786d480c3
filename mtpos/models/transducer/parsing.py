"""Error-correcting parsing: the cheapest path through a transducer for a sentence that it may not accept."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from math import log
from typing import Any, NamedTuple

from mtpos.models.transducer.bitext import Sentence
from mtpos.models.transducer.fluency import START, Fluency, History
from mtpos.models.transducer.model import EDGE, Transducer
from mtpos.models.transducer.samples import CLASS_MARK

# Costs, as negative natural logarithms.
_SKIP = 20.0
_SUBSTITUTE = 20.0
_SUBSTITUTE_MEMBER = 5.0
_SUPPLY = 12.0
# Going on from another state, for each of the ever looser contexts of `_contexts`.
_JUMPS = (1.0, 3.0, 5.0, 6.0, 10.0, 14.0)
_BEAM = 12
_MARGIN = 13.0
_WIDTH = 12
_EDITED = 3
# The weight of the target model, and what offsets its taste for short output.
_FLUENCY = 1.0
_WORD_BONUS = 1.2
_NO_SYMBOL = " "


class _Move(NamedTuple):
    cost: float
    symbol: str
    output: Sentence
    state: int


class _Path(NamedTuple):
    """`trail` is nested: the trail before, what was written, and a class with the word that fills it."""

    cost: float
    state: int
    history: History
    trail: Any


class Parser:
    def __init__(self, transducer: Transducer) -> None:
        self._machine, self._members = transducer.machine, transducer.members
        self._fluency = Fluency(transducer.ngrams)
        self._owed = transducer.owed
        # The key of each table is a context; under it are the moves for each symbol.
        tables: list[dict[Any, Counter[tuple[int, str]]]] = [
            defaultdict(Counter) for _ in range(1 + len(_JUMPS))
        ]
        for (before, written, state, symbol), times in transducer.uses.items():
            for table, context in zip(tables, (state, *self._contexts(before, written, state)), strict=True):
                table[context][state, symbol] += times
        self._own, *self._elsewhere = (
            {key: self._moves(used) for key, used in table.items()} for table in tables
        )
        self._likeliest = {q: sorted(m[0] for m in moves.values())[:_WIDTH] for q, moves in self._own.items()}
        self._known = {symbol for *_, symbol in transducer.uses}
        by_count = sorted(self._members.values(), key=lambda member: member.times)
        self._typical = {CLASS_MARK + member.label: member.target for member in by_count}

    def _contexts(self, read: str, written: str, state: int) -> tuple[object, ...]:
        """What another state must share with this one: the last words read and written, and those owed."""
        owed = self._owed[state]
        return (read, written, owed), (read, owed), (written, owed), owed, read, None

    def _moves(self, used: Counter[tuple[int, str]]) -> dict[str, list[_Move]]:
        moves: dict[str, list[_Move]] = {}
        # Witten-Bell: a context with few counts keeps much of its mass for what it has not seen.
        total = used.total() + len(used)
        for (state, symbol), times in used.most_common():
            output, following = (
                self._machine.arcs[state][symbol] if symbol else (self._machine.finals[state], -1)
            )
            if len(moves.setdefault(symbol, [])) < _WIDTH:
                moves[symbol].append(_Move(log(total / times), symbol, output, following))
        return moves

    def translate(self, words: Sequence[str], as_unknown: Callable[[str], str] = str) -> list[str]:
        """A word that training never saw is copied, through `as_unknown`."""
        if not words:
            return []
        steps = [
            (CLASS_MARK + member.label, member.target)
            if (member := self._members.get(word))
            else (word, None if word in self._known and word else as_unknown(word))
            for word in words
        ]
        steps = [(symbol or _NO_SYMBOL, filler) for symbol, filler in steps] + [(EDGE, None)]
        opening = self._machine.opening
        start = _Path(0.0, 0, self._fluency.cost(START, opening)[1], (None, opening, None))
        return self._filled((self._exact(start, steps) or self._corrected(start, steps)).trail)

    def _exact(self, path: _Path, steps: list[tuple[str, str | None]]) -> _Path | None:
        for symbol, filler in steps:
            if not (moves := self._own.get(path.state, {}).get(symbol)):
                return None
            path = self._after(path, moves[0], 0, filler)
        return path

    def _corrected(self, start: _Path, steps: list[tuple[str, str | None]]) -> _Path:
        paths, before = [start], EDGE
        for symbol, filler in steps:
            longer, bound = [], float("inf")
            for path, move, penalty, filling in self._options(paths, before, symbol, filler):
                if path.cost + move.cost + penalty < bound:
                    longer.append(self._after(path, move, penalty, filling))
                    bound = min(bound, longer[-1].cost + _MARGIN)
            best: dict[tuple[int, History], _Path] = {}
            for path in sorted(longer, key=lambda path: path.cost):
                if len(best) == _BEAM or path.cost > bound:
                    break
                best.setdefault((path.state, path.history), path)
            paths, before = list(best.values()), symbol
        return paths[0]

    def _options(
        self, paths: list[_Path], before: str, symbol: str, filler: str | None
    ) -> Iterator[tuple[_Path, _Move, float, str | None]]:
        """The ways to get past `symbol`, each with its penalty and the word that fills a class."""
        jumped = set()
        for path in paths:
            for move in self._own.get(path.state, {}).get(symbol, ()):
                yield path, move, 0, filler
            for level, context in enumerate(self._contexts(before, path.history[-1], path.state)):
                # Paths come cheapest first, so only the first needs to jump from each context.
                if (level, context) not in jumped:
                    jumped.add((level, context))
                    for move in self._elsewhere[level].get(context, {}).get(symbol, ()):
                        yield path, move, _JUMPS[level], filler
        for path in paths[:_EDITED]:
            # A word that no class takes is copied.
            copying = path._replace(trail=(path.trail, (filler,), None)) if filler else path
            if symbol:
                yield copying, _Move(0, _NO_SYMBOL, (), path.state), _SKIP, None
            for move in self._likeliest.get(path.state, ()):
                if symbol and filler and move.symbol.startswith(CLASS_MARK):
                    yield path, move, _SUBSTITUTE_MEMBER, filler
                elif symbol and move.symbol:
                    yield copying, move, _SUBSTITUTE, None
                for onward in self._own.get(move.state, {}).get(symbol, ()):
                    yield self._after(path, move, _SUPPLY, None), onward, 0, filler

    def _filled(self, trail: Any) -> list[str]:
        """Each class in the output takes the translations of that class's words, in order."""
        pieces = []
        while trail:
            trail, *piece = trail
            pieces.append(piece)
        waiting: dict[str, list[str]] = defaultdict(list)
        for label, filler in filter(None, (read for _, read in pieces)):
            waiting[label].append(filler or self._typical.get(label, ""))
        output = [word for written, _ in reversed(pieces) for word in written]
        filled = (
            word if word[:1] != CLASS_MARK else waiting[word].pop() if waiting[word] else ""
            for word in output
        )
        return list(filter(None, filled))

    def _after(self, path: _Path, move: _Move, penalty: float, filler: str | None) -> _Path:
        read = (move.symbol, filler) if move.symbol.startswith(CLASS_MARK) else None
        awkward, history = self._fluency.cost(
            path.history, move.output if move.symbol else (*move.output, EDGE)
        )
        cost = path.cost + move.cost + penalty + _FLUENCY * awkward - _WORD_BONUS * len(move.output)
        return _Path(cost, move.state, history, (path.trail, move.output, read))

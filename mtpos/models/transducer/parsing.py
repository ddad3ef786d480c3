"""Finds the cheapest path through a transducer for a sentence that it may not accept: error-correcting parsing.

    cost(path) = Σ over its moves of (−log P(move | context) + penalty) − log P(output) − bonus · words written

A move may skip a word, read it as another, supply a missing one, or jump to a state in a similar context.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from math import log
from typing import Any, NamedTuple

from mtpos.models.transducer.bitext import Sentence
from mtpos.models.transducer.fluency import START, Fluency, History
from mtpos.models.transducer.model import EDGE, Transducer
from mtpos.models.transducer.samples import CLASS_MARK

# The penalties of the edits, as negative natural logarithms.
_SKIP = 20.0
_SUBSTITUTE = 20.0
_SUBSTITUTE_MEMBER = 5.0
_SUPPLY = 12.0
# The penalty of a jump to another state, for each of the ever looser contexts of `_jump_contexts`.
_JUMPS = (1.0, 3.0, 5.0, 6.0, 10.0, 14.0)
# The weight of the target model, and a bonus for each word, since that model favours short output.
_FLUENCY = 1.0
_WORD_BONUS = 1.2

# The search keeps this many paths, within this cost of the best, and tries edits on the few best of them.
_BEAM_PATHS = 12
_BEAM_COST = 13.0
_EDITED_PATHS = 3
_MOVES_TRIED = 12
# No arc reads this.
_NO_SYMBOL = " "
_NO_STATE = -1


class _Input(NamedTuple):
    """A word as the transducer reads it: the word itself, or the symbol of its class.

    `filler` is the translation of a class's member, or the copy of an unknown word.
    """

    symbol: str
    filler: str | None


class _Trail(NamedTuple):
    """A linked list of a path's moves, last first. It holds what each wrote, and the class that it read if any."""

    before: _Trail | None
    written: Sentence
    member: _Input | None = None


class _Move(NamedTuple):
    cost: float
    symbol: str
    output: Sentence
    state: int


class _Path(NamedTuple):
    cost: float
    state: int
    history: History
    trail: _Trail


class Parser:
    """A translator that runs a transducer, and corrects the sentences that the transducer does not accept."""

    def __init__(self, transducer: Transducer) -> None:
        self._machine, self._members = transducer.machine, transducer.members
        self._fluency = Fluency(transducer.ngrams)
        self._owed = transducer.owed
        # The first table is by state, and the others are by each kind of jump's context. All count (state, symbol).
        tables: list[dict[Any, Counter[tuple[int, str]]]] = [
            defaultdict(Counter) for _ in range(1 + len(_JUMPS))
        ]
        for (before, written, state, symbol), times in transducer.uses.items():
            for table, context in zip(
                tables, (state, *self._jump_contexts(before, written, state)), strict=True
            ):
                table[context][state, symbol] += times
        self._moves_by_state, *self._moves_by_context = (
            {key: self._rank_moves(used) for key, used in table.items()} for table in tables
        )
        self._likeliest = {
            state: sorted(best for best, *_ in moves.values())[:_MOVES_TRIED]
            for state, moves in self._moves_by_state.items()
        }
        self._known = {use.symbol for use in transducer.uses}
        by_count = sorted(self._members.values(), key=lambda member: member.times)
        self._typical = {CLASS_MARK + member.label: member.target for member in by_count}

    def _jump_contexts(self, read: str, written: str, state: int) -> tuple[object, ...]:
        """Return the contexts that another state may share with this one for a jump, from strictest to loosest.

        They are made of the last word read, the last word written, and the words that the state owes.
        """
        owed = self._owed[state]
        return (read, written, owed), (read, owed), (written, owed), owed, read, None

    def _rank_moves(self, used: Counter[tuple[int, str]]) -> dict[str, list[_Move]]:
        """Turn counts of (state, symbol) into the likeliest moves on each symbol, the cheapest first.

        Each symbol keeps up to `_MOVES_TRIED`. A move costs the negative log of its smoothed share of all the counts.
        """
        moves: dict[str, list[_Move]] = {}
        # Witten-Bell: a context with few counts keeps much of its mass for what it has not seen.
        total = used.total() + len(used)
        for (state, symbol), times in used.most_common():
            output, following = (
                self._machine.arcs[state][symbol] if symbol else (self._machine.finals[state], _NO_STATE)
            )
            if len(moves.setdefault(symbol, [])) < _MOVES_TRIED:
                moves[symbol].append(_Move(log(total / times), symbol, output, following))
        return moves

    def translate(self, words: Sequence[str], as_unknown: Callable[[str], str] = str) -> list[str]:
        """Return the translation of a sentence. A word that training never saw is copied, through `as_unknown`.

        A sentence that the transducer does not accept is translated along the cheapest path with edits and jumps.
        """
        if not words:
            return []
        inputs = [*(self._input_for(word, as_unknown) for word in words), _Input(EDGE, None)]
        opening = self._machine.opening
        _, history = self._fluency.cost(START, opening)
        start = _Path(0.0, 0, history, _Trail(None, opening))
        return self._output_words(
            (self._exact_path(start, inputs) or self._corrected_path(start, inputs)).trail
        )

    def _input_for(self, word: str, as_unknown: Callable[[str], str]) -> _Input:
        """Return the symbol that is read for a word, with its translation if in a class, or its copy if unknown."""
        if member := self._members.get(word):
            return _Input(CLASS_MARK + member.label, member.target)
        return _Input(word or _NO_SYMBOL, None if word and word in self._known else as_unknown(word))

    def _exact_path(self, path: _Path, inputs: list[_Input]) -> _Path | None:
        """Return `path` extended over `inputs` with no edits, or None if the transducer does not accept them."""
        for symbol, filler in inputs:
            if not (moves := self._moves_by_state.get(path.state, {}).get(symbol)):
                return None
            path = self._extend_path(path, moves[0], 0, filler)
        return path

    def _corrected_path(self, start: _Path, inputs: list[_Input]) -> _Path:
        """Return the cheapest path over `inputs` that a beam search finds, with edits and jumps allowed."""
        paths, before = [start], EDGE
        for symbol, filler in inputs:
            longer, bound = [], float("inf")
            for path, move, penalty, filling in self._possible_moves(paths, before, symbol, filler):
                if path.cost + move.cost + penalty < bound:
                    longer.append(self._extend_path(path, move, penalty, filling))
                    bound = min(bound, longer[-1].cost + _BEAM_COST)
            best: dict[tuple[int, History], _Path] = {}
            for path in sorted(longer, key=lambda path: path.cost):
                if len(best) == _BEAM_PATHS or path.cost > bound:
                    break
                best.setdefault((path.state, path.history), path)
            paths, before = list(best.values()), symbol
        return paths[0]

    def _possible_moves(
        self, paths: list[_Path], before: str, symbol: str, filler: str | None
    ) -> Iterator[tuple[_Path, _Move, float, str | None]]:
        """Yield each way to get past `symbol`: the path, its next move, the penalty, and the filler of a class.

        The ways are an arc from the path's state, and a jump to a state in a similar context. The best few paths may
        also skip the word, read it as another, or supply a missing word before it.
        """
        jumped = set()
        for path in paths:
            for move in self._moves_by_state.get(path.state, {}).get(symbol, ()):
                yield path, move, 0, filler
            for level, context in enumerate(self._jump_contexts(before, path.history[-1], path.state)):
                # Paths come cheapest first, so only the first needs to jump from each context.
                if (level, context) not in jumped:
                    jumped.add((level, context))
                    for move in self._moves_by_context[level].get(context, {}).get(symbol, ()):
                        yield path, move, _JUMPS[level], filler
        for path in paths[:_EDITED_PATHS]:
            # A word that no class takes is copied.
            copying = path._replace(trail=_Trail(path.trail, (filler,))) if filler else path
            if symbol:
                yield copying, _Move(0, _NO_SYMBOL, (), path.state), _SKIP, None
            for move in self._likeliest.get(path.state, ()):
                if symbol and filler and move.symbol.startswith(CLASS_MARK):
                    yield path, move, _SUBSTITUTE_MEMBER, filler
                elif symbol and move.symbol:
                    yield copying, move, _SUBSTITUTE, None
                for onward in self._moves_by_state.get(move.state, {}).get(symbol, ()):
                    yield self._extend_path(path, move, _SUPPLY, None), onward, 0, filler

    def _output_words(self, trail: _Trail | None) -> list[str]:
        """Return the words that a path wrote, with each class symbol replaced by its next member's translation.

        A member that an edit supplied takes its class's commonest translation. A symbol with no member left is dropped.
        """
        # `outputs` and `fillers` are collected from the end of the sentence to its start.
        outputs = []
        fillers: dict[str, list[str]] = defaultdict(list)
        while trail:
            outputs.append(trail.written)
            if member := trail.member:
                fillers[member.symbol].append(member.filler or self._typical.get(member.symbol, ""))
            trail = trail.before
        words = []
        for word in chain.from_iterable(reversed(outputs)):
            if not word.startswith(CLASS_MARK):
                words.append(word)
            elif fillers[word]:
                words.append(fillers[word].pop())
        return list(filter(None, words))

    def _extend_path(self, path: _Path, move: _Move, penalty: float, filler: str | None) -> _Path:
        """Return `path` after one more move, with the costs of the move, the penalty and its output added.

        Each word written takes a bonus off the cost. A move that reads a class records `filler` as its translation.
        """
        member = _Input(move.symbol, filler) if move.symbol.startswith(CLASS_MARK) else None
        scored = move.output if move.symbol else (*move.output, EDGE)
        output_cost, history = self._fluency.cost(path.history, scored)
        cost = path.cost + move.cost + penalty + _FLUENCY * output_cost - _WORD_BONUS * len(move.output)
        return _Path(cost, move.state, history, _Trail(path.trail, move.output, member))

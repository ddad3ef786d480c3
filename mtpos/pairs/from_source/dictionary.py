"""Looks words up in a dictionary. Nothing is expanded or compiled until some input leads there.

A *walk* is one way of reading the input so far: through an entry of a section, and into the paradigms that
it calls. A `LookupState` holds all the walks for one input, and remembers the state that each next character leads
to. So text that has been met before costs one dict look-up a character:

    state = dictionary.start["c"]["a"]["t"]
    dictionary.outputs(state, first_capital=False, all_capitals=False)  # ["cat<n><sg>"]
"""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath
from mtpos.pairs.from_source.dix import FIRST_TAG, GAP, Dix, Entry
from mtpos.pairs.from_source.entry_tree import EntryNode
from mtpos.pairs.from_source.regex import Regex
from mtpos.text.letters import simple_lower
from mtpos.text.stream import escape, unescape

MAX_WALKS = 20_000
_MAX_SILENT_MOVES = 10 * MAX_WALKS
# A regular expression that takes both cases would double its walks at each capital.
_MAX_REGEX_WALKS = 64

# The remembered states are dropped when they fill this much memory, counted in states of the least size.
_MAX_MEMORY = 200_000
# Each of these takes about as much memory as one such state.
_WALKS_PER_STATE = 8
_REGEX_WALKS_PER_STATE = 4
_CHARACTERS_PER_REGEX_WALK = 50

# If a word is in sections of several types, the first of these counts.
_SECTION_PRIORITY = ("inconditional", "postblank", "preblank", "standard")
_TAG_OR_TEXT = re.compile(r"(<(?:[^\\>]|\\.)*>)|((?:[^\\<]|\\.)+|<)", re.DOTALL)
_NOT_GAP = re.compile(f"[^{GAP}]")
# This stands for every tag that the dictionary does not define.
_FOREIGN_TAG = chr(0x10FFFD)


class _Frame(NamedTuple):
    """The point at which a walk goes on when a call has ended: `place` in `entry`."""

    entry: Entry
    place: int
    below: _Stack


# A stack holds the calls that a walk is inside. At the bottom is the number of the section in which it began.
_Stack = _Frame | int

# The innermost loops make these, so they are plain tuples, unpacked by name where they are used.
# (left, right, lowered, weight): the spans so far, whether a capital was read as a small letter, and the sum of
# the entries' weights.
_Trail = tuple[str, str, bool, float]
# (node, stack, trail): a walk in the text of some entries.
_Walk = tuple[EntryNode, _Stack, _Trail]
# (regex, positions, stack, trail): a walk in a regular expression.
_RegexWalk = tuple[Regex, frozenset[int], _Stack, _Trail]
# (stack, trail): a walk that has come to the end of an entry or a regular expression.
_Return = tuple[_Stack, _Trail]
# (section, trail): a walk that has read a whole word.
_Final = tuple[int, _Trail]

_EMPTY_TRAIL = ("", "", False, 0.0)


class LookupState(dict[str, "LookupState"]):
    """All the walks through some input. As a dict it gives the state after one more character.

    Attributes:
        is_alive: False once no entry starts with the input.
        section_type: The type of the section which has the input as a whole word, or None if none has.
    """

    __slots__ = ("_dictionary", "finals", "is_alive", "regex_walks", "section_type", "walks")

    def __init__(
        self,
        dictionary: Dictionary,
        walks: list[_Walk],
        regex_walks: list[_RegexWalk],
        finals: list[_Final],
        section_type: str | None,
        is_alive: bool = True,
    ) -> None:
        self._dictionary = dictionary
        self.walks = walks
        self.regex_walks = regex_walks
        self.finals = finals
        self.section_type = section_type
        self.is_alive = is_alive

    def __missing__(self, character: str) -> LookupState:
        """Compute, remember and return the state after `character`."""
        self[character] = following = self._dictionary.advance(self, character)
        return following


class Dictionary:
    """One direction of a .dix file, ready for look-up. `path` names it in messages."""

    def __init__(self, dix: Dix, path: FilePath) -> None:
        self._path = path
        self.alphabet = frozenset(dix.alphabet)
        self._tag_symbols = {f"<{tag}>": chr(FIRST_TAG + i) for i, tag in enumerate(dix.tags)}
        self._tag_names = {ord(symbol): tag for tag, symbol in self._tag_symbols.items()}
        self._section_types = [section_type for section_type, _ in dix.sections]
        self._section_roots = [EntryNode.root(entries) for _, entries in dix.sections]
        self._paradigm_root = cache(lambda number: EntryNode.root(dix.paradigms[number]))
        self._regex = cache(Regex)
        self._pair_ranks = {(dix.pairs[i], dix.pairs[i + 1]): i for i in range(0, len(dix.pairs), 2)}
        self._dead = LookupState(self, [], [], [], None, is_alive=False)
        self._start: LookupState | None = None
        self._memory = 0

    @property
    def start(self) -> LookupState:
        """Return the state before any input.

        Every remembered state hangs from it, so a new one is made to free them all when they take too much memory.
        """
        if self._start is None or self._memory >= _MAX_MEMORY:
            self._start = self._closure(
                [(root, section, _EMPTY_TRAIL) for section, root in enumerate(self._section_roots)], []
            )
            self._memory = 0
        return self._start

    def encode(self, lexical_form: str) -> str:
        """Return a lexical form as the symbols to look up: without escapes, and with each tag as one character."""
        pieces = _TAG_OR_TEXT.findall(lexical_form)
        return "".join(
            [self._tag_symbols.get(tag, _FOREIGN_TAG) if tag else unescape(text) for tag, text in pieces]
        )

    def follow(self, symbols: str) -> LookupState:
        """Return the state after reading `symbols` from the start. It is not alive if no entry begins with them."""
        state = self.start
        for symbol in symbols:
            state = state[symbol]
            if not state.is_alive:
                break
        return state

    def outputs(self, state: LookupState, first_capital: bool, all_capitals: bool) -> list[str]:
        """Return what the dictionary writes for the input that led to `state`, escaped and in lt-proc's order.

        Where the input matched only in small letters, its capitals are put back as the two flags say. Repeated
        outputs are dropped.
        """
        finals = sorted(state.finals, key=self._stock_order) if len(state.finals) > 1 else state.finals
        outputs = []
        for _, (_, right, lowered, _) in finals:
            text = right.replace(GAP, "")
            if lowered and all_capitals:
                text = "".join(map(_upper_letter, text))
            elif lowered and first_capital:
                text = _with_first_capital(text)
            outputs.append(escape(text).translate(self._tag_names))
        return list(dict.fromkeys(outputs))

    def _stock_order(self, final: _Final) -> tuple[float, list[int], int, list[int]]:
        """Return the key that sorts finished walks as lt-proc orders its outputs.

        That is by weight, and then breadth first, with character pairs in the order of their first use.
        """
        section, (left, right, _, weight) = final
        silent_moves = [len(gaps) for gaps in reversed(_NOT_GAP.split(left))]
        pair_ranks = [self._pair_ranks.get(pair, 0) for pair in zip(left, right, strict=True)]
        return weight, silent_moves, section, pair_ranks

    def advance(self, state: LookupState, character: str) -> LookupState:
        """Compute the state after one more character, which `state[character]` then remembers.

        A capital also matches its small letter. If no walk can read the character, the state is not alive. Only
        `_MAX_REGEX_WALKS` walks in regular expressions are kept.
        """
        walks, regex_walks = _after_reading(state, character, is_lowered=False)
        if character.isupper() and (small := simple_lower(character)) != character:
            more_walks, more_regex_walks = _after_reading(state, small, is_lowered=True)
            walks += more_walks
            regex_walks += more_regex_walks
        if not (walks or regex_walks):
            return self._dead
        self._memory += _memory_of(walks, regex_walks)
        return self._closure(walks, regex_walks[:_MAX_REGEX_WALKS])

    def _closure(self, walks: list[_Walk], regex_walks: list[_RegexWalk]) -> LookupState:
        """Return the state of these walks and of all that follow from them without input.

        Both lists are emptied. Raise UserError if there are more than `MAX_WALKS` walks.
        """
        returns: list[_Return] = []
        kept_walks, kept_regex_walks, finals = [], [], []
        for _ in range(_MAX_SILENT_MOVES):
            if walks:
                node, stack, trail = walk = walks.pop()
                if node.has_children:
                    kept_walks.append(walk)
                if node.ended:
                    self._leave_spans(walk, walks, regex_walks, returns)
            elif regex_walks:
                regex, positions, stack, trail = regex_walk = regex_walks.pop()
                kept_regex_walks.append(regex_walk)
                if regex.accepts(positions):
                    returns.append((stack, trail))
            elif returns:
                stack, trail = returns.pop()
                if isinstance(stack, int):
                    finals.append((stack, trail))
                else:
                    walks.append((EntryNode.root([stack.entry], stack.place), stack.below, trail))
            else:
                break
        if walks or regex_walks or returns or len(kept_walks) + len(finals) > MAX_WALKS:
            cure = "Look for paradigms that multiply each other without reading anything."
            raise UserError(f"one word has more than {MAX_WALKS:,} paths through it", cure, file=self._path)
        return LookupState(self, kept_walks, kept_regex_walks, finals, self._section_type(finals))

    def _leave_spans(
        self, walk: _Walk, walks: list[_Walk], regex_walks: list[_RegexWalk], returns: list[_Return]
    ) -> None:
        """Add what follows each span that `walk` has read to its end to `walks`, `regex_walks` or `returns`."""
        node, stack, (left, right, lowered, weight) = walk
        for span_left, span_right, call, rest in node.ended:
            trail = (
                left + span_left,
                right + span_right,
                lowered,
                weight + call if isinstance(call, float) else weight,
            )
            inner_stack = _Frame(*rest, stack) if rest else stack
            if call is None:
                returns.append((stack, trail))
            elif isinstance(call, float):
                returns.append((inner_stack, trail))
            elif isinstance(call, int):
                walks.append((self._paradigm_root(call), inner_stack, trail))
            else:
                regex_walks.append((self._regex(call), Regex.START, inner_stack, trail))

    def _section_type(self, finals: list[_Final]) -> str | None:
        """Return the type of highest priority among the finished walks' sections, or None if there are none."""
        if not finals:
            return None
        return min([self._section_types[section] for section, _ in finals], key=_SECTION_PRIORITY.index)


def _after_reading(state: LookupState, symbol: str, is_lowered: bool) -> tuple[list[_Walk], list[_RegexWalk]]:
    """Return the walks of `state` that can read `symbol`, moved past it."""
    walks = []
    for node, stack, trail in state.walks:
        if child := node.child(symbol):
            left, right, _, weight = trail
            walks.append((child, stack, (left, right, True, weight) if is_lowered else trail))
    regex_walks = []
    # A regular expression copies what it reads, and reads no tags.
    if ord(symbol) < FIRST_TAG:
        for regex, positions, stack, (left, right, lowered, weight) in state.regex_walks:
            if following := regex.advance(positions, symbol):
                trail = (left + symbol, right + symbol, lowered or is_lowered, weight)
                regex_walks.append((regex, following, stack, trail))
    return walks, regex_walks


def _memory_of(walks: list[_Walk], regex_walks: list[_RegexWalk]) -> int:
    """Estimate the memory that a state with these walks takes, counted in states of the least size."""
    regex_size = 0
    for _, _, _, (left, _, _, _) in regex_walks:
        regex_size += 1 + len(left) // _CHARACTERS_PER_REGEX_WALK
    return 1 + len(walks) // _WALKS_PER_STATE + regex_size // _REGEX_WALKS_PER_STATE


def _upper_letter(letter: str) -> str:
    """Return the letter's capital, or the letter itself if its capital is two letters, as for ß."""
    capital = letter.upper()
    return capital if len(capital) == 1 else letter


def _with_first_capital(text: str) -> str:
    """Return `text` with its first letter as a capital. The post-generator's mark `~` is skipped."""
    first = 1 if text.startswith("~") else 0
    return text[:first] + _upper_letter(text[first : first + 1]) + text[first + 1 :]

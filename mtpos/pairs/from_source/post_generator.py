"""Rewrites generated text by longest match, as `lt-proc -p` does.

The text is words with blanks between them. A blank is any run of white space and superblanks, and is read as one
space. All that stands in a word-bound blank, `[[a]]some text[[/]]`, is one word. The last blank is not read.

An entry may apply anywhere, with or without a `~`, and what it writes is not read again.
The words that one match touches become one.
"""

from __future__ import annotations

import re
from itertools import accumulate
from typing import NamedTuple

from mtpos.pairs.from_source.analyser import longest_match
from mtpos.pairs.from_source.dictionary import Dictionary, LookupState
from mtpos.pairs.from_source.word_bound import WORD_BOUND, WORD_BOUND_END, merged
from mtpos.text.patterns import SUPERBLANK, any_number_of
from mtpos.text.stream import escape, unescape

_BLANK = any_number_of(r"\s++", rf"(?!\[\[){SUPERBLANK}")
_BOUND_TEXT = any_number_of(r"[^\\\[]++", r"\\.", r"\[(?!\[/\]\])")
_FREE_TEXT = any_number_of(r"[^\\\[\s]++", r"\\.")
_WORD = re.compile(
    rf"(?P<blank>{_BLANK})(?:(?P<bound>{WORD_BOUND})(?P<inside>{_BOUND_TEXT})\[\[/\]\]|(?P<free>{_FREE_TEXT}))",
    re.DOTALL,
)
_SPACE = re.compile(" ")


class _GeneratedWord(NamedTuple):
    """A word of generated text, with its blanks.

    `blank` comes before it and begins at `start`. `bound` is its word-bound blank, if any. `text` is unescaped.
    """

    start: int
    blank: str
    bound: str
    text: str


def _split_words(text: str) -> tuple[list[_GeneratedWord], int]:
    """Return the words of `text`, and how many characters they cover.

    The last word has no text, and holds only the closing blank.
    """
    words, position = [], 0
    while found := _WORD.match(text, position):
        blank, bound, inside, free = found.groups("")
        words.append(_GeneratedWord(position, blank, bound, unescape(inside or free)))
        position = found.end()
        if not (bound or free):
            break
    return words, position


class PostGenerator:
    """The stage that makes contractions and the like, as `lt-proc -p` does.

    With no dictionary it only drops `~`.
    """

    def __init__(self, dictionary: Dictionary | None) -> None:
        self._dictionary = dictionary

    def step(self, text: str, finish: bool) -> tuple[str, int]:
        """Rewrite as much of `text` as is settled. Return the output, and the number of characters used.

        `finish` says that no more input will come.
        """
        [*words, closing], covered = _split_words(text)
        if not (finish or closing.blank or (words and words[-1].bound)):
            # The last word may go on.
            words, closing = words[:-1], words[-1] if words else closing
        read = " ".join(word.text for word in words)
        starts = list(accumulate((len(word.text) + 1 for word in words), initial=0))
        output: list[str] = []
        first = 0
        while first < len(words):
            rewritten, end, reached = self._rewrite(read, starts, first)
            if not finish and reached >= len(read):
                return "".join(output), words[first].start
            output.append(_restore_blanks(words[first:end], rewritten))
            first = end
        return ("".join(output) + closing.blank, covered) if finish else ("".join(output), closing.start)

    def _rewrite(self, read: str, starts: list[int], first: int) -> tuple[str, int, int]:
        """Rewrite word number `first`, together with the words that a match joins to it.

        Return the new text, the number of the next word, and the furthest index of `read` that was looked at. `read`
        is all the words with a space between them, and `starts` has the index of each. The new text is escaped, and
        has no `~`.
        """
        pieces, position, end, reached = [], starts[first], first + 1, 0
        while position < starts[end] - 1:
            match, stop = None, position
            # As in stock, no match begins with a word whose blank the last match has swallowed.
            if self._dictionary and (position == starts[first] or position != starts[end - 1]):
                match, stop, looked = longest_match(self._dictionary, read, position)
                reached = max(reached, looked)
            if match is None:
                pieces.append(escape(read[position]))
                position += 1
                continue
            replacement = self._replacement(match, read[position:stop])
            if read[stop - 1] == " " and replacement.endswith(" ") and stop - 1 > position:
                # That space only shows where the word ends.
                replacement, stop = replacement[:-1], stop - 1
            pieces.append(replacement)
            position = stop
            while end < len(starts) - 1 and position >= starts[end]:
                end += 1
        return "".join(pieces).replace("~", ""), end, reached

    def _replacement(self, match: LookupState, source: str) -> str:
        """Return the dictionary's first output for `match`, in the case of the first two letters of `source`."""
        assert self._dictionary
        first, second = [*filter(str.isalpha, source), "", ""][:2]
        return self._dictionary.outputs(match, first.isupper(), first.isupper() and second.isupper())[0]


def _restore_blanks(words: list[_GeneratedWord], text: str) -> str:
    """Return `text`, which replaces the `words`, with their blanks and word-bound blanks put back.

    The blanks between the words go to the spaces of `text`. Any left over follow it, unless they are one space.
    """
    blanks = [word.blank for word in words[1:]]
    text = _SPACE.sub(lambda _: blanks.pop(0) if blanks else " ", text)
    if bound := merged(word.bound for word in words):
        text = bound + text + WORD_BOUND_END
    return words[0].blank + text + "".join(blank for blank in blanks if blank != " ")

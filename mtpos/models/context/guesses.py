"""The tags that an unknown word may have, by its ending. They are never printed, but its neighbours agree with them."""

from __future__ import annotations

from collections.abc import Mapping

from mtpos.text.words import folded

_LONGEST_ENDING = 4
_SHORTEST_STEM = 2


def ending_keys(surface: str) -> list[str]:
    """The case of the initial, followed by ever longer endings. A word that starts with no letter has none."""
    if not surface[:1].isalpha():
        return []
    case, letters = "A" if surface[0].isupper() else "a", folded(surface)
    longest = max(0, min(_LONGEST_ENDING, len(letters) - _SHORTEST_STEM))
    return [case + letters[len(letters) - length :] for length in range(longest + 1)]


class Guesser:
    """`endings` has, for each key, numbers into `tags` and percentages in turn, as text: `3 61 0 20`.

    Text, because a tagger that is given one sentence should not parse them all.
    """

    def __init__(self, tags: list[str], endings: Mapping[str, str]) -> None:
        self.tags, self.endings = tags, endings

    def key(self, surface: str) -> str:
        """The longest that is known, or ""."""
        return next((key for key in reversed(ending_keys(surface)) if key in self.endings), "")

    def guesses(self, surface: str) -> list[tuple[str, float]]:
        """Tag strings with their probabilities, which add up to at most 1."""
        numbers = map(int, self.endings.get(self.key(surface), "").split())
        return [(self.tags[tag], percent / 100) for tag, percent in zip(numbers, numbers, strict=True)]

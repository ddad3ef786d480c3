"""Matches the patterns of Apertium's rule files: transfer rules, TSX files and .prob files."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fnmatch import translate

# This stands for a choice among no alternatives, where an empty regular expression would match everything.
NO_MATCH = "(?!)"

_STAR_AS_WHOLE_TAG = r"(?<![^.])\*(?![^.])"
_ONE_OR_MORE_TAGS = "(?:<[^<>]+>)+"


def wildcards(pattern: str) -> re.Pattern[str]:
    """Compile a pattern for a lemma or dotted tags, in which `*` is one or more characters.

    The result's `match` tests a whole text.
    """
    return _with_gaps(pattern.split("*"))


def tag_wildcards(pattern: str) -> re.Pattern[str]:
    """Compile a pattern for the dotted tags of a TSX file: `*` is one or more tags, but literal inside a tag."""
    return _with_gaps(re.split(_STAR_AS_WHOLE_TAG, pattern))


def _with_gaps(literals: Sequence[str]) -> re.Pattern[str]:
    """Return a regular expression for the literals, with one or more characters between each and the next."""
    # This goes by way of a shell pattern, since the expressions that fnmatch makes cannot backtrack exponentially.
    escaped = [re.sub(r"[?[*]", r"[\g<0>]", literal) for literal in literals]
    return re.compile(translate("?*".join(escaped)))


def rule_test(rules: Sequence[str]) -> Callable[[str], object]:
    """Return a function that tests whether an analysis matches any of a tagger's prefer or discard rules.

    In a rule such as `<vblex><*><sg>`, `<*>` is one or more tags. Case is ignored.
    """
    patterns = [_ONE_OR_MORE_TAGS.join(map(re.escape, rule.split("<*>"))) for rule in rules if rule]
    return re.compile("|".join(patterns) or NO_MATCH, re.IGNORECASE).search


def after_discards(
    analyses: Sequence[str], states: Sequence[object], is_discarded: Callable[[str], object]
) -> list[int]:
    """Return the indexes of the analyses that the discard rules leave. `states` has the state of each.

    Discard rules act only on a word with several states, and never take all its analyses.
    """
    everything = list(range(len(analyses)))
    if all(state == states[0] for state in states):
        return everything
    return [i for i in everything if not is_discarded(analyses[i])] or everything

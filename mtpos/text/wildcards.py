"""The patterns of Apertium's rule files."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fnmatch import translate


def wildcards(pattern: str) -> re.Pattern[str]:
    """For a lemma or dotted tags, in which `*` is one or more characters."""
    return _compile(pattern.split("*"))


def tag_wildcards(pattern: str) -> re.Pattern[str]:
    """For the dotted tags of a TSX file, in which `*` is one or more tags, but ordinary inside a tag."""
    return _compile(re.split(r"(?<![^.])\*(?![^.])", pattern))


def _compile(literals: Sequence[str]) -> re.Pattern[str]:
    """Matches the literals with one or more characters between each and the next."""
    # fnmatch's expressions cannot backtrack exponentially.
    return re.compile(translate("?*".join(re.sub(r"[?[*]", r"[\g<0>]", text) for text in literals)))


def rule_test(rules: Sequence[str]) -> Callable[[str], object]:
    """Whether any rule, such as `<vblex><*><sg>`, occurs in an analysis. `<*>` is one or more tags."""
    patterns = ["(?:<[^<>]+>)+".join(map(re.escape, rule.split("<*>"))) for rule in rules if rule]
    return re.compile("|".join(patterns) or "(?!)", re.IGNORECASE).search


def after_discards(
    analyses: Sequence[str], states: Sequence[object], is_discarded: Callable[[str], object]
) -> list[int]:
    """Which analyses stay: discard rules act on a word with several states, and never take them all."""
    several = any(state != states[0] for state in states)
    kept = [i for i, analysis in enumerate(analyses) if not (several and is_discarded(analysis))]
    return kept or list(range(len(analyses)))

"""The patterns of Apertium's rule files."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fnmatch import translate


def wildcards(pattern: str) -> re.Pattern[str]:
    """For a lemma or dotted tags, in which `*` is one or more characters."""
    # fnmatch's expressions cannot backtrack exponentially.
    return re.compile(translate(re.sub(r"[?[]", r"[\g<0>]", pattern).replace("*", "?*")))


def rule_test(rules: Sequence[str]) -> Callable[[str], object]:
    """Whether any rule, such as `<vblex><*><sg>`, occurs in an analysis. `<*>` is one or more tags."""
    patterns = ["(?:<[^<>]+>)+".join(map(re.escape, rule.split("<*>"))) for rule in rules]
    return re.compile("|".join(patterns) or "(?!)", re.IGNORECASE).search


def after_discards(
    analyses: Sequence[str], states: Sequence[object], is_discarded: Callable[[str], object]
) -> list[int]:
    """Which analyses stay: discard rules act on a word with several states, and never take them all."""
    several = any(state != states[0] for state in states)
    kept = [i for i, analysis in enumerate(analyses) if not (several and is_discarded(analysis))]
    return kept or list(range(len(analyses)))

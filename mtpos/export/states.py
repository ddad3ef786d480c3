"""Chooses the states of an exported model.

Stock knows a word only by its states, so what the model knows of lemmas must be carried by states that each
hold a list of lemmas of about the same weight.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import floor
from typing import NamedTuple

import numpy as np

from mtpos.models.hmm.model import Model
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.text.words import UNSEEN_TAG, Part

# In a pattern, an empty lemma stands for any lemma.
AnalysisPattern = tuple[Part, ...]
_BAND_WIDTH = 1.0
# A state that words merely pass through matters less than one that they must choose.
_CONTEXT_WORTH = 0.1
# Where a lemma has a separate state, its tokens count this much toward the state of its tags with any lemma.
_GENERAL_WORTH = 0.1
_STATES_PER_FALLBACK = 25


class Identity(NamedTuple):
    """The key of an exported state: patterns that agree in all these fields share one.

    Attributes:
        lemmas: How many parts of the pattern name a lemma.
        enter, leave: The model's states in which the pattern is entered and left.
        tags: Set only where two readings of a word would otherwise meet in one state.
        band: For a list of lemmas, their log weight in steps of `_BAND_WIDTH`; 0 for any lemma.
    """

    lemmas: int
    enter: int
    leave: int
    tags: str
    band: int = 0


@dataclass
class ExportedState:
    """A state of a .prob file: the model's states on entering and leaving it, and the patterns that it takes.

    A fallback state has no patterns: it takes all else of its `category`, or of any category for `?`.
    """

    enter: int
    leave: int
    patterns: list[AnalysisPattern] = field(default_factory=list)
    category: str = ""


def _without_lemmas(parts: list[Part]) -> AnalysisPattern:
    """Return the pattern that has the tags of `parts` with any lemmas."""
    return tuple(Part("", part.tags) for part in parts)


def _nearest_band(weight: float, bands: list[int]) -> int:
    """Return the one of `bands` whose middle is nearest to a lemma's log `weight`. Band b starts at b widths."""
    return min(bands, key=lambda band: abs(band + 0.5 - weight / _BAND_WIDTH))


class StatePlanner:
    """The chooser of exported states, by their *worth*: how many tokens choose among them or pass through them."""

    def __init__(self, model: Model, vocabulary: Vocabulary) -> None:
        self._model = model
        self._counts: Counter = Counter()
        self._contested: Counter = Counter()
        self._rival_tags: set[tuple[int, AnalysisPattern]] = set()
        # For each pattern with no lemmas, the others that some word has beside it.
        self._rivals: dict[AnalysisPattern, set[AnalysisPattern]] = defaultdict(set)
        frequencies = vocabulary.frequencies.tolist()
        for word, frequency, span in zip(vocabulary.words, frequencies, vocabulary.spans(), strict=True):
            readings = vocabulary.parts[span] if word.analyses else []
            for parts in readings:
                self._counts[tuple(parts)] += frequency / len(readings)
            if len(readings) > 1:
                self._note_rivals(readings, frequency)

    def _note_rivals(self, readings: list[list[Part]], frequency: int) -> None:
        """Count an ambiguous word's readings as contested, and note those with different tags in one model state.

        Each reading gains `frequency`. Those noted begin and end in the same states, and get separate exported states.
        """
        by_state = defaultdict(set)
        for parts in readings:
            self._contested[tuple(parts)] += frequency
            path = self._model.tagset.states(parts)
            by_state[path[0], path[-1]].add(_without_lemmas(parts))
        rivals = set().union(*by_state.values())
        for pattern in rivals:
            self._rivals[pattern] |= rivals
        for (enter, _), patterns in by_state.items():
            if len(patterns) > 1:
                self._rival_tags.update((enter, pattern) for pattern in patterns)

    def _identity(self, pattern: AnalysisPattern) -> Identity:
        """Return the key of the exported state that `pattern` belongs to."""
        path, general = self._model.tagset.states(pattern), _without_lemmas(list(pattern))
        tags = "+".join(part.tags for part in pattern) if (path[0], general) in self._rival_tags else ""
        return Identity(sum(bool(part.lemma) for part in pattern), path[0], path[-1], tags)

    def _needed_pattern(self, parts: AnalysisPattern) -> AnalysisPattern:
        """Return `parts` with only those lemmas that decide its states in the model; the others become empty."""
        states, kept = self._model.tagset.states, list(parts)
        path = states(parts)
        for i, part in enumerate(parts):
            if states([*kept[:i], Part("", part.tags), *kept[i + 1 :]]) == path:
                kept[i] = Part("", part.tags)
        return tuple(kept)

    def _band(self, part: Part) -> int:
        """Return the band of the part's lemma: its log weight in whole steps of `_BAND_WIDTH`."""
        return floor(self._model.emissions.lemma_weights(part.tags).get(part.lemma, 0) / _BAND_WIDTH)

    def plan(self, limit: int) -> list[ExportedState]:
        """Return at most `limit` states, those of most worth, in stock's order of priority: the most specific first.

        The fallback states come last, and take up to one place in `_STATES_PER_FALLBACK`. Empty bands are dropped.
        """
        worth: dict[Identity, float] = defaultdict(float)
        members: dict[Identity, dict[AnalysisPattern, None]] = defaultdict(dict)
        for parts, count in self._counts.most_common():
            needed, contested = self._needed_pattern(parts), self._contested[parts]
            for pattern in dict.fromkeys([needed, _without_lemmas(list(parts))]):
                identity = self._identity(pattern)
                members[identity][pattern] = None
                worth[identity] += (contested + _CONTEXT_WORTH * count) * (
                    1 if pattern == needed else _GENERAL_WORTH
                )
            if contested and len(parts) == 1 and not needed[0].lemma and (band := self._band(parts[0])):
                # The square root is taken because a band's frequent words tell little about new text.
                worth[identity._replace(lemmas=1, band=band)] += contested**0.5
        fallbacks = list(self._fallbacks(max(1, limit // _STATES_PER_FALLBACK)))
        chosen = sorted(worth, key=worth.__getitem__, reverse=True)[: limit - len(fallbacks)]
        self._fill_bands(chosen, members)
        self._share_states(chosen, sorted(members, key=worth.__getitem__, reverse=True), members)
        chosen.sort(key=lambda identity: (-identity.lemmas, identity.band > 0))
        return [ExportedState(i.enter, i.leave, list(members[i])) for i in chosen if members[i]] + fallbacks

    def _fill_bands(
        self, chosen: list[Identity], members: dict[Identity, dict[AnalysisPattern, None]]
    ) -> None:
        """Add each lemma to the `members` of the chosen band nearest to its weight, even in forms not seen.

        Only contested one-part patterns have bands. A lemma is skipped if it is nearest to band 0, or has a separate
        state in the model.
        """
        bands: dict[Identity, list[int]] = defaultdict(lambda: [0])
        for identity in chosen:
            if identity.band:
                bands[identity._replace(lemmas=0, band=0)].append(identity.band)
        contested = {_without_lemmas(list(parts)) for parts in self._contested}
        for base, offered in bands.items():
            for [(_, tags)] in [p for p in members[base] if len(p) == 1 and p in contested]:
                for lemma, weight in self._model.emissions.lemma_weights(tags).items():
                    band = _nearest_band(weight, offered)
                    if band and lemma and self._model.tagset.states([Part(lemma, tags)]) == [base.enter]:
                        members[base._replace(lemmas=1, band=band)][Part(lemma, tags),] = None

    def _share_states(
        self,
        chosen: list[Identity],
        ranked: list[Identity],
        members: dict[Identity, dict[AnalysisPattern, None]],
    ) -> None:
        """Add the tags that got no state to the `members` of the chosen state that is most like them in its neighbours.

        That state must have the same category, and no rival of those tags, which stock could then not tell from them.
        Likeness is the Bhattacharyya coefficient of the states that follow, times that of the states that precede.
        """
        transitions = np.array(self._model.transitions, float).reshape(self._model.size, -1)
        # Under these weights, common states count most among those that precede.
        preceding = transitions.T * transitions.mean(0)
        following, preceding = (
            np.sqrt(rows / (rows.sum(1, keepdims=True) + 1e-30)) for rows in (transitions, preceding)
        )

        def category(identity: Identity) -> str:
            return next(iter(members[identity]))[0].tags.partition(".")[0]

        hosts, has_state = defaultdict(list), set(chosen)
        for identity in chosen:
            if not identity.lemmas:
                hosts[category(identity)].append(identity)
        for guest in ranked:
            if guest.lemmas or guest in has_state or not (offered := hosts[category(guest)]):
                continue
            likeness = following[[host.leave for host in offered]] @ following[guest.leave]
            likeness *= preceding[[host.enter for host in offered]] @ preceding[guest.enter]
            rivals = set().union(*(self._rivals[pattern] for pattern in members[guest]))
            for host in np.argsort(-likeness, kind="stable").tolist():
                if rivals.isdisjoint(members[offered[host]]):
                    members[offered[host]] |= members[guest]
                    break

    def _fallbacks(self, limit: int) -> Iterator[ExportedState]:
        """Yield up to `limit` catch-all states: one for each of the most varied categories, and one for all else.

        Each has the model state of its category's commonest tag string. With these no analysis goes unmatched, so stock
        never cuts a join and prints a blend.
        """
        kinds: dict[str, Counter] = defaultdict(Counter)
        for parts, count in self._counts.items():
            kinds[parts[0].tags.partition(".")[0]][parts[0].tags] += count
        varied = sorted(kinds.keys() - {""}, key=lambda category: (-len(kinds[category]), category))
        for category in [*varied[: limit - 1], UNSEEN_TAG]:
            commonest = max(kinds[category], key=kinds[category].__getitem__, default=category)
            [state] = self._model.tagset.states([Part("", commonest)])
            yield ExportedState(state, state, category=category)

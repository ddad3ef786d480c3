"""Fits an Apertium HMM to a model of ours."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from unicodedata import is_normalized

import numpy as np

from mtpos.decoding.decoder import Decoder
from mtpos.evaluation.tagging import chosen_analyses
from mtpos.export.automaton import build_automaton
from mtpos.export.states import State, StatePlanner
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import Evidence
from mtpos.models.prob.file import ProbFile
from mtpos.models.prob.matcher import Matcher
from mtpos.text.stream import format_unit
from mtpos.text.words import UNKNOWN_TAGS, UNSEEN_TAG, Part, Word, folded, parse_analysis

# Stock needs the first three by name. The last is the whole open class, which therefore cannot shrink.
_FIXED = ["SENT", "kEOF", "kUNDEF", "UNKNOWN"]
_END, _UNDEFINED, _UNKNOWN = 1, 2, 3
_LEAST = 1e-30


def to_prob(model: Model, evidence: Evidence, max_states: int) -> ProbFile:
    planned = StatePlanner(model, evidence.vocabulary).plan(max_states - len(_FIXED))
    _spell_as_the_dictionary_does(planned, evidence.vocabulary.words)
    analyses = "".join(analysis for word in evidence.vocabulary.words for analysis in word.analyses)
    automaton = build_automaton(planned, len(_FIXED), sorted(set(re.findall("<(@[^>]*)>", analyses))))
    [unseen] = model.tagset.states([Part("", UNSEEN_TAG)])
    states = [State(s, s) for s in (model.start, model.start, unseen, unseen)] + planned

    # Stock never rescales, so transitions are stored as ratios near 1 and their scale moves to the emissions.
    ours = np.array(model.transitions, float).reshape(model.size, -1)
    use = evidence.counts.transitions.sum(1) + 0.1
    scale = use @ ours / use.sum() + _LEAST
    enter, leave = _membership(model, states, use)
    transitions = np.maximum(leave @ (ours / scale) @ enter.T, _LEAST)
    transitions[:, _END] = 1
    log_scale = np.log(enter @ scale)

    typical = np.array([_typical_weight(model, state) for state in states]) + log_scale
    typical[: len(_FIXED)] = typical[len(_FIXED) :].min()
    classes: dict[tuple[int, ...], np.ndarray] = {(state,): np.zeros(1) for state in range(len(states))}
    classes |= _class_weights(model, evidence, Matcher(automaton, _UNDEFINED), log_scale)
    emissions = {
        (state, k): max(float(weight), _LEAST)
        for k, (members, logs) in enumerate(classes.items())
        for state, weight in zip(members, np.exp(logs - logs.max()), strict=True)
    }
    # A class that is not listed uses the open class's column.
    defaults = np.maximum(np.exp(typical - typical.max()), _LEAST).tolist()
    emissions = {(state, _UNKNOWN): weight for state, weight in enumerate(defaults)} | emissions

    names = _FIXED + [
        f"{number}:{model.tagset.names[s.enter]}" for number, s in enumerate(planned, len(_FIXED))
    ]
    index = {f"TAG_{name}": number for number, name in enumerate(names)}
    table = array("d", transitions.tobytes())
    return ProbFile(names, index, (_UNKNOWN,), [], list(classes), table, emissions, automaton, [])


def _spell_as_the_dictionary_does(states: list[State], words: Sequence[Word]) -> None:
    """Our lemmas have composed accents, and stock matches characters as they come: add the other form."""
    written = {
        folded(part.lemma): part.lemma
        for word in words
        for analysis in word.analyses
        if not is_normalized("NFC", analysis)
        for part in parse_analysis(analysis, str.lower)
    }
    for state in states:
        others = [
            tuple(Part(written.get(lemma, lemma), tags) for lemma, tags in pattern)
            for pattern in state.patterns
        ]
        state.patterns = list(dict.fromkeys(state.patterns + others))


def _membership(model: Model, states: list[State], use: np.ndarray) -> np.ndarray:
    """The shares of our states in each exported one, on entering and on leaving it."""
    sides = np.zeros((2, len(states), model.size))
    for number, state in enumerate(states):
        sides[0, number, state.enter] = sides[1, number, state.leave] = 1
    # Stock cannot see capitals, so our states for unknown words are blended.
    unknown = list({model.tagset.states([Part("", tags)])[0] for tags in UNKNOWN_TAGS})
    sides[:, _UNKNOWN] = 0
    sides[:, _UNKNOWN, unknown] = use[unknown] / use[unknown].sum()
    return sides


def _typical_weight(model: Model, state: State) -> float:
    weights = []
    for pattern in state.patterns[:: 1 + len(state.patterns) // 50] or [(Part("", state.category),)]:
        path = model.tagset.states(pattern)
        inside = sum(np.log(model.transitions[a * model.size + b] + _LEAST) for a, b in pairwise(path))
        weights.append(model.emissions.typical_weight(list(pattern), path) + inside)
    return float(np.mean(weights))


def _class_weights(
    model: Model, evidence: Evidence, matcher: Matcher, log_scale: np.ndarray
) -> dict[tuple[int, ...], np.ndarray]:
    """For each ambiguity class of the training text, the mean log weights that the model gives its words."""
    sums: dict[tuple[int, ...], np.ndarray | float] = defaultdict(float)
    totals: dict[tuple[int, ...], float] = defaultdict(float)
    for word, frequency in zip(
        evidence.vocabulary.words, evidence.vocabulary.frequencies.tolist(), strict=True
    ):
        best: dict[int, float] = {}
        for place, (*_, weight, analysis) in enumerate(model.weigh(word) if len(word.analyses) > 1 else ()):
            pieces = matcher.pieces(analysis)
            state = pieces if isinstance(pieces, int) else pieces[0][0]
            # Our ties go to the first analysis, and stock's to the last state.
            best[state] = max(best.get(state, _LEAST), weight * (1 - 1e-6 * place))
        if len(best) > 1:
            members = tuple(sorted(best))
            sums[members] += (frequency + 0.1) * np.log([best[state] for state in members])
            totals[members] += frequency + 0.1
    return {members: sums[members] / totals[members] + log_scale[list(members)] for members in sums}


def agreement(model: Decoder, other: Decoder, evidence: Evidence) -> tuple[int, int]:
    """On how many ambiguous words of the model's stored text the two choose alike, and how many there are."""
    words = [evidence.vocabulary.words[token] for token in evidence.sample.tolist()]
    stream = "".join(format_unit((word.surface, *word.readings)) for word in words).encode()
    ours, theirs = (chosen_analyses(decoder, stream) for decoder in (model, other))
    same = [a == b for a, b, word in zip(ours, theirs, words, strict=True) if len(word.analyses) > 1]
    return sum(same), len(same)

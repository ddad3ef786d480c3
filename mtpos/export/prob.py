"""Approximates a trained model by an HMM that stock's tagger can run from a .prob file."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from unicodedata import is_normalized

import numpy as np

from mtpos.export.automaton import build_automaton
from mtpos.export.imitation import AmbiguityClass, Lesson, StockWeights, imitate
from mtpos.export.sample import JudgedText
from mtpos.export.states import ExportedState, StatePlanner
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import Evidence
from mtpos.models.prob.file import SPECIAL_SYMBOLS, ProbFile
from mtpos.models.prob.matcher import Matcher, first_state
from mtpos.text.words import UNKNOWN_TAGS, UNSEEN_TAG, Part, Word, folded, is_annotation, parse_analysis

# Stock needs the first three by name. The last is the whole open class, which therefore cannot shrink.
_FIXED = ["SENT", "kEOF", "kUNDEF", "UNKNOWN"]
_SENTENCE, _END, _UNDEFINED, _UNKNOWN = range(4)
_LEAST = 1e-30
_TIE_BREAK = 1e-6


class ProbDraft:
    """The states of a .prob file that tags much as a model does, with numbers taken from the model's first-order part.

    The model weighs a step from a to b by A[a, b] · weight(reading). The draft has

        A'[a, b] = A[a, b] / scale(b)        emission'(b, class) = scale(b) · the class's mean weight for b

    where scale(b) is how common b is. Stock never rescales its scores, so its transitions must stay near 1.
    """

    def __init__(self, model: Model, evidence: Evidence, planner: StatePlanner, max_states: int) -> None:
        planned, words = planner.plan(max_states - len(_FIXED)), evidence.vocabulary.words
        _spell_as_the_dictionary_does(planned, words)
        self._automaton = build_automaton(planned, len(_FIXED), _syntactic_tags(words))
        self._matcher = Matcher(self._automaton, _UNDEFINED)
        self._groupings = _groupings(planned)
        self._names = _FIXED + [
            f"{i}:{model.tagset.names[state.enter]}" for i, state in enumerate(planned, len(_FIXED))
        ]
        [unseen] = model.tagset.states([Part("", UNSEEN_TAG)])
        states = [
            ExportedState(state, state) for state in (model.start, model.start, unseen, unseen)
        ] + planned
        transitions, log_scale = _transitions(model, evidence, states)
        classes: dict[AmbiguityClass, np.ndarray] = {(state,): np.zeros(1) for state in range(len(states))}
        self._weights = StockWeights(
            transitions, classes | _class_weights(model, evidence, self._matcher, log_scale)
        )
        # A class that is not listed uses the open class's column, which therefore has a weight for every state.
        self._typical = np.array([_typical_weight(model, state) for state in states]) + log_scale
        self._typical[: len(_FIXED)] = self._typical[len(_FIXED) :].min()

    def as_it_is(self) -> ProbFile:
        """Return the file with the draft's numbers."""
        return self._file(self._weights)

    def imitating(self, text: JudgedText, *stretches: range) -> Iterator[ProbFile]:
        """Yield, for each of the `stretches` of tokens, the file that best follows the model's choices there."""
        states = [_states_of(word, self._matcher) for word in text.words]
        for stretch in stretches:
            lesson = Lesson(states, *text.part(stretch))
            listed = self._weights.classes
            unlisted = {
                members: self._typical[list(members)] for members in lesson.classes if members not in listed
            }
            start = self._weights._replace(classes={**listed, **unlisted})
            yield self._file(imitate(start, lesson, self._groupings, _SENTENCE))

    def _file(self, weights: StockWeights) -> ProbFile:
        emissions = {(state, _UNKNOWN): weight for state, weight in enumerate(_relative(self._typical))}
        for class_number, (members, logs) in enumerate(weights.classes.items()):
            emissions |= {
                (state, class_number): weight for state, weight in zip(members, _relative(logs), strict=True)
            }
        return ProbFile(
            names=self._names,
            numbers={f"TAG_{name}": number for number, name in enumerate(self._names)},
            open_class=(_UNKNOWN,),
            preferences=[],
            classes=list(weights.classes),
            transitions=array("d", weights.transitions.tobytes()),
            emissions=emissions,
            automaton=self._automaton,
            discards=[],
        )


def _states_of(word: Word, matcher: Matcher) -> list[int]:
    """Return the state that stock gives each of the word's readings."""
    return [first_state(matcher.pieces(analysis)) for analysis in word.analyses] or [_UNKNOWN]


def _groupings(planned: Sequence[ExportedState]) -> list[Sequence[Hashable]]:
    """Return ways to group all the file's states: each alone, by their states in the model, and by their categories."""
    categories = [state.category or state.patterns[0][0].tags.partition(".")[0] for state in planned]
    in_model = [(state.enter, state.leave) for state in planned]
    return [range(len(_FIXED) + len(planned)), [*_FIXED, *in_model], [*_FIXED, *categories]]


def _relative(logs: np.ndarray) -> list[float]:
    """Return the weights whose logarithms are `logs`, divided by the largest and raised to at least `_LEAST`."""
    return list(np.maximum(np.exp(logs - logs.max()), _LEAST).tolist())


def _syntactic_tags(words: Sequence[Word]) -> list[str]:
    """Return the distinct tags that a grammar has added to the words' analyses, such as `@SUBJ`, sorted.

    Dependency links are too many to list, so where there are any, the result is the symbol for any tag.
    """
    analyses = "".join(analysis for word in words for analysis in word.analyses)
    added = sorted(filter(is_annotation, set(re.findall("<([^>]*)>", analyses))))
    return [SPECIAL_SYMBOLS[0]] if any(tag.startswith("#") for tag in added) else added


def _transitions(
    model: Model, evidence: Evidence, states: list[ExportedState]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the transitions between the exported states, and the log of each one's scale: how common it is.

    Each transition is divided by the scale of the state that it enters (A' in `ProbDraft`), and is at least `_LEAST`.
    Those into the end state are 1.
    """
    ours = np.array(model.transitions, float).reshape(model.size, -1)
    use = evidence.counts.transitions.sum(1) + 0.1
    scale = use @ ours / use.sum() + _LEAST
    enter, leave = _membership(model, states, use)
    transitions = np.maximum(leave @ (ours / scale) @ enter.T, _LEAST)
    transitions[:, _END] = 1
    return transitions, np.log(enter @ scale)


def _spell_as_the_dictionary_does(states: list[ExportedState], words: Sequence[Word]) -> None:
    """Add to the states' patterns each lemma that the analyser writes with decomposed accents, spelt its way.

    The model's lemmas have composed accents, and stock matches characters as they come.
    """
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


def _membership(model: Model, states: list[ExportedState], use: np.ndarray) -> np.ndarray:
    """Return the share of each model state in each exported state, on entering it and on leaving it.

    The shape is (2, exported states, model states). `use` is how often each model state occurs. A state has one model
    state on each side, except that UNKNOWN blends those for unknown words by their `use`.
    """
    sides = np.zeros((2, len(states), model.size))
    for number, state in enumerate(states):
        sides[0, number, state.enter] = sides[1, number, state.leave] = 1
    # Stock cannot see capitals, so the model's states for unknown words are blended.
    unknown = list({model.tagset.states([Part("", tags)])[0] for tags in UNKNOWN_TAGS})
    sides[:, _UNKNOWN] = 0
    sides[:, _UNKNOWN, unknown] = use[unknown] / use[unknown].sum()
    return sides


def _typical_weight(model: Model, state: ExportedState) -> float:
    """Return the mean log weight that the model gives a sample of the state's patterns.

    The sample has at most 50; a fallback state uses its bare category. The transitions inside a join count too.
    """
    weights = []
    for pattern in state.patterns[:: 1 + len(state.patterns) // 50] or [(Part("", state.category),)]:
        path = model.tagset.states(pattern)
        inside = sum(np.log(model.transitions[a * model.size + b] + _LEAST) for a, b in pairwise(path))
        weights.append(model.emissions.typical_weight(list(pattern), path) + inside)
    return float(np.mean(weights))


def _class_weights(
    model: Model, evidence: Evidence, matcher: Matcher, log_scale: np.ndarray
) -> dict[tuple[int, ...], np.ndarray]:
    """Return, for each ambiguity class of the training text, the mean log weight of each state over its words.

    The mean is weighted by frequency, and `log_scale` is added to it. A word gives each state the weight of its best
    reading there. Classes of one state are left out.
    """
    sums: dict[tuple[int, ...], np.ndarray | float] = defaultdict(float)
    totals: dict[tuple[int, ...], float] = defaultdict(float)
    for word, frequency in zip(
        evidence.vocabulary.words, evidence.vocabulary.frequencies.tolist(), strict=True
    ):
        if len(word.analyses) < 2:
            continue
        best: dict[int, float] = {}
        for place, (*_, weight, analysis) in enumerate(model.weigh(word)):
            state = first_state(matcher.pieces(analysis))
            # The model's ties go to the first analysis, and stock's to the last state.
            best[state] = max(best.get(state, _LEAST), weight * (1 - _TIE_BREAK * place))
        if len(best) > 1:
            members = tuple(sorted(best))
            sums[members] += (frequency + 0.1) * np.log([best[state] for state in members])
            totals[members] += frequency + 0.1
    return {members: sums[members] / totals[members] + log_scale[list(members)] for members in sums}

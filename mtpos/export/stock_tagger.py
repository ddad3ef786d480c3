"""Makes of a model the two files that stock runs in its place, each as small as keeps nearly all of its gain."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mtpos.base.arrays import number
from mtpos.base.messages import counted, log
from mtpos.export.prob import to_prob
from mtpos.export.rules.grammar import RuleLearner
from mtpos.export.rules.writing import to_rlx
from mtpos.export.states import StatePlanner
from mtpos.models.context.tagger import has_context
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import SAMPLE_TOKENS, read_evidence
from mtpos.models.hmm.tagset import MAX_STATES
from mtpos.models.prob.decoder import ProbDecoder
from mtpos.models.prob.file import read_prob
from mtpos.models.prob.writer import write_prob
from mtpos.pairs.added_stages import GRAMMAR, AddedStage
from mtpos.text.words import Word

# These numbers of states are tried in turn. A file takes 8 bytes for each pair of states, so each is under 1 MB.
_SIZES = (310, 220, 150)
# A smaller file is taken if it follows the model for only this much less of the ambiguous words.
_ALLOWED_LOSS = 0.005
# At full size a file has twice the model's states, within these bounds.
_FULL_FEWEST, _FULL_MOST = 200, 1000
_USUAL_AGREEMENT = 0.75


class Detail(NamedTuple):
    """How much the exported files hold.

    Attributes:
        full: Keep all the states and rules that gain anything, instead of the fewest that keep nearly all of the gain.
        examples: Quote an example beside each rule.
        max_states: The size of the .prob file, if the user has set it.
    """

    full: bool = False
    examples: bool = True
    max_states: int | None = None


class StockTagger:
    """A model as stock can run it: the file `prob`, with so many `states`, and rules that correct that."""

    def __init__(
        self, model: Model, detail: Detail, text: tuple[Sequence[Word], np.ndarray] | None = None
    ) -> None:
        """Fit a .prob file to the model, and log its size and how often the two choose alike.

        Both files are fitted on the start of `text`, which is words and tokens, or else on the text that the model
        stores.
        """
        self._model, self._detail, self._evidence = model, detail, read_evidence(model)
        words, tokens = text or (self._evidence.vocabulary.words, self._evidence.sample)
        tokens, numbers = number(tokens[:SAMPLE_TOKENS].tolist())
        self._learner = RuleLearner(model, [words[word] for word in numbers], tokens)
        self._planner = StatePlanner(model, self._evidence.vocabulary)
        full_size = min(_FULL_MOST, max(_FULL_FEWEST, 2 * model.size))
        fixed = detail.max_states or (full_size if detail.full else None)
        sizes = (min(fixed, MAX_STATES),) if fixed else _SIZES
        fitted = largest = self._fit(sizes[0])
        for size in sizes[1:]:
            if size < fitted.states:
                smaller = self._fit(size)
                if smaller.agreement < largest.agreement - _ALLOWED_LOSS:
                    break
                fitted = smaller
        self.prob, self.states, self._decoder, agreement = fitted
        log.info("the .prob file has %d states, and takes %.2f MB", self.states, len(self.prob) / 1e6)
        grade = (
            "usual for a file that sees one word back" if agreement >= _USUAL_AGREEMENT else "low: try --full"
        )
        message = "it chooses as the model does for %.1f %% of %s, which is %s"
        log.info(message, 100 * agreement, counted(self._learner.ambiguous_tokens, "ambiguous word"), grade)

    def _fit(self, max_states: int) -> _FittedProb:
        """Return the .prob file with at most so many states, and how well it follows the model."""
        exported = to_prob(self._model, self._evidence, self._planner, max_states)
        data = write_prob(exported)
        decoder = ProbDecoder(read_prob(data, "the export"))
        self._learner.retag(decoder)
        return _FittedProb(data, len(exported.names), decoder, self._learner.agreement())

    def learn_rlx(self) -> tuple[bytes, int]:
        """Learn the rules that bring the .prob file nearer to the model. Return their .rlx file and their number."""
        grammar = self._learner.learn(self._decoder, self._evidence.inflection, self._detail.full)
        gained = sum(rule.corrects - rule.spoils for rule in grammar.rules)
        rules = counted(len(grammar.rules), "constraint-grammar rule")
        log.info("%s will bring about %s more into line", rules, f"{gained:,}")
        return to_rlx(grammar, self._detail.examples), len(grammar.rules)

    def grammar_stage(self) -> AddedStage | None:
        """Learn the rules, and return them as a stage. Return None if there are none, or cg-comp is missing."""
        if not has_context(self._model):
            return None
        if not shutil.which("cg-comp"):
            log.warning("cg-comp is not installed, so the folder gets no context rules; Debian has it in cg3")
            return None
        rlx, count = self.learn_rlx()
        return AddedStage(GRAMMAR, rlx) if count else None


class _FittedProb(NamedTuple):
    """A .prob file. `agreement` is the share of ambiguous words for which it chooses as the model does."""

    data: bytes
    states: int
    decoder: ProbDecoder
    agreement: float

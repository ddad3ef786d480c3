"""Makes of a model the files that stock runs in its place, and chooses where they go among the pair's own stages."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtpos.base.messages import counted, log
from mtpos.export.folder import Change
from mtpos.export.labels import labels_do_harm
from mtpos.export.prob import ProbDraft
from mtpos.export.rules.writing import to_rlx
from mtpos.export.sample import JudgedText, PairRun, as_passages, measured_weights, run_again, run_pair
from mtpos.export.states import StatePlanner
from mtpos.models.context.tagger import has_context
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import read_evidence
from mtpos.models.hmm.tagset import MAX_STATES
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.models.prob.decoder import ProbDecoder
from mtpos.models.prob.writer import write_prob
from mtpos.pairs.added_stages import EARLY_GRAMMAR, GRAMMAR, AddedStage
from mtpos.pairs.opinions import AdviceWeights
from mtpos.pairs.program import Program
from mtpos.pairs.stage import Pair
from mtpos.pairs.stock_models import AnyTagger, StockModel

# A file takes 8 bytes for each pair of states, so one of the usual size is under 1 MB.
_USUAL_STATES, _FEWER_STATES, _MORE_STATES = 310, (220, 150), (560, 900)
# A smaller file is taken if it follows the model for only this much less of the ambiguous words, and a larger one if it
# does for this much more.
_ALLOWED_LOSS, _WORTHWHILE_GAIN = 0.002, 0.025
# At full size a file has twice the model's states, within these bounds.
_FULL_FEWEST, _FULL_MOST = 200, 1000
_USUAL_AGREEMENT, _GOOD_AGREEMENT = 0.75, 0.88
# Rules go before the pair's grammar only if they save the model's reading of this share of the ambiguous words.
_LEAST_RESCUED = 0.01
# The pair's tagger stays if it departs from the model for at most this share of the words for which our file does. The
# margin is wide, since the model has taken that tagger's advice and so shares some of its errors. If it departs for
# less than the second share of the ambiguous words more than ours, both are worth measuring.
_OWN_TAGGER_SHARE, _NEARLY_AS_GOOD = 0.85, 0.02
# Behind a grammar, the words of the whole training text count this much beside those that the grammar was run on.
_UNFILTERED_SHARE = 0.25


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
    """A model as stock can run it: the file `prob`, with so many `states`, and rules that correct a tagger."""

    def __init__(
        self,
        model: Model,
        detail: Detail,
        pair: Pair | None,
        has_rules: bool = False,
        text: PairRun | None = None,
    ) -> None:
        """Fit a .prob file to the model, and log its size and how often the two choose alike.

        All files are fitted to what the `pair`'s grammar leaves of a text: `text` if it has been run on one already, or
        else the text that the model stores. Unless `has_rules`, no stage of rules is proposed.
        """
        self._model, self._detail, self._pair, self._evidence = model, detail, pair, read_evidence(model)
        self._has_rules = has_rules and _can_have_rules(model)
        run = text or run_pair(pair, as_passages(self._evidence.vocabulary.words, self._evidence.sample))
        self._early: tuple[AddedStage, ...] = ()
        if pair and pair.grammar and self._has_rules:
            # The model has learned from the grammar as far as that is trusted. More advice would hide its faults.
            self._early = self._early_stage(JudgedText(model, run, AdviceWeights(0, 0)))
            run = run_again(pair, self._early, run) if self._early else run
        self._drops_labels = bool(pair and pair.grammar and pair.after and labels_do_harm(pair, run.filtered))
        met = JudgedText(model, run._replace(plain=run.filtered), measured_weights(model))
        self._text, self._learner = met, met.learner
        self._is_own_tagger_tried = len(run.choices) == len(run.plain)
        if pair and pair.grammar:
            self._evidence = replace(
                self._evidence, vocabulary=_with_filtered(self._evidence.vocabulary, met)
            )
        self._planner = StatePlanner(model, self._evidence.vocabulary)
        full_size = min(_FULL_MOST, max(_FULL_FEWEST, 2 * model.size))
        fixed = detail.max_states or (full_size if detail.full else None)
        fitted = self._fit(min(fixed, MAX_STATES)) if fixed else self._fit_smallest()
        draft, self.states, self._stand_ins, self._agreement = fitted
        # A model with no wide context is first-order already, so its draft has lost nothing that could be learned.
        [file] = draft.imitating(met, range(len(met.tokens))) if has_context(model) else [draft.as_it_is()]
        self.prob = write_prob(file)
        log.info("the .prob file has %d states, and takes %.2f MB", self.states, len(self.prob) / 1e6)
        grade = (
            "usual for a file that sees one word back"
            if self._agreement >= _USUAL_AGREEMENT
            else "low: try --full"
        )
        message = "it chooses as the model does for %.1f %% of %s, which is %s"
        log.info(
            message, 100 * self._agreement, counted(self._learner.ambiguous_tokens, "ambiguous word"), grade
        )

    def _fit_smallest(self) -> _FittedProb:
        """Return the smallest .prob file that follows the model nearly as well as a larger one."""
        fitted = usual = self._fit(_USUAL_STATES)
        if usual.agreement < _GOOD_AGREEMENT:
            for size in _MORE_STATES:
                if (larger := self._fit(size)).agreement < fitted.agreement + _WORTHWHILE_GAIN:
                    break
                fitted = larger
            return fitted
        for size in _FEWER_STATES:
            if size < fitted.states:
                if (smaller := self._fit(size)).agreement < usual.agreement - _ALLOWED_LOSS:
                    break
                fitted = smaller
        return fitted

    def _fit(self, max_states: int) -> _FittedProb:
        """Return the draft of a file with at most so many states, and how well such a file follows the model."""
        draft = ProbDraft(self._model, self._evidence, self._planner, max_states)
        if has_context(self._model):
            middle, end = (len(self._text.tokens) + 1) // 2, len(self._text.tokens)
            files = list(draft.imitating(self._text, range(middle, end), range(middle)))
        else:
            files = [draft.as_it_is()]
        stand_ins = list(map(ProbDecoder, files))
        self._learner.retag(stand_ins)
        return _FittedProb(draft, stand_ins[0].size, stand_ins, self._learner.agreement())

    def _early_stage(self, text: JudgedText) -> tuple[AddedStage, ...]:
        """Return the stage of rules to run before the pair's grammar, or nothing if that does little harm."""
        grammar = text.learner.learn_to_rescue(text.opinions.kept, self._detail.full)
        if not grammar.rules or grammar.gain < _LEAST_RESCUED * text.learner.ambiguous_tokens:
            return ()
        message = "%s before the pair's grammar will save about %s that it removes"
        log.info(message, counted(len(grammar.rules), "rule"), counted(grammar.gain, "reading"))
        return (AddedStage(EARLY_GRAMMAR, to_rlx(grammar, self._detail.examples, is_early=True)),)

    def learn_rlx(self, tagger: AnyTagger | None = None) -> tuple[bytes, int]:
        """Learn the rules that bring `tagger`, or our .prob file, nearer to the model. Return their file and number."""
        grammar = self._learner.learn([tagger] if tagger else self._stand_ins, self._detail.full)
        rules = counted(len(grammar.rules), "constraint-grammar rule")
        log.info("%s will bring about %s more into line", rules, f"{grammar.gain:,}")
        rlx = to_rlx(grammar, self._detail.examples, drops_labels=self._drops_labels)
        return rlx, len(grammar.rules) + self._drops_labels

    def changes(self, may_keep_tagger: bool) -> Iterator[Change]:
        """Yield the arrangements that are worth measuring, the likeliest first: with our tagger, and with the pair's.

        Each has the rules that go with it. The pair's tagger is proposed only if it follows the model nearly as well.
        """
        own = self._own_tagger() if may_keep_tagger and self._has_rules else None
        taggers: list[StockModel | None] = [None]
        if own:
            self._learner.retag([own])
            ours, theirs = 1 - self._agreement, 1 - self._learner.agreement()
            log.info("the pair's own tagger chooses as the model does for %.1f %%", 100 * (1 - theirs))
            if theirs < ours + _NEARLY_AS_GOOD:
                taggers.insert(0 if theirs <= _OWN_TAGGER_SHARE * ours else 1, own)
        for tagger in taggers:
            change = Change(None if tagger else self.prob, self._early)
            rlx, count = self.learn_rlx(tagger) if self._has_rules else (b"", 0)
            yield change.plus(AddedStage(GRAMMAR, rlx)) if count else change

    def _own_tagger(self) -> StockModel | None:
        """Return the pair's model, if it is stock's and has tagged the whole sample."""
        tagger = self._pair and self._pair.tagger
        if not (
            isinstance(tagger, Program) and tagger.name == "apertium-tagger" and self._is_own_tagger_tried
        ):
            return None
        _, *options, path = tagger.without("gpfmz").with_absolute_paths()
        return StockModel(path, tuple(options))


def _can_have_rules(model: Model) -> bool:
    """Return whether the model has wide context to make rules of, and cg-comp is installed. Warn if it is not."""
    if has_context(model) and not shutil.which("cg-comp"):
        log.warning("cg-comp is not installed, so the folder gets no context rules; Debian has it in cg3")
        return False
    return has_context(model)


def _with_filtered(vocabulary: Vocabulary, filtered: JudgedText) -> Vocabulary:
    """Return the vocabulary with the words that the grammar has left, whose ambiguity classes stock will meet."""
    weight = vocabulary.frequencies.sum() / len(filtered.tokens) / _UNFILTERED_SHARE
    frequencies = np.concatenate([vocabulary.frequencies, np.rint(weight * np.bincount(filtered.tokens))])
    return Vocabulary([*vocabulary.words, *filtered.words], frequencies)


class _FittedProb(NamedTuple):
    """The `draft` of a .prob file with so many `states`.

    A file errs less in the text that it is fitted to than it will in use. So each half of that text is tagged by one of
    the `stand_ins`, which is fitted to the other half. `agreement` is the share of ambiguous words for which they
    choose as the model does.
    """

    draft: ProbDraft
    states: int
    stand_ins: Sequence[ProbDecoder]
    agreement: float

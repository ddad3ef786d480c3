"""Loads a kenlm model and finds out how it wants its text."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Sequence

import kenlm

import mtpos
from mtpos_kenlm.arpa_reader import LOG_ZERO
from mtpos_kenlm.conventions import CASINGS, FORMS, TOKENIZERS
from mtpos_kenlm.loading import open_model

log = logging.getLogger("mtpos.kenlm")

# Each grade needs this share of known text. Names and the pair's own failures keep it well below 1.
_GRADES = [(0.8, "good"), (0.6, "fair"), (0, "poor: give it more text")]


class KenlmScorer:
    """A `Scorer` with a kenlm model. `case`, `tokens` and `form` are keys of the tables in `conventions`."""

    def __init__(self, model: kenlm.Model, case: str, tokens: str, form: str) -> None:
        self._model = model
        self.case, self.tokens, self.form = case, tokens, form

    def _split(self, text: str) -> list[str]:
        """Return the tokens of `text`, in the Unicode form, casing and splitting of the model."""
        return TOKENIZERS[self.tokens](CASINGS[self.case](FORMS[self.form](text)))

    def score(self, text: str, starts: bool) -> tuple[float, int]:
        """Return the log10 probability of `text` and its number of tokens. `starts` says if it opens a sentence.

        No end of sentence is scored. A token whose score is not finite counts as `LOG_ZERO`.
        """
        words = self._split(text)
        joined = " ".join(words)
        score = self._model.score(joined, bos=starts, eos=False)
        if not math.isfinite(score):
            # kenlm lets -inf through, and two such scores could not be compared.
            scores = self._model.full_scores(joined, bos=starts, eos=False)
            score = sum(each if math.isfinite(each) else LOG_ZERO for each, _, _ in scores)
        return score, len(words)

    def unknown_share(self, sample: Sequence[str]) -> float:
        """Return the share of `sample` in tokens that the model lacks, by characters so that splits compare fairly."""
        words = [word for text in sample for word in self._split(text)]
        return sum(len(word) for word in words if word not in self._model) / max(1, sum(map(len, words)))


def load_scorer(path: str, sample: Sequence[str], case: str, tokens: str) -> KenlmScorer:
    """Return a scorer for the model at `path`. Where `case` or `tokens` is "auto", take what suits `sample` best.

    The Unicode form is always detected. Log how much of the sample the model knows, and raise `UserError` if it cannot
    be loaded.
    """
    model = open_model(path)
    form = _detect_form(model, sample)
    sample = list(map(FORMS[form], sample))
    case = _detect_case(model, sample) if case == "auto" else case
    cased = " ".join(map(CASINGS[case], sample))
    if tokens == "auto" and not any(mark in model for mark in ".,;?!。、।،"):
        tokens = "spaces" if any(w in model for w in re.findall(r"\w+[.,]", cased)) else "no-marks"
    # Splitting at spaces alone leaves a few bare marks in the vocabulary, and very many attached ones.
    attached = [word in model for word in re.findall(r"\w{4,},", cased)]
    if tokens == "auto" and sum(attached) > 0.25 * len(attached):
        tokens = "spaces"
    splits = (
        [name for name in TOKENIZERS if name not in ("spaces", "no-marks")] if tokens == "auto" else [tokens]
    )
    scorers = [KenlmScorer(model, case, split, form) for split in splits]
    best = max(scorers, key=lambda scorer: _likelihood(scorer, sample))
    known = 1 - best.unknown_share(sample)
    grade = next(grade for least, grade in _GRADES if known >= least)
    log.info("the language model knows %.0f %% of a sample translation, which is %s", 100 * known, grade)
    if (best.case, best.tokens) != ("lower", "mtpos"):
        log.info("it is read with --lm-case %s --lm-tokens %s", best.case, best.tokens)
    if form != "NFC":
        log.info("its words are not in Unicode's composed form (NFC)")
    return best


def _detect_form(model: kenlm.Model, sample: Sequence[str]) -> str:
    """Return the Unicode form in which the model knows most words of `sample`, in any casing; NFC on a tie."""

    def known(form: str) -> int:
        """Return how many words of the sample the model knows in this Unicode form, in any casing."""
        words = (word for text in sample for word in mtpos.tokenize(FORMS[form](text)))
        return sum(any(change(word) in model for change in CASINGS.values()) for word in words)

    return max(FORMS, key=known)


def _detect_case(model: kenlm.Model, sample: Sequence[str]) -> str:
    """Return the casing of the model's words, "lower", "keep" or "upper", by which words of `sample` it knows."""
    words = [word for text in sample for word in mtpos.tokenize(text)]
    known = {
        name: sum(change(w) in model for w in words if mtpos.is_word(w)) for name, change in CASINGS.items()
    }
    if known["upper"] > known["lower"]:
        return "upper"
    # A cased model knows capitalised words; a lower-cased one knows none, whatever it knows of their twins.
    capitalised = [word for word in words if word.istitle()]
    return "keep" if sum(word in model for word in capitalised) > 0.1 * len(capitalised) else "lower"


def _likelihood(scorer: KenlmScorer, sample: Sequence[str]) -> float:
    """Return the log10 score of `sample`, less about 1 for each character of an unknown token.

    Without that cost for spelling, leaving words whole would look cheap.
    """
    characters = sum(map(len, sample))
    return sum(scorer.score(text, True)[0] for text in sample) - scorer.unknown_share(sample) * characters

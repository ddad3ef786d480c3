"""Loads a kenlm model and finds out how it wants its text."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Sequence

import kenlm

import mtpos
from mtpos_kenlm.conventions import CASINGS, TOKENIZERS

log = logging.getLogger("mtpos.kenlm")


class KenlmScorer:
    def __init__(self, model: kenlm.Model, case: str, tokens: str) -> None:
        self._model = model
        self.case, self.tokens = case, tokens

    def _split(self, text: str) -> list[str]:
        return TOKENIZERS[self.tokens](CASINGS[self.case](text))

    def score(self, text: str, starts: bool) -> tuple[float, int]:
        words = self._split(text)
        return self._model.score(" ".join(words), bos=starts, eos=False), len(words)

    def unknown_share(self, sample: Sequence[str]) -> float:
        """By characters, so that finer and coarser splits compare fairly."""
        words = [word for text in sample for word in self._split(text)]
        return sum(len(word) for word in words if word not in self._model) / max(1, sum(map(len, words)))


def load_scorer(path: str, sample: Sequence[str], case: str, tokens: str) -> KenlmScorer:
    model = _open(path)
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
    best = max((KenlmScorer(model, case, split) for split in splits), key=lambda s: _likelihood(s, sample))
    unknown = round(100 * best.unknown_share(sample))
    log.info(
        "language model: case %s, tokens %s; it lacks %d %% of a sample", best.case, best.tokens, unknown
    )
    return best


def _detect_case(model: kenlm.Model, sample: Sequence[str]) -> str:
    words = [word for text in sample for word in mtpos.tokenize(text)]
    known = {name: sum(change(w) in model for w in words if w.isalpha()) for name, change in CASINGS.items()}
    if known["upper"] > known["lower"]:
        return "upper"
    # A cased model knows capitalised words; a lower-cased one knows none, whatever it knows of their twins.
    capitalised = [word for word in words if word.istitle()]
    return "keep" if sum(word in model for word in capitalised) > 0.1 * len(capitalised) else "lower"


def _likelihood(scorer: KenlmScorer, sample: Sequence[str]) -> float:
    """An unknown token also pays for its spelling; otherwise leaving words whole would look cheap."""
    characters = sum(map(len, sample))
    return sum(scorer.score(text, True)[0] for text in sample) - scorer.unknown_share(sample) * characters


def _open(path: str) -> kenlm.Model:
    if not os.path.isfile(path):
        raise mtpos.UserError("there is no such file", "Check the path.", file=path)
    config = kenlm.Config()
    config.show_progress = False
    config.arpa_complain = kenlm.ARPALoadComplain.NONE
    try:
        return kenlm.Model(path, config)
    except (OSError, UnicodeError) as error:
        # kenlm names its own source file and failed condition first.
        cause = re.sub(r"^.*threw \w+( because `.*?')?\.\s*", "", str(error), flags=re.DOTALL)[:200]
        raise mtpos.UserError(
            f"kenlm cannot load this as an ARPA or binary model ({cause.rstrip(')')})",
            "For raw text use --target-text, or build a model with `mtpos lm`.",
            file=path,
        ) from None

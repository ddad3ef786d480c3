"""Scores translations with an n-gram model, through kenlm."""

from __future__ import annotations

from collections.abc import Sequence

import mtpos


def _load(path: str, sample: Sequence[str], *, lm_case: str, lm_tokens: str) -> mtpos.Scorer:
    """Return a scorer for the model at `path`, or raise `UserError` if kenlm cannot be imported."""
    try:
        from mtpos_kenlm.scorer import load_scorer
    except ImportError as error:
        cure = "Install it with `pip install --force-reinstall ufal.kenlm`, or from source with `pip install kenlm`."
        raise mtpos.UserError(f"the module kenlm cannot be loaded ({error})", cure) from None

    return load_scorer(path, sample, lm_case, lm_tokens)


@mtpos.hookimpl
def mtpos_scorers() -> list[mtpos.Method]:
    options = [
        mtpos.Option(
            "lm_case", "auto", "the casing of the model's words", ("auto", "lower", "keep", "upper")
        ),
        mtpos.Option(
            "lm_tokens",
            "auto",
            "how the model's text was split",
            ("auto", "mtpos", "words", "marks", "moses", "moses-elision", "treebank", "spaces", "no-marks"),
        ),
    ]
    return [mtpos.Method("kenlm", "an ARPA or kenlm binary n-gram model", _load, options)]

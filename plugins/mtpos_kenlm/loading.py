"""Opens a model in kenlm: as it is if kenlm takes it, and otherwise through a rewritten copy."""

from __future__ import annotations

import logging
import os
import re
import tempfile
from pathlib import Path

import kenlm

import mtpos
from mtpos_kenlm.arpa_reader import ArpaReader
from mtpos_kenlm.arpa_writer import rewrite

log = logging.getLogger("mtpos.kenlm")

_BINARY_MARK = b"mmap lm "


class _Refusal(Exception):
    """kenlm's reason for not loading a file."""


def open_model(path: str) -> kenlm.Model:
    """Return the kenlm model at `path`, through a rewritten copy if need be, or raise `UserError` with a cure."""
    if not os.path.isfile(path):
        raise mtpos.UserError("there is no such file", "Check the path.", file=path)
    try:
        return _load(path)
    except _Refusal as refusal:
        _check_order(refusal, path)
        if _is_kenlm_binary(path):
            cure = "Copy it again, or give the ARPA file that it was built from."
            raise mtpos.UserError(
                f"kenlm cannot load this binary model ({refusal})", cure, file=path
            ) from None
    try:
        return _load_rewritten(path)
    except _Refusal as refusal:
        _check_order(refusal, path)
        cure = "Build the model again, for instance with `mtpos lm`."
        raise mtpos.UserError(f"kenlm cannot load this ARPA model ({refusal})", cure, file=path) from None
    except OSError as error:
        cure = "Make room in the folder for temporary files, or name another with TMPDIR."
        raise mtpos.UserError(f"cannot write a copy for kenlm: {error.strerror}", cure, file=path) from None


def _load(path: str) -> kenlm.Model:
    """Return the model as kenlm loads it with no change, or raise `_Refusal` with kenlm's reason.

    If memory runs out, raise `MemoryError`.
    """
    config = kenlm.Config()
    config.show_progress = False
    config.arpa_complain = kenlm.ARPALoadComplain.NONE
    try:
        return kenlm.Model(path, config)
    except (OSError, UnicodeError) as error:
        if "Cannot allocate memory" in str(error) or "bad_alloc" in str(error):
            raise MemoryError from None
        # kenlm names its own source file and failed condition first.
        reason = re.sub(r"^.*threw \w+( because `.*?')?\.\s*", "", str(error), flags=re.DOTALL)
        raise _Refusal(reason[:200].rstrip(")")) from None


def _load_rewritten(path: str) -> kenlm.Model:
    """Return the model loaded from a temporary copy in strict ARPA form, with its gaps filled if kenlm needs that.

    Raise `UserError` if the file is malformed or its order is too high, and `_Refusal` if kenlm still refuses it.
    """
    reader = ArpaReader(path)
    log.info("rewriting %s in the form that kenlm reads", path)
    with tempfile.TemporaryDirectory(prefix="mtpos-") as folder:
        copy = Path(folder, "model.arpa")
        rewrite(reader, copy, fill_gaps=False)
        try:
            return _load(str(copy))
        except _Refusal as refusal:
            _check_order(refusal, path)
        # Only some pruned models have gaps, and filling them takes much memory.
        rewrite(ArpaReader(path), copy, fill_gaps=True)
        return _load(str(copy))


def _check_order(refusal: _Refusal, path: str) -> None:
    """Raise `UserError` if kenlm refused the model because its order is too high."""
    if orders := re.search(r"has order (\d+) .* up to (\d+)", str(refusal)):
        raise mtpos.UserError(
            f"this model has order {orders[1]}, and kenlm was built for orders up to {orders[2]}",
            "Build a model of a lower order; 3 is enough.",
            file=path,
        ) from None


def _is_kenlm_binary(path: str) -> bool:
    """Return whether the file starts as kenlm's binary models do. Raise `UserError` if it cannot be read."""
    try:
        with open(path, "rb") as file:
            return file.read(len(_BINARY_MARK)) == _BINARY_MARK
    except OSError as error:
        raise mtpos.UserError(f"cannot read it: {error.strerror}", "Check the file.", file=path) from None

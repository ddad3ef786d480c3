"""Opens the models that only stock's tagger can run: unigram, perceptron and sliding-window ones."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.decoding.decoder import Decoder
from mtpos.files.inputs import FilePath
from mtpos.models.loading import load_decoder
from mtpos.models.prob.file import OtherStockModel
from mtpos.pairs.program import Program
from mtpos.pairs.stage import TaggerOutput

_PROBE = b"^./.<sent>$\n"


class StockModel(NamedTuple):
    """A model file, and the `options` with which apertium-tagger runs it. Like a .prob file, it names no `pair`."""

    path: str
    options: tuple[str, ...]
    pair: str = ""

    def program(self, output: TaggerOutput) -> Program:
        """Return the stage that runs the model, and writes as `output` says."""
        return Program(("apertium-tagger", "-g", *self.options, *output.options, self.path))


AnyTagger = Decoder | StockModel


def load_any_tagger(path: FilePath, data: bytes | None = None) -> AnyTagger:
    """Open a model that mtpos runs, or else one that stock does. Raise UserError if neither can."""
    try:
        return load_decoder(path, data)
    except OtherStockModel as refusal:
        if not shutil.which("apertium-tagger"):
            raise UserError(refusal.cause, "Install Apertium, whose tagger can run it.", file=path) from None
        # The file does not say which it is, but stock fails on it with the wrong options.
        for options in refusal.possible_options:
            model = StockModel(os.path.abspath(path), options)
            with suppress(UserError):
                if b"".join(model.program(TaggerOutput()).filter([_PROBE], False)):
                    return model
        raise UserError("neither mtpos nor apertium-tagger can run it", "Copy it again.", file=path) from None

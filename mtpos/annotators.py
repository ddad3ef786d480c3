"""Opens a model that tags bare words."""

from __future__ import annotations

from mtpos.annotation import Annotator
from mtpos.bootstrapping.model import read_bootstrapped
from mtpos.container import Container
from mtpos.errors import UserError
from mtpos.induction.model import read_induced


def read_annotator(stored: Container) -> Annotator:
    readers = {"induced": read_induced, "bootstrapped": read_bootstrapped}
    if stored.kind not in readers:
        cure = (
            "Give a model from `mtpos induce` or `mtpos bootstrap`. A trained tagger runs with `mtpos tag`."
        )
        raise UserError(f"a {stored.kind} cannot analyse words by itself", cure, file=stored.path)
    return readers[stored.kind](stored)

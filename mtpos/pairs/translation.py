"""Runs a whole pair with a tagger in it, ours or its own."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.decoding.decoder import Decoder
from mtpos.decoding.flow import tag_chunks
from mtpos.decoding.table import Style
from mtpos.models.loading import load_decoder
from mtpos.pairs.chain import stream_to_text, text_to_stream, through
from mtpos.pairs.stage import Pair
from mtpos.pairs.stock_models import AnyTagger, StockModel


def translate(pair: Pair, model: Decoder | None, text: Iterable[str], null_flush: bool) -> Iterable[bytes]:
    """Return the translation of plain text, in chunks of UTF-8. With no `model`, the pair runs as it is."""
    stream = text_to_stream(text, null_flush)
    if model is None and pair.chooser:
        tagged = through([*pair.before[:-1], pair.chooser], stream, null_flush)
    else:
        tagged = tag(pair, model, through(pair.before, stream, null_flush), null_flush)
    return stream_to_text(through(pair.after, tagged, null_flush))


def tag(pair: Pair, model: AnyTagger | None, analysed: Iterable[bytes], null_flush: bool) -> Iterable[bytes]:
    """Tag an analysed stream with `model`, or else the pair's own tagger, in the form that the next stage expects.

    Raise UserError if there is neither.
    """
    if model is None:
        if pair.tagger is None:
            raise UserError(f"{pair.name} has no tagger of its own", "Give one with --model.")
        if not isinstance(pair.tagger, Path):
            return pair.tagger.filter(analysed, null_flush)
        model = load_decoder(pair.tagger)
    if isinstance(model, StockModel):
        return model.program(pair.tagger_output).filter(analysed, null_flush)
    return tag_chunks(model, analysed, null_flush, Style(*pair.tagger_output))

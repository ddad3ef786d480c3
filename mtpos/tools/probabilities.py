"""Marks every reading of a stream with its probability, as `mtpos tag --probabilities` does.

The tagger is surer than it has reason to be, so its posteriors are flattened: P ∝ posterior^τ + floor.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from mtpos.algorithms.trellis import Trellis
from mtpos.base.arrays import number, offsets, owners, softmax_runs
from mtpos.decoding.decoder import Decoder
from mtpos.files.inputs import FilePath
from mtpos.models.context.tagger import WideTagger
from mtpos.models.context.text import DescribedText
from mtpos.text.stream import UNITS, check_finished, check_unit_size, format_unit, split_stream
from mtpos.text.words import Word, parse_word, reading_key

_TEMPERING, _FLOOR = 0.6, 0.005
_LEAST = 1e-100
# Input is held until it has this many bytes, and is then marked up to its last sentence end.
_STRETCH_BYTES = 1 << 22
# This matches the end of the tags of each part of an analysis.
_END_OF_TAGS = re.compile(r"(?<=[^\\]>)(?!<)")


def with_probabilities(
    decoder: Decoder, chunks: Iterable[bytes], null_flush: bool, file: FilePath | None = None
) -> Iterator[bytes]:
    """Yield the stream with a tag such as `<P:42>` on each analysis, the likeliest first.

    With `null_flush`, each NUL ends a request. Raise UserError if the input ends inside a unit or a superblank.
    """
    held = b""
    for chunk in chunks:
        *requests, held = (held + chunk).split(b"\0") if null_flush else [held + chunk]
        for request in requests:
            yield _marked_whole(decoder, request, file) + b"\0"
        if len(held) > _STRETCH_BYTES:
            pieces, end = split_stream(held)
            check_unit_size(len(held) - end, file)
            last = (place for place in range(len(pieces) - 2, 0, -2) if pieces[place].endswith(b"<sent>"))
            cut = next(last, len(pieces) - 2) + 1
            yield _marked(decoder, [*pieces[:cut], b""])
            rest = pieces[cut:]
            rest[UNITS] = [b"^%b$" % unit for unit in rest[UNITS]]
            held = b"".join(rest) + held[end:]
    yield _marked_whole(decoder, held, file) + b"\0" * null_flush


def _marked_whole(decoder: Decoder, data: bytes, file: FilePath | None) -> bytes:
    """Return a whole stream with its probabilities."""
    pieces, end = split_stream(data)
    if end < len(data):
        check_finished(data[end:], file, 1 + data.count(b"\n", 0, end))
    return _marked(decoder, pieces) + data[end:]


def _marked(decoder: Decoder, pieces: list[bytes]) -> bytes:
    """Return the stream whose `pieces` are blank, unit, blank and so on, with the probabilities in its units."""
    tokens, units = number(pieces[UNITS])
    if units:
        words = [parse_word(unit.decode()) for unit in units]
        percents = iter(np.rint(100 * probabilities(decoder, words, tokens)).astype(int).tolist())
        pieces[UNITS] = [
            _unit(words[word], [next(percents) for _ in words[word].readings]).encode()
            for word in tokens.tolist()
        ]
    return b"".join(pieces)


def _unit(word: Word, percents: Sequence[int]) -> str:
    """Return the word as a unit. Every part of a join gets the tag, since grammars differ in which they look at."""
    ranked = sorted(zip(percents, word.readings, strict=True), key=lambda item: -item[0])
    return format_unit(
        [word.surface, *(_END_OF_TAGS.sub(f"<P:{percent}>", reading) for percent, reading in ranked)]
    )


def probabilities(decoder: Decoder, words: Sequence[Word], tokens: np.ndarray) -> np.ndarray:
    """Return the flattened probability of each reading at each token, shape (slots,)."""
    slots = offsets(np.array([len(word.readings) for word in words])[tokens])
    if isinstance(decoder, WideTagger):
        posteriors = DescribedText(decoder, words, tokens).posteriors(decoder.context)
    else:
        posteriors = _first_order_posteriors(decoder, words, tokens, slots)
    return softmax_runs(np.log(posteriors**_TEMPERING + _FLOOR), slots)


def _first_order_posteriors(
    decoder: Decoder, words: Sequence[Word], tokens: np.ndarray, slots: np.ndarray
) -> np.ndarray:
    """Return the posterior of each reading at each token, shape (slots,). One that has no candidate gets 0."""
    offered = [decoder.choices(word).candidates for word in words]
    places = [{reading_key(reading): place for place, reading in enumerate(word.readings)} for word in words]
    rows = [
        (enter, leave, place_of.get(reading_key(analysis), 0), weight + _LEAST)
        for place_of, candidates in zip(places, offered, strict=True)
        for enter, leave, weight, analysis in candidates
    ]
    *whole_numbers, weights = np.array(rows).T
    enter, leave, reading = (column.astype(np.int64) for column in whole_numbers)
    trellis = Trellis(tokens, offsets(list(map(len, offered))), enter, leave)
    transitions = np.array(decoder.transitions, float).reshape(decoder.size, -1) + _LEAST
    posteriors = trellis.expect(weights, transitions, decoder.start).posteriors
    slot_of = slots[owners(np.diff(trellis.slots))] + reading[trellis.candidate_of_slot]
    return np.bincount(slot_of, posteriors, slots[-1])

"""Corrects a tagger by a parallel text: a reading gains if its translation is nearer to the human's.

Each doubtful word is translated with each of its likely readings, amid the best readings of its neighbours. The human's
line then has the likelihood exp(weight · support) under each, and `Corrections` fits word biases to that.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from mtpos.base.messages import counted, log
from mtpos.models.context.text import text_posteriors
from mtpos.models.hmm.model import Model
from mtpos.text.words import Word
from mtpos.training.context.correcting import corrected
from mtpos.training.human_support import HumanLine
from mtpos.training.source_sample import sample_of_passages
from mtpos.training.texts import Texts

_SUPPORT_WEIGHT = 0.5
# Only so many readings of a word are tried, and only those that are this likely.
_MAX_READINGS, _LEAST_BELIEF = 4, 0.002
_CONTEXT_WORDS = 2
# More doubtful words cost time, and change few choices.
_MAX_DOUBTS = 20_000


class _Doubt(NamedTuple):
    """A token with several likely readings.

    Attributes:
        word: Its number among the distinct words.
        line, place: The human's translation of its line, and where it stands in its own.
        beliefs: (readings,) the model's probability of each.
        streams: The tagged text around it, by the number of each reading that is tried.
    """

    word: int
    line: HumanLine
    place: int
    beliefs: np.ndarray
    streams: dict[int, str]


def corrected_by_parallel_text(model: Model, texts: Texts) -> Model:
    """Return a model that has wide context, with its word biases corrected by the parallel lines of `texts`."""
    sample = sample_of_passages(texts.parallel.passages)
    words, tokens = sample.words, sample.tokens
    doubts = list(islice(_doubts(model, words, tokens, texts), _MAX_DOUBTS))
    translator = texts.targets[0].translator(
        {reading: word.surface for word in words for reading in word.readings}
    )
    asked = [stream for doubt in doubts for stream in doubt.streams.values()]
    outputs = dict(zip(asked, translator.translate(asked), strict=True))
    judged = [(doubt, found) for doubt in doubts if (found := _likelihoods(doubt, outputs)) is not None]
    if not judged:
        return model
    log.info("the parallel text tells the readings of %s apart", counted(len(judged), "doubtful word"))
    return corrected(
        model,
        [*words, *(word for word in texts.source.words if len(word.analyses) > 1)],
        np.array([doubt.word for doubt, _ in judged]),
        np.concatenate([doubt.beliefs for doubt, _ in judged]),
        np.concatenate([likelihoods for _, likelihoods in judged]),
    )


def _doubts(model: Model, words: Sequence[Word], tokens: np.ndarray, texts: Texts) -> Iterator[_Doubt]:
    """Yield the doubtful ones among the `tokens` of the parallel text."""
    sizes = np.array([len(word.readings) for word in words])[tokens]
    beliefs = np.split(text_posteriors(model, words, tokens), np.cumsum(sizes)[:-1])
    text = zip(tokens.tolist(), beliefs, strict=True)
    for units, translation in zip(*texts.parallel, strict=True):
        line, passage = HumanLine(translation, len(units)), list(islice(text, len(units)))
        best = [f"^{words[word].readings[belief.argmax()]}$" for word, belief in passage]
        for place, (word, belief) in enumerate(passage):
            if (belief > _LEAST_BELIEF).sum() > 1:
                before, after = (
                    best[max(0, place - _CONTEXT_WORDS) : place],
                    best[place + 1 :][:_CONTEXT_WORDS],
                )
                streams = {
                    reading: " ".join([*before, f"^{words[word].readings[reading]}$", *after])
                    for reading in np.argsort(-belief, kind="stable")[:_MAX_READINGS].tolist()
                    if belief[reading] > _LEAST_BELIEF
                }
                yield _Doubt(word, line, place, belief, streams)


def _likelihoods(doubt: _Doubt, outputs: dict[str, str | None]) -> np.ndarray | None:
    """Return the likelihood of the human's line under each reading, or None if it is the same under all that are tried.

    A reading that is not tried gets the least of the others. If the pair fails on any, the result is None too.
    """
    texts = [outputs[stream] for stream in doubt.streams.values()]
    support = np.array([doubt.line.support(text, doubt.place) for text in texts if text])
    if len(support) < len(texts) or support.min() == support.max():
        return None
    logs = np.full(len(doubt.beliefs), support.min())
    logs[list(doubt.streams)] = support
    return np.exp(_SUPPORT_WEIGHT * (logs - support.max()))

"""Writes a model again in the strict form that kenlm loads, with the same scores."""

from __future__ import annotations

import logging
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from math import log10
from pathlib import Path
from tempfile import TemporaryFile

from mtpos_kenlm.arpa_reader import LOG_ZERO, ArpaReader, Ngram

log = logging.getLogger("mtpos.kenlm")

# kenlm itself gives this score to unknown words if a model has no <unk>.
_MISSING_UNKNOWN = -100.0
_SPECIAL_WORDS = {"<s>": LOG_ZERO, "</s>": LOG_ZERO, "<unk>": _MISSING_UNKNOWN}


def rewrite(reader: ArpaReader, target: Path, fill_gaps: bool) -> None:
    """Write the reader's model to `target` as strict ARPA. `fill_gaps` restores the n-grams that pruning removed.

    Only the vocabulary is held in memory; but for iARPA or `fill_gaps`, all orders below the highest are. Missing
    special words are added, n-grams with a word that has no unigram are dropped, and iARPA is interpolated.
    """
    ngrams = _with_whole_vocabulary(reader)
    if fill_gaps or reader.is_intermediate:
        ngrams = _LowerOrders(reader.order).complete(ngrams, reader.is_intermediate)
    # kenlm has no unigram models, but takes an empty section of bigrams.
    _write(ngrams, max(2, reader.order), target)


def _with_whole_vocabulary(reader: ArpaReader) -> Iterator[Ngram]:
    """Yield the reader's n-grams, plus any missing special words, less those that hold a word with no unigram.

    A special word that the model has only in capitals, such as `<UNK>`, is put in lower case. Drops get a warning.
    """
    unigrams, longer = _split_off_unigrams(reader.ngrams())
    spellings = {ngram.words[0]: ngram.words[0] for ngram in unigrams}
    for word, probability in _SPECIAL_WORDS.items():
        if word not in spellings:
            if word.upper() not in spellings:
                unigrams.append(Ngram((word,), probability, 0.0))
            spellings[word] = spellings[word.upper()] = word
    dropped = 0
    for words, probability, backoff in chain(unigrams, longer):
        try:
            yield Ngram(tuple([spellings[word] for word in words]), probability, backoff)
        except KeyError:
            dropped += 1
    if dropped:
        log.warning("%s: ignored %d n-grams with a word that is not among the 1-grams", reader.path, dropped)


def _split_off_unigrams(ngrams: Iterator[Ngram]) -> tuple[list[Ngram], Iterable[Ngram]]:
    """Return the leading unigrams as a list, and the longer n-grams still unread."""
    unigrams: list[Ngram] = []
    for ngram in ngrams:
        if len(ngram.words) > 1:
            return unigrams, chain([ngram], ngrams)
        unigrams.append(ngram)
    return unigrams, []


class _LowerOrders:
    """The n-grams read so far, from which those of the next order take what they lack."""

    def __init__(self, highest_order: int) -> None:
        self._highest_order = highest_order
        self._probabilities: dict[tuple[str, ...], float] = {}
        self._backoffs: dict[tuple[str, ...], float] = {}

    def complete(self, ngrams: Iterable[Ngram], interpolate: bool) -> Iterator[Ngram]:
        """Yield each n-gram, after any shorter ones that it needs and the file lacks.

        With `interpolate`, P(w | h) = listed(w | h) + backoff(h) P(w | h without its first word).
        """
        for words, probability, backoff in ngrams:
            if len(words) > 1:
                yield from self._missing_parts(words)
                if interpolate:
                    probability = _log_sum(probability, self._backed_off(words))
            if len(words) < self._highest_order:
                self._probabilities[words] = probability
                if backoff:
                    self._backoffs[words] = backoff
            yield Ngram(words, probability, backoff)

    def _missing_parts(self, words: tuple[str, ...]) -> Iterator[Ngram]:
        """Yield the starts and ends of an n-gram that pruning removed, each with its score by backing off."""
        for part in (words[:-1], words[1:]):
            if part not in self._probabilities:
                yield from self._missing_parts(part)
                self._probabilities[part] = self._backed_off(part)
                yield Ngram(part, self._probabilities[part], 0.0)

    def _backed_off(self, words: tuple[str, ...]) -> float:
        """Return log10 of the back-off weight of the n-gram's context times the probability of its suffix."""
        return self._backoffs.get(words[:-1], 0.0) + self._probabilities[words[1:]]


def _log_sum(first: float, second: float) -> float:
    """Return log10(10^first + 10^second)."""
    return max(first, second) + log10(1 + 10 ** -abs(first - second))


def _write(ngrams: Iterable[Ngram], highest_order: int, target: Path) -> None:
    """Write the n-grams to `target` as an ARPA file.

    The counts come first in the file and are known last, so each section waits in a temporary file. A log probability
    above 0 is written as 0, and a back-off weight of 0 is left out.
    """
    orders = range(1, highest_order + 1)
    counts: Counter[int] = Counter()
    with ExitStack() as files:
        sections = {order: files.enter_context(TemporaryFile(dir=target.parent)) for order in orders}
        for words, probability, backoff in ngrams:
            line = f"{min(probability, 0.0)}\t{' '.join(words)}" + (f"\t{backoff}\n" if backoff else "\n")
            sections[len(words)].write(line.encode(errors="surrogateescape"))
            counts[len(words)] += 1
        with open(target, "wb") as output:
            output.write(b"\\data\\\n" + b"".join(b"ngram %d=%d\n" % (n, counts[n]) for n in orders))
            for order, section in sections.items():
                output.write(b"\n\\%d-grams:\n" % order)
                section.seek(0)
                shutil.copyfileobj(section, output)
                section.close()
            output.write(b"\n\\end\\\n")

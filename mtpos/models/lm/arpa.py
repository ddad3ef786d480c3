"""Builds an n-gram model from raw text, and writes it as an ARPA file."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from unicodedata import normalize

import numpy as np

from mtpos.algorithms.kneser_ney import END, START, UNKNOWN
from mtpos.base.arrays import offsets
from mtpos.base.defaults import LM_MEGABYTES
from mtpos.base.errors import UserError
from mtpos.base.jit import kernel
from mtpos.base.progress import progress_bar
from mtpos.files.inputs import FilePath
from mtpos.files.outputs import write_whole
from mtpos.files.records import Lookup, Space, Table
from mtpos.models.lm.counting import Order, estimate_on_disk
from mtpos.reading.sentences import ReadOptions, read_raw_sentences
from mtpos.text.letters import lower_case
from mtpos.text.tokens import tokenize

DEFAULT_ORDER = 3
_LOG_ZERO = -99
# This much memory is needed for Python and its libraries, for a word of the vocabulary, and for each word of an
# n-gram that is being sorted.
_BASE_BYTES, _WORD_BYTES, _ROW_BYTES_PER_WORD = 200 << 20, 250, 70
_LEAST_ROWS, _MOST_ROWS = 100_000, 20_000_000
_HELD_TOKENS = 1 << 18
_DECIMALS = 6
_TAB, _NEWLINE, _SPACE, _MINUS, _POINT, _ZERO = b"\t\n -.0"
# A number takes at most this many bytes, with its sign and a separator.
_MAX_NUMBER_BYTES = 14


def read_sentences(path: FilePath, reading: ReadOptions, keep_case: bool = False) -> Iterator[list[str]]:
    """Yield the tokens of each sentence of raw text, in lower case unless `keep_case`. Refuse a file with no words.

    Those with no tokens are skipped. Analysed text is refused too, and both refusals are a `UserError`.
    """
    empty = True
    for sentence in read_raw_sentences(path, reading):
        line = normalize("NFC", sentence)
        if words := tokenize(line if keep_case else lower_case(line)):
            empty = False
            yield words
    if empty:
        raise UserError(
            "there are no words in it", "Give raw text, a sentence or paragraph a line.", file=path
        )


def write_arpa(
    sentences: Iterable[Sequence[str]],
    output: FilePath,
    order: int = DEFAULT_ORDER,
    megabytes: int = LM_MEGABYTES,
    folder: FilePath | None = None,
) -> list[int]:
    """Write a Kneser-Ney model of `sentences` as an ARPA file, and return the number of n-grams of each order.

    The work stays within `megabytes` of memory, and keeps its counts in `folder`. Raise `UserError` if that memory is
    too little for the vocabulary.
    """
    text, words = _numbered(sentences, order, megabytes, folder)
    orders = estimate_on_disk(
        text, len(words), order, Space(_sortable_rows(len(words), order, megabytes), folder)
    )
    sizes = [section.probabilities.size for section in orders]
    spellings = np.frombuffer(b"".join(words), np.uint8), offsets(list(map(len, words)))
    with write_whole(output) as file, progress_bar("writing", sum(sizes), "n-grams") as bar:
        header = "".join(f"ngram {n}={size}\n" for n, size in enumerate(sizes, 1))
        file.write(f"\\data\\\n{header}".encode())
        for section in orders:
            file.write(f"\n\\{section.keys.length}-grams:\n".encode())
            for ngrams, logs in _logarithms(section):
                file.write(_lines(ngrams, logs, *spellings).data)
                bar.update(len(ngrams))
        file.write(b"\n\\end\\\n")
    return sizes


def _sortable_rows(vocabulary: int, order: int, megabytes: int) -> int:
    """Return how many n-grams can be sorted at a time within `megabytes`, or raise `UserError` if too few.

    The result is at most `_MOST_ROWS`.
    """
    rows = ((megabytes << 20) - _BASE_BYTES - _WORD_BYTES * vocabulary) // (_ROW_BYTES_PER_WORD * order)
    if rows < _LEAST_ROWS:
        cause = f"{megabytes} MB of memory are too few, at {vocabulary:,} distinct words"
        raise UserError(cause, "Give more with --memory.")
    return min(rows, _MOST_ROWS)


def _numbered(
    sentences: Iterable[Sequence[str]], order: int, megabytes: int, folder: FilePath | None
) -> tuple[Table, list[bytes]]:
    """Return the text as a table of word numbers, with START and END around each sentence, and each number's word.

    Raise `UserError` if the vocabulary outgrows `megabytes`.
    """
    numbers: dict[str, int] = defaultdict(lambda: len(numbers), {"<unk>": UNKNOWN, "<s>": START, "</s>": END})
    text, held = Table(np.dtype(np.int32), Space(_HELD_TOKENS, folder)), array("i")
    with progress_bar("reading", None, "words") as bar:
        for sentence in sentences:
            held.extend([START, *map(numbers.__getitem__, sentence), END])
            if len(held) >= _HELD_TOKENS:
                text.append(np.array(held))
                bar.update(len(held))
                del held[:]
                _sortable_rows(len(numbers), order, megabytes)
    text.append(np.array(held))
    words = [word.encode() for word in numbers]
    numbers.clear()
    return text, words


def _logarithms(order: Order) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the n-grams of one order in blocks: their (n-grams, length) words, and their (n-grams, 1 or 2) logs.

    The columns are log10 of the probability and, below the highest order, of the backoff. The unigram START gets the
    log probability -99, and an n-gram that is no context gets the log backoff 0.
    """
    backoffs = order.backoffs and Lookup(order.backoffs)
    for block in order.probabilities.blocks(block_rows=_HELD_TOKENS // 8):
        logs = [np.minimum(np.log10(block["value"]), 0)]
        if order.keys.length == 1:
            logs[0][block["key"] == START] = _LOG_ZERO
        if backoffs:
            logs.append(np.log10(backoffs.values(block["key"], 1.0)))
        yield order.keys.unpack(block["key"]), np.column_stack(logs)


@kernel
def _put_number(value: float, output: np.ndarray, at: int) -> int:
    """Write `value` into the bytes `output` from index `at`, as "%.6f" would, and return the index after it."""
    if value < 0:
        output[at] = _MINUS
        at += 1
    scaled, digits = int(np.rint(abs(value) * 10**_DECIMALS)), _DECIMALS + 1
    while scaled >= 10**digits:
        digits += 1
    for place in range(at + digits, at - 1, -1):
        if place == at + digits - _DECIMALS:
            output[place] = _POINT
        else:
            output[place] = _ZERO + scaled % 10
            scaled //= 10
    return at + digits + 1


@kernel
def _lines(ngrams: np.ndarray, logs: np.ndarray, letters: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return the bytes of the ARPA lines of these n-grams. Word w is spelt `letters[starts[w]:starts[w + 1]]`."""
    size = logs.size * _MAX_NUMBER_BYTES
    for word in ngrams.flat:
        size += starts[word + 1] - starts[word] + 1
    output, at = np.empty(size, np.uint8), 0
    for row in range(len(ngrams)):
        at = _put_number(logs[row, 0], output, at)
        separator = _TAB
        for word in ngrams[row]:
            output[at], separator = separator, _SPACE
            at += 1
            for letter in range(starts[word], starts[word + 1]):
                output[at] = letters[letter]
                at += 1
        if logs.shape[1] > 1:
            output[at] = _TAB
            at = _put_number(logs[row, 1], output, at + 1)
        output[at] = _NEWLINE
        at += 1
    return output[:at]

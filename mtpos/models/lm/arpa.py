"""From raw text to an ARPA file."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from mtpos.algorithms.kneser_ney import START, Ngrams, estimate
from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines
from mtpos.files.outputs import write_whole
from mtpos.text.stream import refuse_stream
from mtpos.text.tokens import tokenize

DEFAULT_ORDER = 3
_LOG_ZERO = -99


def read_sentences(path: FilePath, encoding: str | None, keep_case: bool = False) -> Iterator[list[str]]:
    empty = True
    for line in refuse_stream(read_lines(path, encoding), path):
        if words := tokenize(line if keep_case else line.lower()):
            empty = False
            yield list(map(sys.intern, words))
    if empty:
        raise UserError(
            "there are no words in it", "Give raw text, a sentence or paragraph a line.", file=path
        )


def write_arpa(sentences: Iterable[Sequence[str]], output: FilePath, order: int = DEFAULT_ORDER) -> list[int]:
    """Returns the number of n-grams of each order."""
    vocabulary, tables = estimate(sentences, order)
    sizes = [len(table.word) for table in tables]
    with write_whole(output) as file:
        header = "".join(f"ngram {n}={size}\n" for n, size in enumerate(sizes, 1))
        file.write(f"\\data\\\n{header}".encode())
        names = vocabulary
        for n, table in enumerate(tables, 1):
            if n > 1:
                pairs = zip(table.context.tolist(), table.word.tolist(), strict=True)
                names = [f"{names[context]} {vocabulary[word]}" for context, word in pairs]
            file.write(f"\n\\{n}-grams:\n".encode())
            file.writelines(map(str.encode, _rows(table, names, n, order)))
        file.write(b"\n\\end\\\n")
    return sizes


def _rows(table: Ngrams, names: list[str], n: int, order: int) -> Iterator[str]:
    scores = np.minimum(np.log10(table.probability), 0)
    if n == 1:
        scores[START] = _LOG_ZERO
    if n == order:
        return map("%.6f\t%s\n".__mod__, zip(scores.tolist(), names, strict=True))
    return map(
        "%.6f\t%s\t%.6f\n".__mod__, zip(scores.tolist(), names, np.log10(table.backoff).tolist(), strict=True)
    )

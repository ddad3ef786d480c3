"""Runs the text of a treebank through the analyser, and finds what the treebank says of each unit.

The two divide text differently (`del` is one unit and two words, `a pesar de` one unit and three), so they are
matched by where their characters lie.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from unicodedata import normalize

from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.unicode_forms import in_dictionary_form
from mtpos.text.conllu import DEPREL, EMPTY, FEATS, LEMMA, UPOS, Sentence, Token, plain_text
from mtpos.text.plaintext import protect
from mtpos.text.stream import unescape, units_in
from mtpos.text.words import Word, folded, parse_word

Row = list[str]


class Annotation(NamedTuple):
    """What the treebank says of one unit. `attributes` are pairs such as ("UPOS", "NOUN") or ("Case", "Gen")."""

    lemma: str
    attributes: tuple[tuple[str, str], ...]


class AlignedWord(NamedTuple):
    """`annotation` is None if the unit begins or ends inside a token of the treebank."""

    word: Word
    annotation: Annotation | None


def align(trees: Sequence[Sentence], analyser: BatchRunner) -> list[list[AlignedWord]]:
    tokens = [list(tree.tokens()) for tree in trees]
    texts = list(map(plain_text, tokens))
    outputs = analyser.run([protect(text) + " " for text in in_dictionary_form(texts, analyser)])
    aligned = (
        list(_align_sentence(own, list(map(parse_word, units_in(output or "")))))
        for own, output in zip(tokens, outputs, strict=True)
    )
    return list(filter(None, aligned))


def _characters(text: str) -> str:
    return "".join(normalize("NFC", text).split())


def _align_sentence(tokens: Sequence[Token], words: Sequence[Word]) -> Iterator[AlignedWord]:
    text, token_at = "", {0: 0}
    for number, token in enumerate(tokens, 1):
        text += _characters(token.form)
        token_at[len(text)] = number
    end = 0
    for word in words:
        # The analyser leaves characters that it does not know between its units.
        surface = _characters(unescape(word.surface))
        rows: list[Row] = []
        if (start := text.find(surface, end)) >= 0:
            end = start + len(surface)
            if start in token_at and end in token_at:
                rows = [row for token in tokens[token_at[start] : token_at[end]] for row in token.rows]
        is_tagged = rows and rows[0][UPOS] != EMPTY
        yield AlignedWord(word, _annotation(rows) if is_tagged else None)


def _annotation(rows: Sequence[Row]) -> Annotation:
    """That of the first word. A join's last word is told too, with `+` before its names."""
    first = rows[0]
    attributes = {"relation": first[DEPREL].partition(":")[0], **_morphology(first)}
    if len(rows) > 1:
        attributes |= {"+" + name: value for name, value in _morphology(rows[-1]).items()}
    return Annotation(folded(first[LEMMA]), tuple(attributes.items()))


def _morphology(row: Row) -> dict[str, str]:
    features = (feature.partition("=") for feature in row[FEATS].split("|"))
    return {"UPOS": row[UPOS]} | {name: value for name, _, value in features if value}

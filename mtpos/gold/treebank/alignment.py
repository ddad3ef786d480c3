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


class TreebankAnnotation(NamedTuple):
    """The lemma and attributes that the treebank gives one unit.

    `attributes` are pairs such as ("UPOS", "NOUN") or ("Case", "Gen").
    """

    lemma: str
    attributes: tuple[tuple[str, str], ...]


class AlignedWord(NamedTuple):
    """A unit of the analyser's output, with the treebank's annotation of it.

    `annotation` is None if the unit begins or ends inside a token of the treebank, or has no UPOS.
    """

    word: Word
    annotation: TreebankAnnotation | None


def align(trees: Sequence[Sentence], analyser: BatchRunner) -> list[list[AlignedWord]]:
    """Analyse the text of each treebank sentence, and return its units, each with the treebank's annotation.

    A sentence that gives no units is left out.
    """
    tokens = [list(tree.tokens()) for tree in trees]
    texts = list(map(plain_text, tokens))
    outputs = analyser.run([protect(text) + " " for text in in_dictionary_form(texts, analyser)])
    aligned = (
        list(_align_sentence(sentence, list(map(parse_word, units_in(output or "")))))
        for sentence, output in zip(tokens, outputs, strict=True)
    )
    return list(filter(None, aligned))


def _without_spaces(text: str) -> str:
    """Return `text` with composed accents and no white space."""
    return "".join(normalize("NFC", text).split())


def _align_sentence(tokens: Sequence[Token], words: Sequence[Word]) -> Iterator[AlignedWord]:
    """Yield each of the analyser's `words` with the annotation of the `tokens` that have the same characters.

    The annotation is None if the word begins or ends inside a token, or has no UPOS.
    """
    text, token_at = "", {0: 0}
    for number, token in enumerate(tokens, 1):
        text += _without_spaces(token.form)
        token_at[len(text)] = number
    end = 0
    for word in words:
        # The analyser leaves characters that it does not know between its units.
        surface = _without_spaces(unescape(word.surface))
        rows: list[Row] = []
        if (start := text.find(surface, end)) >= 0:
            end = start + len(surface)
            if start in token_at and end in token_at:
                rows = [row for token in tokens[token_at[start] : token_at[end]] for row in token.rows]
        is_tagged = rows and rows[0][UPOS] != EMPTY
        yield AlignedWord(word, _annotation(rows) if is_tagged else None)


def _annotation(rows: Sequence[Row]) -> TreebankAnnotation:
    """Return the annotation of a unit that covers these rows: the first row's lemma, relation and morphology.

    If there are several rows, the morphology of the last is added, with `+` before its names.
    """
    first = rows[0]
    attributes = {"relation": first[DEPREL].partition(":")[0], **_morphology(first)}
    if len(rows) > 1:
        attributes |= {"+" + name: value for name, value in _morphology(rows[-1]).items()}
    return TreebankAnnotation(folded(first[LEMMA]), tuple(attributes.items()))


def _morphology(row: Row) -> dict[str, str]:
    """Return the UPOS and the features of a CoNLL-U row, by name."""
    features = (feature.partition("=") for feature in row[FEATS].split("|"))
    return {"UPOS": row[UPOS]} | {name: value for name, _, value in features if value}

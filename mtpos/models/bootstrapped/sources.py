"""Defines the knowledge that bootstrapping starts from, and reads its English part."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

from mtpos.files.inputs import FilePath
from mtpos.text.conllu import EMPTY, FORM, LEMMA, UPOS
from mtpos.text.sentences import read_treebank


class Tag(NamedTuple):
    """A part of speech with features, as in Universal Dependencies: `Tag("NOUN", "Gender=Fem|Number=Sing")`.

    Attributes:
        upos: The part of speech.
        feats: The features in alphabetical order, or `_` for none. In a `Rule`, the value `?` marks one that
            differs from word to word and is to be learned.
    """

    upos: str
    feats: str


class Rule(NamedTuple):
    """A row of a paradigm: `Rule("ar", "an", tag)` makes `cantan` from `cantar`.

    Attributes:
        root: The ending of the headwords that the rule applies to. It may be empty.
        inflected: The ending that takes its place. It may be empty too.
        tag: The tag of the resulting form.
    """

    root: str
    inflected: str
    tag: Tag


class Knowledge(NamedTuple):
    """All that a bootstrapper is given. Nothing in it is tagged text of the language itself.

    Attributes:
        translations: The English words and phrases that translate each headword of the word list.
        rules: The regular inflections, in the order of their table.
        closed: The form, the lemma and the tag of each analysis of a closed-class word, in lower case.
        english: For each English word in lower case, how often it has each part of speech.
        sentences: The raw text, as the tokens of each sentence.
    """

    translations: dict[str, list[str]]
    rules: list[Rule]
    closed: list[tuple[str, str, Tag]]
    english: dict[str, Counter[str]]
    sentences: list[list[str]]


def read_english(path: FilePath, encoding: str | None) -> dict[str, Counter[str]]:
    """Return how often each lower-case word has each part of speech in an English treebank.

    A word list gives base forms, so a token counts for its lemma too.
    """
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for sentence in read_treebank(path, encoding):
        for word in sentence.words:
            for spelling in {word[FORM].lower(), word[LEMMA].lower()} - {EMPTY}:
                counts[spelling][word[UPOS]] += 1
    return dict(counts)

"""Stores and reads a bootstrapped model, and tags with it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from mtpos.files.container import Container, damage_reported, pack_json, write_container
from mtpos.files.inputs import FilePath
from mtpos.files.shards import Shards, pack_shards
from mtpos.models.annotation import Annotation, Annotator, Reading
from mtpos.models.bootstrapped.apertium_tags import apertium_tags
from mtpos.models.bootstrapped.lexicon import Lexicon
from mtpos.models.bootstrapped.sources import Rule, Tag
from mtpos.models.bootstrapped.trigrams import BOUNDARY, TagTrigrams

KIND = "bootstrapped"
VERSION = 2
_STORED_FLOAT = "<f4"
_CACHED_WORDS = 100_000


class Bootstrapped(NamedTuple):
    """What a bootstrapper returns: an analyser, and a tagger to choose among its analyses.

    Attributes:
        lexicon: The tags that each word may have.
        trigrams: The probabilities of sequences of `lexicon.tags`.
        dictionary: For each headword of the word list, the probability of each of its parts of speech.
            Tagging does not use it; `mtpos evaluate` measures it.
    """

    lexicon: Lexicon
    trigrams: TagTrigrams
    dictionary: Mapping[str, dict[str, float]]


class _AnnotatedEntry(NamedTuple):
    tag: int
    weight: float
    annotation: Annotation


class _AnalysedWord(NamedTuple):
    """The entries of a word, with the numbers of their parts of speech in `parts`."""

    entries: list[_AnnotatedEntry]
    parts: frozenset[int]


class BootstrappedAnnotator(Annotator):
    """An annotator that runs the trigram model as an HMM, whose state is a tag and the part of speech before it.

    A word's states thus depend on the word before. Its *key* is a tuple of its form, whether it opens a
    sentence, and the parts of speech that the word before may have.
    """

    def __init__(self, model: Bootstrapped, path: FilePath) -> None:
        self.lexicon = model.lexicon
        self.dictionary = model.dictionary
        self._trigrams = model.trigrams
        self._path = path
        self._analyse = lru_cache(maxsize=_CACHED_WORDS)(self._analyse_afresh)
        transitions = self._trigrams.transitions()
        super().__init__(transitions, BOUNDARY, transitions[:, BOUNDARY])

    def keys(self, forms: Sequence[str]) -> list[Hashable]:
        """Return each token's key: its form, whether it opens a sentence, and the parts of speech before it."""
        keys: list[Hashable] = []
        parts_before = frozenset([BOUNDARY])
        for form, opening in zip(forms, Lexicon.openings(forms), strict=True):
            keys.append((form, opening, parts_before))
            parts_before = self._analyse(form, opening).parts
        return keys

    def key_alone(self, form: str) -> Hashable:
        """Return the key of a word that may open a sentence, and may follow any part of speech."""
        every_part = frozenset(self._trigrams.parts.tolist())
        return form, True, every_part

    def readings(self, key: Any) -> list[Reading]:
        """Return a reading for each of the word's entries after each part of speech that may precede it."""
        form, opening, parts_before = key
        readings: list[Reading] = []
        for tag, weight, annotation in self._analyse(form, opening).entries:
            for part in sorted(parts_before):
                state = self._trigrams.state(part, tag)
                readings.append((state, state, weight, annotation))
        return readings

    def _analyse_afresh(self, form: str, opening: bool) -> _AnalysedWord:
        """Look a word up in the lexicon, without the cache, and return its annotated entries and their parts of speech.

        A stored lexicon is too large to check when it is opened, so each word is checked as it is used. A damaged or
        missing entry raises `UserError`.
        """
        with damage_reported(self._path):
            entries = [
                self._annotate_entry(lemma, tag, weight)
                for lemma, tag, weight in self.lexicon.entries(form, opening)
            ]
            _ = entries[0]  # Fails if the word has no entry.
            return _AnalysedWord(entries, frozenset(int(self._trigrams.parts[e.tag]) for e in entries))

    def _annotate_entry(self, lemma: str, number: int, weight: float) -> _AnnotatedEntry:
        """Return an entry of the lexicon, whose tag is `number`, with its CoNLL-U columns and Apertium tags."""
        number = range(len(self.lexicon.tags))[number]  # Fails unless it is the index of a tag.
        tag = self.lexicon.tags[number]
        symbols = apertium_tags(lemma, tag)
        stream_tags = "".join(f"<{symbol}>" for symbol in symbols)
        annotation = Annotation(lemma, tag.upos, ".".join(symbols), tag.feats, stream_tags)
        return _AnnotatedEntry(number, float(weight), annotation)


def save_bootstrapped(path: FilePath, model: Bootstrapped, about: dict[str, Any]) -> None:
    """Write the model to the file `path`, with `about` and its numbers of tags and forms as its description."""
    sections = {
        "about": pack_json(about | {"tags": len(model.lexicon.tags), "forms": len(model.lexicon.words)}),
        "lexicon": pack_json(model.lexicon._replace(words={}), compress=True),
        "words": pack_shards(model.lexicon.words),
        "trigrams": model.trigrams.probabilities.astype(_STORED_FLOAT).tobytes(),
        "dictionary": pack_shards(model.dictionary),
    }
    write_container(path, KIND, VERSION, sections)


def read_bootstrapped(stored: Container) -> BootstrappedAnnotator:
    """Return an annotator for a stored bootstrapped model. Raise `UserError` if it is damaged or of another kind."""
    stored.expect(KIND, VERSION)
    with damage_reported(stored.path):
        lexicon = _lexicon_from_json(stored.json("lexicon"))
        if stored.version == 1:
            dictionary = stored.json("dictionary")
        else:
            lexicon = lexicon._replace(words=Shards(stored.sections["words"]))
            dictionary = Shards(stored.sections["dictionary"])
        trigrams = TagTrigrams(lexicon.tags)
        probabilities = np.frombuffer(stored.sections["trigrams"], _STORED_FLOAT)
        trigrams.probabilities = probabilities.reshape(trigrams.probabilities.shape)
        return BootstrappedAnnotator(Bootstrapped(lexicon, trigrams, dictionary), stored.path)


def _lexicon_from_json(fields: Any) -> Lexicon:
    """Build a `Lexicon` from its stored list of fields. Raise `KeyError` if it lacks the empty ending."""
    # Version 1 has no `capitalised`.
    tags, words, endings, rules, *capitalised = fields
    return Lexicon(
        tags=[Tag(*tag) for tag in tags],
        words=words,
        # Fails without the empty ending, which every guess backs off to.
        endings={"": endings[""]} | endings,
        rules=[Rule(root, inflected, Tag(*tag)) for root, inflected, tag in rules],
        capitalised=list(chain(*capitalised)),
    )

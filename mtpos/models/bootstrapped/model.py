"""A bootstrapped model, and its file."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mtpos.files.container import Container, damage_reported, pack_json, write_container
from mtpos.files.inputs import FilePath
from mtpos.models.annotation import Annotation, Annotator, Reading
from mtpos.models.bootstrapped.apertium_tags import apertium_tags
from mtpos.models.bootstrapped.sources import Rule, Tag
from mtpos.models.bootstrapped.trigrams import TagTrigrams

KIND = "bootstrapped"
VERSION = 1
_NAME_WEIGHT = 30.0
# A lemma, the number of a tag, and a weight in proportion to P(word | tag).
Entry = tuple[str, int, float]


class Lexicon(NamedTuple):
    """`words` are in lower case. `endings` has the tags and weights of words that it lacks, by their ending."""

    tags: list[Tag]
    words: dict[str, list[Entry]]
    endings: dict[str, list[tuple[int, float]]]
    rules: list[Rule]

    @staticmethod
    def openings(forms: Sequence[str]) -> list[bool]:
        """Which words have no word before them in their sentence, or follow a colon or a quotation mark."""
        first = next((i for i, form in enumerate(forms) if form[0].isalpha()), 0)
        return [i <= first or forms[i - 1] in ':"«“' for i in range(len(forms))]

    def entries(self, form: str, opening: bool) -> list[Entry]:
        """`opening` says that a capital may only mean the start of a sentence."""
        small, kinds = form.lower(), {unicodedata.category(character)[0] for character in form}
        known = self.words.get(small)
        if not known and "L" not in kinds:
            return [
                (
                    form,
                    self.tags.index(Tag("NUM" if "N" in kinds else "PUNCT" if "P" in kinds else "SYM", "_")),
                    1.0,
                )
            ]
        entries = known or self.guesses(small)
        if not form[0].isupper() or (opening and known):
            return entries
        name = self.tags.index(Tag("PROPN", "_"))
        is_open = any(self.tags[tag].upos in ("NOUN", "ADJ", "VERB") for _, tag, _ in entries)
        weight = max(weight for *_, weight in entries) * (
            _NAME_WEIGHT if is_open and not opening else 1 if is_open else 0.01
        )
        return [*(entry for entry in entries if entry[1] != name), (form, name, weight)]

    def guesses(self, word: str) -> list[Entry]:
        ending = next(
            word[start:]
            for start in range(max(0, len(word) - 10), len(word) + 1)
            if word[start:] in self.endings
        )
        return [(self._lemma(word, self.tags[tag]), tag, weight) for tag, weight in self.endings[ending]]

    def _lemma(self, word: str, tag: Tag) -> str:
        """Undoes the longest inflection that gives this tag."""
        features = set(tag.feats.split("|"))
        fitting = [
            rule
            for rule in self.rules
            if rule.tag.upos == tag.upos
            and word[1:].endswith(rule.inflected)
            and all(feature in features or feature[-1] == "?" for feature in rule.tag.feats.split("|"))
        ]
        rule = max(fitting, key=lambda rule: len(rule.inflected), default=Rule("", "", tag))
        return word.removesuffix(rule.inflected) + rule.root


class Bootstrapped(NamedTuple):
    """`dictionary` has the parts of speech of each headword, with their probabilities."""

    lexicon: Lexicon
    trigrams: TagTrigrams
    dictionary: dict[str, dict[str, float]]


def save_bootstrapped(path: FilePath, model: Bootstrapped, about: dict[str, Any]) -> None:
    sections = {
        "about": pack_json(about | {"tags": len(model.lexicon.tags), "forms": len(model.lexicon.words)}),
        "lexicon": pack_json(model.lexicon, compress=True),
        "trigrams": model.trigrams.probabilities.astype("<f4").tobytes(),
        "dictionary": pack_json(model.dictionary, compress=True),
    }
    write_container(path, KIND, VERSION, sections)


class BootstrappedAnnotator(Annotator):
    def __init__(self, model: Bootstrapped, path: FilePath) -> None:
        self.lexicon, self._trigrams, self.dictionary = model
        self._path = path
        transitions = self._trigrams.transitions()
        super().__init__(transitions, 0, transitions[:, 0])
        self._entries = lru_cache(maxsize=100_000)(self._annotated_entries)

    def _annotated_entries(
        self, form: str, opening: bool
    ) -> tuple[list[tuple[int, float, Annotation]], frozenset[int]]:
        """Also the parts of speech that they have."""
        with damage_reported(self._path):
            entries = []
            for lemma, number, weight in self.lexicon.entries(form, opening):
                tag = self.lexicon.tags[range(len(self.lexicon.tags))[number]]
                symbols = apertium_tags(lemma, tag)
                found = Annotation(lemma, tag.upos, ".".join(symbols), tag.feats, f"<{'><'.join(symbols)}>")
                entries.append((number % len(self.lexicon.tags), float(weight), found))
            return entries, frozenset(
                [
                    int(self._trigrams.parts[entries[0][0]]),
                    *(int(self._trigrams.parts[e[0]]) for e in entries),
                ]
            )

    def keys(self, forms: Sequence[str]) -> list[Hashable]:
        keys: list[Hashable] = []
        before = frozenset([0])
        for form, opening in zip(forms, Lexicon.openings(forms), strict=True):
            keys.append((form, opening, before))
            before = self._entries(form, opening)[1]
        return keys

    def key_alone(self, form: str) -> Hashable:
        return form, True, frozenset(self._trigrams.parts.tolist())

    def readings(self, key: Any) -> list[Reading]:
        form, opening, before = key
        entries = [
            (self._trigrams.state(part, tag), w, found)
            for tag, w, found in self._entries(form, opening)[0]
            for part in sorted(before)
        ]
        return [(state, state, weight, found) for state, weight, found in entries]


def read_bootstrapped(stored: Container) -> BootstrappedAnnotator:
    with damage_reported(stored.expect(KIND, VERSION).path):
        tags, words, endings, rules = stored.json("lexicon")
        lexicon = Lexicon(
            [Tag(*tag) for tag in tags],
            words,
            {"": endings[""]} | endings,
            [Rule(a, b, Tag(*tag)) for a, b, tag in rules],
        )
        trigrams = TagTrigrams(lexicon.tags)
        trigrams.probabilities = np.frombuffer(stored.sections["trigrams"], "<f4").reshape(
            trigrams.probabilities.shape
        )
        return BootstrappedAnnotator(Bootstrapped(lexicon, trigrams, stored.json("dictionary")), stored.path)

"""Defines the analyser of a bootstrapped model, which gives the tags that a word may have, and their weights."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mtpos.models.bootstrapped.sources import Rule, Tag
from mtpos.text.letters import lower_case

# A lemma, the number of a tag, and a weight in proportion to P(word | tag).
Entry = tuple[str, int, float]

# After one of these, a capital is no sign of a name.
_OPENING_MARKS = ':"«“'
# The longest ending that is looked up.
_MAX_ENDING = 10

# The weight of a capitalised word as a name, in multiples of that of its best other entry.
_NAME_INSIDE_SENTENCE = 30.0
_NAME_AT_OPENING = 1
_NAME_THAT_IS_FUNCTION_WORD = 0.01
# The same weights in a language whose nouns have capitals too: for a known noun, for an unknown word that ends
# in a known noun, and for any other unknown word.
_NAME_AS_KNOWN, _NAME_AS_COMPOUND, _NAME_AS_UNKNOWN = 0.02, 0.02, 10.0
_SHORTEST_FIRST_PART, _SHORTEST_LAST_PART = 3, 4
# An entry's weight is multiplied by this if the word lacks a capital that its part of speech takes, or the reverse.
_WRONG_CAPITAL = 0.001
_CONTENT_PARTS = ("NOUN", "ADJ", "VERB")


class Lexicon(NamedTuple):
    """Words with their tags, and a guesser for all other words.

    An *entry* is a tuple of a lemma, the number of a tag in `tags`, and a weight. Among the entries of one
    word, the weights are in proportion to P(word | tag).

    Attributes:
        tags: Every tag. Tag 0 is the sentence boundary. NUM, PUNCT, SYM and PROPN must be among them,
            each with the features `_`.
        words: The entries of each form, which is in lower case. Names may be listed too, with their capitals; only
            an exported dictionary uses those.
        endings: For words that `words` lacks: the tag numbers and weights that go with each ending of up to
            10 letters. The empty ending must be among them.
        rules: The regular inflections, which are undone to find the lemma of such a word.
        capitalised: The parts of speech that the language writes with a capital, as German does NOUN.
    """

    tags: list[Tag]
    words: Mapping[str, list[Entry]]
    endings: dict[str, list[tuple[int, float]]]
    rules: list[Rule]
    capitalised: Sequence[str] = ()

    @staticmethod
    def openings(forms: Sequence[str]) -> list[bool]:
        """Find the places where any word may have a capital.

        Args:
            forms: The tokens of a sentence.

        Returns:
            For each token, whether it has no word before it, or follows a colon or a quotation mark.
        """
        first_word = next((i for i, form in enumerate(forms) if form[0].isalpha()), 0)
        return [i <= first_word or forms[i - 1] in _OPENING_MARKS for i in range(len(forms))]

    def entries(self, form: str, opening: bool) -> list[Entry]:
        """Analyse any token: by `words`, or else by its characters or its ending.

        An unknown token without letters is NUM, PUNCT or SYM. If some parts of speech are `capitalised`, entries that
        do not fit the token's case lose weight, and every word with a capital may be a name.

        Args:
            form: The token as it is written.
            opening: Whether a capital may only mean the start of a sentence, as `openings` tells.

        Returns:
            One entry or more. A word with a capital gets one as a name too, unless it is known and `opening`.
        """
        word = lower_case(form)
        known = self.words.get(word)
        if not known and (upos := _part_of_non_word(form)):
            return [(form, self.tags.index(Tag(upos, "_")), 1.0)]
        entries = known or self.guesses(word)
        if self.capitalised:
            return self._weigh_by_capital(entries, form, opening, is_known=bool(known))
        if not form[0].isupper() or (opening and known):
            return entries
        return self._add_name_entry(entries, form, opening)

    def guesses(self, word: str) -> list[Entry]:
        """Analyse a word by the longest of its endings that `endings` has.

        Args:
            word: The word, in lower case.

        Returns:
            An entry for each tag of that ending.
        """
        longest_first = (word[start:] for start in range(max(0, len(word) - _MAX_ENDING), len(word) + 1))
        ending = next(ending for ending in longest_first if ending in self.endings)
        return [
            (self._guess_lemma(word, self.tags[tag]), tag, weight) for tag, weight in self.endings[ending]
        ]

    def as_written(self, word: str, upos: str) -> str:
        """Return the word with the capital that its part of speech takes, if any.

        Args:
            word: A form or a lemma, in lower case.
            upos: Its part of speech.
        """
        return word[:1].upper() + word[1:] if upos in self.capitalised else word

    def _weigh_by_capital(
        self, entries: list[Entry], form: str, opening: bool, is_known: bool
    ) -> list[Entry]:
        """Return the entries, with less weight for those whose part of speech does not fit the case of `form`.

        A capitalised form also gets an entry as a name. This is for languages in which some parts of speech take a
        capital, so that a capital says little about names. Lemmas get the capital of their part of speech. At an
        `opening`, a capital fits every part.
        """
        has_capital, weighed = form[0].isupper(), []
        for lemma, tag, weight in entries:
            upos = self.tags[tag].upos
            fits = (has_capital and opening) or has_capital == (upos in self.capitalised)
            weighed.append((self.as_written(lemma, upos), tag, weight if fits else weight * _WRONG_CAPITAL))
        if not has_capital:
            return weighed
        if not is_known:
            factor = (
                _NAME_AS_COMPOUND if self._ends_in_capitalised_word(lower_case(form)) else _NAME_AS_UNKNOWN
            )
        elif opening or any(self.tags[tag].upos in self.capitalised for _, tag, _ in entries):
            factor = _NAME_AS_KNOWN
        else:
            factor = 1.0
        name = form, self.tags.index(Tag("PROPN", "_")), factor * max(weight for *_, weight in entries)
        return [*weighed, name]

    def _ends_in_capitalised_word(self, word: str) -> bool:
        """Return whether `word` looks like a compound whose last part is a known word that takes a capital."""
        endings = (word[start:] for start in range(_SHORTEST_FIRST_PART, len(word) - _SHORTEST_LAST_PART + 1))
        entries = (entry for ending in endings for entry in self.words.get(ending, ()))
        return any(self.tags[tag].upos in self.capitalised for _, tag, _ in entries)

    def _add_name_entry(self, entries: list[Entry], form: str, opening: bool) -> list[Entry]:
        """Return the entries with one more for the capitalised `form` as a proper name, in place of any such.

        Its weight is that of the best entry: raised inside a sentence, and much lowered for a function word.
        """
        name_tag = self.tags.index(Tag("PROPN", "_"))
        if not any(self.tags[tag].upos in _CONTENT_PARTS for _, tag, _ in entries):
            factor = _NAME_THAT_IS_FUNCTION_WORD
        else:
            factor = _NAME_AT_OPENING if opening else _NAME_INSIDE_SENTENCE
        best_weight = max(weight for *_, weight in entries)
        others = [(lemma, tag, weight) for lemma, tag, weight in entries if tag != name_tag]
        return [*others, (form, name_tag, best_weight * factor)]

    def _guess_lemma(self, word: str, tag: Tag) -> str:
        """Return the lemma got by undoing the longest inflection that gives this tag, or else the word itself.

        The stem must keep a letter or more.
        """
        features = set(tag.feats.split("|"))
        fitting = [
            rule
            for rule in self.rules
            if rule.tag.upos == tag.upos and word[1:].endswith(rule.inflected) and _rule_fits(rule, features)
        ]
        if not fitting:
            return word
        longest = max(fitting, key=lambda rule: len(rule.inflected))
        return word.removesuffix(longest.inflected) + longest.root


def _rule_fits(rule: Rule, features: set[str]) -> bool:
    """Return whether each feature of the rule is among `features`, or is left open with `?`."""
    return all(feature in features or feature[-1] == "?" for feature in rule.tag.feats.split("|"))


def _part_of_non_word(form: str) -> str | None:
    """Return NUM, PUNCT or SYM for a token without letters, and None for a token that has one."""
    # The major classes of Unicode: Letter, Number, Punctuation and others.
    classes = {unicodedata.category(character)[0] for character in form}
    if "L" in classes:
        return None
    if "N" in classes:
        return "NUM"
    return "PUNCT" if "P" in classes else "SYM"

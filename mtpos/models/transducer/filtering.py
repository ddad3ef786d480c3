"""Translates plain tokens line by line, or a stream sentence by sentence."""

from __future__ import annotations

from unicodedata import normalize

from mtpos.models.transducer.bitext import MAX_SENTENCE_WORDS, split_tokens
from mtpos.models.transducer.model import Transducer
from mtpos.models.transducer.parsing import Parser
from mtpos.text.stream import (
    BLANKS,
    UNITS,
    escape,
    format_unit,
    is_stream,
    split_fields,
    split_text,
    unescape,
)


class SentenceFilter:
    """A filter that translates text with a transducer, as the text arrives.

    `form` is `tokens`, `stream`, or `auto` to go by the transducer and the first words.
    """

    def __init__(self, transducer: Transducer, form: str) -> None:
        self._parser = Parser(transducer)
        self._reads_units = bool(transducer.about.get("reads units"))
        self._writes_units = bool(transducer.about.get("writes units"))
        self._form = "stream" if form == "auto" and self._reads_units else form

    def step(self, text: str, finish: bool) -> tuple[str, int]:
        """Translate the whole sentences of `text`, and return the output and how many characters were used.

        With `finish`, an unfinished last sentence is translated too. The form `auto` is settled by the first whole
        line.
        """
        if self._form == "auto" and text.strip() and (finish or "\n" in text.lstrip()):
            self._form = "stream" if is_stream(text) or text.lstrip().startswith("^") else "tokens"
        if self._form == "stream":
            return self._translate_stream(text, finish)
        whole = text if finish else text[: text.rfind("\n") + 1]
        lines = normalize("NFC", whole.replace("\ufeff", "")).split("\n")
        translations = (self._translate_words(split_tokens(line), into_stream=False) for line in lines)
        return "\n".join(translations), len(whole)

    def _translate_words(self, words: list[str], into_stream: bool) -> str:
        """Return the translation of one sentence as output text. A very long sentence is translated in parts.

        The words are written as units if the transducer writes units, and otherwise escaped if `into_stream`.
        """
        output = []
        for start in range(0, len(words), MAX_SENTENCE_WORDS):
            output += self._parser.translate(words[start : start + MAX_SENTENCE_WORDS], self._copy_unknown)
        if self._writes_units:
            return " ".join(format_unit([word]) for word in output)
        return " ".join(map(escape, output) if into_stream else output)

    def _copy_unknown(self, word: str) -> str:
        """Return what is written for a word that training never saw: its text, starred if the output is units."""
        text = _bare_text(word) if self._reads_units else word
        return "*" + escape(text) if self._writes_units else text

    def _words_of_unit(self, unit: str) -> list[str]:
        """Return the words that the transducer reads for a unit of a stream.

        A transducer of units reads the last analysis. One of plain tokens reads the surface form, or else the lemma.
        """
        fields = split_fields(unit)
        return fields[-1:] if self._reads_units else split_tokens(_bare_text(fields[0]))

    def _translate_stream(self, text: str, finish: bool) -> tuple[str, int]:
        """Translate the whole sentences of a stream, and return the output and how many characters were used.

        A sentence ends at `<sent>`, at a line break, when it passes `MAX_SENTENCE_WORDS` units, and with `finish` at
        the end of the text. The formatting between its units follows its translation.
        """
        pieces, used = split_text(text)
        units, (opening, *blanks_after) = pieces[UNITS], pieces[BLANKS]
        output, start = [opening], 0
        for i, (unit, blank_after) in enumerate(zip(units, blanks_after, strict=True)):
            must_end = (finish and i + 1 == len(units)) or i - start >= MAX_SENTENCE_WORDS
            if must_end or unit.endswith("<sent>") or "\n" in blank_after:
                words = [word for taken in units[start : i + 1] for word in self._words_of_unit(taken)]
                inner_blanks = [blank for blank in blanks_after[start:i] if blank.strip(" ")]
                output += [self._translate_words(words, into_stream=True), *inner_blanks, blank_after]
                start = i + 1
        waiting = sum(len(f"^{unit}$") for unit in units[start:]) + sum(map(len, blanks_after[start:]))
        return "".join(output), used - waiting


def _bare_text(field: str) -> str:
    """Return the surface form or lemma in a field of a unit, without tags, star or escapes."""
    return unescape(field.partition("<")[0].lstrip("*"))

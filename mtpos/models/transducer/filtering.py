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
    """`form` is `tokens`, `stream`, or `auto` to go by the transducer and the first words."""

    def __init__(self, transducer: Transducer, form: str) -> None:
        self._parser = Parser(transducer)
        self._reads_units = bool(transducer.about.get("reads units"))
        self._writes_units = bool(transducer.about.get("writes units"))
        self._form = "stream" if form == "auto" and self._reads_units else form

    def step(self, text: str, finish: bool) -> tuple[str, int]:
        """Translates the whole sentences of `text`. Returns the output, and how many characters were used."""
        if self._form == "auto" and text.strip() and (finish or "\n" in text.lstrip()):
            self._form = "stream" if is_stream(text) or text.lstrip().startswith("^") else "tokens"
        if self._form == "stream":
            return self._stream(text, finish)
        whole = text if finish else text[: text.rfind("\n") + 1]
        lines = normalize("NFC", whole.replace("\ufeff", "")).split("\n")
        translations = (self._translated(split_tokens(line), into_stream=False) for line in lines)
        return "\n".join(translations), len(whole)

    def _translated(self, words: list[str], into_stream: bool) -> str:
        """A very long sentence is translated in parts."""
        output = []
        for start in range(0, len(words), MAX_SENTENCE_WORDS):
            output += self._parser.translate(words[start : start + MAX_SENTENCE_WORDS], self._copied)
        if self._writes_units:
            return " ".join(format_unit([word]) for word in output)
        return " ".join(map(escape, output) if into_stream else output)

    def _copied(self, word: str) -> str:
        """What is written for a word that training never saw."""
        text = _bare(word) if self._reads_units else word
        return "*" + escape(text) if self._writes_units else text

    def _words(self, unit: str) -> list[str]:
        """Its analysis; or for a transducer of plain tokens its surface form, or else its lemma."""
        fields = split_fields(unit)
        return fields[-1:] if self._reads_units else split_tokens(_bare(fields[0]))

    def _stream(self, text: str, finish: bool) -> tuple[str, int]:
        """A sentence ends at `<sent>` or at a line break. What was between its units follows it."""
        pieces, used = split_text(text)
        units, (opening, *blanks_after) = pieces[UNITS], pieces[BLANKS]
        output, start = [opening], 0
        for i, (unit, blank_after) in enumerate(zip(units, blanks_after, strict=True)):
            must_end = (finish and i + 1 == len(units)) or i - start >= MAX_SENTENCE_WORDS
            if must_end or unit.endswith("<sent>") or "\n" in blank_after:
                words = [word for own in units[start : i + 1] for word in self._words(own)]
                inner_blanks = [blank for blank in blanks_after[start:i] if blank.strip(" ")]
                output += [self._translated(words, into_stream=True), *inner_blanks, blank_after]
                start = i + 1
        waiting = sum(len(f"^{unit}$") for unit in units[start:]) + sum(map(len, blanks_after[start:]))
        return "".join(output), used - waiting


def _bare(field: str) -> str:
    """A surface form or lemma, without tags, star or escapes."""
    return unescape(field.partition("<")[0].lstrip("*"))

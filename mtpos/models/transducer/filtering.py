"""Translates plain tokens line by line, or a stream sentence by sentence."""

from __future__ import annotations

from unicodedata import normalize

from mtpos.models.transducer.bitext import MAX_SENTENCE_WORDS
from mtpos.models.transducer.model import Transducer
from mtpos.models.transducer.parsing import Parser
from mtpos.text.stream import escape, format_unit, is_stream, split_fields, split_text, unescape


class SentenceFilter:
    """`form` is `tokens`, `stream`, or `auto` to go by the transducer and the first words."""

    def __init__(self, transducer: Transducer, form: str) -> None:
        self._parser = Parser(transducer)
        self._reads_units = bool(transducer.about.get("reads units"))
        self._writes_units = bool(transducer.about.get("writes units"))
        self._form = "stream" if form == "auto" and self._reads_units else form

    def step(self, text: str, finish: bool) -> tuple[str, int]:
        if self._form == "auto" and text.strip() and (finish or "\n" in text.lstrip()):
            self._form = "stream" if is_stream(text) or text.lstrip().startswith("^") else "tokens"
        if self._form == "stream":
            return self._stream(text, finish)
        whole = text if finish else text[: text.rfind("\n") + 1]
        lines = normalize("NFC", whole.replace("\ufeff", "")).split("\n")
        return "\n".join(self._translated(line.split(), False) for line in lines), len(whole)

    def _translated(self, words: list[str], into_stream: bool) -> str:
        """A very long sentence is translated in parts."""
        output = []
        for start in range(0, len(words), MAX_SENTENCE_WORDS):
            output += self._parser.translate(words[start : start + MAX_SENTENCE_WORDS], self._copied)
        return " ".join(
            format_unit([w]) if self._writes_units else escape(w) if into_stream else w for w in output
        )

    def _copied(self, word: str) -> str:
        text = unescape(word.partition("<")[0].lstrip("*")) if self._reads_units else word
        return "*" + escape(text) if self._writes_units else text

    def _words(self, unit: str) -> list[str]:
        """Its analysis; or for a transducer of plain tokens its surface form, or else its lemma."""
        fields = split_fields(unit)
        return fields[-1:] if self._reads_units else unescape(fields[0].partition("<")[0].lstrip("*")).split()

    def _stream(self, text: str, finish: bool) -> tuple[str, int]:
        """A sentence ends at `<sent>` or at a line break. What was between its units follows it."""
        pieces, used = split_text(text)
        output, start = [pieces[0]], 1
        for i in range(1, len(pieces), 2):
            is_last = (finish and i + 2 == len(pieces)) or i - start >= 2 * MAX_SENTENCE_WORDS
            if is_last or pieces[i].endswith("<sent>") or "\n" in pieces[i + 1]:
                words = [word for unit in pieces[start : i + 1 : 2] for word in self._words(unit)]
                blanks = [blank for blank in pieces[start + 1 : i : 2] if blank.strip(" ")]
                output += [self._translated(words, True), *blanks, pieces[i + 1]]
                start = i + 2
        waiting = pieces[start:]
        return "".join(output), used - sum(map(len, waiting)) - len(waiting)

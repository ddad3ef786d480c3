"""Reads text out of the formats that corpora come in. Each is told by its first characters."""

from __future__ import annotations

import re
from collections.abc import Iterable
from importlib import import_module

import mtpos

# Any of these may stand before the root of an XML or HTML file.
_PROLOGUE = r"(?:\s|<\?[^>]*>|<!--(?:(?!-->).)*-->|<!DOCTYPE(?!\s+html)[^>\[]*(?:\[[^\]]*\]\s*)?>)*"
_TIME = r"(?:\d+:)?\d\d?:\d\d[,.]\d+"


def _reader(name: str, summary: str, opening: str, function: str) -> mtpos.Method:
    """Return the method for files that start as `opening` says. Its `function` is imported when it is needed."""

    def run(file: mtpos.TextFile) -> Iterable[object] | None:
        if not (file.is_named or re.match(opening, file.head, re.DOTALL | re.IGNORECASE)):
            return None
        module, _, attribute = function.partition(".")
        return getattr(import_module(f"{__name__}.{module}"), attribute)(file)

    return mtpos.Method(name, summary, run)


@mtpos.hookimpl
def mtpos_readers() -> list[mtpos.Method]:
    """Return the readers, in the order in which they are asked."""
    html_root = r"<(?:!DOCTYPE\s+html|html|head|body|meta|title|div|p|h[1-6])[\s>]"
    return [
        _reader("mediawiki", "a MediaWiki dump", rf"{_PROLOGUE}<mediawiki[\s>]", "mediawiki.read_dump"),
        _reader("tmx", "a TMX translation memory", rf"{_PROLOGUE}<tmx[\s>]", "memories.read_tmx"),
        _reader("wikiextractor", "WikiExtractor's output", r"\s*<doc id=", "extracts.read_documents"),
        _reader("html", "HTML", _PROLOGUE + html_root, "web.read_html"),
        _reader("jsonl", "JSON lines", r'\s*\{(?=\s*")[^\n]*"text"\s*:', "extracts.read_json_lines"),
        _reader(
            "subtitles",
            "subtitles",
            rf"\s*(?:WEBVTT\b|(?:\d+\s*\n)?{_TIME} *--> *{_TIME})",
            "web.read_subtitles",
        ),
        _reader("po", "a PO file", r'(?:\s|#[^\n]*\n)*msg(?:id|ctxt) +"', "memories.read_po"),
        _reader("numbered", "numbered sentences", r"\s*\d+\t", "tables.read_numbered"),
        _reader("tsv", "two columns of parallel text", r"\s*[^\t\n]+\t", "tables.read_columns"),
    ]

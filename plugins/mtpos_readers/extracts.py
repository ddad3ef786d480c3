"""Reads WikiExtractor's two layouts, and any other JSON lines that have a "text"."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterator

import mtpos

_OPENING = re.compile(r'\s*<doc id=[^>]*?(?:title="(.*)")?[^">]*>\s*$')
# WikiExtractor can keep links and some styles as HTML.
_TAG = re.compile(r"</?(?:a|b|i|u|br|sub|sup|templatestyles)\b[^<>]*>")


def _cleaned(line: str) -> str:
    return _TAG.sub("", html.unescape(line))


def read_documents(file: mtpos.TextFile) -> Iterator[str]:
    """Yield the paragraphs between `<doc>` and `</doc>`, without the title that opens each document."""
    title, is_open = None, False
    for line in file.lines():
        if opening := _OPENING.match(line):
            title, is_open = html.unescape(opening[1] or ""), True
        elif line.strip() == "</doc>":
            is_open = False
            yield ""
        elif line.strip():
            paragraph = _cleaned(line)
            yield "" if paragraph.strip() == title else paragraph
            title = None
    if is_open:
        raise mtpos.UserError(
            "it ends too early, inside a <doc>", "Extract or copy it again.", file=file.name
        )


def read_json_lines(file: mtpos.TextFile) -> Iterator[str]:
    """Yield the paragraphs of each record's "text", without a first one that repeats its "title"."""
    for number, line in enumerate(file.lines(), 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            paragraphs = (record.get("text") or "").encode(errors="replace").decode().splitlines()
        except (ValueError, AttributeError, RecursionError):
            cure = "Mend or delete the line. If it is the last, the file may be cut short."
            raise mtpos.UserError(
                'this is no JSON object with a "text"', cure, file=file.name, line=number
            ) from None
        has_title = paragraphs[:1] == [record.get("title")]
        # Only WikiExtractor, whose records have a "revid", escapes its text as HTML.
        yield from map(_cleaned if "revid" in record else str, paragraphs[has_title:])
        yield ""

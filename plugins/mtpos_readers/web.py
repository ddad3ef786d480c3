"""Reads web pages and subtitles."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

import mtpos
from mtpos_readers.whole_files import whole_text

_NOT_TEXT = [
    "head",
    "script",
    "style",
    "nav",
    "header",
    "footer",
    "aside",
    "form",
    "pre",
    "noscript",
    "template",
    "svg",
    "math",
    "figure",
    "select",
    "button",
]
_BLOCKS = [
    "p",
    "div",
    "li",
    "dt",
    "dd",
    "td",
    "th",
    "tr",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "blockquote",
    "section",
    "article",
    "main",
    "caption",
    "title",
    "hr",
]
_BREAK = "\u2029"
# These are a cue's styles, times and speaker, and the sounds that are described for the deaf.
_NOT_SPOKEN = re.compile(r"<[^<>]*>|\{[^{}]*\}|\[[^\]]*\]|♪")
_NEW_SPEAKER = re.compile(r"(?m)^\s*[-–—]\s*")


def read_html(file: mtpos.TextFile) -> Iterator[str]:
    """Yield the text of each block of a page, without its scripts, menus and captions."""
    from lxml import etree

    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, no_network=True)
    # The text has been decoded, so the encoding that it declares no longer holds.
    root = etree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", whole_text(file)).encode(), parser)
    if root is None:
        return
    etree.strip_elements(root, *_NOT_TEXT, with_tail=False)
    for block in root.iter(*_BLOCKS):
        block.text, block.tail = _BREAK + (block.text or ""), _BREAK + (block.tail or "")
    for line_break in root.iter("br"):
        line_break.tail = " " + (line_break.tail or "")
    for paragraph in etree.tostring(root, method="text", encoding="unicode").split(_BREAK):
        yield from (paragraph, "")


def read_subtitles(file: mtpos.TextFile) -> Iterator[str]:
    """Yield what each speaker says in each cue of an SRT or WebVTT file."""
    from pysubs2 import SSAFile

    text = whole_text(file)
    # Blocks with no time in them are notes and styles. Whatever stands before a cue's time is its name.
    cues = [
        block[block.rfind("\n", 0, block.index("-->")) + 1 :]
        for block in re.split(r"\n\s*\n", text)
        if "-->" in block
    ]
    kind = "vtt" if text.lstrip().startswith("WEBVTT") else "srt"
    for cue in SSAFile.from_string("\n\n".join(cues) + "\n", format_=kind):
        yield from filter(str.strip, _NEW_SPEAKER.split(html.unescape(_NOT_SPOKEN.sub("", cue.plaintext))))

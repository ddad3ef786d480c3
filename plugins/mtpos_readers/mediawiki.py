"""Reads the running text of the articles in a MediaWiki dump."""

from __future__ import annotations

import logging
import re
from collections.abc import Collection, Iterator
from functools import partial

import mwparserfromhell
from mwparserfromhell import nodes
from mwparserfromhell.wikicode import Wikicode

import mtpos
from mtpos_readers.xml_stream import elements

log = logging.getLogger("mtpos.readers")

# MediaWiki itself takes no page of over 2 MiB.
_MAX_PAGE_CHARACTERS = 2_500_000
# Every wiki knows its namespaces of media, files and categories, which have these keys, by these names too.
_UNSHOWN_KEYS, _CANONICAL_NAMES = ("-2", "6", "14"), ("media", "file", "image", "category")
# A dump does not list the aliases of its namespaces, so a file is also known by its ending.
_FILE_LINK = re.compile(
    r"(?i)[^:]+:.*\.(?:jpe?g|png|gif|svg|tiff?|webp|og[gav]|webm|pdf|djvu|midi?|wav|flac)"
)
_OTHER_LANGUAGE = re.compile(r"(?:[a-z]{2,3}(?:-[a-z]+)*|simple):")
# The content of these tags is running text. Those of a list and of a formula leave a mark, and all others go.
_INLINE_TAGS = frozenset(
    [
        "b",
        "i",
        "u",
        "s",
        "em",
        "strong",
        "small",
        "big",
        "span",
        "font",
        "abbr",
        "cite",
        "q",
        "sub",
        "sup",
        "blockquote",
        "p",
        "center",
        "div",
        "nowiki",
    ]
)
_LIST_TAGS, _FORMULA_TAGS = ("li", "dt", "dd"), ("math", "chem", "ce", "code", "tt", "var")
_GAP, _LIST_ITEM = "\x01", "\x02"
_BRACKETS_WITH_GAP = re.compile(rf" ?\([^()]*{_GAP}[^()]*\)| ?\([\s,;]*\)")
_HARMLESS_GAP = re.compile(rf"(?:^|(?<=[.,;:!?\"”)])){_GAP}+(?=[\s{_GAP}]|$)|^{_GAP}+|{_GAP}+(?=\.)")
_AFTER_STOP = re.compile(r"(?<=[.!?]) ")
_EMPHASIS_OR_SWITCH = re.compile(r"'{2,}|__[^\W_]\w*__")
_LEFTOVER = re.compile(r"^[|!=#*:;{]|\[\[|\]\]|\{\{|\}\}|\|[|}-]|</?[a-zA-Z][^>]*>|\w\||https?://|&\w+;|==")


def read_dump(file: mtpos.TextFile) -> Iterator[mtpos.Page]:
    """Yield the last revision of each article that is no redirect. One that is too long is skipped with a warning."""
    unshown = set(_CANONICAL_NAMES)
    prefixes: set[str] = set()
    for element in elements(file, "page", "namespaces"):
        if element.tag.endswith("namespaces"):
            names = {name.get("key"): (name.text or "").casefold() for name in element}
            unshown.update(filter(None, map(names.get, _UNSHOWN_KEYS)))
            prefixes.update(filter(None, names.values()))
            continue
        title, texts = element.findtext("{*}title") or "", element.findall("{*}revision/{*}text")
        # Old dumps have no <ns>, and only the title tells.
        namespace = element.findtext("{*}ns") or (
            "1" if title.partition(":")[0].casefold() in prefixes and ":" in title else "0"
        )
        if (
            namespace.strip() != "0"
            or element.find("{*}redirect") is not None
            or not (texts and texts[-1].text)
        ):
            continue
        if len(text := texts[-1].text) > _MAX_PAGE_CHARACTERS:
            log.warning(
                "%s: the page %r has over %s characters, and is skipped",
                file.name,
                title,
                f"{_MAX_PAGE_CHARACTERS:,}",
            )
        else:
            yield mtpos.Page(len(text), partial(paragraphs, text, unshown))


def paragraphs(wikitext: str, unshown: Collection[str]) -> Iterator[str]:
    """Yield the paragraphs of an article, without lists, and without the sentences that a template was a part of.

    Links into the `unshown` namespaces are dropped with their captions.
    """
    try:
        text = _plain(mwparserfromhell.parse(wikitext, skip_style_tags=True), unshown)
    except (mwparserfromhell.parser.ParserError, RecursionError):
        return
    for line in _EMPHASIS_OR_SWITCH.sub("", text).split("\n"):
        line = _HARMLESS_GAP.sub("", _BRACKETS_WITH_GAP.sub("", line.strip())).strip()
        if _LIST_ITEM in line or _LEFTOVER.search(line):
            line = ""
        yield " ".join(part for part in _AFTER_STOP.split(line) if _GAP not in part) if _GAP in line else line


def _plain(code: Wikicode, unshown: Collection[str]) -> str:
    """Return the text that a reader of the page sees, with marks for list items and for what templates would write."""
    return "".join(_node_text(node, unshown) for node in code.nodes)


def _node_text(node: nodes.Node, unshown: Collection[str]) -> str:
    """Return what `_plain` makes of one node. Headings, comments, references and tables give nothing."""
    match node:
        case nodes.Text():
            return str(node.value)
        case nodes.HTMLEntity():
            return str(node.normalize())
        case nodes.Template() | nodes.Argument():
            return _GAP
        case nodes.Wikilink():
            title = str(node.title).strip()
            is_unshown = (
                ":" in title and title.partition(":")[0].strip().replace("_", " ").casefold() in unshown
            )
            if (
                is_unshown
                or _FILE_LINK.fullmatch(title)
                or (node.text is None and _OTHER_LANGUAGE.match(title))
            ):
                return ""
            return _plain(node.text or node.title, unshown).removeprefix(":")
        case nodes.ExternalLink():
            return _plain(node.title, unshown) if node.title else "" if node.brackets else _GAP
        case nodes.Tag():
            name = str(node.tag).lower()
            if name in _INLINE_TAGS:
                return _plain(node.contents, unshown) if node.contents else ""
            return (
                _LIST_ITEM if name in _LIST_TAGS else _GAP if name in _FORMULA_TAGS else " " * (name == "br")
            )
    return ""

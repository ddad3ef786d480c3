"""Reads translation memories: TMX and PO files."""

from __future__ import annotations

import re
from collections.abc import Iterator

import mtpos
from mtpos_readers.whole_files import whole_text

_XML_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
# These elements of a segment hold the codes of the original file.
_CODES = [f"{{*}}{name}" for name in ("bpt", "ept", "ph", "it", "ut")]
_PLACEHOLDER = re.compile(r"%(?:\d+\$|\(\w+\))?[-#0-9.]*l*[sdifuxc]|%\d|\{\w*\}")
_TAG = re.compile(r"</?[a-zA-Z][^<>]*>")


def read_tmx(file: mtpos.TextFile) -> Iterator[dict[str, str]]:
    """Yield the segments of each translation unit, by their languages."""
    from lxml import etree

    from mtpos_readers.xml_stream import elements

    for unit in elements(file, "tu"):
        etree.strip_elements(unit, *_CODES, etree.Entity, etree.Comment, with_tail=False)
        yield {
            str(variant.get(_XML_LANGUAGE) or variant.get("lang")): "".join(map(str, segment.itertext()))
            for variant in unit.iterfind("{*}tuv")
            for segment in variant.iterfind("{*}seg")
        }


def read_po(file: mtpos.TextFile) -> Iterator[dict[str, str]]:
    """Yield each finished translation beside its original, unless it has a placeholder and so is no whole text."""
    import polib

    try:
        catalogue = polib.pofile(whole_text(file))
    except (OSError, ValueError) as error:
        line = re.search(r"line (\d+)", str(error))
        raise mtpos.UserError(
            "this is not the syntax of a PO file",
            "Mend it there.",
            file=file.name,
            line=int(line[1]) if line else None,
        ) from None
    source = catalogue.metadata.get("X-Source-Language") or "msgid"
    target = catalogue.metadata.get("Language") or "msgstr"
    for entry in catalogue.translated_entries():
        translation = entry.msgstr or entry.msgstr_plural.get(0, "")
        if not _PLACEHOLDER.search(entry.msgid):
            yield {source: _TAG.sub("", entry.msgid), target: _TAG.sub("", translation)}

"""Reads the elements of an XML file of any size, one at a time. No entity or DTD is loaded from outside it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lxml import etree

import mtpos

_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")


def elements(file: mtpos.TextFile, *names: str) -> Iterator[etree._Element]:
    """Yield each element with one of these names, in any namespace, and then free it.

    Raise UserError if the XML is malformed or cut short, or has a text of over ten million bytes.
    """
    parser = etree.XMLPullParser(
        events=["end"],
        tag=[f"{{*}}{name}" for name in names],
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
    )
    has_ended = False
    try:
        for number, chunk in enumerate(file.chunks()):
            # The text has been decoded, so the encoding that it declares no longer holds.
            declaration = None if number else _DECLARATION.match(chunk)
            parser.feed(chunk[declaration.end() if declaration else 0 :].encode())
            for _, element in parser.read_events():
                assert isinstance(element, etree._Element)
                yield element
                element.clear()
                while (parent := element.getparent()) is not None and element.getprevious() is not None:
                    del parent[0]
        has_ended = True
        parser.close()
    except etree.XMLSyntaxError as error:
        if has_ended:
            raise mtpos.UserError("it ends too early", "Download or copy it again.", file=file.name) from None
        cause = (
            f"this is not well-formed XML, or has too large a text: {re.sub(', line .*', '', str(error.msg))}"
        )
        raise mtpos.UserError(
            cause, "Mend it there, or fetch it again.", file=file.name, line=error.lineno
        ) from None

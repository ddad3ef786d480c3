"""Parses a user's XML, loading nothing from outside it."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator, Sequence

from lxml import etree

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, as_utf8, read_chunks

Element = etree._Element
_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


class XmlFile:
    """`root` has no comments or processing instructions, and its text keeps its Unicode form.

    An entity outside an attribute is refused: at once, or with `keep_entities` only when `children` meets it.
    """

    def __init__(
        self,
        path: FilePath,
        root_names: Sequence[str],
        encoding: str | None = None,
        *,
        keep_entities: bool = False,
    ) -> None:
        self.path = path
        data = b"".join(read_chunks(path))
        declared = _DECLARED_ENCODING.match(data)
        # Bytes in which the declaration can be read as ASCII are not UTF-16, whatever it says.
        if declared and not declared[1].lower().startswith(b"utf"):
            encoding = encoding or declared[1].decode()
        text = "".join(codecs.iterdecode(as_utf8(iter([data]), path, encoding), "utf-8-sig"))
        if opening := _DECLARATION.match(text):
            text = "\n" * opening[0].count("\n") + text[opening.end() :]
        try:
            self.root = _parse(text.encode())
        except etree.XMLSyntaxError as error:
            cause = f"this is not well-formed XML: {re.sub(', line .*', '', str(error.msg))}"
            raise UserError(
                cause, "Mend it there; xmllint shows more.", file=path, line=error.lineno
            ) from None
        if not keep_entities:
            for entity in self.root.iter(etree.Entity):
                raise self._unexpanded(entity)
        if self.root.tag not in root_names:
            raise self.fault(
                self.root, f"the root is <{self.root.tag}>, not <{root_names[0]}>", "Check the path."
            )

    def fault(self, element: Element, cause: str, cure: str = "Mend it there.") -> UserError:
        return UserError(cause, cure, file=self.path, line=element.sourceline)  # type: ignore[arg-type]

    def _unexpanded(self, entity: Element) -> UserError:
        return self.fault(entity, f"the entity {entity.text} is not expanded", "Write its text in its place.")

    def attribute(self, element: Element, name: str) -> str:
        value = element.get(name)
        if value is None:
            raise self.fault(element, f"<{element.tag}> lacks the attribute {name}")
        return value

    def children(self, element: Element, *allowed: str) -> Iterator[Element]:
        for child in element:
            if isinstance(child, etree._Entity):
                raise self._unexpanded(child)
            if child.tag not in allowed:
                cure = f"Use {', '.join(f'<{name}>' for name in allowed)}."
                raise self.fault(child, f"<{child.tag}> cannot stand in <{element.tag}>", cure)
            yield child


def _parse(data: bytes) -> Element:
    """Namespaces mean nothing to Apertium, so a default one is dropped and an undeclared prefix passes."""
    parser = _parser(recover=False)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError:
        if {error.domain_name for error in parser.error_log} != {"NAMESPACE"}:
            raise
        root = etree.fromstring(data, _parser(recover=True))
    if b"xmlns" in data:
        for element in root.iter(etree.Element):
            if element.prefix is None and element.tag.startswith("{"):
                element.tag = element.tag.rpartition("}")[2]
    return root


def _parser(recover: bool) -> etree.XMLParser:
    return etree.XMLParser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        recover=recover,
    )

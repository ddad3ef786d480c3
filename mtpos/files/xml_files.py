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
_ENCODING_CURE = (
    'Save it as UTF-8, or name its encoding in its first line: <?xml version="1.0" encoding="..."?>'
)


class XmlFile:
    """A parsed file, with checks whose messages give its name and the line.

    An entity outside an attribute is refused: at once, or with `keep_entities` only when `children` meets it.

    Attributes:
        path: The file, for messages.
        root: An element with one of the `root_names`. The tree has no comments or processing instructions,
            and its text keeps its Unicode form.
    """

    def __init__(
        self,
        path: FilePath,
        root_names: Sequence[str],
        encoding: str | None = None,
        *,
        keep_entities: bool = False,
        text: str | None = None,
    ) -> None:
        """Parse the file, and check the name of its root. `text` is the content, if that has been read already."""
        self.path = path
        self.root = _read_tree(_read_text(path, encoding) if text is None else text, path)
        if not keep_entities and (entity := next(self.root.iter(etree.Entity), None)) is not None:
            raise self._unexpanded(entity)
        if self.root.tag not in root_names:
            cause = f"the root is <{self.root.tag}>, not <{root_names[0]}>"
            raise self.fault(self.root, cause, "Check the path.")

    def fault(self, element: Element, cause: str, cure: str = "Mend it there.") -> UserError:
        """Return a UserError that points at the element's line, for the caller to raise."""
        return UserError(cause, cure, file=self.path, line=element.sourceline)  # type: ignore[arg-type]

    def _unexpanded(self, entity: Element) -> UserError:
        """Return the error that refuses an entity reference."""
        return self.fault(entity, f"the entity {entity.text} is not expanded", "Write its text in its place.")

    def attribute(self, element: Element, name: str) -> str:
        """Return the value of the element's attribute `name`, or raise a UserError if it is missing."""
        value = element.get(name)
        if value is None:
            raise self.fault(element, f"<{element.tag}> lacks the attribute {name}")
        return value

    def children(self, element: Element, *allowed: str) -> Iterator[Element]:
        """Yield the element's children. Raise UserError at an entity, or at a child whose name is not `allowed`."""
        for child in element:
            if isinstance(child, etree._Entity):
                raise self._unexpanded(child)
            if child.tag not in allowed:
                cure = f"Use {', '.join(f'<{name}>' for name in allowed)}."
                raise self.fault(child, f"<{child.tag}> cannot stand in <{element.tag}>", cure)
            yield child


def read_xml_bytes(path: FilePath, root_names: Sequence[str]) -> bytes:
    """Check the XML file, and return it as plain UTF-8 for another program. Its lines keep their numbers.

    The XML declaration is removed. Raise UserError if the XML is malformed, has an entity, or has a root that is not
    one of `root_names`.
    """
    text = _read_text(path)
    XmlFile(path, root_names, text=text)
    return text.encode()


def _read_text(path: FilePath, encoding: str | None = None) -> str:
    """Return the decoded text of the file, without its XML declaration.

    The encoding is that of a byte-order mark, else `encoding`, else the declared one; by default UTF-8.
    """
    data = b"".join(read_chunks(path))
    chunks = as_utf8(iter([data]), path, encoding or _declared_encoding(data), _ENCODING_CURE)
    return _without_declaration("".join(codecs.iterdecode(chunks, "utf-8-sig")))


def _read_tree(text: str, path: FilePath) -> Element:
    """Parse `text` and return its root, or raise a UserError that names the faulty line of `path`."""
    try:
        return _parse(text.encode())
    except etree.XMLSyntaxError as error:
        reason = re.sub(", line .*", "", str(error.msg))
        cause = f"this is not well-formed XML: {reason}"
        raise UserError(cause, "Mend it there; xmllint shows more.", file=path, line=error.lineno) from None


def _declared_encoding(data: bytes) -> str | None:
    """Return the encoding that the XML declaration names, or None if it names none or a form of UTF."""
    declared = _DECLARED_ENCODING.match(data)
    # Bytes in which the declaration can be read as ASCII are not UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _without_declaration(text: str) -> str:
    """Return `text` without its XML declaration, which may name an encoding that no longer applies.

    The lines keep their numbers.
    """
    declaration = _DECLARATION.match(text)
    if not declaration:
        return text
    return "\n" * declaration[0].count("\n") + text[declaration.end() :]


def _parse(data: bytes) -> Element:
    """Parse XML, and return its root.

    Namespaces mean nothing to Apertium, so a default one is dropped and an undeclared prefix passes.
    """
    parser = _parser(recover=False)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError:
        if {error.domain_name for error in parser.error_log} != {"NAMESPACE"}:
            raise
        root = etree.fromstring(data, _parser(recover=True))
    if b"xmlns" in data:
        _drop_default_namespace(root)
    return root


def _drop_default_namespace(root: Element) -> None:
    """Remove the namespace from the name of each element that has no prefix, in place."""
    for element in root.iter(etree.Element):
        # lxml spells a name in a namespace as {namespace}name.
        if element.prefix is None and element.tag.startswith("{"):
            _, _, element.tag = element.tag.rpartition("}")


def _parser(recover: bool) -> etree.XMLParser:
    """Return an XML parser that loads no entities or DTDs, and drops comments and processing instructions."""
    return etree.XMLParser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        recover=recover,
    )

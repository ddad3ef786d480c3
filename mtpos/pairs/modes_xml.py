"""Reads modes.xml, from which a pair's build makes its mode files."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from mtpos.files.xml_files import Element, XmlFile


class XmlProgram(NamedTuple):
    """A <program> element: its `name`, which has the options too, and its <file> and <arg> elements as (tag, name)."""

    name: str
    operands: tuple[tuple[str, str], ...]

    def shell_text(self, folder: Path) -> str:
        """Return the program as a mode file has it, with each file as a quoted path in `folder`."""
        words = [
            "'{}'".format(str(folder / name).replace("'", "'\\''")) if tag == "file" else name
            for tag, name in self.operands
        ]
        return " ".join([self.name, *words])


def read_modes_xml(path: Path) -> list[tuple[str, list[XmlProgram]]]:
    """Return the name and the programs of each mode, in the file's order."""
    file = XmlFile(path, ["modes"])
    return [
        (file.attribute(mode, "name"), [_read_program(file, program) for program in mode.iter("program")])
        for mode in file.root.iter("mode")
    ]


def _read_program(file: XmlFile, element: Element) -> XmlProgram:
    """Return a <program> element. Raise UserError if its name is blank, or it holds other than <file> and <arg>."""
    name = file.attribute(element, "name")
    if not name.strip():
        raise file.fault(element, "<program> has an empty name")
    children = file.children(element, "file", "arg")
    return XmlProgram(name, tuple((str(child.tag), file.attribute(child, "name")) for child in children))


def mode_texts(path: Path) -> dict[str, str]:
    """Return, by name, the text that the build would write for each mode of this modes.xml."""
    return {
        name: " | ".join(program.shell_text(path.absolute().parent) for program in programs)
        for name, programs in read_modes_xml(path)
    }

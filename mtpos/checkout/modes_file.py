"""Rewrites the programs of some modes in the text of modes.xml, and leaves every other byte as it is.

An XML library would lose the file's layout, so the elements are found again in the text.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from xml.sax.saxutils import escape

from mtpos.checkout.edits import NotUnderstood, Splice, edited, indentation, line_end, line_start
from mtpos.checkout.pipelines import Pipeline
from mtpos.pairs.modes_xml import XmlProgram

_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_ATTRIBUTES = r"""(?:\s+[\w:-]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*"""
_MODE = re.compile(rf"<mode({_ATTRIBUTES})>.*?</mode\s*>", re.DOTALL)
_PROGRAM = re.compile(rf"<program{_ATTRIBUTES}(?:/>|>.*?</program\s*>)", re.DOTALL)
_OPERAND = re.compile(rf"<(file|arg){_ATTRIBUTES}(?:/>|>\s*</\1\s*>)")
_NAME = re.compile(r"""\sname\s*=\s*(["'])(.*?)\1""", re.DOTALL)
_MAKES_DEBUG_MODES = re.compile(r"""gendebug\s*=\s*["']yes""")


def with_pipelines(text: str, old: Sequence[tuple[str, Pipeline]], new: Mapping[str, Pipeline]) -> str:
    """Return the `text` of modes.xml, whose modes are `old`, with the programs that `new` gives some of them.

    Of two modes with one name, the build keeps the later, so the earlier changes only if it is the same.
    Raise NotUnderstood if its elements cannot be found in the text.
    """
    # Comments become blanks, so that nothing inside one is found, and every place keeps its index.
    bare = _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
    modes = list(_MODE.finditer(bare))
    elements = [list(_PROGRAM.finditer(bare, mode.start(), mode.end())) for mode in modes]
    if list(map(len, elements)) != [len(programs) for _, programs in old]:
        raise NotUnderstood("its elements are written in an unusual way")
    edits: list[Splice] = []
    for mode, found, (name, programs) in zip(modes, elements, old, strict=True):
        if new.get(name, programs) != programs and programs == dict(old)[name]:
            editor = _ModeEditor(text, bare, found, bool(_MAKES_DEBUG_MODES.search(mode[1])))
            edits += editor.edits(programs, new[name])
    return edited(text, edits)


def modes_instructions(new: Mapping[str, Pipeline]) -> str:
    """Return, in words, the programs that a person must give each of these modes."""
    return "".join(
        f"Give the mode {name} these programs:\n" + "".join(f"  {element_text(one)}\n" for one in programs)
        for name, programs in new.items()
    )


def element_text(program: XmlProgram, inner: str = "", outer: str = "", attributes: str = "") -> str:
    """Return a <program> element. `inner` stands before each of its children, and `outer` before its end tag."""
    children = "".join(f'{inner}<{tag} name="{_escaped(name)}"/>' for tag, name in program.operands)
    opening = f'<program name="{_escaped(program.name)}"{attributes}'
    return f"{opening}>{children}{outer}</program>" if children else f"{opening}/>"


def _escaped(value: str) -> str:
    """Return the value as an attribute has it, in ASCII, which suits a file in any encoding."""
    return escape(value, {'"': "&quot;", "'": "&apos;"}).encode("ascii", "xmlcharrefreplace").decode()


def _identity(program: XmlProgram) -> tuple[str, ...]:
    """Return what stays the same when a program is edited rather than replaced: its command, and its first file."""
    command = program.name.split()[0]
    return (
        (command,) if command == "apertium-tagger" else (command, *(name for _, name in program.operands[:1]))
    )


class _ModeEditor:
    """Edits one mode, whose <program> `elements` were found in `bare`, the `text` with its comments blanked."""

    def __init__(self, text: str, bare: str, elements: list[re.Match[str]], makes_debug_modes: bool) -> None:
        self._text, self._bare, self._elements = text, bare, elements
        self._makes_debug_modes = makes_debug_modes

    def edits(self, old: Pipeline, new: Pipeline) -> Iterator[Splice]:
        """Yield the edits that turn the programs `old` into `new`."""
        matcher = SequenceMatcher(None, list(map(_identity, old)), list(map(_identity, new)), autojunk=False)
        for action, old_start, old_end, new_start, new_end in matcher.get_opcodes():
            elements, programs = self._elements[old_start:old_end], new[new_start:new_end]
            if action == "equal":
                for element, before, after in zip(elements, old[old_start:old_end], programs, strict=True):
                    yield from self._update(element, before, after)
            else:
                yield from (
                    self._insertion(self._elements[max(0, old_start - 1)], program) for program in programs
                )
                yield from map(self._removal, elements)

    def _update(self, element: re.Match[str], old: XmlProgram, new: XmlProgram) -> Iterator[Splice]:
        """Yield the edits that change a program's options and files where they stand. Files can only get fewer."""
        operands = list(_OPERAND.finditer(self._bare, element.start(), element.end()))
        if len(operands) != len(old.operands) or len(new.operands) > len(operands):
            raise NotUnderstood(f"its {old.name} is written in an unusual way")
        kept = [
            place
            for place, operand in enumerate(old.operands)
            if operand[0] == "file" or operand in new.operands
        ]
        kept = kept[: len(new.operands)]
        values = [(element, old.name, new.name)]
        for place, (_, value) in zip(kept, new.operands, strict=False):
            values.append((operands[place], old.operands[place][1], value))
        for found, before, after in values:
            if before != after and (attribute := _NAME.search(self._bare, found.start(), found.end())):
                yield Splice(*attribute.span(2), _escaped(after))
        yield from (self._removal(found) for place, found in enumerate(operands) if place not in kept)

    def _removal(self, element: re.Match[str]) -> Splice:
        """Return the edit that removes an element, and its line too if nothing else stands on that."""
        start, end = line_start(self._text, element.start()), line_end(self._text, element.end())
        if start and not (self._text[start : element.start()] + self._text[element.end() : end]).strip():
            return Splice(line_end(self._text, start - 1), end, "")
        return Splice(*element.span(), "")

    def _insertion(self, previous: re.Match[str], program: XmlProgram) -> Splice:
        """Return the edit that adds a program after the element `previous`, laid out as its neighbours are."""
        # Without a suffix of its own, a new stage would renumber the debugging modes that the build makes.
        file = program.operands[-1][1] if program.operands else ""
        is_ours = self._makes_debug_modes and ".mtpos." in file and file.endswith(".bin")
        attributes = f' debug-suff="mtpos-{file.split(".")[-2]}"' if is_ours else ""
        end = line_end(self._bare, previous.end())
        if self._bare[previous.end() : end].strip():
            return Splice(previous.end(), previous.end(), element_text(program, attributes=attributes))
        outer, inner = "\n" + indentation(self._text, previous.start()), ""
        model = next(
            (element for element in [previous, *self._elements] if _OPERAND.search(element[0])), previous
        )
        if "\n" in model[0] and (child := _OPERAND.search(self._bare, model.start())):
            inner = "\n" + indentation(self._text, child.start())
        return Splice(end, end, outer + element_text(program, inner, outer if inner else "", attributes))

"""Adds to a Makefile.am what builds, installs, cleans and distributes the files of a change."""

from __future__ import annotations

import re
from collections.abc import Sequence

from mtpos.checkout.edits import NotUnderstood, Splice, edited, indentation, line_end, line_start
from mtpos.checkout.makefile import Assignment, Makefile
from mtpos.export.manifest import StageFile

_PLAIN_NAME = re.compile(r"[\w.@+-]+", re.ASCII)


def rule_text(stage: StageFile, name: str) -> str:
    """Return the make rule that compiles the stage's file, which the makefile calls `name`."""
    return f"{name}.bin: {name}\n\t{' '.join(stage.kind.compiler)} $< $@\n"


def makefile_instructions(analyser: str, prob: str | None, stages: Sequence[StageFile]) -> str:
    """Return, in words, what `with_files` adds to a makefile, for a person to do."""
    extra = [prob] if prob else []
    sources, built = [stage.name for stage in stages], [f"{stage.name}.bin" for stage in stages]
    steps = [f"Add this rule:\n{rule_text(stage, stage.name)}" for stage in stages]
    if built:
        steps.append(f"Build and clean these wherever {analyser} is: {' '.join(built)}\n")
    steps.append(f"Install these beside {analyser}: {' '.join(built + extra)}\n")
    steps.append(f"Put these in EXTRA_DIST, and let no clean delete them: {' '.join(sources + extra)}\n")
    return "".join(steps)


def with_files(text: str, analyser: str, prob: str | None, stages: Sequence[StageFile]) -> str:
    """Return the `text` of a Makefile.am, with whatever it lacks for `prob` and for the files of the `stages`.

    Compiled files are listed where the file `analyser` is, which every pair builds and installs. Raise NotUnderstood if
    no list of installed files has that, outside any `if`, or if `make clean` would delete a new source.
    """
    sources = list(filter(None, [prob, *(stage.name for stage in stages)]))
    for name in sources:
        if not _PLAIN_NAME.fullmatch(name):
            raise NotUnderstood(f"make might not take the name {name}")
    # Each step reads the text as the one before has left it.
    for stage in stages:
        text = _with_rule(Makefile(text), stage)
        text = _installed(Makefile(text), f"{stage.name}.bin", analyser, is_built=True)
        text = _cleaned(Makefile(text), f"{stage.name}.bin", analyser)
        text = _distributed(Makefile(text), stage.name)
    if prob:
        text = _installed(Makefile(text), prob, analyser, is_built=False)
        text = _distributed(Makefile(text), prob)
    for name in sources:
        if Makefile(text).cleans(name):
            raise NotUnderstood(f"`make clean` would delete {name}")
    return text


def _with_rule(makefile: Makefile, stage: StageFile) -> str:
    """Return the text with a rule for the stage's file, after the last rule of that compiler or for that mode."""
    text, targets = makefile.text, [makefile.expand(rule.targets) for rule in makefile.rules]
    if any(f"{stage.name}.bin" in names for names in targets):
        return text
    rules = [
        (rule, names) for rule, names in zip(makefile.rules, targets, strict=True) if not rule.is_conditional
    ]
    alike = [rule for rule, _ in rules if stage.kind.compiler[0] in rule.recipe]
    related = [rule for rule, names in rules if any(_stem(name) == _stem(stage.name) for name in names)]
    end = (alike or related)[-1].end if alike or related else len(text)
    opening = "\n" if text[:end].endswith("\n") else "\n\n"
    return edited(text, [Splice(end, end, opening + rule_text(stage, _spelt(makefile, stage.name)))])


def _installed(makefile: Makefile, file: str, analyser: str, is_built: bool) -> str:
    """Return the text with `file` among the files that are installed with the `analyser`.

    A file that `is_built` goes into the list that names the analyser, which is often that of the targets too. Any other
    goes into the _DATA variable itself, where `make clean` does not reach it.
    """
    variables = [
        found.name
        for found in makefile.assignments
        if found.name.endswith("_DATA")
        and not found.name.startswith("noinst")
        and makefile.lists(found.name, analyser)
    ]
    if any(makefile.lists(variable, file) for variable in variables):
        return makefile.text
    if len(set(variables)) != 1:
        raise NotUnderstood(
            f"{'several variables install' if variables else 'no _DATA variable installs'} {analyser}"
        )
    lists = makefile.holders(variables[0], analyser) if is_built else makefile.assignments_to(variables[0])
    if not (usable := [found for found in lists if not found.is_conditional]):
        raise NotUnderstood(f"{analyser} is listed under a condition, or in an unusual way")
    return _listed(makefile, usable[0], file)


def _cleaned(makefile: Makefile, file: str, analyser: str) -> str:
    """Return the text with `file` in the list by which `make clean` deletes the `analyser`, if there is one."""
    holder = next(
        (found for found in makefile.holders("CLEANFILES", analyser) if not found.is_conditional), None
    )
    return (
        _listed(makefile, holder, file)
        if holder and not makefile.lists("CLEANFILES", file)
        else makefile.text
    )


def _distributed(makefile: Makefile, file: str) -> str:
    """Return the text with `file` in EXTRA_DIST, which is added at the end if it is missing."""
    text, assignments = makefile.text, makefile.assignments_to("EXTRA_DIST")
    if makefile.lists("EXTRA_DIST", file):
        return text
    if not assignments:
        if re.search(r"(?m)^include\s", text):
            raise NotUnderstood("EXTRA_DIST may be set in a file that it includes")
        return edited(text, [Splice(len(text), len(text), f"\nEXTRA_DIST = {_spelt(makefile, file)}\n")])
    if assignments[0].is_conditional:
        raise NotUnderstood("EXTRA_DIST is set under a condition")
    return _listed(makefile, assignments[0], file)


def _listed(makefile: Makefile, assignment: Assignment, file: str) -> str:
    """Return the text with `file` added to an assignment, near the other files of its mode.

    In a list of several lines it gets a new line, ended as the one above is, so that no line that is there changes.
    """
    text, word = makefile.text, _spelt(makefile, file)
    last_line = line_start(text, assignment.end)
    if last_line <= assignment.start:
        return edited(text, [Splice(assignment.end, assignment.end, f" {word}")])
    earlier = [found for found in assignment.words if found.start < last_line]
    related = [
        found
        for found in earlier
        if any(_stem(file) in name.split(".") for name in makefile.expand(found.text))
    ]
    end = line_end(text, (related or earlier)[-1].start if earlier else assignment.start)
    above = text[line_start(text, end) : end]
    ending = above[len(above.removesuffix("\\").rstrip(" \t")) :]
    following = next(found.start for found in assignment.words if found.start > end)
    return edited(text, [Splice(end, end, f"\n{indentation(text, following)}{word}{ending}")])


def _stem(file: str) -> str:
    """Return the start of a file's name up to its first dot, which is mostly the name of a mode."""
    return file.partition(".")[0]


def _spelt(makefile: Makefile, file: str) -> str:
    """Return the file's name as this makefile would write it: `$(PREFIX1).mtpos.rlx` for `afr-nld.mtpos.rlx`."""
    stem = _stem(file)
    variables = [f"$({found.name})" for found in makefile.assignments if not found.is_conditional]
    references = [one for one in variables if f"{one}." in makefile.text and makefile.expand(one) == [stem]]
    commonest = max(references, key=lambda reference: makefile.text.count(f"{reference}."), default=stem)
    return commonest + file.removeprefix(stem)

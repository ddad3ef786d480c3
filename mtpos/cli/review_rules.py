"""Runs `mtpos review` on a .lrx file, or on a folder that holds one."""

from __future__ import annotations

import os
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.cli.parsing import parse_command_line
from mtpos.cli.settings import given_settings
from mtpos.export.manifest import Manifest, digest, read_manifests
from mtpos.files.outputs import write_editable, write_together
from mtpos.pairs.added_stages import SELECTION, AddedStage
from mtpos.tools.rule_review import RuleReview
from mtpos.tools.terminal import Terminal

_CURE = "Run it in one, or edit the .lrx file."


def review_file(lrx: Path) -> None:
    """Ask about the undecided rules of the file, and then make all the decisions in it."""
    review = RuleReview(lrx)
    if not (review.rules and Terminal(_CURE).run(review)):
        log.info("there is no more to ask about %s", lrx)
    if review.decisions:
        decisions = counted(len(review.decisions), "decision")
        log.info("%s holds %s; it belongs in the pair's repository", review.path, decisions)
    if edited := review.edited_rules():
        write_editable(lrx, edited)


def review_folder(folder: Path) -> None:
    """Review the rules of each mode in an exported folder. Where they have changed, compile and measure them again."""
    manifests = read_manifests(folder, "Give the folder that `mtpos improve` wrote, or a .lrx file.")
    files = [
        (manifest, stage.name)
        for manifest in manifests
        for stage in manifest.stages
        if stage.kind.suffix == SELECTION.suffix
    ]
    if not files:
        log.info("%s has no rules for choosing words, so there is nothing to review", folder)
    for manifest, name in files:
        review_file(folder / name)
        rules = (folder / name).read_bytes()
        if digest(rules) != manifest.digests.get(name):
            with TemporaryDirectory(prefix="mtpos-") as scratch:
                compiled = AddedStage(SELECTION, rules, folder / name).compile(Path(scratch), manifest.mode)
                write_together({folder / f"{name}.bin": compiled.read_bytes()})
            _measure_again(folder, manifest)


def _measure_again(folder: Path, manifest: Manifest) -> None:
    """Measure the folder on the texts that `improve` was given, if it made the folder, and print the result."""
    from mtpos.cli.improve import given_options
    from mtpos.tools.improve.workflow import measure_again

    if not (run := manifest.made_by) or run.command[:2] != ["mtpos", "improve"]:
        log.info("%s is rebuilt", folder)
        return
    log.info("%s is rebuilt; measuring it again", folder)
    output = os.path.abspath(folder)
    try:
        with chdir(run.folder if os.path.isdir(run.folder) else "."):
            args = parse_command_line(run.command[1:])
            args.output = output
            request = measure_again(given_settings(args), given_options(args), manifest)
    except UserError as error:
        cause = f"it runs the reviewed rules, but EVIDENCE.md is still of the old ones: {error}"
        raise UserError(cause, "Then review the folder once more.", file=folder) from None
    print(request.summary(), flush=True)

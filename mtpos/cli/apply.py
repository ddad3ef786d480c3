"""example:
  mtpos apply out/ apertium-afr-nld && make -C apertium-afr-nld

Put the files of a folder from `mtpos improve` or `mtpos export` into a pair's sources, and add their stages to
modes.xml, Makefile.am, configure.ac and .gitignore. It changes everything or nothing, and makes no commit.
If it does not understand a build file, it prints the edits to make by hand.
"""

from __future__ import annotations

import argparse
import shlex
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.base.messages import log, show_messages
from mtpos.cli.common import add_quiet
from mtpos.files.outputs import write_chunks
from mtpos.tools.applying import make_patch


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `mtpos apply`: the folder, the checkout and --dry-run."""
    parser.add_argument("folder", metavar="DIR", help="what improve or export wrote")
    parser.add_argument("checkout", metavar="CHECKOUT", help="the folder that has the pair's modes.xml")
    parser.add_argument("--dry-run", action="store_true", help="print the diff, and change nothing")
    add_quiet(parser)


def run(args: argparse.Namespace) -> None:
    """Run `mtpos apply`: change the checkout or print the diff; or print the edits to make by hand, and fail."""
    show_messages(args.quiet)
    patch = make_patch(Path(args.folder), Path(args.checkout))
    if patch.by_hand:
        write_chunks("-", patch.instructions())
        cause = "its build files are not understood, so nothing is changed"
        raise UserError(cause, "Make the edits above by hand.", file=args.checkout)
    if not patch.files:
        log.info("there is nothing to change in %s", args.checkout)
    elif args.dry_run:
        write_chunks("-", patch.diff())
        if probs := [name for name in patch.files if name.endswith(".prob")]:
            log.info("a diff cannot hold %s, which apply would write too", ", ".join(probs))
    else:
        patch.write()
        log.info("wrote in %s: %s", args.checkout, ", ".join(sorted(patch.files)))
        log.info("to build it:\n  %s", shlex.join(["make", "-C", args.checkout]))

"""Declares the flags that add stages to a pair, for translate, evaluate and export."""

from __future__ import annotations

import argparse

from mtpos.base.errors import UserError
from mtpos.export.lrx import ROOT_NAMES
from mtpos.files.xml_files import read_xml_bytes
from mtpos.pairs.added_stages import OVERRULING_SELECTION, SELECTION, AddedStage


def add_stage_flags(parser: argparse.ArgumentParser) -> None:
    """Add --lexsel, a file of lexical-selection rules, and --overrule, which runs them before the pair's."""
    parser.add_argument(
        "--lexsel", metavar="FILE", help="rules of lexical selection (.lrx), as from `mtpos lexsel`"
    )
    parser.add_argument(
        "--overrule", action="store_true", help="run those before the pair's own rules, not after"
    )


def given_stage_flags(args: argparse.Namespace) -> list[str]:
    """Return the flags with which this command line adds stages, reading no file. Refuse --overrule alone."""
    if args.overrule and not args.lexsel:
        raise UserError("--overrule needs --lexsel")
    return ["--lexsel"] if args.lexsel else []


def read_added_stages(args: argparse.Namespace) -> list[AddedStage]:
    """Return the stage that --lexsel adds, with its rules read, or an empty list. Refuse --overrule alone."""
    if not given_stage_flags(args):
        return []
    kind = OVERRULING_SELECTION if args.overrule else SELECTION
    return [AddedStage(kind, read_xml_bytes(args.lexsel, ROOT_NAMES), args.lexsel)]

"""Runs `mtpos evaluate --source`, and prints its result."""

from __future__ import annotations

import argparse
import json
from typing import Any

from mtpos.base.progress import clock
from mtpos.cli.added_stages import read_added_stages
from mtpos.evaluation.translations import compare_translations
from mtpos.pairs.added_stages import STAGE_KINDS


def run(args: argparse.Namespace) -> None:
    """Run `mtpos evaluate --source`: compare the translations of two taggers, and print the result as text or JSON."""
    with clock("translating"):
        result = compare_translations(
            args.model,
            args.pair,
            args.source,
            reference=args.reference,
            added=read_added_stages(args),
            against=args.against,
            cg=args.cg,
            top=args.top,
            seed=args.seed,
            encoding=args.encoding,
        )
    print(json.dumps(result, indent=2, ensure_ascii=False) if args.json else _as_text(result))


def _as_text(result: dict[str, Any]) -> str:
    """Return the changed sentences and then the figures, which come last so that they stay in sight."""
    paragraphs = [_change(change) for change in result.get("changes", [])]
    return "\n\n".join([*paragraphs, "\n".join(_summary(result))])


def _change(change: dict[str, Any]) -> str:
    """Return the paragraph on one changed sentence: its source, both translations and the words tagged otherwise.

    It has the gain in chrF and the reference too, if there is one.
    """
    gain = f"  (chrF {change['gain']:+.1f})" if "gain" in change else ""
    lines = [f"line {change['line']}{gain}", f"  source:    {change['source']}"]
    lines += [f"  before:    {change['against']}", f"  after:     {change['model']}"]
    if "reference" in change:
        lines.append(f"  reference: {change['reference']}")
    lines += ["    {word}: {against} -> {model}".format(**word) for word in change["words"]]
    return "\n".join(lines)


def _summary(result: dict[str, Any]) -> list[str]:
    """Return the closing lines: how many sentences changed, both chrF scores and the verdict.

    Without a reference there is no chrF, and without another tagger no comparison.
    """
    model = " + ".join(filter(None, [result["model"], *(result.get(kind.name) for kind in STAGE_KINDS)]))
    against = result["against"]
    if against is None:
        lines = [f"{model} translated {result['sentences']:,} sentences, with no other tagger to compare."]
    else:
        changed = f"{result['changed']:,} of {result['sentences']:,} sentences"
        lines = [f"From {against['model']} (before) to {model} (after), {changed} changed."]
    if "chrf" not in result:
        return [*lines, "Give a human translation with --reference to measure chrF."]
    lines.append(f"{result['chrf']:6.2f}  chrF with {model}")
    if against is None:
        return lines
    verdict = {
        "model": f"{model} is better than {against['model']}.",
        "against": f"{model} is worse than {against['model']}.",
        "neither": "Neither is clearly better: the difference could be chance.",
    }[against["better"]]
    return [
        *lines,
        f"{against['chrf']:6.2f}  chrF with {against['model']}",
        "{difference:+6.2f}  difference, with a 95 % interval from {low:+.2f} to {high:+.2f}".format(
            **against
        ),
        verdict,
    ]

"""Gathers what the page shows."""

from __future__ import annotations

import base64
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

import jinja2

from mtpos.files.container import damage_reported
from mtpos.files.plots import line_chart
from mtpos.models.hmm.findings import StoredFindings, Tally
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import Evidence, read_evidence, read_findings
from mtpos.text.stream import unescape
from mtpos.text.words import ambiguity_name, tag_string

_AMBIGUITIES = 60
_EXAMPLES = 4
_UNKNOWN_WORDS = 60


@dataclass
class Ambiguity:
    """An ambiguity class: how often it occurs, in which words, and how often each of its tags was chosen."""

    tokens: int = 0
    words: Counter[str] = field(default_factory=Counter)
    choices: Counter = field(default_factory=Counter)
    tally: Tally = field(default_factory=Tally)
    examples: list[Any] = field(default_factory=list)


def _ambiguities(evidence: Evidence, findings: StoredFindings) -> list[tuple[str, Ambiguity]]:
    vocabulary = evidence.vocabulary
    found: dict[str, Ambiguity] = defaultdict(Ambiguity)
    for number in (-vocabulary.frequencies).argsort(kind="stable").tolist():
        word, frequency = vocabulary.words[number], int(vocabulary.frequencies[number])
        if len(word.analyses) > 1:
            ambiguity = found[ambiguity_name(word)]
            ambiguity.tokens += frequency
            ambiguity.words[word.surface.lower()] += frequency
            for candidate, analysis in enumerate(word.analyses, vocabulary.first[number]):
                ambiguity.choices[tag_string(analysis)] += evidence.counts.candidates[candidate]
            ambiguity.tally = ambiguity.tally.plus(findings.tallies.get(number, Tally()))
            ambiguity.examples += findings.examples.get(number, [])[: _EXAMPLES - len(ambiguity.examples)]
    return sorted(found.items(), key=lambda item: -item[1].tokens)


def _curve(history: list[dict[str, float]]) -> dict[str, Any] | None:
    """The trainer's last figure against the one before it."""
    if not history or len(history[0]) < 2:
        return None
    *_, x, y = history[0]
    line = ([point[x] for point in history], [point[y] for point in history])
    picture = line_chart({y: line}, x.replace("_", " "), y.replace("_", " "))
    return {"svg": base64.b64encode(picture).decode(), "figure": y}


def render_report(model: Model, title: str) -> str:
    evidence, findings = read_evidence(model), read_findings(model)
    vocabulary = evidence.vocabulary
    unknown: Counter[str] = Counter()
    for word, frequency in zip(vocabulary.words, vocabulary.frequencies.tolist(), strict=True):
        if not word.analyses and word.surface[:1].isalpha():
            unknown[word.surface] += frequency
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("mtpos.tools.report", "."), autoescape=True, trim_blocks=True
    )
    pages.filters |= {"unescape": unescape, "thousands": "{:,}".format}
    with damage_reported(model.path):
        ambiguities = _ambiguities(evidence, findings)
        return pages.get_template("page.html").render(
            title=title,
            about=model.about,
            states=model.size,
            tokens=int(vocabulary.frequencies.sum()),
            ambiguous=sum(ambiguity.tokens for _, ambiguity in ambiguities),
            ambiguities=ambiguities[:_AMBIGUITIES],
            ambiguity_count=len(ambiguities),
            curve=_curve(findings.history),
            findings=findings,
            unknown=unknown.most_common(_UNKNOWN_WORDS),
        )

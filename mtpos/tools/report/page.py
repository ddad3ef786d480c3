"""Gathers what the report shows, and renders it as HTML."""

from __future__ import annotations

import base64
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any
from unicodedata import bidirectional

import jinja2

from mtpos.base.messages import counted
from mtpos.files.container import damage_reported
from mtpos.files.plots import line_chart
from mtpos.files.tables import write_row
from mtpos.models.hmm.ambiguities import ambiguities, total_tally
from mtpos.models.hmm.diagnosis import Diagnosis, read_diagnosis
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import read_evidence, read_findings
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.text.stream import unescape
from mtpos.text.tokens import space_between
from mtpos.text.words import lemma_string, tag_string

# A list shows its first rows. More are folded away, where the filter still finds them.
_SHOWN, _KEPT = 40, 1500
_FAULTS = {"*": "unknown", "@": "untranslated", "#": "not generated"}


def render_report(model: Model, title: str, examples: bool = True) -> str:
    """Return the HTML page on what the model learned. Without `examples` it quotes no passage of the text."""
    evidence, findings = read_evidence(model), read_findings(model)
    diagnosis = _diagnosis(model, evidence.vocabulary, examples)
    if not examples:
        findings = findings._replace(examples={}, skipped=[])
    with damage_reported(model.path):
        learned = ambiguities(evidence, findings)
        return _template().render(
            title=title,
            about=model.about,
            states=model.size,
            tokens=int(evidence.vocabulary.frequencies.sum()),
            ambiguities=learned,
            tally=total_tally(findings),
            curve=_training_curve(findings.history),
            findings=findings,
            diagnosis=diagnosis,
            shown=_SHOWN,
            kept=_KEPT,
        )


def render_lists(model: Model, examples: bool = True) -> str:
    """Return the report's lists of the pair's faults as tab-separated text, with a row for each word and each rule."""
    diagnosis = _diagnosis(model, read_evidence(model).vocabulary, examples)
    rows: list[Sequence[object]] = [("fault", "times", "word or rule", "analysis", "file", "sentence")]
    with damage_reported(model.path):
        for rule in diagnosis.doubted:
            sentence, removed, _ = rule.examples[0] if rule.examples else ("", "", "")
            rows.append(
                ("doubted rule", rule.doubted, rule.rule, removed, f"{rule.file}:{rule.line}", sentence)
            )
        for entry in diagnosis.missing:
            rows.append(
                (_FAULTS[entry.mark], entry.times, entry.word, entry.analysis, entry.file, entry.sentence)
            )
    return "".join(write_row(*row) for row in rows)


def _diagnosis(model: Model, vocabulary: Vocabulary, examples: bool) -> Diagnosis:
    """Return the model's diagnosis of its pair. Without `examples` it has no sentences."""
    missing, doubted = diagnosis = read_diagnosis(model, vocabulary)
    if examples:
        return diagnosis
    return Diagnosis(
        [entry._replace(sentence="") for entry in missing], [rule._replace(examples=[]) for rule in doubted]
    )


def _template() -> jinja2.Template:
    """Return the page's Jinja template, with the filters that it uses."""
    loader = jinja2.PackageLoader("mtpos.tools.report", ".")
    pages = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    pages.filters |= {
        "counted": counted,
        "direction": _text_direction,
        "lemma": lemma_string,
        "percent": lambda share: f"{100 * share:.0f}\N{NO-BREAK SPACE}%",
        "spaced": _with_spaces,
        "tags": tag_string,
        "thousands": "{:,}".format,
        "unescape": unescape,
    }
    return pages.get_template("page.html")


def _with_spaces(words: Sequence[str]) -> list[tuple[str, str]]:
    """Return (space, word) for each word, with the space, or "", that running text would have before it."""
    return list(zip(map(space_between, ["", *words], words), words, strict=True))


def _text_direction(translation: str) -> str:
    """Return `rtl` or `ltr`, the direction of most letters in the translated words.

    A browser would go by the first letter, which may be of an untranslated word. So words marked `*` or `@` are not
    counted.
    """
    kinds = Counter(map(bidirectional, re.sub(r"[*@]\S+", "", translation)))
    return "rtl" if kinds["R"] + kinds["AL"] > kinds["L"] else "ltr"


def _training_curve(history: list[dict[str, float]]) -> dict[str, Any] | None:
    """Return a chart of the last figure in the trainer's `history` against the figure before it, or None.

    The result has the `svg` in base64, the name of the `figure`, and its `last` value. One point gets no picture.
    """
    if not history or len(history[0]) < 2:
        return None
    *_, x, y = history[0]
    x_label, y_label = x.replace("_", " "), y.replace("_", " ")
    line = ([point[x] for point in history], [point[y] for point in history])
    picture = line_chart({y: line}, x_label, y_label) if len(history) > 1 else b""
    return {"svg": base64.b64encode(picture).decode(), "figure": y_label, "last": history[-1][y]}

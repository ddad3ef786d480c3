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
from mtpos.models.hmm.ambiguities import ambiguities, total_tally
from mtpos.models.hmm.model import Model
from mtpos.models.hmm.statistics import read_evidence, read_findings
from mtpos.models.hmm.vocabulary import Vocabulary
from mtpos.text.stream import unescape
from mtpos.text.tokens import space_between
from mtpos.text.words import lemma_string, tag_string

# A list shows its first rows. More are folded away, where the filter still finds them.
_SHOWN, _KEPT = 40, 1500


def render_report(model: Model, title: str, examples: bool = True) -> str:
    """Return the HTML page on what the model learned. Without `examples` it quotes no passage of the text."""
    evidence, findings = read_evidence(model), read_findings(model)
    if not examples:
        findings = findings._replace(examples={}, skipped=[])
    with damage_reported(model.path):
        learned, unknown = ambiguities(evidence, findings), _unknown_words(evidence.vocabulary)
        return _template().render(
            title=title,
            about=model.about,
            states=model.size,
            tokens=int(evidence.vocabulary.frequencies.sum()),
            ambiguities=learned,
            tally=total_tally(findings),
            curve=_training_curve(findings.history),
            findings=findings,
            unknown=unknown.most_common(),
            shown=_SHOWN,
            kept=_KEPT,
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


def _unknown_words(vocabulary: Vocabulary) -> Counter[str]:
    """Return the frequency of each word that starts with a letter and has no analysis."""
    unknown: Counter[str] = Counter()
    for word, frequency in zip(vocabulary.words, vocabulary.frequencies.tolist(), strict=True):
        if not word.analyses and word.surface[:1].isalpha():
            unknown[unescape(word.surface)] += frequency
    return unknown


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

"""Runs the steps of `train`, `lexsel`, `export` and `evaluate` on texts that are read once."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.base.progress import clock
from mtpos.base.registry import Choice
from mtpos.evaluation.measured_text import MeasuredText, check_direction, read_measured_text
from mtpos.export.folder import make_folder, with_earlier_rules, write_folder
from mtpos.export.lrx import to_lrx
from mtpos.export.stock_tagger import Detail, StockTagger
from mtpos.files.inputs import FilePath
from mtpos.files.outputs import check_writable
from mtpos.models.context.tagger import full_tagger
from mtpos.models.hmm.model import Model
from mtpos.pairs.added_stages import SELECTION, STAGE_KINDS, AddedStage, earlier_rules
from mtpos.pairs.modes import find_mode, pair_folder
from mtpos.pairs.pair import is_pair_file, load_pair
from mtpos.pairs.stage import Pair
from mtpos.tools.improve.evidence import Provenance, PullRequest
from mtpos.tools.improve.measuring import (
    Candidates,
    ChrfMeasure,
    FluencyMeasure,
    Measure,
    StockRuns,
    keep_what_helps,
)
from mtpos.tools.report.page import render_report
from mtpos.training.input_files import input_files
from mtpos.training.outcome import TAGGER_NEEDS, advise_on_text
from mtpos.training.selection.lexsel import SelectionSettings, learn_selection
from mtpos.training.settings import MAX_SELECTION_WORDS, TrainingSettings
from mtpos.training.texts import Texts, read_texts
from mtpos.training.train import TaggerPlan

# With no --source, this share of the sample's lines is kept from learning, to measure on.
_HELD_OUT_SHARE = 0.05


class ImproveSettings(NamedTuple):
    """The options that `improve` has besides those of training. `command` is the command line, for the evidence."""

    source: FilePath | None
    reference: FilePath | None
    selector: Choice
    detail: Detail
    command: Sequence[str]


def improve(settings: TrainingSettings, options: ImproveSettings) -> PullRequest:
    """Learn all the parts, measure them in stock, and write those that help to the folder `settings.output`.

    The folder also gets the model, the report and EVIDENCE.md. Return the case for the change.
    """
    folder, files = Path(settings.output), input_files(settings)
    [pair_name] = files.pairs
    pair = load_pair(pair_name, cg=settings.cg, keep_capitals=True)
    _check_before_work(pair_name, pair, folder)
    given = (
        read_measured_text(options.source, options.reference, settings.encoding) if options.source else None
    )
    if given and options.source:
        check_direction(given, pair, options.source, refuse=settings.check_language)
    model_path = folder / f"{pair.name}.mtpos"
    settings = replace(settings, output=model_path)
    plan = TaggerPlan(settings, files, [pair])
    make_folder(folder)
    inputs = [*files.paths(), *filter(None, [options.source, options.reference])]
    check_writable(model_path, *inputs)
    with read_texts(
        settings,
        files,
        [pair],
        settings.grammar_words,
        excluded=[*given.lines, *given.references] if given else (),
        held_out_share=0 if given else _HELD_OUT_SHARE,
    ) as texts:
        log.info("step 1 of 4: training the tagger")
        with clock("training"):
            model = plan.train(texts)
        candidates = _learn_parts(model, texts, options, load_pair(pair_name), settings.seed)

        log.info("step 4 of 4: translating with stock Apertium, with each part and without")
        text = given or MeasuredText(texts.source.held_out, [])
        measure = _choose_measure(text, texts)
        marks = not text.references
        changed, as_it_is = (
            load_pair(pair_name, cg=cg, marks=marks, keep_capitals=True) for cg in (settings.cg, True)
        )
        with clock("measuring"), closing(StockRuns(changed, as_it_is, text, measure, settings.seed)) as runs:
            outcome = keep_what_helps(runs, candidates)

        provenance = Provenance(
            pair.name, files, texts.sizes(), options.source, options.reference, options.command
        )
        request = PullRequest(provenance, text, candidates, measure, outcome)
        report = render_report(model, model_path.name, options.detail.examples)
        documents = {"EVIDENCE.md": request.as_markdown(options.detail.examples), "report.html": report}
        encoded = {name: document.encode(errors="replace") for name, document in documents.items()}
        model.save(model_path)
        # The pair's grammar is left out only for the sake of our tagger.
        keeps_grammar = settings.cg or outcome.change.prob is None
        write_folder(folder, pair_name, outcome.change, keeps_grammar, inputs, encoded)
    advise_on_text(texts.sizes(), TAGGER_NEEDS)
    return request


def _check_before_work(pair_name: str, pair: Pair, folder: Path) -> None:
    """Refuse what would fail at the very end: a missing compiler, earlier rules with no source, the pair's own folder.

    Warn if the pair's modes.xml has changed since it was built.
    """
    for kind in STAGE_KINDS:
        kind.check_installed()
        earlier_rules(kind, pair.before + pair.after)
    if is_pair_file(pair_name):
        return
    mode = find_mode(pair_name)
    home = pair_folder(mode)
    if folder.resolve() == home:
        cure = "Name a new folder, and then put its files into the pair with `mtpos apply`."
        raise UserError("this is the pair's own folder", cure, file=folder)
    modes_xml = home / "modes.xml"
    if mode.exists() and modes_xml.exists() and os.path.getmtime(modes_xml) > os.path.getmtime(mode):
        log.warning(
            "%s has changed since the pair was built; run make, or the old pair is measured", modes_xml
        )


def _learn_parts(model: Model, texts: Texts, options: ImproveSettings, pair: Pair, seed: int) -> Candidates:
    """Learn lexical selection, and export the model. Rules extend those that `pair` has from an earlier run."""
    log.info("step 2 of 4: learning lexical selection")
    detail, source = options.detail, texts.source
    shortened = texts._replace(source=source.first(MAX_SELECTION_WORDS))
    with clock("learning lexical selection"):
        settings = SelectionSettings(
            full_tagger(model), options.selector, False, detail.full, detail.examples
        )
        rules = learn_selection(shortened, settings, seed)
    lrx = to_lrx(rules, pair.name, len(shortened.source.tokens), False, detail.examples)
    selection = with_earlier_rules(AddedStage(SELECTION, lrx), pair) if rules else None

    log.info("step 3 of 4: making the files for stock Apertium")
    with clock("exporting"):
        # The start of the sample has been through the pair's grammar, as the input of these files will have.
        tagger = StockTagger(model, detail, (source.words, source.tokens))
        grammar = tagger.grammar_stage()
    return Candidates(tagger.prob, grammar and with_earlier_rules(grammar, pair), selection)


def _choose_measure(text: MeasuredText, texts: Texts) -> Measure:
    """Return chrF if `text` has a human translation, and else the score of the target's language model."""
    if text.references:
        return ChrfMeasure(text.references)
    [language] = texts.targets
    if not (text.lines and language.built_judge):
        raise UserError(
            "there is nothing to measure the result on", "Give --source and --reference, or more text."
        )
    return FluencyMeasure(text.lines, language.built_judge)

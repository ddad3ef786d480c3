"""Runs one export, from a model file to files for stock Apertium."""

from __future__ import annotations

import os
import shlex
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.export.folder import write_folder
from mtpos.export.mode import needed_change, read_layout
from mtpos.export.prob import count_same_choices, to_prob
from mtpos.export.rules.grammar import ConstraintGrammar, learn_grammar
from mtpos.export.rules.writing import to_rlx
from mtpos.export.tsx import to_tsx
from mtpos.files.container import Container, damage_reported, read_model_bytes
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.bootstrapped.dix import to_dix
from mtpos.models.bootstrapped.model import read_bootstrapped
from mtpos.models.context.tagger import full_tagger, has_context
from mtpos.models.hmm.model import Model, read_model
from mtpos.models.hmm.statistics import read_evidence
from mtpos.models.hmm.tagset import MAX_STATES
from mtpos.models.loading import FOREIGN, model_kind
from mtpos.models.prob.decoder import ProbDecoder
from mtpos.models.prob.file import read_prob
from mtpos.models.prob.writer import write_prob
from mtpos.pairs.added_stages import GRAMMAR, AddedStage, with_added_stages
from mtpos.pairs.modes import find_mode
from mtpos.pairs.pair import is_pair_file, load_pair

# By default a .prob file has twice the model's states, within these bounds. It takes 8 bytes for each pair.
FEWEST_STATES, MOST_STATES = 200, 1000
_USUAL_AGREEMENT = 0.75


def output_kind(output: str, pair: str | None) -> str:
    """Return what the name of the output asks for: `prob`, `rlx`, `tsx`, `dix` or `folder`.

    A folder is one that exists, a name that ends in `/`, or, if `pair` is given, a name with no suffix. Raise UserError
    for any other name.
    """
    suffix = os.path.splitext(output)[1] or os.path.basename(output)
    if output.endswith("/") or os.path.isdir(output):
        return "folder"
    if suffix in (".prob", ".rlx", ".tsx", ".dix"):
        return suffix[1:]
    if pair and not suffix.startswith(".") and output != "-":
        return "folder"
    raise UserError("cannot tell what to write", "End the name in /, .prob, .rlx, .tsx or .dix.", file=output)


class ExportSettings(NamedTuple):
    """The options of `export`. `pair` defaults to the model's; `cg` keeps its grammar, and `rules` adds ours."""

    pair: str | None = None
    cg: bool = True
    rules: bool = True
    max_states: int | None = None
    added: Sequence[AddedStage] = ()


def export(path: str, output: str, settings: ExportSettings) -> None:
    """Write the model at `path` in the form that the name `output` asks for, as `mtpos export` does.

    Raise UserError if stages are added to anything but a folder, or .rlx is asked of a model with no wide context.
    """
    pair = settings.pair
    kind = output_kind(output, pair)
    if kind == "folder":
        _export_folder(path, output, settings)
        return
    if settings.added:
        raise UserError(f"--{settings.added[0].kind.name} needs a folder to go in", "Give -o DIR/.")
    check_writable(output, path)
    if kind == "dix":
        lexicon = read_bootstrapped(Container(path)).lexicon
        with damage_reported(path):
            dictionary = to_dix(lexicon)
        write_chunks(output, [dictionary])
        return
    model = read_model(path)
    if kind == "tsx":
        write_chunks(output, [to_tsx(model, read_evidence(model).vocabulary)])
        return
    if kind == "rlx":
        if not has_context(model):
            cure = "Train it again, without --first-order, --hmm plain or --tsx."
            raise UserError("this model has no wide context to make rules of", cure, file=path)
        write_chunks(output, [to_rlx(StockTagger(model, settings.max_states).grammar())])
        log.info("wrote %s, which goes with the .prob file of the same model", output)
        return
    advice = _advice_on_mode(pair or model.pair, output, is_given=bool(pair))
    write_chunks(output, [StockTagger(model, settings.max_states).prob])
    log.info("wrote %s", output)
    if advice:
        log.warning("%s", advice)


def _export_folder(path: str, output: str, settings: ExportSettings) -> None:
    """Write a folder in which stock runs the pair with the model at `path`, which is ours or a .prob file.

    Ours also gets a learned grammar, if `settings.rules` is set, it has wide context, and cg-comp is installed. Raise
    UserError if neither the settings nor the model name a pair.
    """
    data = read_model_bytes(path)
    model = read_model(path, data) if model_kind(data) != FOREIGN else None
    if not (pair := settings.pair or (model.pair if model else None)):
        raise UserError("the model does not name its pair", "Give --pair.", file=path)
    with with_added_stages(load_pair(pair, cg=settings.cg), settings.added):
        pass  # A faulty pair or file of rules fails now, rather than after the fitting.
    added = list(settings.added)
    if model is None:
        read_prob(data, path)
        prob = data
    else:
        fitted = StockTagger(model, settings.max_states)
        prob = fitted.prob
        if (
            settings.rules
            and has_context(model)
            and _can_compile_rules()
            and (grammar := fitted.grammar()).rules
        ):
            added.insert(0, AddedStage(GRAMMAR, to_rlx(grammar)))
    name = write_folder(Path(output), pair, prob, added, settings.cg, [path])
    log.info("wrote the tagger and its mode; translate with: apertium -d %s %s", shlex.quote(output), name)


def _can_compile_rules() -> bool:
    """Return whether cg-comp is installed, and warn if it is not."""
    if not (is_installed := bool(shutil.which("cg-comp"))):
        log.warning("cg-comp is not installed, so the folder gets no context rules; Debian has it in cg3")
    return is_installed


class StockTagger:
    """A model as stock can run it: the file `prob`, and rules that correct that."""

    def __init__(self, model: Model, max_states: int | None) -> None:
        """Fit a .prob file to the model, and log its size and how often the two choose alike.

        `max_states` defaults to twice the model's states, kept between `FEWEST_STATES` and `MOST_STATES`.
        """
        self._model, self._evidence = model, read_evidence(model)
        default = min(MOST_STATES, max(FEWEST_STATES, 2 * model.size))
        exported = to_prob(model, self._evidence, min(max_states or default, MAX_STATES))
        self.prob = write_prob(exported)
        self._as_stock = ProbDecoder(read_prob(self.prob, "the export"))
        log.info("the .prob file has %d states, and takes %.2f MB", len(exported.names), len(self.prob) / 1e6)
        same, ambiguous = count_same_choices(full_tagger(model), self._as_stock, self._evidence)
        share = same / max(1, ambiguous)
        grade = (
            "usual for a file that sees one word back"
            if share >= _USUAL_AGREEMENT
            else "low: try more --max-states"
        )
        message = "it chooses as the model does for %.1f %% of %s, which is %s"
        log.info(message, 100 * share, counted(ambiguous, "ambiguous word"), grade)

    def grammar(self) -> ConstraintGrammar:
        """Learn the rules that bring the choices of the .prob file nearer to the model's."""
        grammar = learn_grammar(self._model, self._evidence, self._as_stock)
        gained = sum(rule.corrects - rule.spoils for rule in grammar.rules)
        rules = counted(len(grammar.rules), "constraint-grammar rule")
        log.info("%s will bring about %s more into line", rules, f"{gained:,}")
        return grammar


def _advice_on_mode(pair: str, prob: str, is_given: bool) -> str | None:
    """Return a message on what must change in the pair's mode before it can run `prob`, or None if nothing must.

    A pair file, or no pair, gives None. A pair that is missing is an error only if the user has given it: the model's
    need not be on this machine.
    """
    if not pair or is_pair_file(pair):
        return None
    try:
        mode = find_mode(pair)
        change = needed_change(read_layout(mode, cg=True), prob)
    except UserError:
        if is_given:
            raise
        return None
    return change and f"{mode} {change}. Or export to a folder, with -o DIR/, and get a mode that is ready."

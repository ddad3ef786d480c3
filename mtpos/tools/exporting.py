"""One export, from a model file to files for stock Apertium."""

from __future__ import annotations

import os
import shlex
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.export.folder import write_folder
from mtpos.export.mode import needed_change, read_layout
from mtpos.export.prob import agreement, to_prob
from mtpos.export.tsx import to_tsx
from mtpos.files.container import Container, damage_reported, read_model_bytes
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.models.bootstrapped.dix import to_dix
from mtpos.models.bootstrapped.model import read_bootstrapped
from mtpos.models.context.tagger import full_tagger
from mtpos.models.hmm.model import Model, read_model
from mtpos.models.hmm.statistics import read_evidence
from mtpos.models.hmm.tagset import MAX_STATES
from mtpos.models.loading import FOREIGN, model_kind
from mtpos.models.prob.decoder import ProbDecoder
from mtpos.models.prob.file import read_prob
from mtpos.models.prob.writer import write_prob
from mtpos.pairs.modes import find_mode
from mtpos.pairs.pair import is_pair_file, load_pair

# By default a .prob file has twice the model's states, within these bounds. It takes 8 bytes for each pair.
FEWEST_STATES, MOST_STATES = 200, 1000


def output_kind(output: str, pair: str | None) -> str:
    """`prob`, `tsx`, `dix` or `folder`."""
    suffix = os.path.splitext(output)[1] or os.path.basename(output)
    if output.endswith("/") or os.path.isdir(output):
        return "folder"
    if suffix in (".prob", ".tsx", ".dix"):
        return suffix[1:]
    if pair and not suffix.startswith(".") and output != "-":
        return "folder"
    raise UserError("cannot tell what to write", "End the name in /, .prob, .tsx or .dix.", file=output)


def export(path: str, output: str, pair: str | None, cg: bool, max_states: int | None) -> None:
    """Does what `mtpos export` does. `pair` defaults to the one that trained the model."""
    kind = output_kind(output, pair)
    if kind == "folder":
        _export_folder(path, output, pair, cg, max_states)
        return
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
    advice = _advice(pair or model.pair, output, is_given=bool(pair))
    write_chunks(output, [_fitted_prob(model, max_states)])
    log.info("wrote %s", output)
    if advice:
        log.warning("%s", advice)


def _export_folder(path: str, output: str, pair: str | None, cg: bool, max_states: int | None) -> None:
    data = read_model_bytes(path)
    model = read_model(path, data) if model_kind(data) != FOREIGN else None
    if not (pair := pair or (model.pair if model else None)):
        raise UserError("the model does not name its pair", "Give --pair.", file=path)
    load_pair(pair, cg=cg)  # Fails now, rather than after the fitting.
    if model is None:
        read_prob(data, path)
    name = write_folder(Path(output), pair, _fitted_prob(model, max_states) if model else data, cg, path)
    log.info("wrote the tagger and its mode; translate with: apertium -d %s %s", shlex.quote(output), name)


def _fitted_prob(model: Model, max_states: int | None) -> bytes:
    evidence = read_evidence(model)
    default = min(MOST_STATES, max(FEWEST_STATES, 2 * model.size))
    exported = to_prob(model, evidence, min(max_states or default, MAX_STATES))
    data = write_prob(exported)
    same, ambiguous = agreement(full_tagger(model), ProbDecoder(read_prob(data, "the export")), evidence)
    log.info("the .prob file has %d states, %.2f MB", len(exported.names), len(data) / 1e6)
    share = 100 * same / max(1, ambiguous)
    log.info(
        "it chooses as the model does for %.2f %% of %s ambiguous training words", share, f"{ambiguous:,}"
    )
    return data


def _advice(pair: str, prob: str, is_given: bool) -> str | None:
    """What must change in the pair's mode. The pair that a model names need not be on this machine."""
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

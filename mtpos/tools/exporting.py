"""Runs one export, from a model file to files for stock Apertium."""

from __future__ import annotations

import os
import shlex
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.export.folder import Change, with_earlier_rules, write_folder
from mtpos.export.mode import needed_change, read_layout
from mtpos.export.stock_tagger import Detail, StockTagger
from mtpos.export.tsx import to_tsx
from mtpos.files.container import Container, damage_reported, read_model_bytes
from mtpos.files.outputs import check_writable, write_chunks, write_editable
from mtpos.gold.offers import analyse_alone
from mtpos.models.bootstrapped.dix import to_dix
from mtpos.models.bootstrapped.model import read_bootstrapped
from mtpos.models.context.tagger import has_context
from mtpos.models.hmm.model import Model, read_model
from mtpos.models.hmm.statistics import read_evidence
from mtpos.models.loading import FOREIGN, model_kind
from mtpos.models.prob.file import read_prob
from mtpos.pairs.added_stages import AddedStage, with_added_stages
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.modes import find_mode
from mtpos.pairs.pair import is_pair_file, load_pair
from mtpos.pairs.stage import Pair
from mtpos.text.words import Word, word_parts

# A model is of another language if the pair's analyser shares no lemma with it for this much of its common words.
_MAX_FOREIGN_WORDS, _COMMON_WORDS = 0.3, 200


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
    """The options of `export`. `pair` defaults to the model's; `cg` keeps its grammar, and `rules` adds ours.

    With `may_keep_tagger`, a folder may run our rules in front of the pair's own tagger.
    """

    pair: str | None = None
    cg: bool = True
    rules: bool = True
    detail: Detail = Detail()
    added: Sequence[AddedStage] = ()
    may_keep_tagger: bool = True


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
        write_editable(output, dictionary)
        return
    model = read_model(path)
    if kind == "tsx":
        write_editable(output, to_tsx(model, read_evidence(model).vocabulary))
        return
    if kind == "rlx":
        if not has_context(model):
            cure = "Train it again, without --first-order, --hmm plain or --tsx."
            raise UserError("this model has no wide context to make rules of", cure, file=path)
        rlx, _ = StockTagger(model, settings.detail, _pair_if_installed(model, settings)).learn_rlx()
        write_editable(output, rlx)
        log.info("wrote %s, which goes with the .prob file of the same model", output)
        return
    if pair:
        _warn_if_other_language(model, load_pair(pair, cg=False, translates=False), path)
    advice = _advice_on_mode(pair or model.pair, output, is_given=bool(pair))
    write_chunks(output, [StockTagger(model, settings.detail, _pair_if_installed(model, settings)).prob])
    log.info("wrote %s", output)
    if advice:
        log.warning("%s", advice)


def _pair_if_installed(model: Model, settings: ExportSettings) -> Pair | None:
    """Return the pair that the files are for, or None. The model's pair need not be on this machine."""
    with suppress(UserError):
        if name := settings.pair or model.pair:
            return load_pair(name, cg=settings.cg, translates=False)
    return None


def _export_folder(path: str, output: str, settings: ExportSettings) -> None:
    """Write a folder in which stock runs the pair with the model at `path`, which is ours or a .prob file.

    Ours also gets learned rules, if `settings.rules` is set, it has wide context, and cg-comp is installed. Raise
    UserError if neither the settings nor the model name a pair.
    """
    data = read_model_bytes(path)
    model = read_model(path, data) if model_kind(data) != FOREIGN else None
    if not (pair := settings.pair or (model.pair if model else None)):
        raise UserError("the model does not name its pair", "Give --pair.", file=path)
    loaded = load_pair(pair, cg=settings.cg)
    with with_added_stages(loaded, settings.added):
        pass  # A faulty pair or file of rules fails now, rather than after the fitting.
    whole_pair = loaded if settings.cg else load_pair(pair)
    added = [with_earlier_rules(stage, whole_pair) for stage in settings.added]
    change, documents = Change(data), {}
    if model is None:
        read_prob(data, path)
    else:
        _warn_if_other_language(model, loaded, path)
        fitted = StockTagger(model, settings.detail, loaded, settings.rules)
        change = next(fitted.changes(settings.may_keep_tagger and settings.cg))
        if change.prob is None:
            log.info("the pair's own tagger stays, behind our rules; --replace-tagger runs ours instead")
            documents = {f"{loaded.name}.prob": fitted.prob}
    added[:0] = [with_earlier_rules(stage, whole_pair) for stage in change.added]
    change = change._replace(added=tuple(added))
    name = write_folder(Path(output), pair, change, settings.cg, [path], documents)
    log.info("wrote the tagger and its mode; translate with: apertium -d %s %s", shlex.quote(output), name)


def _warn_if_other_language(model: Model, pair: Pair, path: str) -> None:
    """Warn if the pair's analyser gives many of the model's commonest words none of the lemmas that they had there."""
    vocabulary = read_evidence(model).vocabulary
    commonest_first = (vocabulary.words[word] for word in np.argsort(-vocabulary.frequencies, kind="stable"))
    common = list(
        islice((word for word in commonest_first if word.analyses and word.surface.isalpha()), _COMMON_WORDS)
    )
    analysed = analyse_alone([word.surface for word in common], BatchRunner(pair.analyser))

    def lemmas(word: Word) -> set[str]:
        return {parts[0].lemma for parts in word_parts(word)}

    foreign = sum(lemmas(word).isdisjoint(lemmas(analysed[word.surface])) for word in common)
    if foreign > _MAX_FOREIGN_WORDS * len(common):
        message = "%s is not a model of the source language of %s, whose analyser lacks %d of its %d commonest words"
        log.warning(message, path, pair.name, foreign, len(common))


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

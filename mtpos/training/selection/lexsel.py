"""One learning of lexical selection, from files to a file of rules."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.base.progress import clock, progress_bar
from mtpos.base.registry import Choice
from mtpos.decoding.decoder import Decoder
from mtpos.export.lrx import CountedRule, to_lrx
from mtpos.files.inputs import FilePath, named
from mtpos.files.outputs import check_writable, write_chunks
from mtpos.pairs.selection import selection_place
from mtpos.pairs.stage import Pair, Stage
from mtpos.pairs.translation import tag
from mtpos.text.stream import cut_into_sentences, format_unit, split_fields, units_in
from mtpos.text.words import Word, parse_word
from mtpos.training.advice import SELECTION_NEEDS, advise
from mtpos.training.corpus import closed_passage, distinct_words
from mtpos.training.opening import SAMPLE_TOKENS, TaggedSample, TargetBuilder
from mtpos.training.selection.judging import try_translations
from mtpos.training.selection.occurrences import find_occurrences
from mtpos.training.selection.rules import counted_rules
from mtpos.training.sources import Sources


class Settings(NamedTuple):
    """With no `model`, the pair's own tagger is used."""

    model: Decoder | None
    selector: Choice
    scorer: Choice
    overrule: bool
    max_words: int


def learn_selection(output: FilePath, sources: Sources, settings: Settings) -> int:
    """Does what `mtpos lexsel` does, and returns how many rules it wrote.

    `sources` has one pair, with its raw text and its target.
    """
    sources.check()
    check_writable(output, *sources.files())
    [pair] = sources.pairs
    with sources.working(), clock("learning lexical selection"):
        passages = sources.passages(settings.max_words)
        tokens, words = distinct_words(passages)
        sources.describe(tokens, words)
        rules = _learn_rules(sources, passages, settings)
        write_chunks(output, [to_lrx(rules, pair.name, len(tokens), settings.overrule)])
    if rules:
        defaults = sum(not rule.context for rule in rules)
        share = 100 * sum(rule.changes for rule in rules) / len(tokens)
        sizes = counted(defaults, "default"), counted(len(rules) - defaults, "context rule")
        log.info("wrote %s: %s and %s, which change %.1f %% of the words", output, *sizes, share)
        advise(sources.used, SELECTION_NEEDS)
    return len(rules)


def _learn_rules(sources: Sources, passages: list[list[str]], settings: Settings) -> list[CountedRule]:
    [pair], [files] = sources.pairs, sources.targets
    place = selection_place(pair.transfer, settings.overrule)
    if place is None:
        log.warning("%s has nothing to select: no stage of it lists a word's translations", pair.name)
        return []
    tagged = _tagged(pair, settings.model, passages)
    streams = _run(sources, pair.transfer[:place], tagged, "looking up")
    own_rules = pair.transfer[place : selection_place(pair.transfer, overrule=False)]
    occurrences = find_occurrences(
        streams, _run(sources, own_rules, streams, "selecting") if own_rules else None
    )
    words, found = sum(map(len, passages)), sum(map(len, occurrences.values()))
    if not found:
        log.warning(
            "%s has nothing to select: no word of %s has several translations", pair.name, named(sources.text)
        )
        return []
    log.info(
        "%.1f %% of the words have several translations (%s)",
        100 * found / words,
        counted(len(occurrences), "lemma"),
    )

    builder = TargetBuilder(sources, settings.scorer, _sample(pair, passages, tagged))
    target = builder.build(pair, files, stages=pair.after[place + len(own_rules) :])
    rules: list[CountedRule] = []
    with clock("judging the translations"):
        for tried in try_translations(occurrences, target, words):
            rules += counted_rules(tried, settings.selector, sources.seed)
    if not rules:
        log.warning(
            "there are no rules: the target never clearly prefers another translation. More text may help"
        )
    return rules


def _tagged(pair: Pair, model: Decoder | None, passages: Sequence[list[str]]) -> list[str]:
    """Each passage as it leaves the tagger."""
    if model is None and pair.chooser:
        # The grammar has run, and would now take the first of what is left.
        fields = ((split_fields(unit)[:2] for unit in closed_passage(units)) for units in passages)
        return [" ".join(pair.tagger_output.unit(own[0], own[-1]) for own in units) for units in fields]
    stream = "".join(
        " ".join(format_unit([unit]) for unit in closed_passage(units)) + "\n" for units in passages
    )
    try:
        lines = b"".join(tag(pair, model, [stream.encode()], False)).decode(errors="replace").split("\n")
    except UserError as error:
        raise (
            error if model else UserError(f"the pair's own tagger fails: {error.cause}", "Give --model.")
        ) from None
    if len(lines) <= len(passages):
        raise UserError("the tagger loses part of the text", "Give another with --model.")
    return lines[: len(passages)]


def _run(sources: Sources, stages: Sequence[Stage], streams: Sequence[str], doing: str) -> list[str]:
    with progress_bar(doing, len(streams), "lines") as bar:
        return [output or "" for output in sources.runner(stages).run(streams, bar.update)]


def _sample(pair: Pair, passages: Sequence[list[str]], tagged: Sequence[str]) -> TaggedSample:
    words: list[tuple[Word, str]] = []
    for units, line in zip(passages, tagged, strict=True):
        chosen = map(pair.tagger_output.chosen, units_in(line))
        words += zip(map(parse_word, closed_passage(units)), chosen, strict=False)
        if len(words) >= SAMPLE_TOKENS:
            break
    return list(cut_into_sentences(words, lambda item: item[0].ends_sentence))

"""Three ways to find what the analyser offers for the words of the gold. Each gives a `Word` for each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines
from mtpos.gold.files import GoldFile
from mtpos.gold.slips import malformation, plain_key
from mtpos.gold.words import TaggedWord
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.unicode_forms import in_dictionary_form
from mtpos.text.plaintext import protect
from mtpos.text.stream import read_unit_lines, unescape, units_in
from mtpos.text.words import Word, folded, parse_analysis, parse_word


def analyse_alone(surfaces: Iterable[str], analyser: BatchRunner) -> dict[str, Word]:
    """Each surface form as one word. One that the analyser would cut in two counts as unknown."""
    distinct = list(dict.fromkeys(surfaces))
    texts = in_dictionary_form(list(map(unescape, distinct)), analyser)
    outputs = analyser.run([protect(text) + " " for text in texts])
    offered = {}
    for surface, text, output in zip(distinct, texts, outputs, strict=True):
        words = list(map(parse_word, units_in(output or "")))
        whole = len(words) == 1 and unescape(words[0].surface) == text
        offered[surface] = words[0] if whole else Word(surface, ())
    return offered


def offers_of_analyser(tagged: Sequence[TaggedWord], analyser: BatchRunner) -> list[Word]:
    """Each word is analysed alone, so that the gold's own division into words stands."""
    offered = analyse_alone((word.surface for word in tagged), analyser)
    return [offered[word.surface] for word in tagged]


def offers_of_text(tagged: Sequence[TaggedWord], words: Sequence[Word]) -> list[Word]:
    """With no analyser: the analyses that each form has among the `words` of a text, or anywhere in the gold."""
    seen: dict[str, dict[object, str]] = {}

    def offer(surface: str, analyses: Iterable[str]) -> None:
        for analysis in analyses:
            seen.setdefault(folded(surface), {}).setdefault(plain_key(analysis), analysis)

    wanted = {folded(word.surface) for word in tagged}
    for word in words:
        if folded(word.surface) in wanted:
            offer(word.surface, word.analyses)
    in_text = set(seen)
    symbols = _symbols({analysis for word in words for analysis in word.analyses})
    for own in tagged:
        sound = [analysis for analysis in own.analyses + own.removed if not malformation(analysis)]
        if folded(own.surface) in in_text:
            # A grammar may have removed the right analysis from the text, but a tag that it never has is misspelt.
            sound = [analysis for analysis in sound if _symbols([analysis]) <= symbols]
        offer(own.surface, sound)
    return [Word(word.surface, tuple(seen.get(folded(word.surface), {}).values())) for word in tagged]


def _symbols(analyses: Iterable[str]) -> set[str]:
    tag_strings = {part.tags for analysis in analyses for part in parse_analysis(analysis)}
    return {symbol for tags in tag_strings for symbol in tags.split(".")}


def offers_of_file(files: Sequence[GoldFile], untagged: FilePath, encoding: str | None) -> list[Word]:
    """From a stream that has the words of all the `files`, in the same order."""
    lines = read_unit_lines(read_lines(untagged, encoding, compose=False), untagged)
    offered = [parse_word(unit) for line in lines for unit in line]
    tagged = [(file.path, word) for file in files for word in file.words]
    if len(offered) == len(tagged):
        return offered
    cause = f"the gold has {len(tagged):,} units and {untagged} has {len(offered):,}"
    cure = "Mend the gold; or give --pair instead, and it is analysed word by word."
    for (path, word), own in zip(tagged, offered, strict=False):
        if folded(word.surface) != folded(own.surface):
            cause = f"`{word.surface[:40]}` stands where `{own.surface[:40]}` should: {cause}"
            raise UserError(cause, cure, file=path, line=word.line)
    raise UserError(cause, cure, file=files[-1].path)

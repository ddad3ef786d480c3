"""Finds the analyses that the analyser offers for the words of the gold, in three ways.

Each `offers_of_` function returns a `Word` for each word of the gold.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mtpos.base.errors import UserError
from mtpos.files.inputs import FilePath, read_lines
from mtpos.gold.files import GoldFile
from mtpos.gold.slips import malformation
from mtpos.gold.words import TaggedWord
from mtpos.pairs.batches import BatchRunner
from mtpos.pairs.unicode_forms import in_dictionary_form
from mtpos.text.plaintext import protect
from mtpos.text.stream import read_unit_lines, unescape, units_in
from mtpos.text.words import Word, folded, parse_analysis, parse_word, reading_key


def analyse_alone(surfaces: Iterable[str], analyser: BatchRunner) -> dict[str, Word]:
    """Analyse each surface form by itself, and return its `Word`, keyed by the form.

    A form that the analyser would cut in two counts as unknown.
    """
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
    """Return each gold word with all the analyses that the analyser gives it.

    Each word is analysed alone, so that the gold's division into words stands.
    """
    offered = analyse_alone((word.surface for word in tagged), analyser)
    return [offered[word.surface] for word in tagged]


def offers_of_text(tagged: Sequence[TaggedWord], words: Sequence[Word]) -> list[Word]:
    """Return each gold word with the analyses that its form has among `words`, or anywhere in the gold.

    This serves where there is no analyser. `words` are those of an analysed text. The gold's malformed analyses are
    left out, and so are those with a tag that the text never has, if it has the form.
    """
    seen: dict[str, dict[object, str]] = {}

    def offer(surface: str, analyses: Iterable[str]) -> None:
        for analysis in analyses:
            seen.setdefault(folded(surface), {}).setdefault(reading_key(analysis), analysis)

    wanted = {folded(word.surface) for word in tagged}
    for word in words:
        if folded(word.surface) in wanted:
            offer(word.surface, word.analyses)
    in_text = set(seen)
    symbols = _tag_symbols({analysis for word in words for analysis in word.analyses})
    for gold_word in tagged:
        sound = [
            analysis for analysis in gold_word.analyses + gold_word.removed if not malformation(analysis)
        ]
        if folded(gold_word.surface) in in_text:
            # A grammar may have removed the right analysis from the text, but a tag that it never has is misspelt.
            sound = [analysis for analysis in sound if _tag_symbols([analysis]) <= symbols]
        offer(gold_word.surface, sound)
    return [Word(word.surface, tuple(seen.get(folded(word.surface), {}).values())) for word in tagged]


def _tag_symbols(analyses: Iterable[str]) -> set[str]:
    """Return the single tags, such as `n` and `sg`, that occur in the analyses."""
    tag_strings = {part.tags for analysis in analyses for part in parse_analysis(analysis)}
    return {symbol for tags in tag_strings for symbol in tags.split(".")}


def offers_of_file(files: Sequence[GoldFile], untagged: FilePath, encoding: str | None) -> list[Word]:
    """Return each gold word with all its analyses, read from the stream `untagged`.

    That must have the words of all the `files`, in the same order. Raise UserError if it has more or fewer.
    """
    lines = read_unit_lines(read_lines(untagged, encoding, compose=False), untagged)
    offered = [parse_word(unit) for line in lines for unit in line]
    tagged = [(file.path, word) for file in files for word in file.words]
    if len(offered) == len(tagged):
        return offered
    cause = f"the gold has {len(tagged):,} units and {untagged} has {len(offered):,}"
    cure = "Mend the gold; or give --pair instead, and it is analysed word by word."
    for (path, word), analysed in zip(tagged, offered, strict=False):
        if folded(word.surface) != folded(analysed.surface):
            cause = f"`{word.surface[:40]}` stands where `{analysed.surface[:40]}` should: {cause}"
            raise UserError(cause, cure, file=path, line=word.line)
    raise UserError(cause, cure, file=files[-1].path)

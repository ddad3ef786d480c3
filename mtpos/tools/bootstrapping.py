"""Makes a bootstrapped model from the user's files: the work of `mtpos bootstrap`."""

from __future__ import annotations

from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.base.registry import installed
from mtpos.base.version import __version__
from mtpos.files.inputs import FilePath, described_inputs
from mtpos.files.outputs import check_writable
from mtpos.models.bootstrapped.grammar import idle_rows, read_grammar
from mtpos.models.bootstrapped.model import save_bootstrapped
from mtpos.models.bootstrapped.sources import Knowledge, read_english
from mtpos.models.bootstrapped.word_list import read_word_list
from mtpos.reading.sentences import ReadOptions, read_words


class Inputs(NamedTuple):
    """The paths of the word list, the folder of grammar tables, the English treebank and the raw text."""

    words: FilePath
    grammar: FilePath
    english: FilePath
    text: FilePath


def read_knowledge(inputs: Inputs, text_form: str, reading: ReadOptions) -> Knowledge:
    """Read all the inputs of a bootstrapper, and warn of rows in the grammar tables that can match nothing.

    Raise UserError if the text has no words.
    """
    encoding = reading.encoding
    grammar = read_grammar(Path(inputs.grammar), encoding)
    log.info("reading %s", inputs.words)
    translations = read_word_list(inputs.words, encoding)
    sentences = list(read_words(inputs.text, text_form, reading))
    if not sentences:
        raise UserError("there are no words in it", "Check the path.", file=inputs.text)
    sizes = (f"{len(rows):,}" for rows in (translations, grammar.rules, grammar.closed))
    log.info("there are %s headwords, %s paradigm rows and %s closed-class rows", *sizes)
    # The rows of one paradigm mostly share their fault, so each fault is reported once.
    first_place: dict[str, str] = {}
    for place, fault in idle_rows(grammar, translations, set(chain(*sentences))):
        first_place.setdefault(fault, place)
    for fault, place in first_place.items():
        log.warning("%s: %s", place, fault)
    log.info("reading %s", inputs.english)
    return Knowledge(
        translations, grammar.rules, grammar.closed, read_english(inputs.english, encoding), sentences
    )


def bootstrap(
    output: FilePath,
    inputs: Inputs,
    method: str,
    options: dict[str, Any],
    text_form: str,
    reading: ReadOptions,
) -> None:
    """Run the bootstrapper named `method`, and store its model. `options` has a value for each of its options."""
    check_writable(output, *inputs)
    knowledge = read_knowledge(inputs, text_form, reading)
    model = installed().find("bootstrapper", method).run(knowledge, **options)
    about = {"mtpos": __version__, "method": method, "options": options, "inputs": described_inputs(inputs)}
    log.info("writing %s", output)
    save_bootstrapped(output, model, about)
    log.info("wrote %s: %s forms, %d tags", output, f"{len(model.lexicon.words):,}", len(model.lexicon.tags))

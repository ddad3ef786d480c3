"""Learns word classes from a text and stores the model: the work of `mtpos induce`."""

from __future__ import annotations

from typing import Any

from mtpos.base.errors import UserError
from mtpos.base.messages import counted, log
from mtpos.base.progress import clock
from mtpos.base.registry import installed
from mtpos.base.version import __version__
from mtpos.files.inputs import FilePath, described_inputs
from mtpos.files.outputs import check_writable
from mtpos.models.induced.saving import save_induced
from mtpos.models.induced.text import Text
from mtpos.reading.sentences import ReadOptions, read_words

MAX_CLASSES = 1000
# Inducers hand their seed to libraries that take only 32 bits.
_SEED_LIMIT = 2**31


def induce_model(
    corpus: FilePath,
    output: FilePath,
    method: str,
    options: dict[str, Any],
    *,
    classes: int | None = None,
    seed: int = 0,
    form: str = "auto",
    reading: ReadOptions,
) -> None:
    """Learn word classes from `corpus`, and write the model to `output`.

    Args:
        corpus: A text, of which only the words are read.
        output: The file to write.
        method: The name of an inducer.
        options: All of that inducer's options, as `settle_options` gives them.
        classes: How many to learn; by default the inducer decides.
        seed: The seed of the inducer's random choices.
        form, reading: How the text is read, as for `read_words`.
    """
    check_writable(output, corpus)
    with clock("inducing classes"):
        text = _read_text(corpus, form, reading)
        induced = installed().find("inducer", method).run(text, classes, seed % _SEED_LIMIT, **options)
    about = {
        "mtpos": __version__,
        "method": method,
        "options": options,
        "seed": seed,
        "inputs": described_inputs([corpus]),
    }
    save_induced(output, induced, text, about)
    log.info("wrote %s: %s", output, counted(induced.weights.shape[1], "class", "classes"))


def _read_text(corpus: FilePath, form: str, reading: ReadOptions) -> Text:
    """Read the corpus as an inducer's `Text`. Raise `UserError` if it has fewer than two different words."""
    text = Text(list(read_words(corpus, form, reading)))
    frequencies = text.frequencies[1:]  # Word 0 is the sentence boundary.
    if len(frequencies) < 2:
        raise UserError(
            "it has fewer than two different words", "Give some thousands of sentences.", file=corpus
        )
    log.info("the text has %s words, %s of them different", f"{frequencies.sum():,}", f"{len(frequencies):,}")
    return text

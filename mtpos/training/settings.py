"""Lists the settings of a training. They are the arguments of `mtpos.train`, and the flags of its command."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, MISSING, dataclass
from typing import Any

from mtpos.base import defaults
from mtpos.base.settings import (
    NAME,
    NUMBER,
    OPTIONS,
    PATH,
    PATHS,
    POSITIVE,
    SWITCH,
    check_settings,
    one_of,
    setting,
    whole_number_from,
)
from mtpos.files.inputs import FilePath
from mtpos.pairs.program import PATIENCE_SECONDS

Paths = FilePath | Sequence[FilePath]
_COUNT = whole_number_from(1)


@dataclass(frozen=True)
class TrainingSettings:
    """What to learn from, and how. Lexical selection uses those that concern the texts and the running."""

    output: FilePath = setting(MISSING, PATH, "the file to write", "MODEL", ("-o", "--output"))
    _: KW_ONLY
    pair: Paths = setting(
        (),
        PATHS,
        f"{defaults.PAIR_HELP}; of several, the first analyses the text, and each has a target",
        "P",
    )
    text: Paths | None = setting(None, PATHS, "raw text in the source language", "FILE")
    analysed: Paths | None = setting(None, PATHS, "source text that is analysed already", "STREAM")
    gold: Paths | None = setting(
        None,
        PATHS,
        "hand-tagged text: a stream, constraint-grammar format, CoNLL-U, or a folder; may be repeated",
        "FILE",
    )
    tsx: FilePath | None = setting(None, PATH, "train on this tagset, with its rules", "FILE")
    target_text: Paths = setting((), PATHS, "raw text in the target language", "FILE")
    lm: Paths = setting((), PATHS, "an ARPA or kenlm model, instead of target text", "FILE")
    cg: bool = setting(True, SWITCH, defaults.NO_CG_HELP)
    trainer: str = setting(defaults.TRAINER, NAME, "the method that learns", "NAME")
    options: Mapping[str, Any] | None = setting(None, OPTIONS, 'for the trainer, such as {"prune": 0.1}')
    scorer: str = setting(defaults.SCORER, NAME, "what reads the language model", "NAME")
    scorer_options: Mapping[str, Any] | None = setting(None, OPTIONS, "for the scorer")
    reducer: str | None = setting(None, NAME, "the method that merges the tags into fewer", "NAME")
    reducer_options: Mapping[str, Any] | None = setting(None, OPTIONS, "for the reducer")
    threshold: float | None = setting(None, NUMBER, "merge tags up to this distance", "T")
    tags: int | None = setting(None, _COUNT, "merge tags until this many are left", "N")
    retrain: bool = setting(False, SWITCH, "train again on the reduced tagset")
    hmm: str = setting(
        "factored", one_of("factored", "plain"), "factored, or the textbook model plain", "NAME"
    )
    iterations: int | None = setting(None, _COUNT, "steps of re-estimation (default: the trainer's)", "N")
    seed: int = setting(0, whole_number_from(0), "chooses the sample and its order", "N")
    max_words: int = setting(600_000, _COUNT, "the most source words to use", "N")
    gold_weight: float = setting(4.0, POSITIVE, "how many raw words a hand-tagged one counts for", "X")
    jobs: int | None = setting(None, _COUNT, "programs to run at once (default: one a core)", "N")
    timeout: float = setting(PATIENCE_SECONDS, POSITIVE, "seconds until a silent stage is taken to hang", "S")
    work: FilePath | None = setting(
        None, PATH, "keep translations here for good (default: beside the output, until done)", "DIR"
    )
    encoding: str | None = setting(None, NAME, defaults.ENCODING_HELP, "NAME")
    check_language: bool = setting(
        True, SWITCH, "accept texts that look like the wrong language", flags=("--no-language-check",)
    )
    first_order: bool = setting(False, SWITCH, "a bare HMM: no wide context, no guesses for unknown words")
    max_target_words: int = setting(1_000_000, _COUNT, "the most target words to use", "N")
    # The default is about as many words as the default trainer translates.
    grammar_words: int = setting(170_000, _COUNT, "how much of the sample the pair's grammar runs on", "N")
    format: str | Sequence[str] = setting((), PATHS, defaults.FORMAT_HELP, "NAME")
    tagger_advice: bool = setting(True, SWITCH, "take no advice from the pair's own tagger")

    def __post_init__(self) -> None:
        check_settings(self)

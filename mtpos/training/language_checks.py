"""Stops a training whose texts are swapped, in the wrong language, or far too small.

The tests go by a language's commonest words, which change little from one genre to another. Their limits pass
all of Debian's pairs on right texts, including those that translate common words badly.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.hooks import Scorer
from mtpos.base.messages import counted, log
from mtpos.text.tokens import tokenize
from mtpos.text.words import Word, folded, unknown_share

TOO_FEW_WORDS = 1000
_OVERRIDE = "If it is right, add --no-language-check."

# The analyser may lack this share of the source's words; or the lower share, if it lacks common ones too.
_MAX_UNKNOWN, _SUSPECT_UNKNOWN = 0.5, 0.3
_MAX_UNKNOWN_COMMON = 0.12
# The texts are swapped if the analyser knows this much more of the target text than of the source.
_SWAP_MARGIN = 0.04

_COMMON_WORDS = 50
_MIN_COMMON_WORDS, _MIN_COUNT = 10, 3
# A word's absence says something only if it should have occurred this often.
_MIN_EXPECTED = 15
# The target lacks a word if it has it this many times less often than the pair's output has.
_LACKING, _RARE = 200, 10
_MAX_LACKING, _SUSPECT_LACKING = 0.25, 0.1
_MIN_LACKING = 4
_MAX_UNSEEN_EXCESS = 0.18
_SOURCE_MARGIN = 0.05
_MARKED_WORD = re.compile(r"[*@#]\S*")


def warn_if_tiny(words: int, files: str) -> None:
    """Log a warning that names `files` if they have under `TOO_FEW_WORDS` words."""
    if words < TOO_FEW_WORDS:
        log.warning(
            "%s has %s, far too few to learn from; give 100,000 or more", files, counted(words, "word")
        )


def check_source(words: Counter[Word], files: str) -> None:
    """Raise UserError, or warn, if the analyser lacks too many of the source text's `words`.

    Over 50 % unknown is an error. Over 30 % is a warning, or an error if the commonest words are often unknown too.
    """
    unknown = unknown_share(words)
    common = unknown_share(dict(words.most_common(_COMMON_WORDS)))
    lacks_common_words = words.total() >= TOO_FEW_WORDS and common > _MAX_UNKNOWN_COMMON
    if unknown > (_SUSPECT_UNKNOWN if lacks_common_words else _MAX_UNKNOWN):
        cure = f"Check that this is the pair's source language, and the target text is the other file. {_OVERRIDE}"
        raise UserError(f"the analyser does not know {unknown:.0%} of its words", cure, file=files)
    if unknown > _SUSPECT_UNKNOWN:
        log.warning(
            "%s: %.0f %% of its words are unknown; is it in the source language?", files, 100 * unknown
        )


def check_not_swapped(source: Counter[Word], target: Counter[Word], files: str) -> None:
    """Raise UserError if the source language's analyser knows more of the `target` text than of the `source`.

    It must know more by `_SWAP_MARGIN`, and both texts must have at least `TOO_FEW_WORDS` words.
    """
    in_source, in_target = unknown_share(source), unknown_share(target)
    if min(source.total(), target.total()) >= TOO_FEW_WORDS and in_target < in_source - _SWAP_MARGIN:
        raise UserError(
            f"this does not look like the target language: the analyser of the source language knows "
            f"{1 - in_target:.0%} of its words, and only {1 - in_source:.0%} of the source text's",
            f"Check that the two texts are not swapped. {_OVERRIDE}",
            file=files,
        )


class Frequencies(NamedTuple):
    """The share of each word in the target language, as far as `size` words of it can tell.

    `unseen` is the share of new words to expect in more of the same text, where that is known.
    """

    shares: Mapping[str, float]
    size: float
    unseen: float | None = None


def count_words(texts: Iterable[str]) -> Counter[str]:
    """Count the lower-case words of the distinct texts, leaving out those that the pair marks as not translated.

    Only tokens that start with a letter count.
    """
    words = (word for text in dict.fromkeys(texts) for word in tokenize(folded(_MARKED_WORD.sub("", text))))
    return Counter(word for word in words if word[0].isalpha())


def text_frequencies(sentences: Iterable[Sequence[str]]) -> Frequencies:
    """Return the share of each word in the tokenised sentences, and the share of new words to expect.

    Only tokens that start with a letter count.
    """
    counts = Counter(chain.from_iterable(sentences))
    spelt = {word: count for word, count in counts.items() if word[0].isalpha()}
    size = max(1, sum(spelt.values()))
    # Good-Turing: new words are about as frequent as those seen once.
    unseen = sum(count == 1 for count in spelt.values()) / size
    return Frequencies({word: count / size for word, count in spelt.items()}, size, unseen)


def model_frequencies(scorer: Scorer, words: Iterable[str]) -> Frequencies:
    """Return the shares that a language model gives to those of `words` that it knows.

    A model does not tell the size of its text, but gives an unknown word about one count.
    """
    unknown = scorer.score("qzxjqzxj", False)[0]
    scores = {word: scorer.score(word, False)[0] for word in words}
    shares = {word: 10 ** min(score, 0) for word, score in scores.items() if score > unknown + 1e-4}
    return Frequencies(shares, 10 ** min(-unknown, 12))


def _lacking(sample: Counter[str], target: Frequencies, ratio: float) -> tuple[float, list[str]]:
    """Return the share of the sample's common words that are `ratio` times rarer in the target, and those words.

    The share is by count, with no word weighing more than the fifth commonest. A word is lacking only if the target is
    large enough to expect it. A sample with under ten common words gives 0 and no words.
    """
    size = sample.total()
    common = {word: count for word, count in sample.most_common(_COMMON_WORDS) if count >= _MIN_COUNT}
    if len(common) < _MIN_COMMON_WORDS:
        return 0, []
    lacking = [
        word
        for word, count in common.items()
        if count / size * target.size >= _MIN_EXPECTED and target.shares.get(word, 0) < count / size / ratio
    ]
    # A pair may translate one very common word wrongly, so no word weighs more than the fifth commonest.
    most = list(common.values())[_MIN_COMMON_WORDS // 2 - 1]
    weights = {word: min(count, most) for word, count in common.items()}
    return sum(weights[word] for word in lacking) / sum(weights.values()), lacking


def check_target(
    source: Counter[str], output: Counter[str], target: Frequencies, pair: str, files: str
) -> None:
    """Raise UserError if `target` does not look like the language that the pair writes.

    `source` counts the words of a sample of the source text, and `output` those of its translation. The target fails if
    it lacks too many of the output's common words, or if the source's fit it better.
    """
    lacking, examples = _lacking(output, target, _LACKING)
    rare, rare_examples = _lacking(output, target, _RARE)
    # Both samples are of one genre, so this comparison holds whatever the target's genre is.
    source_rare, _ = _lacking(source, target, _RARE)
    is_plenty = source.total() >= TOO_FEW_WORDS and target.size >= 5 * TOO_FEW_WORDS
    is_source_language = is_plenty and source_rare < rare - _SOURCE_MARGIN
    # A close language shares most common words, and fewer of the rest.
    unseen = sum(count for word, count in output.items() if word not in target.shares) / max(
        1, output.total()
    )
    is_relative = target.unseen is not None and unseen > target.unseen + _MAX_UNSEEN_EXCESS
    lacks_words = len(examples) >= _MIN_LACKING and lacking >= (
        _SUSPECT_LACKING if is_relative else _MAX_LACKING
    )
    if is_source_language or lacks_words:
        raise UserError(
            f"this does not look like the language that {pair} writes: "
            f"common words such as {', '.join((examples or rare_examples)[:6])} are rare or missing in it",
            f"Give plenty of text in the pair's target language, or a model of such text. {_OVERRIDE}",
            file=files,
        )

"""Asks the opposite direction of a pair whether it translates a target word back as the source word."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from mtpos.base.errors import UserError
from mtpos.base.messages import log
from mtpos.pairs.added_stages import after_look_up
from mtpos.pairs.batches import Workers
from mtpos.pairs.modes import find_mode, pair_folder
from mtpos.pairs.pair import is_pair_file, load_pair
from mtpos.pairs.stage import Stage
from mtpos.text.stream import split_fields, units_in
from mtpos.text.words import folded
from mtpos.training.selection.occurrences import Occurrence
from mtpos.training.selection.trials import Pattern

# A source word that the opposite dictionary lists, but does not choose, counts this much.
_ONLY_LISTED = 0.5


def opposite_look_up(pair_name: str) -> Sequence[Stage]:
    """Return the bilingual look-up of the opposite direction, or nothing if no such mode is beside the pair's."""
    if is_pair_file(pair_name):
        return []
    mode = find_mode(pair_name)
    if languages := re.match(r"([^-_]+)[^-]*-([^-_]+)", mode.stem):
        try:
            opposite = load_pair(f"{pair_folder(mode)}:{languages[2]}-{languages[1]}", cg=False)
        except UserError:
            log.info("%s has no working opposite direction to translate its words back", mode.stem)
            return []
        if place := after_look_up(opposite.transfer):
            return opposite.transfer[place - 1 : place]
    return []


def round_trips(
    occurrences: Mapping[Pattern, Sequence[Occurrence]], look_up: Sequence[Stage], workers: Workers
) -> dict[tuple[Pattern, Pattern], float]:
    """Return, for each source word and translation, whether the opposite direction's `look_up` leads back to the word.

    That is 1 if it gives the word first, `_ONLY_LISTED` if it gives it later, and 0 if it does not give it.
    """
    asked: dict[tuple[Pattern, Pattern], str] = {}
    for word, found in occurrences.items():
        for occurrence in found:
            for translation, unit in occurrence.options.items():
                if (word, translation) not in asked:
                    asked[word, translation] = f"^{split_fields(unit[1:-1])[1]}$"
    answers = {}
    for (word, translation), output in zip(
        asked, workers.runner(look_up).run(list(asked.values())), strict=True
    ):
        fields = [field for unit in units_in(output or "") for field in split_fields(unit)[1:]]
        lemmas = [folded(re.sub("<[^>]*>", "", field)) for field in fields]
        lemma = folded(word.lemma)
        answers[word, translation] = 1.0 if lemma in lemmas[:1] else _ONLY_LISTED * (lemma in lemmas)
    return answers

"""Lists the names of the text, which a tagger knows by their capitals and a dictionary has to spell out."""

from __future__ import annotations

from collections import Counter

import numpy as np

import mtpos
from mtpos_bootstrap.corpus import NumberedText
from mtpos_bootstrap.estimation import readings_of_types

# A name must be expected this often inside a sentence, and in this share of its occurrences there.
_MIN_COUNT, _MIN_SHARE = 2.5, 0.5


def with_names(lexicon: mtpos.Lexicon, trigrams: mtpos.TagTrigrams, corpus: NumberedText) -> mtpos.Lexicon:
    """Return the lexicon with an entry, under its capitalised form, for each word that is mostly tagged as a name."""
    name_tag = lexicon.tags.index(mtpos.Tag("PROPN", "_"))
    readings = readings_of_types(corpus, lexicon)
    _, counts = trigrams.expect(corpus.tokens, readings, np.ones(len(corpus.tokens)))
    expected = iter(counts.tolist())
    names = {}
    for (form, opening), of_type in zip(corpus.types, readings, strict=True):
        by_tag: Counter[int] = Counter()
        for tag, _ in of_type:
            by_tag[tag] += next(expected)
        if (
            form[:1].isupper()
            and not opening
            and by_tag[name_tag] > max(_MIN_COUNT, _MIN_SHARE * by_tag.total())
        ):
            names[form] = [(form, name_tag, 1.0)]
    return lexicon._replace(words={**lexicon.words, **names})

"""Finds the analyses that each word may have: known from the word list and the tables, or guessed by ending."""

from __future__ import annotations

from collections.abc import Iterable

import mtpos
from mtpos_bootstrap.inflection import Analyses, Analysis, lexemes_of, paradigms_of, regular_forms
from mtpos_bootstrap.matching import irregular_forms
from mtpos_bootstrap.tries import MAX_ENDING, SuffixTrie, normalised

_MIN_GUESS_PROBABILITY = 0.02


def known_analyses(
    knowledge: mtpos.Knowledge, dictionary: dict[str, dict[str, float]], words: Iterable[str], matching: bool
) -> Analyses:
    """Return the analyses of the headwords' regular forms and of the closed-class words, by form.

    With `matching`, the irregular forms that `words` show are added. A closed-class word has only the analyses that its
    table lists.
    """
    paradigms = paradigms_of(knowledge.rules)
    lexemes = lexemes_of(dictionary, paradigms)
    analyses = regular_forms(lexemes, paradigms)
    closed = _closed_forms(knowledge)
    if matching:
        explained = analyses.keys() | closed
        for form, analysis in irregular_forms(words, explained, lexemes, paradigms):
            _add_if_new(analyses.setdefault(form, []), analysis)
    # A listed form has only its listed analyses.
    analyses |= {form: [] for form, _, _ in knowledge.closed}
    for form, lemma, tag in knowledge.closed:
        analyses[form].append(Analysis(lemma, tag.upos, tag, prior=1.0))
    return analyses


def _closed_forms(knowledge: mtpos.Knowledge) -> set[str]:
    """Return the forms that the closed-class table lists."""
    return {form for form, _, _ in knowledge.closed}


def _add_if_new(analyses: list[Analysis], new: Analysis) -> None:
    """Append `new` to `analyses`, unless one of them differs from it at most in its prior."""
    if not any((old.lemma, old.upos, old.tag) == (new.lemma, new.upos, new.tag) for old in analyses):
        analyses.append(new)


def learn_endings(
    known: Analyses, knowledge: mtpos.Knowledge, words: Iterable[str], suffixes: bool
) -> SuffixTrie[mtpos.Tag]:
    """Learn P(tag | ending), after Cucerzan and Yarowsky (2002, section 4), or without `suffixes` just P(tag).

    An unknown word is likeliest to resemble the open-class `words` of the text, so those are the examples.
    If none of them is known, every known form is.
    """
    closed = _closed_forms(knowledge)
    examples = [word for word in words if word in known and word not in closed] or list(known)
    tagged = ((word, normalised({a.tag: a.prior for a in known[word]})) for word in examples)
    return SuffixTrie(tagged, depth=MAX_ENDING if suffixes else 0)


def likely_tags(endings: SuffixTrie[mtpos.Tag]) -> dict[str, dict[mtpos.Tag, float]]:
    """Return each ending's distribution without its rare tags. A tag half as likely as the best always stays."""
    return {
        ending: normalised(tags, min(_MIN_GUESS_PROBABILITY, max(tags.values()) / 2))
        for ending, tags in endings.by_ending.items()
    }


def guess_analyses(words: Iterable[str], endings: SuffixTrie[mtpos.Tag], rules: list[mtpos.Rule]) -> Analyses:
    """Return analyses for each of `words`, guessed from its ending.

    It guesses as the finished model will, through a lexicon that has endings and no words.
    """
    tags = sorted({tag for distribution in endings.by_ending.values() for tag in distribution})
    numbers = {tag: number for number, tag in enumerate(tags)}
    numbered = {
        ending: [(numbers[tag], probability) for tag, probability in distribution.items()]
        for ending, distribution in likely_tags(endings).items()
    }
    guesser = mtpos.Lexicon(tags, {}, numbered, rules)
    return {
        word: [
            Analysis(lemma, tags[tag].upos, tags[tag], prior) for lemma, tag, prior in guesser.guesses(word)
        ]
        for word in words
    }

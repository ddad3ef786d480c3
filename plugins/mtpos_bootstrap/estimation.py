"""Puts the evidence together, and re-estimates the lexicon and the tag model on the text."""

from __future__ import annotations

import logging
from collections import Counter, defaultdict

import numpy as np

import mtpos
from mtpos import Tag
from mtpos_bootstrap.evidence import context_likelihoods
from mtpos_bootstrap.features import Analyses, fill_open_features
from mtpos_bootstrap.inflection import Analysis, lexemes_of, paradigms_of
from mtpos_bootstrap.matching import irregular_forms
from mtpos_bootstrap.projection import project
from mtpos_bootstrap.tries import SuffixTrie, normalised

log = logging.getLogger("mtpos.bootstrap")

_FIXED_TAGS = [Tag(upos, "_") for upos in ("", "PUNCT", "SYM", "NUM", "PROPN", "X")]
_LEAST_GUESS = 0.02
_LEXICAL_PASSES = 3


def _known_analyses(
    knowledge: mtpos.Knowledge, dictionary: dict[str, dict[str, float]], words: list[str], matching: bool
) -> Analyses:
    paradigms = paradigms_of(knowledge.rules)
    lexemes = dict(lexemes_of(dictionary, paradigms))
    analyses: Analyses = defaultdict(list)
    for lexeme, share in lexemes.items():
        for rule in paradigms[lexeme.upos, lexeme.root] if lexeme.upos != "PROPN" else ():
            analyses[lexeme.stem + rule.inflected].append(
                Analysis(lexeme.lemma, lexeme.upos, rule.tag, share)
            )
    closed = {form for form, *_ in knowledge.closed}
    if matching:
        for form, analysis in list(irregular_forms(words, analyses.keys() | closed, lexemes, paradigms)):
            if all(analysis[:3] != known[:3] for known in analyses[form]):
                analyses[form].append(analysis)
    # A listed form has only its listed analyses.
    analyses |= {form: [] for form in closed}
    for form, lemma, tag in knowledge.closed:
        analyses[form].append(Analysis(lemma, tag.upos, tag, 1.0))
    return dict(analyses)


def _guessed_analyses(
    analyses: Analyses, knowledge: mtpos.Knowledge, words: list[str], suffixes: bool
) -> tuple[Analyses, SuffixTrie[Tag]]:
    closed = {form for form, *_ in knowledge.closed}
    examples = [word for word in words if word in analyses and word not in closed] or list(analyses)
    trie = SuffixTrie(
        ((word, normalised({a.tag: a.trust for a in analyses[word]})) for word in examples), 5 * suffixes
    )
    tags = sorted({tag for shares in trie.endings.values() for tag in shares})
    numbered = {
        ending: [(tags.index(t), p) for t, p in _likely(shares).items()]
        for ending, shares in trie.endings.items()
    }
    lexicon = mtpos.Lexicon(tags, {}, numbered, knowledge.rules)
    guessed = {
        word: [
            Analysis(lemma, tags[tag].upos, tags[tag], share) for lemma, tag, share in lexicon.guesses(word)
        ]
        for word in words
        if word not in analyses
    }
    return guessed, trie


def _likely(shares: dict[Tag, float]) -> dict[Tag, float]:
    return normalised(shares, min(_LEAST_GUESS, max(shares.values()) / 2))


class _Weights:
    """P(word | tag), from how common its lexeme is. Forms share that, so a lexeme's sure forms speak for the rest."""

    def __init__(self, analyses: Analyses, tags: list[Tag]) -> None:
        self._forms = list(analyses)
        self._sizes = [len(listed) for listed in analyses.values()]
        flat = [analysis for listed in analyses.values() for analysis in listed]
        numbers: dict[tuple[str, str], int] = {}
        self._lemmas = [analysis.lemma for analysis in flat]
        self._lexeme = np.array([numbers.setdefault(analysis[:2], len(numbers)) for analysis in flat])
        tag_numbers = {tag: n for n, tag in enumerate(tags)}
        self.tag = np.array([tag_numbers[analysis.tag] for analysis in flat])
        self.form = np.repeat(np.arange(len(analyses)), self._sizes)
        self.trust = np.array([analysis.trust for analysis in flat])
        self._tags = len(tags)

    def shares(self, weights: np.ndarray) -> np.ndarray:
        return weights / np.bincount(self.form, weights)[self.form]

    def estimate(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weight of each analysis, and the count of each tag."""
        by_tag = np.bincount(self.tag, counts, self._tags) + 1
        mass = (np.bincount(self._lexeme, counts)[self._lexeme] + 0.5) * self.trust
        return mass / (np.bincount(self.tag, mass, self._tags)[self.tag] + 1), by_tag

    def entries(self, weights: np.ndarray) -> dict[str, list[tuple[str, int, float]]]:
        flat = iter(
            zip(self._lemmas, self.tag.tolist(), (float(f"{w:.3g}") for w in weights.tolist()), strict=True)
        )
        return {
            form: [next(flat) for _ in range(size)]
            for form, size in zip(self._forms, self._sizes, strict=True)
        }


def bootstrap(
    knowledge: mtpos.Knowledge,
    *,
    matching: bool,
    suffixes: bool,
    contexts: bool,
    agreement: bool,
    iterations: int,
) -> mtpos.Bootstrapped:
    # A token is a form, and whether its capital may be only that of a sentence's start.
    keys: dict[tuple[str, bool], int] = {("", False): 0}
    tokens = np.array(
        [
            keys.setdefault((form, opening and form[:1].isupper()), len(keys))
            for forms in knowledge.sentences
            for form, opening in [*zip(forms, mtpos.Lexicon.openings(forms), strict=True), ("", False)]
        ]
    )
    frequencies = np.bincount(tokens)
    common = Counter(
        {
            form: int(frequencies[n])
            for (form, _), n in keys.items()
            if form.isalpha() and form == form.lower()
        }
    )
    dictionary = project(knowledge, suffixes)
    analyses = _known_analyses(knowledge, dictionary, list(common), matching)
    log.info(
        "%.1f %% of the lower-case words have an analysis",
        100 * sum(common[w] for w in analyses) / max(1, common.total()),
    )
    guessed, _ = _guessed_analyses(analyses, knowledge, list(common), suffixes)
    small: dict[str, int] = {}
    small_tokens = np.array([small.setdefault(form.lower(), len(small)) for form, _ in keys])[tokens]
    everything = analyses | guessed
    fill_open_features(everything, list(small), small_tokens, agreement)
    trie = _guessed_analyses(
        {form: everything[form] for form in analyses},
        knowledge,
        [w for w in common if w in analyses],
        suffixes,
    )[1]

    tags = list(
        dict.fromkeys(
            [*_FIXED_TAGS, *(analysis.tag for listed in everything.values() for analysis in listed)]
        )
    )
    trigrams, table = mtpos.TagTrigrams(tags), _Weights(everything, tags)
    place = np.array([small.get(form, -1) for form in everything])[table.form]
    seen = np.array([common[form] for form in everything])[table.form]
    if contexts:
        parts = np.zeros((len(small) + 1, trigrams.parts.max() + 1))
        np.add.at(parts, (place, trigrams.parts[table.tag]), table.shares(table.trust))
        fit = context_likelihoods(small_tokens, parts[:-1])
        is_open = np.isin(table.tag, [tags.index(tag) for tag in trie.endings[""]]) & (place >= 0)
        fit = np.where(is_open, fit[place, trigrams.parts[table.tag]] + 0.01, 1)
        table.trust = (
            table.trust
            * fit
            / np.maximum.reduceat(fit, np.searchsorted(table.form, np.arange(len(everything))))[table.form]
        )
    shares = table.shares(table.trust)
    for _ in range(_LEXICAL_PASSES):
        weights, by_tag = table.estimate(seen * shares)
        shares = table.shares(weights * by_tag[table.tag])

    def lexicon() -> mtpos.Lexicon:
        endings = {
            e: [(tags.index(t), p / by_tag[tags.index(t)]) for t, p in _likely(own).items()]
            for e, own in trie.endings.items()
        }
        return mtpos.Lexicon(tags, table.entries(weights), endings, knowledge.rules)

    first = dict(
        zip(everything, np.searchsorted(table.form, np.arange(len(everything))).tolist(), strict=True)
    )
    for iteration in range(iterations + 1):
        current = lexicon()
        entries = [current.entries(*key) if key[0] else [("", 0, 1.0)] for key in keys]
        importance = np.ones(len(tokens))
        if not iteration:
            # With no tag model yet, only stretches of words that are sure by themselves can teach one.
            trigrams.probabilities[:] = by_tag / by_tag.sum()
            sure = np.array([_sureness(own, by_tag, trigrams.parts) for own in entries])[tokens]
            importance = np.where(sure > 0.9, 1, 0.01)
            importance = importance * np.roll(importance, 1)
        steps, counts = trigrams.expect(tokens, [[entry[1:] for entry in own] for own in entries], importance)
        trigrams.estimate(steps)
        if iteration:
            found, start = np.zeros(len(weights)), 0
            for (form, _), own in zip(keys, entries, strict=True):
                if form in first:
                    found[first[form] : first[form] + len(own)] += counts[start : start + len(own)]
                start += len(own)
            weights, by_tag = table.estimate(found)
        log.info("estimated the tag model, round %d of %d", iteration + 1, iterations + 1)
    return mtpos.Bootstrapped(lexicon(), trigrams, dictionary)


def _sureness(entries: list[tuple[str, int, float]], by_tag: np.ndarray, parts: np.ndarray) -> float:
    shares: dict[int, float] = defaultdict(float)
    for _, tag, weight in entries:
        shares[parts[tag]] += weight * by_tag[tag]
    return max(shares.values()) / sum(shares.values())

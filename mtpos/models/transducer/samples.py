"""Turns a bitext and its classes into what a transducer learner is given."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mtpos.algorithms.ibm import Links
from mtpos.base.messages import log
from mtpos.models.transducer.bitext import Bitext, Sentence
from mtpos.models.transducer.classes import ClassMember

# A class's symbol starts with this, so it cannot be a word: no word has a line break in it.
CLASS_MARK = "\n"
_MAX_WARNINGS = 10


class Sample(NamedTuple):
    """A pair of sentences to learn from. Each member of a class has been replaced by the class's symbol.

    Attributes:
        source, target: The symbols.
        ready: By the alignment, `ready[i]` target words are due once source word i is read.
        cross: The surest links, as (source position, target position).
        times: How often the pair was seen.
    """

    source: Sentence
    target: Sentence
    ready: tuple[int, ...]
    cross: Links
    times: int

    def owed(self, read: int, written: int) -> Sentence:
        """Return, sorted, the translations of the first `read` source words that are still to be written.

        `written` is the number of target words that have been written so far.
        """
        return tuple(sorted(self.target[j] for i, j in self.cross if i < read and j >= written))


class _SentencePair(NamedTuple):
    source: Sentence
    target: Sentence
    links: Links
    cross: Links
    times: int


def _one_translation_each(bitext: Bitext) -> list[_SentencePair]:
    """Return a pair for each distinct source sentence, with its most frequent translation, or else the first.

    Empty sources are left out, and those with several translations are warned of.
    """
    seen: dict[Sentence, Counter[Sentence]] = defaultdict(Counter)
    links: dict[tuple[Sentence, Sentence], tuple[Links, Links]] = {}
    for source, target, direct, cross in zip(*bitext, strict=True):
        if source:
            seen[source][target] += 1
            links.setdefault((source, target), (cross + direct, cross))
    _warn_of_rivals({source: targets for source, targets in seen.items() if len(targets) > 1})
    pairs = []
    for source, targets in seen.items():
        [(target, times)] = targets.most_common(1)
        pairs.append(_SentencePair(source, target, *links[source, target], times))
    return pairs


def _warn_of_rivals(translations: dict[Sentence, Counter[Sentence]]) -> None:
    """Log a warning for the source sentences that have several translations, saying which one is kept.

    Those after the first `_MAX_WARNINGS` are only counted.
    """
    for source, targets in list(translations.items())[:_MAX_WARNINGS]:
        (kept, times), (lost, fewer) = targets.most_common(2)
        message = '"%s" has several translations: keeping "%s" (%d times) over "%s" (%d)'
        log.warning(message, " ".join(source), " ".join(kept), times, " ".join(lost), fewer)
    if len(translations) > _MAX_WARNINGS:
        log.warning("%d more sources have several translations", len(translations) - _MAX_WARNINGS)


def _count_ready(source_size: int, target_size: int, links: Links) -> tuple[int, ...]:
    """Return, for each source position, how many target words can be written once it is read (`Sample.ready`).

    A target word waits for its source word, and for the target words before it. One with no link waits as long
    as the word after it.
    """
    source_of = {j: i for i, j in reversed(links)}
    due = [source_size - 1] * (target_size + 1)
    for j in reversed(range(target_size)):
        due[j] = source_of.get(j, due[j + 1])
    ready, count = [], 0
    for i in range(source_size):
        while count < target_size and due[count] <= i:
            count += 1
        ready.append(count)
    return tuple(ready)


def _label_pair(pair: _SentencePair, members: dict[str, ClassMember], misfits: set[str]) -> Sample:
    """Return the pair as a sample, with each member of a class replaced by the class's symbol on both sides.

    Add to `misfits` the source words whose translation is missing, or out of order within its class. Those words are
    not replaced.
    """
    source, target, links = list(pair.source), list(pair.target), []
    last_place: dict[str, int] = {}
    for i, word in enumerate(pair.source):
        if member := members.get(word):
            free = [
                j
                for j in range(last_place.get(member.label, -1) + 1, len(target))
                if target[j] == member.target
            ]
            if not free:
                misfits.add(word)
                continue
            j = last_place[member.label] = next((j for j in free if (i, j) in pair.links), free[0])
            source[i] = target[j] = CLASS_MARK + member.label
            links.append((i, j))
    ready = _count_ready(len(source), len(target), links + pair.links)
    cross = links + [(i, j) for i, j in pair.cross if CLASS_MARK not in (source[i][:1], target[j][:1])]
    return Sample(tuple(source), tuple(target), ready, cross, pair.times)


def make_samples(
    bitext: Bitext, classes: Sequence[ClassMember]
) -> tuple[list[Sample], dict[str, ClassMember]]:
    """Return the samples for a learner, and the members of classes that they use, by source word.

    The expanded transducer must be deterministic and give the training pairs back. So a word has one class, and only if
    that class's translation holds wherever the word occurs. A class that is left with one member is dropped. Each
    distinct source gives one sample, with its commonest translation.
    """
    pairs = _one_translation_each(bitext)
    members = {member.source: member for member in sorted(classes, key=lambda member: member.times)}
    while True:
        sizes = Counter(member.label for member in members.values())
        members = {word: member for word, member in members.items() if sizes[member.label] > 1}
        misfits: set[str] = set()
        samples = [_label_pair(pair, members, misfits) for pair in pairs]
        misfits = misfits or _causes_of_clashes(pairs, samples, members)
        if not misfits:
            return _pool_by_source(samples), members
        members = {word: member for word, member in members.items() if word not in misfits}


def _causes_of_clashes(
    pairs: list[_SentencePair], samples: list[Sample], members: dict[str, ClassMember]
) -> set[str]:
    """Return the words to drop from their classes because two samples have one source and different targets.

    For each such clash, it is the rarest member in which the two original sources differ.
    """
    causes = set()
    first_with_source: dict[Sentence, tuple[_SentencePair, Sample]] = {}
    for pair, sample in zip(pairs, samples, strict=True):
        first_pair, first_sample = first_with_source.setdefault(sample.source, (pair, sample))
        if first_sample.target != sample.target:
            side_by_side = zip(first_pair.source, pair.source, strict=True)
            differing = [word for one, other in side_by_side if one != other for word in (one, other)]
            causes.add(min(differing, key=lambda word: members[word].times))
    return causes


def _pool_by_source(samples: list[Sample]) -> list[Sample]:
    """Return the first sample with each source, with `times` summed over all that have that source."""
    pooled: dict[Sentence, Sample] = {}
    for sample in samples:
        first = pooled.setdefault(sample.source, sample._replace(times=0))
        pooled[sample.source] = first._replace(times=first.times + sample.times)
    return list(pooled.values())

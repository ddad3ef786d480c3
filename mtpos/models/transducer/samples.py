"""Turns a bitext and its classes into what a transducer learner is given."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mtpos.algorithms.ibm import Links
from mtpos.base.messages import log
from mtpos.models.transducer.bitext import Bitext, Sentence
from mtpos.models.transducer.classes import ClassMember

# Starts a class's symbol. No word has a line break in it.
CLASS_MARK = "\n"


class Sample(NamedTuple):
    """A pair seen `times` times. By the alignment, `ready[i]` target words are due once word i is read.

    `cross` has the surest links, as (source position, target position).
    """

    source: Sentence
    target: Sentence
    ready: tuple[int, ...]
    cross: Links
    times: int

    def owed(self, read: int, written: int) -> Sentence:
        """The translations of words already read that are still to be written, sorted."""
        return tuple(sorted(self.target[j] for i, j in self.cross if i < read and j >= written))


class _Pair(NamedTuple):
    source: Sentence
    target: Sentence
    links: Links
    cross: Links
    times: int


def _settled(bitext: Bitext) -> list[_Pair]:
    """One translation for each source: the most frequent, or else the first."""
    seen: dict[Sentence, Counter[Sentence]] = defaultdict(Counter)
    links: dict[tuple[Sentence, Sentence], tuple[Links, Links]] = {}
    for source, target, own, cross in zip(*bitext, strict=True):
        if source:
            seen[source][target] += 1
            links.setdefault((source, target), (cross + own, cross))
    rivals = [(source, targets.most_common()) for source, targets in seen.items() if len(targets) > 1]
    for source, ((kept, times), (lost, fewer), *_) in rivals[:10]:
        message = '"%s" has several translations: keeping "%s" (%d times) over "%s" (%d)'
        log.warning(message, " ".join(source), " ".join(kept), times, " ".join(lost), fewer)
    if rivals[10:]:
        log.warning("%d more sources have several translations", len(rivals) - 10)
    best = ((source, *targets.most_common(1)[0]) for source, targets in seen.items())
    return [_Pair(source, target, *links[source, target], times) for source, target, times in best]


def _ready(size: int, target_size: int, links: Links) -> tuple[int, ...]:
    """A target word waits for its source word and for the words before it; one with no link, for the next."""
    needs = {j: i for i, j in reversed(links)}
    due = [size - 1] * (target_size + 1)
    for j in reversed(range(target_size)):
        due[j] = needs.get(j, due[j + 1])
    ready, count = [], 0
    for i in range(size):
        while count < target_size and due[count] <= i:
            count += 1
        ready.append(count)
    return tuple(ready)


def _labelled(pair: _Pair, members: dict[str, ClassMember], misfits: set[str]) -> Sample:
    """Adds to `misfits` the words whose translation is missing, or out of its class's order."""
    source, target, links = list(pair.source), list(pair.target), []
    last: dict[str, int] = {}
    for i, word in enumerate(pair.source):
        if member := members.get(word):
            free = [
                j for j in range(last.get(member.label, -1) + 1, len(target)) if target[j] == member.target
            ]
            if not free:
                misfits.add(word)
                continue
            j = last[member.label] = next((j for j in free if (i, j) in pair.links), free[0])
            source[i] = target[j] = CLASS_MARK + member.label
            links.append((i, j))
    ready = _ready(len(source), len(target), links + pair.links)
    cross = links + [(i, j) for i, j in pair.cross if CLASS_MARK not in (source[i][:1], target[j][:1])]
    return Sample(tuple(source), tuple(target), ready, cross, pair.times)


def make_samples(
    bitext: Bitext, classes: Sequence[ClassMember]
) -> tuple[list[Sample], dict[str, ClassMember]]:
    """The samples, and the members that they use, by source word.

    The expanded transducer must be deterministic and give the training pairs back. So a word has one class,
    and only if that class's translation holds wherever the word occurs.
    """
    pairs = _settled(bitext)
    members = {member.source: member for member in sorted(classes, key=lambda member: member.times)}
    while True:
        sizes = Counter(member.label for member in members.values())
        members = {word: member for word, member in members.items() if sizes[member.label] > 1}
        misfits: set[str] = set()
        samples: dict[Sentence, tuple[Sample, Sentence]] = {}
        labelled = [_labelled(pair, members, misfits) for pair in pairs]
        for pair, sample in zip(pairs, labelled, strict=True) if not misfits else ():
            first, words = samples.setdefault(sample.source, (sample._replace(times=0), pair.source))
            samples[sample.source] = first._replace(times=first.times + sample.times), words
            if first.target != sample.target:
                differing = [
                    word
                    for both in zip(words, pair.source, strict=True)
                    if both[0] != both[1]
                    for word in both
                ]
                misfits.add(min(differing, key=lambda word: members[word].times))
        if not misfits:
            return [sample for sample, _ in samples.values()], members
        members = {word: member for word, member in members.items() if word not in misfits}

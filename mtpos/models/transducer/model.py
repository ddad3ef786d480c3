"""A learned subsequential transducer, and its file."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from mtpos.base.errors import UserError
from mtpos.base.hooks import Method
from mtpos.files.container import Container, damage_reported, pack_json, write_container
from mtpos.files.inputs import FilePath
from mtpos.models.transducer.bitext import Bitext, Sentence
from mtpos.models.transducer.classes import ClassMember
from mtpos.models.transducer.fluency import count_ngrams
from mtpos.models.transducer.samples import Sample, make_samples

KIND = "transducer"
VERSION = 1
# The symbol of a sentence's start and end.
EDGE = ""


class Subsequential(NamedTuple):
    """`arcs[q][word]` is what is written and the next state. `finals[q]` is written if the input ends in q.

    State 0 is the start, and `opening` is written before anything is read.
    """

    arcs: list[dict[str, tuple[Sentence, int]]]
    finals: dict[int, Sentence]
    opening: Sentence = ()


@dataclass
class Transducer:
    """`uses` counts the training steps by the symbol read before, the word written before, the state and the symbol.

    `owed` has, for each state, the words that are usually still to be written for those read.
    """

    machine: Subsequential
    members: dict[str, ClassMember]
    uses: Counter[tuple[str, str, int, str]]
    owed: list[Sentence]
    ngrams: Counter[tuple[str, ...]]
    about: dict[str, Any]

    def save(self, path: FilePath) -> None:
        arcs, finals, opening = self.machine
        content = {
            "arcs": arcs,
            "finals": list(finals.items()),
            "opening": opening,
            "owed": self.owed,
            "ngrams": [[*ngram, times] for ngram, times in self.ngrams.items()],
            "members": list(self.members.values()),
            "uses": [[*step, times] for step, times in self.uses.items()],
        }
        write_container(
            path, KIND, VERSION, {"about": pack_json(self.about), "transducer": pack_json(content, True)}
        )


def read_transducer(path: FilePath) -> Transducer:
    stored = Container(path).expect(KIND, VERSION)
    with damage_reported(path):
        content = stored.json("transducer")

        def words(listed: list[str]) -> Sentence:
            return tuple(map(str.__str__, listed))

        states = range(len(content["arcs"]))
        arcs = [
            {word: (words(out), states[state]) for word, (out, state) in row.items()}
            for row in content["arcs"]
        ]
        finals = {states[state]: words(out) for state, out in content["finals"]}
        members = {s: ClassMember(str(c), str(s), str(t), int(n)) for c, s, t, n in content["members"]}
        uses = Counter(
            {(str(a), str(b), states[q], str(c)): int(times) for a, b, q, c, times in content["uses"]}
        )
        owed = [words(content["owed"][q]) for q in states]
        ngrams = Counter({words(ngram): int(times) for *ngram, times in content["ngrams"]})
        if not uses or not all(
            n > 0 and (s in arcs[q] or (s == EDGE and q in finals)) for (*_, q, s), n in uses.items()
        ):
            raise ValueError("its counts do not fit its arcs")
        return Transducer(
            Subsequential(arcs, finals, words(content["opening"])),
            members,
            uses,
            owed,
            +ngrams,
            stored.json("about"),
        )


def learn(
    bitext: Bitext, classes: Sequence[ClassMember], learner: Method, options: Mapping[str, Any]
) -> Transducer:
    samples, members = make_samples(bitext, classes)
    if not samples:
        raise UserError("every source sentence is empty", "Check the source file.")
    machine = learner.run(samples, **options)
    uses, owed = count_uses(learner, machine, samples)
    about = {"learner": learner.name, "options": dict(options), "pairs": len(bitext.sources)}
    sizes = {
        "states": len(machine.arcs),
        "arcs": sum(map(len, machine.arcs)),
        "words in classes": len(members),
    }
    return Transducer(machine, members, uses, owed, count_ngrams(s.target for s in samples), about | sizes)


def count_uses(
    learner: Method, machine: Subsequential, samples: Sequence[Sample]
) -> tuple[Counter[tuple[str, str, int, str]], list[Sentence]]:
    """Also checks that the machine gives every sample back."""
    uses: Counter[tuple[str, str, int, str]] = Counter()
    debts: dict[int, Counter[Sentence]] = defaultdict(Counter)
    for sample in samples:
        try:
            state, written = 0, (EDGE, *machine.opening)
            for read, (before, symbol) in enumerate(pairwise((EDGE, *sample.source, EDGE))):
                debts[state][sample.owed(read, len(written) - 1)] += 1
                uses[before, written[-1], state, symbol] += 1
                output, state = machine.arcs[state][symbol] if symbol else (machine.finals[state], 0)
                written += tuple(output)
        except (LookupError, TypeError, AttributeError, ValueError):
            written = ()
        if written != (EDGE, *sample.target):
            cause = f"the learner {learner.name} does not reproduce the pair for {' '.join(sample.source)!r}"
            raise UserError(cause, "This is a fault of its plugin.")
    return uses, [debts[q].most_common(1)[0][0] if debts[q] else () for q in range(len(machine.arcs))]

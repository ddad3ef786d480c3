"""Defines a learned subsequential transducer, and stores and reads its file."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from mtpos.files.container import Container, damage_reported, pack_json, write_container
from mtpos.files.inputs import FilePath
from mtpos.models.transducer.bitext import Sentence
from mtpos.models.transducer.classes import ClassMember

KIND = "transducer"
VERSION = 1
# The symbol of a sentence's start and end.
EDGE = ""


class Subsequential(NamedTuple):
    """A transducer that reads each sentence in at most one way. State 0 is the start.

    Attributes:
        arcs: `arcs[state][word]` is what is written on reading that word, and the next state.
        finals: What is written if the input ends in each state. It may end in no other.
        opening: What is written before anything is read.
    """

    arcs: list[dict[str, tuple[Sentence, int]]]
    finals: dict[int, Sentence]
    opening: Sentence = ()


class ArcUse(NamedTuple):
    """One use of an arc, with the symbol read and the word written just before it."""

    last_read: str
    last_written: str
    state: int
    symbol: str


@dataclass
class Transducer:
    """A machine, with the counts that error-correcting parsing needs.

    Attributes:
        members: The members of classes, by source word.
        uses: How often training used each arc, by what was read and written before it.
        owed: For each state, the words that are usually still to be written for those read.
        ngrams: The counts of the target model, `Fluency`.
        about: How it was made.
    """

    machine: Subsequential
    members: dict[str, ClassMember]
    uses: Counter[ArcUse]
    owed: list[Sentence]
    ngrams: Counter[tuple[str, ...]]
    about: dict[str, Any]

    def save(self, path: FilePath) -> None:
        """Write the machine, its classes, its counts and `about` to the model file `path`."""
        arcs, finals, opening = self.machine
        content = {
            "arcs": arcs,
            "finals": list(finals.items()),
            "opening": opening,
            "owed": self.owed,
            "ngrams": [[*ngram, times] for ngram, times in self.ngrams.items()],
            "members": list(self.members.values()),
            "uses": [[*use, times] for use, times in self.uses.items()],
        }
        write_container(
            path, KIND, VERSION, {"about": pack_json(self.about), "transducer": pack_json(content, True)}
        )


def read_transducer(path: FilePath) -> Transducer:
    """Return the transducer that is stored at `path`. Raise `UserError` if the file is damaged or of another kind."""
    stored = Container(path).expect(KIND, VERSION)
    with damage_reported(path):
        content = stored.json("transducer")
        # Indexing this range checks a stored state number.
        states = range(len(content["arcs"]))
        machine = _stored_machine(content, states)
        members = [
            ClassMember(str(label), str(source), str(target), int(times))
            for label, source, target, times in content["members"]
        ]
        uses = {
            ArcUse(str(read), str(written), states[state], str(symbol)): int(times)
            for read, written, state, symbol, times in content["uses"]
        }
        if not uses or not all(times > 0 and _has_arc(machine, use) for use, times in uses.items()):
            raise ValueError("its counts do not fit its arcs")
        return Transducer(
            machine,
            {member.source: member for member in members},
            Counter(uses),
            [_checked_words(content["owed"][state]) for state in states],
            +Counter({_checked_words(ngram): int(times) for *ngram, times in content["ngrams"]}),
            stored.json("about"),
        )


def _checked_words(stored: list[str]) -> Sentence:
    """Return a stored list of words as a tuple. Raise `TypeError` if one is not a string."""
    if not all(isinstance(word, str) for word in stored):
        raise TypeError("a word is not text")
    return tuple(stored)


def _stored_machine(content: dict[str, Any], states: range) -> Subsequential:
    """Build the machine from the JSON content of its file, checking each state number against `states`."""
    arcs = [
        {word: (_checked_words(output), states[state]) for word, (output, state) in row.items()}
        for row in content["arcs"]
    ]
    finals = {states[state]: _checked_words(output) for state, output in content["finals"]}
    return Subsequential(arcs, finals, _checked_words(content["opening"]))


def _has_arc(machine: Subsequential, use: ArcUse) -> bool:
    """Return whether the machine has the arc that `use` names. For the end of a sentence, the state must be final."""
    return use.symbol in machine.arcs[use.state] or (use.symbol == EDGE and use.state in machine.finals)

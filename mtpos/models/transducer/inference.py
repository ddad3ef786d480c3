"""Runs a learner, and counts how the training pairs use its machine."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from mtpos.base.errors import UserError
from mtpos.base.hooks import Method
from mtpos.models.transducer.bitext import Bitext, Sentence
from mtpos.models.transducer.classes import ClassMember
from mtpos.models.transducer.fluency import count_ngrams
from mtpos.models.transducer.model import EDGE, ArcUse, Subsequential, Transducer
from mtpos.models.transducer.samples import Sample, make_samples


def learn(
    bitext: Bitext,
    classes: Sequence[ClassMember],
    learner: Method,
    options: Mapping[str, Any],
    origin: Mapping[str, Any] | None = None,
) -> Transducer:
    """Run the learner on the bitext and its classes, and return the transducer with its counts.

    `origin` is stored in the transducer's `about`, after its settings and sizes. Raise `UserError` if every source
    sentence is empty, or the learner's machine does not reproduce the pairs.
    """
    samples, members = make_samples(bitext, classes)
    if not samples:
        raise UserError("every source sentence is empty", "Check the source file.")
    machine = learner.run(samples, **options)
    uses, owed = count_uses(learner, machine, samples)
    about = {
        "learner": learner.name,
        "options": dict(options),
        "pairs": len(bitext.sources),
        "states": len(machine.arcs),
        "arcs": sum(map(len, machine.arcs)),
        "words in classes": len(members),
        **(origin or {}),
    }
    return Transducer(machine, members, uses, owed, count_ngrams(sample.target for sample in samples), about)


def count_uses(
    learner: Method, machine: Subsequential, samples: Sequence[Sample]
) -> tuple[Counter[ArcUse], list[Sentence]]:
    """Run the samples through the machine, and return how often each arc is used and what each state owes.

    A state owes the commonest remainder among its visits: the translations of words read that are not yet written
    (`Sample.owed`), or () if it is never visited. The results are `Transducer.uses` and `Transducer.owed`. Raise
    `UserError` unless every sample gets its target.
    """
    uses: Counter[ArcUse] = Counter()
    owed_in: dict[int, Counter[Sentence]] = defaultdict(Counter)
    for sample in samples:
        try:
            state, written = 0, (EDGE, *machine.opening)
            for read, (last_read, symbol) in enumerate(pairwise((EDGE, *sample.source, EDGE))):
                owed_in[state][sample.owed(read, len(written) - 1)] += 1
                uses[ArcUse(last_read, written[-1], state, symbol)] += 1
                output, state = machine.arcs[state][symbol] if symbol else (machine.finals[state], 0)
                written += tuple(output)
        except (LookupError, TypeError, AttributeError, ValueError):
            written = ()
        if written != (EDGE, *sample.target):
            cause = f"the learner {learner.name} does not reproduce the pair for {' '.join(sample.source)!r}"
            raise UserError(cause, "This is a fault of its plugin.")
    states = (owed_in[state] for state in range(len(machine.arcs)))
    return uses, [max(counts, key=counts.__getitem__, default=()) for counts in states]

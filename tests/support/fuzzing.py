"""Damages files at random, but alike on every run. MTPOS_FUZZ_ROUNDS makes the search longer."""

import os
import random
import re
from contextlib import suppress

from mtpos import UserError

ROUNDS = int(os.environ.get("MTPOS_FUZZ_ROUNDS", "150"))


def mutations(data, pieces=rb"."):
    for seed in range(ROUNDS):
        pick = random.Random(seed)
        parts = re.findall(pieces, data, re.DOTALL)
        for _ in range(pick.randint(1, 3)):
            place = pick.randrange(len(parts))
            parts[place] = pick.choice([b"", pick.choice(parts), parts[place] * 2, pick.randbytes(1)])
        yield b"".join(parts)


def xml_mutations(text):
    return mutations(text.encode(), rb"<[^<>]*/>|(?<=\")[^\"=<>]*(?=\")|<\w+|.")


def survivors(attempt, cases):
    """How many cases gave a result; any exception but a UserError fails the test."""
    results = []
    for case in cases:
        with suppress(UserError):
            results.append(attempt(case))
    return len(results)

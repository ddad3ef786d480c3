"""A model-written language with symbols of its own, in which the deciding word is never the neighbour.

A preposition governs one of four cases across some adverbs. Nouns of one class show it; those of the other
confuse the cases in pairs. An adjective before the noun never shows its class, and some nouns are unknown.
"""

import random

from mtpos.text.stream import split_fields, units_in

CASES = ["k1", "k2", "k3", "k4"]
PREPOSITIONS = dict(zip(["od", "ka", "na", "sa"], CASES, strict=True))
ENDINGS = {"ga": ["am", "ax", "aw", "az"], "gb": ["om", "om", "ut", "ut"]}
ADJECTIVE_ENDINGS = {"ga": ["i", "i", "e", "y"], "gb": ["i", "i", "u", "o"]}


def _word(stem, category, endings, gender, case):
    ending = endings[gender][CASES.index(case)]
    genders = [gender] if category == "n" else endings
    offered = [
        f"{stem}<{category}><{g}><{c}>"
        for g in genders
        for c, e in zip(CASES, endings[g], strict=True)
        if e == ending
    ]
    return stem + ending, offered, f"{stem}<{category}><{gender}><{case}>"


def _sentence(generator):
    def stem(length):
        return "".join(generator.choices("bdgklmnprst", k=length))

    preposition, gender = generator.choice(list(PREPOSITIONS)), generator.choice(list(ENDINGS))
    case = PREPOSITIONS[preposition]
    yield preposition, [f"{preposition}<pr>"], f"{preposition}<pr>"
    for _ in range(generator.randint(1, 3)):
        yield "vrlo", ["vrlo<adv>"], "vrlo<adv>"
    has_adjective = generator.random() < 0.5
    if has_adjective:
        yield _word(stem(1), "adj", ADJECTIVE_ENDINGS, gender, case)
    surface, offered, right = _word(gender[1] + stem(3), "n", ENDINGS, gender, case)
    yield (surface, [f"*{surface}"], f"*{surface}") if generator.random() < 0.3 else (surface, offered, right)
    yield ".", [".<sent>"], ".<sent>"


def text(sentences, seed):
    """The analysed stream, and the right reading of each word."""
    generator = random.Random(seed)
    lines = [list(_sentence(generator)) for _ in range(sentences)]
    stream = "".join(
        " ".join(f"^{surface}/{'/'.join(offered)}$" for surface, offered, _ in line) + "\n" for line in lines
    )
    return stream, [right for line in lines for *_, right in line]


def wrong(tagged, right):
    chosen = [split_fields(unit)[-1] for unit in units_in(tagged)]
    return sum(a != b for a, b in zip(chosen, right, strict=True))

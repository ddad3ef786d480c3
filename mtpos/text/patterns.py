"""Provides the building blocks of the regular expressions that read streams."""


def any_number_of(*alternatives: str) -> str:
    """Return a regular expression that matches as many of `alternatives` as it can, and never gives one back.

    It needs no memory for backtracking, however long the text. Write every possessive group with this.
    """
    # Before Python 3.11.5 (Debian 12 has 3.11.2), an alternative that fails half-way leaves the position
    # where it failed: CPython's gh-100061 and gh-106052. Trying one more, which never matches, resets it.
    return f"(?:{'|'.join(alternatives)}|(?!))*+"


def text_without(characters: str) -> str:
    """Return a regular expression for stream text up to the first unescaped one of `characters`.

    They are written as inside `[...]`.
    """
    return any_number_of(rf"[^\\{characters}]++", r"\\.")


SUPERBLANK_BODY = text_without(r"\]")
SUPERBLANK = rf"\[{SUPERBLANK_BODY}\]"

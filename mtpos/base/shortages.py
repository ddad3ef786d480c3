"""Recognises the many ways in which a program learns that memory or disk has run out."""

from __future__ import annotations

import errno

from mtpos.base.errors import UserError

# Threads, the loader of libraries, C++ and LLVM report a lack of memory in these words.
_SIGNS_OF_NO_MEMORY = (
    "can't start new thread",
    "failed to map segment",
    "cannot allocate memory",
    "bad_alloc",
    "out of memory",
)
_LESS_MEMORY = (
    "Give less text, or lower --max-words and --max-target-words where there are those; or allow more memory."
)


def shortage(error: BaseException) -> UserError | None:
    """Return a UserError to show if `error`, or one that led to it, means that memory or disk ran out.

    Otherwise return None.
    """
    link: BaseException | None = error
    while link is not None:
        if isinstance(link, MemoryError) or any(sign in str(link).lower() for sign in _SIGNS_OF_NO_MEMORY):
            return UserError("the memory has run out", _LESS_MEMORY)
        if isinstance(link, OSError) and link.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            cure = "Make room where the output goes, and in the temporary folder, which TMPDIR names."
            return UserError(f"the disk has no room: {link.strerror}", cure, file=link.filename)
        link = link.__cause__ or link.__context__
    return None

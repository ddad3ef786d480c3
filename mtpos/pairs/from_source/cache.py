"""Keeps read dictionaries in the user's cache folder. Losing it costs only time."""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from mtpos.base.errors import UserError
from mtpos.base.version import __version__
from mtpos.files.container import Container, pack_json, write_container
from mtpos.files.inputs import content_hash
from mtpos.pairs.from_source.dix import Dix, Selection, read_dix

_KIND = "dictionary-cache"
_FORMAT_VERSION = 2


def cached_dix(path: Path, selection: Selection, encoding: str | None) -> Dix:
    """Return the dictionary as `read_dix` does, but parse the XML only if it has changed since it was cached."""
    stored = _cache_file(path, selection)
    about = {
        "format": _FORMAT_VERSION,
        "source": content_hash(path),
        "encoding": encoding,
        "mtpos": __version__,
    }
    with suppress(UserError, KeyError):
        container = Container(stored).expect(_KIND, _FORMAT_VERSION)
        if container.json("about") == about:
            return Dix(**container.json("dictionary"))
    dix = read_dix(path, selection, encoding)
    with suppress(UserError, OSError):
        stored.parent.mkdir(parents=True, exist_ok=True)
        sections = {"about": pack_json(about), "dictionary": pack_json(dix._asdict())}
        write_container(stored, _KIND, _FORMAT_VERSION, sections)
    return dix


def _cache_file(path: Path, selection: Selection) -> Path:
    """Return the path at which this selection of a dictionary is cached.

    It is named after the source's path, not its content, so that editing a source leaves no stale files.
    """
    folder = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    name = hashlib.sha256(pack_json([str(path.resolve()), selection])).hexdigest()
    return Path(folder, "mtpos", name)

"""Keeps read dictionaries in the user's cache folder. Losing it costs only time."""

from __future__ import annotations

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from mtpos.base.errors import UserError
from mtpos.base.version import __version__
from mtpos.files.container import Container, pack_json, write_container
from mtpos.files.inputs import content_hash
from mtpos.pairs.from_source.dix import Selection, read_dix


def cached_dix(path: Path, selection: Selection, encoding: str | None) -> dict[str, Any]:
    # One file for each source and selection, replaced when the source changes.
    name = hashlib.sha256(pack_json([str(path.resolve()), selection])).hexdigest()
    stored = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "mtpos", name)
    about = {
        "source": content_hash(path),
        "encoding": encoding,
        "mtpos": __version__,
    }
    with suppress(UserError, KeyError):
        container = Container(stored).expect("dictionary-cache", 1)
        if container.json("about") == about:
            return dict(container.json("dictionary"))
    dictionary = read_dix(path, selection, encoding)
    with suppress(UserError, OSError):
        stored.parent.mkdir(parents=True, exist_ok=True)
        write_container(
            stored, "dictionary-cache", 1, {"about": pack_json(about), "dictionary": pack_json(dictionary)}
        )
    return dictionary

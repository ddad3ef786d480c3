"""Train a part-of-speech tagger for an Apertium language pair from raw text.

The names in `__all__` are the public API (docs/api.md); every submodule is private.
They load on first use, so that importing mtpos costs nothing.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mtpos.errors import UserError as UserError
    from mtpos.hooks import Method as Method
    from mtpos.hooks import Option as Option
    from mtpos.hooks import Scorer as Scorer
    from mtpos.hooks import hookimpl as hookimpl

__version__ = "0.1.0"

_HOMES = {
    "Method": "hooks",
    "Option": "hooks",
    "Scorer": "hooks",
    "UserError": "errors",
    "hookimpl": "hooks",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'mtpos' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"mtpos.{_HOMES[name]}"), name)

"""Finds the data and recipes that come with mtpos."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """Return the path of `data` or `pipelines`: inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / name if (package / name).is_dir() else package.parent / name

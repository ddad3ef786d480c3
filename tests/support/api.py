import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests/fixtures"


def documented():
    """The public names in docs/api.md, each with its members."""
    rows = re.findall(r"(?m)^\| `(\w+)` \|.*\|(.*)\|$", (ROOT / "docs/api.md").read_text())
    return {name: re.findall(r"`(\w+)`", members) for name, members in rows}

import json

import pytest

from mtpos import UserError
from mtpos.tools.plotting import read_curves
from support.helpers import mtpos

ROWS = [
    {"size": 20, "how": "a", "errors": {"all": 3, "known": 1}},
    {"size": 10, "how": "a", "errors": {"all": 5, "known": 2}},
    {"size": 10, "how": "b", "errors": {"all": 7, "known": 4}},
]


@pytest.fixture
def rows(tmp_path):
    (tmp_path / "rows").write_text("\n\n".join(map(json.dumps, ROWS)))
    return tmp_path / "rows"


def test_a_curve_for_each_value_and_each_key(rows):
    assert read_curves(rows, "size", ["errors.all"], None) == {"errors.all": ([10, 10, 20], [5, 7, 3])}
    assert read_curves(rows, "size", ["errors.all"], "how") == {
        "how a": ([10, 20], [5, 3]),
        "how b": ([10], [7]),
    }
    both = read_curves(rows, "size", ["errors.all", "errors.known"], "how")
    assert len(both) == 4 and both["errors.known, how a"] == ([10, 20], [2, 1])


@pytest.mark.parametrize("key", ["lost", "how", "errors", "size.all"])
def test_a_key_without_a_number(rows, key):
    with pytest.raises(UserError, match="line 1: cannot draw this row"):
        read_curves(rows, "size", [key], None)


def test_the_command_writes_a_chart(rows, tmp_path):
    mtpos("plot", rows, "--x", "size", "--y", "errors.all", "--lines", "how", "-o", tmp_path / "chart.svg")
    assert "how b" in (tmp_path / "chart.svg").read_text()

"""What other programs and people write, beyond the plainest form of each format."""

import numpy as np
import pytest

from skmorse.io import read_scc
from skmorse.lines import Lines

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def written(tmp_path):
    def write(text):
        path = tmp_path / "file"
        path.write_text(text)
        return path

    return write


def segment(edge):
    return f"scc2020\n2\n1 2\n{edge}\n0 1\n0.5 0\n"


@pytest.mark.parametrize(
    "edge",
    [
        "2.5 1 0 1",
        "2.5,1,0,1",
        "2.5\t1\t0\t1  # an edge",
        "2.5 1 ; 0:1 1:1",
        "2.5 1 0:-1 1:+1",
        "2.5 1 ; 0:1,1",
        "2.5 1 ; 0:0 0:1 1:1",
    ],
)
def test_scc_lines_without_a_semicolon_or_with_coefficients(written, edge):
    bars = read_scc(written(segment(edge))).diagrams(Lines([0, 0], [1, 1]), 0)[0]
    assert bars.tolist() == [[0.5, np.inf], [1, 2.5]]


@pytest.mark.parametrize(
    ("edge", "message"),
    [
        ("2.5 1 ; 0:1 1:2", "'1:2' has a coefficient.*Z/2"),
        ("2.5 1 ; 0:1 1:10", "'1:10' has a coefficient"),
        ("2.5 1:1 ; 0 1", "'1:1' is not a finite number"),
        ("2,5 1 0 1", "decimal commas"),
        ("2.5", "grade of 2 numbers, but found 1"),
        ("2.5 1 0.5 1", "whole numbers"),
    ],
)
def test_what_such_lines_cannot_mean_is_refused(written, edge, message):
    with pytest.raises(ValueError, match=f"line 4: .*{message}"):
        read_scc(written(segment(edge)))

"""What other programs and people write, beyond the plainest form of each format."""

import numpy as np
import pytest

from skmorse.io import read_rivet, read_scc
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


def square(low, high, max_scale, datatype):
    values = "0 0 0 0\n" if datatype == "points_fn" else ""
    points = f"{low} {low}\n{low} {high}\n{high} {high}\n{high} {low}\n"
    return f"--datatype {datatype}\n--maxdist {max_scale}\n{values}{points}"


@pytest.mark.parametrize("datatype", ["points_fn", "points"])
@pytest.mark.parametrize(
    ("low", "high", "max_scale", "births"),
    [
        (0.1, 0.4, 0.3, [0.3]),
        (0, 0.30000009, 0.3, [0.3]),
        (0, 0.30000011, 0.3, []),
        (0, 0.25, 0.3, [0.25]),
        (0, 1.0000009, 1, [1]),
        (0, 0.12345679, 0.12345671, [0.12345671]),
        (0, 12345678.9, 12345678, [12345678]),
        (0, 12345679, 12345678, []),
        (0, 1e-9, 0, []),
    ],
)
def test_maxdist_sees_seven_digits_as_in_rivet(written, datatype, low, high, max_scale, births):
    morse = read_rivet(written(square(low, high, max_scale, datatype)))
    bars = morse.diagrams(Lines([0, 0], [1, 0]), 1)[0]
    assert bars.tolist() == [[birth, np.inf] for birth in births]


def test_distances_that_are_given_are_not_rounded(written):
    morse = read_rivet(written("--datatype metric_fn\n--maxdist 0.3\n0 0\n0.30000001\n"))
    assert morse.rank([1, 0], None, 0) == 2

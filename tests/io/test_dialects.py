"""What other programs and people write, beyond the plainest form of each format."""

import numpy as np
import pytest

from skmorse.io import read_rivet, read_scc, write_rivet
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


def test_the_wrong_reader_names_the_right_one(written):
    with pytest.raises(ValueError, match="line 1: .*read_scc"):
        read_rivet(written(segment("2.5 1 ; 0 1")))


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


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("--datatype bifiltration\n--xlabel # of cells\n--ylabel C#,,\n", ("# of cells", "C#")),
        ("--datatype bifiltration # a note\n--xlabel gene #N/A\n", ("gene #N/A", "y")),
        ("bifiltration\n# a note\ncell #1\n[-] # of cells\n", ("cell #1", "-# of cells")),
        ("bifiltration\n# a note\n# of cells\ntime\n", ("# of cells", "time")),
        ("bifiltration\ntime\n# of cells\n\n", ("time", "# of cells")),
        ("bifiltration\n#cells\n#genes\n", ("#cells", "#genes")),
        ("bifiltration\n# a note\n1\n2\n# another\n", ("1", "2")),
    ],
)
def test_a_label_may_have_a_number_sign(written, header, names):
    path = written(header + "0 ; 0 0\n1 ; 1 0\n0 1 ; 2 0\n")
    filtration = read_rivet(path)
    assert filtration.simplices == [(0,), (1,), (0, 1)]
    assert filtration.reduce().parameter_names == names
    write_rivet(path, filtration)
    assert read_rivet(path).reduce().parameter_names == names


@pytest.mark.parametrize(
    "text",
    [
        "points\n1\n9\n# of neighbours\n0 5\n3 6\n",
        "metric\n# of neighbours\n5 6\ndistance\n9\n3\n",
        "metric\n# of neighbours\n5 6\n# of steps\n9\n3\n",
    ],
)
def test_data_is_never_taken_for_a_label(written, text):
    morse = read_rivet(written(text))
    assert morse.parameter_names == ("scale", "# of neighbours")
    assert morse.grades.tolist() == [[0, 5], [0, 6], [3, 6]]
    with pytest.raises(ValueError, match=r"line \d: expected the function's label, but found"):
        read_rivet(written(text.replace("# of neighbours\n", "")))


@pytest.mark.parametrize(
    ("reader", "text", "way_out"),
    [
        (read_rivet, "0;0\n3;4\n", "commas or blanks"),
        (read_rivet, "0,5;0\n3;4,5\n", "commas or blanks.*decimal points"),
        (read_rivet, "--datatype;points_fn\n1;2\n0;0\n3;4\n", "commas or blanks"),
        (read_rivet, "--datatype points_fn;\n1;2\n0;0\n3;4\n", "commas or blanks"),
        (read_rivet, "points;;\n2;;\n", "commas or blanks"),
        (read_rivet, "--datatype bifiltration\n0;0;0\n", "commas or blanks"),
        (read_scc, "scc2020;;\n2;;\n", "commas or blanks"),
        (read_rivet, '"0","0"\n"3","4"\n', "without quotes"),
        (read_rivet, '"--datatype points"\n0,0\n', "without quotes"),
        (read_rivet, "--datatype 'points'\n0,0\n", "without quotes"),
        (read_rivet, '--datatype bifiltration\n0,";",0,0\n', "without quotes"),
        (read_scc, '"scc2020"\n2\n', "without quotes"),
        (read_rivet, "x,y\n0,0\n3,4\n", "put # before it"),
    ],
)
def test_a_spreadsheets_habits_are_refused_with_the_way_out(written, reader, text, way_out):
    with pytest.raises(ValueError, match=rf"line \d: .*{way_out}"):
        reader(written(text))


@pytest.mark.parametrize(
    "text",
    [
        "0,0,\n3,4,\n",
        "# x,y,z\n0, 0, \r\n3, 4, \r\n",
        "--maxdist 9,,,\n0,0,,\n3,4,,\n",
        "0\t0\t\n3\t4\t",
        "0\t\t0\n3\t\t4\n",
        "\t0\t0\n\t3\t4\n",
        "--datatype points_fn\n0,0\n0,0,\n3,4,\n",
        "--datatype points_fn\n0\t0\t\n0\t\t0\n3\t\t4\n",
    ],
)
def test_an_empty_column_of_points_gets_a_warning(written, text):
    with pytest.warns(UserWarning, match=r"line \d: every point has an empty cell.* 2 coord"):
        morse = read_rivet(written(text))
    assert morse.diagrams(Lines([0, 0], [1, 0]), 0)[0].tolist() == [[0, 5], [0, np.inf]]


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n3,4,\n0,0\n",
        "\t0 0\n\t3 4 \n",
        "0\t0\t# a note\n3\t4\t# another\n",
        "--datatype points_fn,,\n0,0,0\n0,0,\n3,4,\n0,0,\n",
        "--datatype points_fn\n0,0,0,\n0,0,\n3,4,\n0,0,\n",
        "points,,\n2,,\n9,,\nno function,,\n0,0,\n3,4,\n",
    ],
)
def test_spare_separators_that_hide_no_column_are_quiet(written, text):
    bars = read_rivet(written(text)).diagrams(Lines([0, 0], [1, 0]), 0)[0]
    assert bars.tolist() == [[0, 5], [0, np.inf]]

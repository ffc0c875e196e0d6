import io
import pickle
import re
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import (
    assert_matches_gudhi,
    assert_same_diagrams,
    degree_rips_complex,
    distance_matrix,
    rips_complex,
)
from strategies import fields, filtrations, generators, noisy_circle, random_lines

from skmorse import FiberedLandscape, MultiFiltration
from skmorse.filtrations import DegreeRips, Rips
from skmorse.io import (
    _cells,
    _rivet_clouds,
    _scc,
    load,
    read_rivet,
    read_scc,
    save,
    write_rivet,
    write_scc,
)
from skmorse.lines import Lines

POINTS = """--datatype points_fn
--maxdist 4.5
--xreverse
--xlabel densité

# values
1 2.5 0.5 2
0 0
3 0
3 4
0 4
"""
METRIC = "--datatype metric_fn\n--maxdist 4.5\n--xreverse\n1 2.5 0.5 2\n"
SAME_RECTANGLE = [
    POINTS,
    METRIC + "3 5 4\n4 5\n3\n",
    METRIC + "0 3 5 4\n3 0 4 5\n5 4 0 3\n4 5 3 0\n",
    "points\n2\n4.5\n[-] densité\n0 0 1\n3 0 2.5\n3 4 0.5\n0 4 2\n",
    "points\n2\n4.5\n[ - ] f\n0 0 1\n3 0 2.5\n3 4 0.5\n0 4 2\n",
    "points\n2\n4.5\n[+] f\n0 0 -1\n3 0 -2.5\n3 4 -0.5\n0 4 -2\n",
    "--function user\n--numthreads 2\n--bounds\n--yreverse\n" + POINTS,
    "metric\n[-] density\n1 2.5 0.5 2\ndistance\n4.5\n3 5 4\n4 5\n3\n",
]
BIFILTRATION = "--datatype bifiltration\n--yreverse\n7 ; 0 3\n2 ; 0.5 2\n7 2 ; 1 1 1 0 2 1\n"
FIREP = "--datatype firep\n2 3 3\n1 0 ; 0 1 2\n0 1.5 ; 0 1 2\n0 0 ; 1 2\n0 0 ; 0 2\n0 0 ; 0 1\n"
SCC = "scc2020\n# a comment\n2\n1 2\n2.5 1 ; 0 1\n0 1 ;\n0.5 0\n"
STAIRCASE = "--datatype bifiltration\n7 ; 1 1 2.5 0\n2 ; 0 0\n7 2 ; 2 2 3 0\n"
WITHOUT_FUNCTION = [
    "--maxdist 4.5\n--xreverse\n0 0\n3 0\n3 4\n0 4\n",
    "--bifil degree\n" + POINTS,
    "--datatype metric\n--maxdist 4.5\n3 5 4\n4 5\n3\n",
    "--datatype metric\n--maxdist 4.5\n0 3 5 4\n3 0 4 5\n5 4 0 3\n4 5 3 0\n",
    "--bifil degree\n" + METRIC + "3 5 4\n4 5\n3\n",
    "points\n2\n4.5\nno function\n0 0\n3 0\n3 4\n0 4\n",
    "metric\nno function\n4\ndistance\n4.5\n3 5 4\n4 5\n3\n",
]
RIVET_FILES = *SAME_RECTANGLE, *WITHOUT_FUNCTION, BIFILTRATION, STAIRCASE, FIREP
SAMPLES = [*((read_rivet, text) for text in RIVET_FILES), (read_scc, SCC)]
LINES = Lines([[0, 0], [0, -2], [1, -3], [0, 1]], [[1, 1], [2, 1], [1, 2], [1, 0]])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("io") / "file"


def read(reader, path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return reader(path)


def diagrams_of(sample):
    morse = sample.reduce() if isinstance(sample, MultiFiltration) else sample
    return morse.diagrams(LINES, 0) + morse.diagrams(LINES, 1)


@pytest.mark.parametrize("text", SAME_RECTANGLE)
def test_points_and_distances_become_function_rips_with_the_scale_first(path, text):
    distances = distance_matrix([[0, 0], [3, 0], [3, 4], [0, 4]])
    expected = rips_complex(distances, -np.array([[1, 2.5, 0.5, 2]]).T, 2, 4.5)
    assert_matches_gudhi(read(read_rivet, path, text), *expected, LINES, 2)
    assert (read_rivet(path, max_degree=2).max_degree, read_rivet(path, field=3).field) == (2, 3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", WITHOUT_FUNCTION)
def test_without_a_function_they_become_degree_rips(path, text):
    distances, none = distance_matrix([[0, 0], [3, 0], [3, 4], [0, 4]]), np.empty((4, 0))
    lines = Lines([[0, k] for k in range(-7, 1)], [1, 1])
    every = degree_rips_complex(distances, none, range(4), -np.arange(4), 2, 4.5)
    assert_matches_gudhi(read(read_rivet, path, text), *every, lines, 2)
    one = degree_rips_complex(distances, none, [1], [-1], 2, 4.5)
    assert_matches_gudhi(read_rivet(path, degrees=[1]), *one, lines, 2)
    assert read_rivet(path).parameter_names == ("scale", "-degree")


@pytest.mark.parametrize(("rows", "n_points"), [("0", 1), ("2", 2), ("0 2\n2 0", 2), ("0 2\n2", 3)])
def test_the_smallest_metrics(path, rows, n_points):
    morse = read(read_rivet, path, f"--datatype metric\n{rows}\n")
    assert morse.rank([9, 1 - n_points], None, 0) == 1
    assert morse.rank([9, -n_points], None, 0) == 0


def test_too_many_degrees_are_thinned_with_a_warning(path, monkeypatch):
    monkeypatch.setattr(_rivet_clouds, "_QUICK_EDGES", 1000)
    np.savetxt(path, noisy_circle(63))
    with pytest.warns(UserWarning, match="All 63 degrees .* 32 evenly") as caught:
        morse = read_rivet(path)
    assert caught[0].filename == __file__
    expected = DegreeRips(range(0, 63, 2)).reduce(noisy_circle(63))
    np.testing.assert_array_equal(morse.grades, expected.grades)


@given(filtrations(2, 2), generators, st.integers(1, 5), fields, st.sampled_from([None, 0, 1, 2]))
def test_multi_critical_files_equal_gudhi(path, case, random, n_layers, field, max_degree):
    """A union of one-critical filtrations is multi-critical, and any is such a union."""
    grades = {simplex: [] for simplex in case[0]}
    for layer in range(n_layers):
        own = {}
        for simplex in case[0]:
            faces = [own[face] for face in combinations(simplex, len(simplex) - 1) if face]
            late = random.integers(0, 4, 2) * (not faces or random.random() < 0.3)
            own[simplex] = np.max([late + np.array([layer, -layer]) / 2, *faces], axis=0)
            grades[simplex].append(own[simplex])
    rows = [
        " ".join(map(str, [*(3 * random.permutation(simplex)), ";", *np.ravel(own)]))
        for simplex, own in grades.items()
    ]
    path.write_text("\n".join(["--datatype bifiltration", *random.permutation(rows)]))
    morse = read_rivet(path, max_degree=max_degree, field=field)
    if isinstance(morse, MultiFiltration):
        morse = morse.reduce(max_degree, field)
    every = [simplex for simplex in grades for _ in range(n_layers)], list(grades.values())
    n_degrees = 5 if max_degree is None else max_degree + 1
    assert_matches_gudhi(morse, *every, random_lines(random, 2), n_degrees)
    assert {tuple(vertex // 3 for vertex in cell) for cell in morse.cells} <= set(grades)
    save(path, morse)
    assert load(path)[0].cells == morse.cells


def test_a_long_file_keeps_its_line_numbers_and_large_labels(path, monkeypatch):
    monkeypatch.setattr(_cells, "_AT_ONCE", 4)
    labels = [*range(7), 2**62 + 1, *range(7, 15)]
    text = "--datatype bifiltration\n" + "".join(f"{i} ; {i % 9} 0\n\n# no\n" for i in labels)
    filtration = read(read_rivet, path, text.replace("3 0", "3, 0"))
    assert filtration.simplices == [(i,) for i in sorted(labels)]
    assert filtration.grades[:, 0].tolist() == [i % 9 for i in sorted(labels)]
    with pytest.raises(ValueError, match="line 41: .*'x'"):
        read(read_rivet, path, text.replace("12 ;", "x ;"))


def test_explicit_files(path):
    old_style = "bifiltration\nx\n[-] y\n" + BIFILTRATION.split("reverse\n")[1]
    for text in (BIFILTRATION, old_style):
        filtration = read(read_rivet, path, text)
        assert filtration.simplices == [(2,), (7,), (2, 7)]
        assert filtration.grades.tolist() == [[0.5, -2], [0, -3], [1, -1]]
    diagonal = Lines([0, 0], [1, 1])
    assert read(read_rivet, path, FIREP).diagrams(diagonal, 1)[0].tolist() == [[0, 1]]
    assert read(read_scc, path, SCC).diagrams(diagonal, 0)[0].tolist() == [[0.5, np.inf], [1, 2.5]]


def test_datatype_stands_for_a_missing_flag(path):
    path.write_text("--xreverse\n--maxdist 4.5\n" + POINTS.partition("# values\n")[2])
    ours = read_rivet(path, datatype="points_fn")
    assert_same_diagrams(diagrams_of(ours), diagrams_of(read(read_rivet, path, POINTS)))
    assert_same_diagrams(diagrams_of(read_rivet(path, datatype="firep")), diagrams_of(ours))
    with pytest.raises(ValueError, match="datatype must be one of"):
        read_rivet(path, datatype="cubes")


TRIANGLE = "scc2020\n2\n1 3 3 0\n2 2 ; 0 1 2\n1 1 ; 0 1\n1 1 ; 1 2\n1 1 ; 0 2\n" + "0 0 ;\n" * 3


@pytest.mark.filterwarnings("error")
def test_an_empty_last_block_is_announced_and_can_be_shifted_away(path):
    def betti_numbers(morse):
        return [morse.rank([1, 1], [1, 1], degree) for degree in range(4)]

    with pytest.warns(UserWarning, match="shift=-1"):
        assert betti_numbers(read(read_scc, path, TRIANGLE)) == [0, 1, 1, 0]
    for shift, expected in ((-1, [1, 1, 0, 0]), (0, [0, 1, 1, 0]), (1, [0, 0, 1, 1])):
        assert betti_numbers(read_scc(path, shift)) == expected
    with pytest.raises(ValueError, match="line 3: shift=-2 .* not empty"):
        read_scc(path, -2)
    with pytest.raises(ValueError, match="shift must be"):
        read_scc(path, 0.5)


def test_scc_without_its_last_grades_or_with_reversed_axes(path):
    short = TRIANGLE.replace("3 3 0", "3 3").replace("0 0 ;\n", "")
    with pytest.warns(UserWarning, match="degree 0 means nothing"):
        morse = read(read_scc, path, short)
    assert morse.diagrams(Lines([0, 0], [1, 1]), 1)[0].tolist() == [[1, 2]]
    descending = "scc2020\n2\n1 2\n--reverse 2\n2.5 -1 ; 0 1\n0 -1 ;\n0.5 0\n"
    assert read(read_scc, path, descending).parameter_names == ("parameter 0", "-parameter 1")
    assert_same_diagrams(diagrams_of(read_scc(path)), diagrams_of(read(read_scc, path, SCC)))


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (read_scc, "scc2020\n2\n1 3\n1 5 ; 0 1\n0 0 ;\n0.5 5 ;\n9 2 ;\n"),
        (read_scc, "scc2020\n2\n0 2\n0 5 ;\n9 0 ;\n"),
        (read_rivet, "--datatype bifiltration\n0 ; 0 0\n1 ; 0 5\n0 1 ; 1 5\n2 ; 9 0\n0 2 ; 9 0\n"),
        (read_rivet, "--datatype firep\n2 2 0\n1 5 ; 0\n9 0 ; 1\n0 0 ;\n9 0 ;\n"),
    ],
)
def test_the_box_covers_axis_0_of_a_file_however_it_is_kept(path, tmp_path, reader, text):
    sample = read(reader, path, text)
    save(path, sample)
    for X in ([sample], load(path), [pickle.loads(pickle.dumps(sample))]):
        for _ in range(2):
            box = FiberedLandscape(memory=tmp_path).fit(X).box_
            np.testing.assert_allclose(box, [[0, 0], [9.9, 5.5]])  # with a tenth more at the top


def test_names_come_from_labels_and_survive_every_format(path):
    assert read(read_rivet, path, POINTS).parameter_names == ("scale", "-densité")
    assert read(read_rivet, path, BIFILTRATION).reduce().parameter_names == ("x", "-y")
    morse = read(read_rivet, path, POINTS)
    for write, reader in (
        (write_rivet, read_rivet),
        (write_scc, read_scc),
        (save, lambda x: load(x)[0]),
    ):
        write(path, morse)
        assert reader(path).parameter_names == ("scale", "-densité")


SPELLINGS = {
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "Windows": lambda text: text.replace("\n", "\r\n"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "tabs": lambda text: text.replace(" ", "\t"),
    "commas": lambda text: text.replace(" ", ","),
    "spreadsheet": lambda text: text.replace(" ", ", ").replace("\n", ",,\n,,\n"),
    "exponents": lambda text: re.sub(r"(?<!-)(\d)\.5", r"+\g<1>5E-1", text),
}


@pytest.mark.filterwarnings("ignore:.*every point has an empty cell")
@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(("reader", "text"), SAMPLES, ids=range(len(SAMPLES)))
def test_how_a_file_is_spelled_changes_nothing(path, reader, text, spelling):
    expected = diagrams_of(read(reader, path, text))
    assert_same_diagrams(diagrams_of(read(reader, path, SPELLINGS[spelling](text))), expected)


@pytest.mark.parametrize(
    ("reader", "text", "line", "message"),
    [
        (read_rivet, "", 1, "file ends"),
        (read_rivet, "--bifil function\n0 0\n1 1\n", 1, "needs the function's values"),
        (read_rivet, "--bifil rips\n0 0\n1 1\n", 1, "degree or function"),
        (read_rivet, "0 0\n1 1\n2\n", 3, "expected 2"),
        (read_rivet, "# no #N/A\n0,0\n#DIV/0!,1\n", 3, "#DIV/0! is a spreadsheet's error"),
        (read_rivet, "--datatype metric\n", 1, "file ends"),
        (read_rivet, "--datatype metric\n3 5 4\n4 5\n", 3, "row 3 .* 4 points"),
        (read_rivet, "--datatype metric\n0 3 5\n3 0 4\n", 3, "row 3 .* 3 points"),
        (read_rivet, "metric\nno function\n99999999999\nd\n9\n3 4\n", 6, "expected 99999999998"),
        (read_rivet, POINTS.replace("xreverse", "xreversed"), 3, "flag --xreversed"),
        (
            read_rivet,
            POINTS.replace("xreverse", "function gaussian[2]"),
            3,
            r"gaussian\[2\] is built",
        ),
        (read_rivet, POINTS.partition("# values\n")[2], 2, "datatype='points_fn'"),
        (read_scc, SCC.replace("1 2\n", "1 2\n--reverse 3\n"), 5, "no axis 3"),
        (read_scc, SCC.replace("1 2\n", "1 2\n--field 3\n"), 5, "flag --field"),
        (read_rivet, POINTS.replace("points_fn", "cubes"), 1, "--datatype must be"),
        (read_rivet, POINTS.replace("4.5", "-1"), 2, "negative"),
        (read_rivet, POINTS.replace(".5 ", ",5 "), 7, "decimal commas"),
        (read_rivet, POINTS.replace("3 4", "3 nan"), 10, "'nan' is not a finite number"),
        (read_rivet, POINTS.replace("3 4", "3 1e999"), 10, "too large"),
        (read_rivet, POINTS.replace("3 4", "3,,4"), 10, "'' is not a finite number"),
        (read_rivet, POINTS.replace("3 4", "3 4 5"), 10, "expected 2"),
        (read_rivet, POINTS[:-4], 10, "ends before point 4"),
        (read_rivet, POINTS + "1 1\n", 12, "expected the end"),
        (read_rivet, METRIC + "3 5 4\n4 -5\n3\n", 6, "negative"),
        (read_rivet, METRIC + "0 3 5 4\n2 0 4 5\n", 6, "not symmetric"),
        (read_rivet, STAIRCASE.replace("2 2 3 0", "2 2 0.5 4"), 4, r"face \(7,\) enters after"),
        (read_rivet, STAIRCASE.replace("2 2 3 0", "-1 9 3 0"), 4, "enters after"),
        (read_rivet, STAIRCASE.replace("2 ; 0 0", "3 ; 0 0"), 4, "lacks its face"),
        (read_rivet, BIFILTRATION.replace("7 2 ;", "7 2.5 ;"), 5, "whole numbers"),
        (read_rivet, BIFILTRATION.replace("7 2 ;", "7 -2 ;"), 5, "whole numbers"),
        (read_rivet, BIFILTRATION.replace("0.5 2", "0.5 1e999"), 4, "too large"),
        (read_rivet, BIFILTRATION.replace("0.5 2", "0.5-2"), 4, "'0.5-2' is not"),
        (read_rivet, BIFILTRATION.replace("0.5 2", "0.5"), 4, "grade of 2 numbers"),
        (read_rivet, BIFILTRATION.replace("2 ; 0.5", " ; 0.5"), 4, "no vertices"),
        (read_rivet, BIFILTRATION.replace("2 ; 0.5", "3 ; 0.5"), 5, r"\(2, 7\) lacks its face"),
        (read_rivet, BIFILTRATION.replace("0.5 2", "9 2"), 5, "enters after"),
        (read_rivet, BIFILTRATION.replace("7 ; 0 3", "7 0 3"), 3, "vertices ; x y"),
        (read_rivet, FIREP.replace("2 3 3", "2 99999999999999 3"), 7, "file ends"),
        (read_rivet, FIREP.replace("1 0 ; 0 1 2", "1 0 ; 0 1"), 3, "no cycle"),
        (read_scc, POINTS, 1, "scc2020"),
        (read_scc, SCC.replace("1 2\n", "99999999999999 2\n"), 7, "file ends"),
        (read_scc, SCC.replace("\n2\n", "\n99999999999\n"), 3, "parameters"),
        (read_scc, SCC.replace("; 0 1", "; 0 2"), 5, "no face 2"),
        (read_scc, SCC.replace("; 0 1", "; 1 1"), 5, "face twice"),
        (read_scc, SCC.replace("2.5 1", "2.5 0"), 5, "enters before a face"),
        (read_scc, SCC.replace("2.5 1", "2.5 1 1 2.5"), 5, "multi-critical"),
        (read_scc, SCC[:-6], 6, "cut off"),
    ],
)
def test_a_refused_file_gets_its_line_and_reason(path, reader, text, line, message):
    with pytest.raises(ValueError, match=f"file, line {line}: .*{message}"):
        read(reader, path, text)


@pytest.mark.filterwarnings("ignore:.*(last|empty) block")
@settings(max_examples=500)
@given(st.sampled_from(SAMPLES), generators)
def test_a_mutated_file_is_read_or_refused_with_a_line(path, sample, random):
    reader, content = sample[0], sample[1].encode()
    pieces = [
        b"",
        b"\n",
        b" ",
        b";",
        b",",
        b"-",
        b".",
        b"0",
        b"7",
        b"e9",
        b"9" * 25,
        b"\xff",
        b"\0",
    ]
    for _ in range(random.integers(1, 4)):
        at = random.integers(len(content) + 1)
        rest = content[at + random.choice([0, 1, 1, 5, 999]) :]
        content = content[:at] + pieces[random.integers(len(pieces))] + rest
    try:
        result = read(reader, path, content)
    except ValueError as error:
        assert re.search(r"file, line \d+: ", str(error))
    else:
        assert np.isfinite(FiberedLandscape().fit_transform([result])).all()


@given(filtrations(), generators, st.sampled_from([1, 1e-30, 1e30]))
def test_text_round_trips_keep_every_bit(path, case, random, scale):
    simplices, grades = case[0], (case[1] - 1) * scale
    filtration, lines = MultiFiltration(simplices, grades), random_lines(random, grades.shape[1])
    lines = Lines(lines.basepoints * scale, lines.directions)
    for sample in (filtration, filtration.reduce(1)):
        write_scc(path, sample)
        assert_matches_gudhi(read_scc(path), simplices, grades, lines, 2)
        assert read_scc(path).max_degree == getattr(sample, "max_degree", None)
    if grades.shape[1] == 2:
        write_rivet(path, filtration)
        assert read_rivet(path).simplices == simplices
        np.testing.assert_array_equal(read_rivet(path).grades, grades)
        for degree in range(3):
            write_rivet(path, filtration.reduce(), degree=degree)
            assert_same_diagrams(
                read_rivet(path).diagrams(lines, 1), filtration.reduce().diagrams(lines, degree)
            )


@given(st.lists(st.tuples(filtrations(), fields, st.sampled_from([None, 0, 1])), max_size=3))
def test_saved_complexes_come_back_whole(path, cases):
    explicit = [MultiFiltration(*case) for case, _, _ in cases]
    reduced = [
        x.reduce(degree, field) for x, (_, field, degree) in zip(explicit, cases, strict=True)
    ]
    save(path, explicit + reduced)
    for loaded, saved in zip(load(path), explicit + reduced, strict=True):
        assert type(loaded) is type(saved)
        np.testing.assert_equal(loaded.__getstate__(), saved.__getstate__())


@settings(max_examples=300)
@given(generators)
def test_a_damaged_archive_is_refused_or_unharmed(path, random):
    morse = Rips().reduce(noisy_circle(8))
    save(path, morse)
    content = bytearray(path.read_bytes())
    at = random.integers(len(content))
    content[at] ^= 1 << random.integers(8)
    try:
        (loaded,) = read(load, path, content if random.random() < 0.8 else content[:at])
    except ValueError as error:
        assert "damaged" in str(error)
    else:
        np.testing.assert_equal(loaded.__getstate__(), morse.__getstate__())


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("format_version", 99, "format 99.*Upgrade"),
        ("blocks", 2**40, "too short"),
        ("boundary_entries", 99, "face that does not exist"),
        ("boundary_sizes", -1, "too short"),
        ("grades", np.nan, "NaN"),
        ("complexes", 0, "impossible header"),
    ],
)
def test_an_archive_is_checked_before_any_kernel_sees_it(path, name, value, message):
    save(path, [Rips().reduce(noisy_circle(8))])
    arrays, content = dict(np.load(path)), io.BytesIO()
    arrays[name][...] = value
    np.savez(content, **arrays)
    with pytest.raises(ValueError, match=message):
        read(load, path, content.getvalue())


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    target, morse = tmp_path / "complex", Rips().reduce(noisy_circle(8))
    target.write_text("before")
    monkeypatch.setattr(np, "savez", lambda file, **_: file.write(b"half") / 0)
    monkeypatch.setattr(_scc, "block_lines", lambda *_: ["half", "\ud800"])
    for write, error in ((save, ZeroDivisionError), (write_scc, UnicodeError)):
        with pytest.raises(error):
            write(target, morse)
        assert [file.read_text() for file in tmp_path.iterdir()] == ["before"]


def test_what_a_format_cannot_hold_is_refused(path):
    cloud = noisy_circle(8)
    with pytest.raises(ValueError, match="over Z/3"):
        write_scc(path, Rips().reduce(cloud, field=3))
    with pytest.raises(ValueError, match="2 parameters, not 1"):
        write_rivet(path, Rips([]).reduce(cloud))
    with pytest.raises(TypeError, match=r"complexes\[0\] is a ndarray"):
        save(path, [cloud])

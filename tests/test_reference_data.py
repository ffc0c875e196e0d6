"""Other programs' answers, from the folder that SKMORSE_REFERENCE_DATA names."""

import json

import numpy as np
import pandas as pd
import pytest
from oracles import assert_matches_gudhi, assert_same_diagrams
from scipy.spatial.distance import squareform
from strategies import random_lines

from skmorse import FiberedLandscape, MultiFiltration, MultiparameterLandscape
from skmorse.filtrations import Rips
from skmorse.functions import DTM, Column
from skmorse.io import read_rivet, read_scc
from skmorse.lines import Lines


def reduced(sample):
    return sample.reduce() if isinstance(sample, MultiFiltration) else sample


def test_diagrams_equal_rivets_from_arrays_and_from_files(reference_data):
    cases = json.loads((reference_data / "rivet/barcodes.json").read_text())
    assert len(cases) == 6
    for name, case in cases.items():
        if case["kind"] == "simplices":
            morse = MultiFiltration(case["simplices"], case["grades"]).reduce()
        else:
            metric = "euclidean" if case["kind"] == "points" else "precomputed"
            columns = case.get("points") or squareform(case["condensed_distances"])
            rips = Rips(Column(-1), max_scale=case["max_scale"], metric=metric)
            morse = rips.reduce(np.column_stack([columns, case["function"]]))
        lines = Lines(case["basepoints"], case["directions"])
        for degree, diagrams in case["diagrams"].items():
            theirs = [
                np.nan_to_num(np.array(x, float).reshape(-1, 2), nan=np.inf) for x in diagrams
            ]
            for sample in (morse, reduced(read_rivet(reference_data / "rivet/files" / name))):
                assert_same_diagrams(sample.diagrams(lines, int(degree)), theirs, case["tolerance"])


@pytest.mark.filterwarnings("ignore:All 300 degrees")
def test_every_rivet_file_is_answered(reference_data):
    files = sorted((reference_data / "rivet").glob("*/*"))
    assert len(files) == 17
    for path in files:
        sample = read_rivet(path, datatype="points_fn" if "density.csv" in path.name else None)
        rows = FiberedLandscape().fit_transform([sample])
        assert np.isfinite(rows).all()
        assert rows.any() != ("empty" in path.name)
        if isinstance(sample, MultiFiltration):
            lines = random_lines(np.random.default_rng(0), 2)
            assert_matches_gudhi(sample.reduce(), sample.simplices, sample.grades, lines, 3)


def test_the_scc_file_of_multipers(reference_data):
    morse = read_scc(reference_data / "six_points_from_multipers.scc")
    assert np.bincount(morse.dimensions)[0] == 6
    assert [morse.rank([9, 9], None, degree) for degree in range(3)] == [1, 0, 1]


def test_presentations_have_features_along_their_whole_first_axis(reference_data):
    path = reference_data / "scc/function_delaunay_7_2.scc"
    estimator = FiberedLandscape(homology_dimensions=0)
    assert estimator.fit_transform([read_scc(path, shift=-1)]).any()
    assert estimator.box_[:, 0].round(4).tolist() == [0.4141, 0.5292]
    for name in ("multi_cover_050_10_1_min_pres", "prism_1", "prism_2"):
        assert FiberedLandscape().fit_transform([read_scc(path.with_stem(name), shift=0)]).any()
    with pytest.raises(ValueError, match="line 4: this cell enters before a face"):
        read_scc(path.with_stem("test_3d"), shift=0)


def test_the_published_landscapes_of_immune_cells(reference_data):
    data = np.load(reference_data / "immune_cells/tumour_c.npz")
    clouds = np.split(data["points"], np.cumsum(data["sizes"])[:-1])
    options = {"filtration": Rips(Column(2), max_scale=1), "box": [[0, 0], [1, 1]]}
    ours = MultiparameterLandscape(1, 51, homology_dimensions=1, **options).fit_transform(clouds)
    assert np.median(np.abs(ours - data["landscape"].reshape(ours.shape)).max(axis=1)) <= 0.035


def test_a_whole_region_of_tissue_with_three_parameters(reference_data):
    cells = pd.read_csv(reference_data / "immune_cells/LargeHypoxicRegion.csv")
    rips = Rips([DTM(0.001), Column("CAIX+")], max_scale=60, coordinates=["x", "y"])
    estimator = FiberedLandscape(filtration=rips)
    assert np.isfinite(estimator.fit_transform([cells])).all()
    assert estimator.morse_complexes_[0].grades.shape[1] == 3
    assert estimator.morse_complexes_[0].rank([0, 1e9, 9], [0, 1e9, 9], 0) == len(
        cells[["x", "y"]].drop_duplicates()
    )

"""Samples whose axes are not those of the others, and options in the wrong place."""

import numpy as np
import pandas as pd
import pytest

import skmorse
from skmorse import FiberedStatistics, MorseReduction, MultiFiltration
from skmorse.filtrations import Alpha, Cubical, Graph, Rips
from skmorse.functions import DTM, Column, Degree, Eccentricity
from skmorse.lines import LineGrid

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def reduced(functions, X):
    return MorseReduction(Rips(functions)).transform(X)


def test_raw_clouds_after_a_fit_on_other_complexes_get_one_warning(clouds):
    features = FiberedStatistics().fit(reduced(Column(2), clouds))
    with pytest.warns(
        UserWarning, match=r"X\[0\].*'DTM'.*training.*'column 2'.*filtration="
    ) as got:
        features.transform(clouds)
    assert len(got) == 1


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ([DTM(), Eccentricity()], [Eccentricity(), DTM()]),
        ([Column("charge")], [Column("charge", descending=True)]),
        ([Column("charge"), Column("x")], [Column("y"), Column("charge")]),
    ],
)
def test_swapped_or_negated_axes_are_refused(clouds, ours, theirs):
    frames = [pd.DataFrame(cloud, columns=["x", "y", "charge"]) for cloud in clouds]
    training, others = reduced(ours, frames), reduced(theirs, frames)
    with pytest.raises(ValueError, match=r"X\[1\] has the axes.*training set.*same order"):
        FiberedStatistics().fit(training).transform([training[0], others[0]])
    with pytest.raises(ValueError, match=r"X\[6\] has the axes.*but X\[0\] has"):
        FiberedStatistics().fit(training + others)


def test_columns_by_position_may_be_laid_out_otherwise(clouds):
    features = FiberedStatistics().fit(reduced([Column(1), Column(2)], clouds))
    expected = features.transform(features.morse_complexes_)
    swapped = reduced([Column(2), Column(1)], [cloud[:, [0, 2, 1]] for cloud in clouds])
    with pytest.warns(UserWarning, match="has the axes"):
        np.testing.assert_array_equal(features.transform(swapped), expected)


@pytest.mark.parametrize("filtration", [Rips(), Rips([]), Graph(Degree()), Cubical(Column(0))])
@pytest.mark.parametrize("kind", [FiberedStatistics, MorseReduction])
def test_a_filtration_that_the_complexes_did_not_come_from_gets_a_warning(clouds, kind, filtration):
    with pytest.warns(UserWarning, match=r"X\[0\] is a complex.*taken as it is"):
        kind(filtration).fit(reduced(Column(2), clouds))


def test_axes_that_agree_or_have_no_names_pass_in_silence(clouds):
    unnamed = MultiFiltration([[0], [1]], [[0, 0], [1, 1]])
    complexes = reduced(Column(2), clouds)
    features = FiberedStatistics(Alpha(Column(2))).fit([unnamed, *complexes])
    assert features.parameter_names_ == ("scale", "column 2")
    assert len(features.transform([*clouds, unnamed])) == 7
    assert len(FiberedStatistics().fit([unnamed]).transform(complexes)) == 6


@pytest.mark.parametrize(
    "name",
    [
        "FiberedImage",
        "FiberedLandscape",
        "FiberedDistance",
        "FiberedVectorizer",
        "BettiSurface",
        "MultiparameterLandscape",
    ],
)
def test_a_filtration_or_lines_given_by_position_get_the_way_out(clouds, name):
    with pytest.raises(ValueError, match=r"filtration=Rips\(\.\.\.\)"):
        getattr(skmorse, name)(Rips()).fit(clouds)
    with pytest.raises(ValueError, match=r"lines=LineGrid"):
        getattr(skmorse, name)(LineGrid()).fit(clouds)


@pytest.mark.parametrize("name", ["BettiSurface", "MultiparameterLandscape", "MorseReduction"])
@pytest.mark.parametrize("option", ["lines__n_offsets", "lines__0__n_lines", "functions__mass"])
def test_an_option_inside_one_that_does_not_exist_is_invalid(name, option):
    with pytest.raises(ValueError, match=rf"Invalid parameter '(lines|functions)' for {name}"):
        getattr(skmorse, name)().set_params(**{option: 6})


def test_only_a_family_that_was_passed_is_doubted_in_one_parameter():
    images = np.random.default_rng(0).random((3, 9, 9))
    assert FiberedStatistics(Cubical()).fit_transform(images).shape == (3, 2 * 36 * 9)
    with pytest.warns(UserWarning, match="only one line"):
        FiberedStatistics(Cubical(), lines=LineGrid()).fit(images)

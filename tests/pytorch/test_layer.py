import copy
import io
import pickle
import pickletools

import numpy as np
import pytest
from differentiable import CASES, ESTIMATORS, FEW_LINES, fitted
from joblib import parallel_config
from scipy.sparse import csr_array
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from strategies import noisy_circle

import skmorse
from skmorse import BettiSurface, FiberedImage, FiberedLandscape, FiberedStatistics
from skmorse._support.stored import FORMAT_VERSION
from skmorse.filtrations import Alpha, Cubical, DegreeRips, Delaunay, Graph, Rips
from skmorse.functions import DTM, Column, EdgeAttribute
from skmorse.lines import LineGrid, Lines

torch = pytest.importorskip("torch")
FiberedLayer = skmorse.torch.FiberedLayer

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # about the layout of tiny images
each_estimator = pytest.mark.parametrize("kind", ESTIMATORS)
CIRCLES = np.stack([noisy_circle(25, seed) for seed in range(4)])


def leaf(array, dtype=torch.float64):
    return torch.tensor(np.array(array), dtype=dtype, requires_grad=True)


def gradient_of(layer, X, leaves=None):
    output = layer(X)
    weights = torch.linspace(-1, 2, output.shape[1], device="cpu").sin().to(output.dtype)
    return torch.autograd.grad((output * weights).sum(), X if leaves is None else leaves)


@pytest.fixture(scope="module")
def estimator():
    return FiberedLandscape(2, 6, lines=FEW_LINES).fit(CIRCLES[:2])


@each_estimator
@pytest.mark.parametrize("name", CASES)
def test_values_are_those_of_transform_and_gradcheck_passes(name, kind):
    case, random = CASES[name], np.random.default_rng(0)
    estimator = fitted(ESTIMATORS[kind], case)
    layer = FiberedLayer(estimator)
    arrays = [case.draw(random, size, False) for size in (9, 1, 6)]
    frees = [leaf(array) for array in arrays]

    def features(*frees):
        return layer([case.sample(free) for free in frees])

    expected = estimator.transform([case.sample(array) for array in arrays])
    np.testing.assert_array_equal(features(*frees).detach(), expected)
    assert torch.autograd.gradcheck(features, frees, eps=1e-7, fast_mode=True)
    if kind in ("landscapes", "images", "statistics"):
        assert torch.autograd.grad(features(*frees).square().sum(), frees)[0].any()


@pytest.mark.parametrize("name", ["rips dtm", "delaunay dtm", "channels first", "graph weights"])
def test_gradcheck_passes_entry_by_entry_on_one_tensor(name):
    case, random = CASES[name], np.random.default_rng(1)
    layer = FiberedLayer(fitted(FiberedStatistics(lines=LineGrid(1, 2)), case))
    free = leaf([case.draw(random, 5, False) for _ in range(2)])
    assert torch.autograd.gradcheck(lambda x: layer(torch.stack([*map(case.sample, x)])), free)


GRID = np.indices((4, 4)).reshape(2, -1).T.astype(float)
RING = np.array([point for point in GRID if point.min() == 0 or point.max() == 3])
CRATER = np.pad(np.pad([[3.0]], 1), 1, constant_values=1)
CYCLE = np.roll(np.eye(5), 1, axis=1) + np.roll(np.eye(5), -1, axis=1)
TIED = {
    "lattice": (Rips(DTM(0.3)), RING),
    "lattice with duplicates": (Rips([]), np.vstack([RING, RING[:3]])),
    "cocircular points": (Delaunay(DTM(0.3)), RING),
    "plateaus": (Cubical(), CRATER),
    "equal weights": (Graph(EdgeAttribute()), CYCLE),
}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", TIED)
def test_with_ties_a_step_against_the_gradient_lowers_the_loss(name, sign):
    filtration, sample = TIED[name]
    estimator = FiberedImage(4, filtration=filtration, lines=FEW_LINES)
    layer = FiberedLayer(estimator.fit([0.5 * sample, 1.3 * sample]))
    X = leaf([sample])
    loss = sign * layer(X).sum()
    loss.backward()
    assert sign * layer(X - 1e-4 * X.grad / X.grad.norm()).sum() < loss - 1e-7


@each_estimator
@pytest.mark.parametrize(
    ("name", "sample"),
    [
        ("rips dtm", np.zeros((0, 2))),
        ("rips dtm", np.zeros(0)),
        ("rips codensity", np.ones((6, 3))),
        ("rips eccentricity", np.vstack([RING, RING])),
        ("delaunay dtm", np.vstack([RING, RING])),
        ("distances dtm", np.zeros((4, 5))),
        ("image", np.ones((5, 5))),
        ("image", np.full((5, 5), np.inf)),
        ("image", np.zeros((0, 5))),
        ("graph weights", np.zeros((3, 3))),
        ("graph weights", np.zeros((0, 0))),
    ],
)
def test_degenerate_samples_have_finite_gradients(name, sample, kind):
    estimator = fitted(ESTIMATORS[kind], CASES[name])
    layer = FiberedLayer(estimator)
    X = leaf([sample, sample])
    np.testing.assert_array_equal(layer(X).detach(), estimator.transform([sample, sample]))
    assert gradient_of(layer, X)[0].isfinite().all()
    assert all(x.isfinite().all() for x in gradient_of(layer, [leaf(sample), leaf(sample)]))


@pytest.mark.parametrize("kind", [FiberedLandscape, FiberedImage, FiberedStatistics])
def test_lines_without_bars_give_zeros(kind):
    layer = FiberedLayer(kind(lines=Lines([0, -1], [1, 0])).fit(CIRCLES))
    X = leaf(CIRCLES)
    assert not layer(X).any()
    assert not gradient_of(layer, X)[0].any()


def test_errors_name_the_sample(estimator):
    layer = FiberedLayer(estimator)
    broken = CIRCLES.copy()
    broken[2, 4, 1] = np.nan
    with pytest.raises(ValueError, match=r"X\[2\] has NaN in column 1 \(row 4\)"):
        layer(leaf(broken))
    with pytest.raises(ValueError, match=r"X\[1\] has 3 columns, but the training set has 2"):
        layer([leaf(CIRCLES[0]), leaf(np.eye(3))])
    with pytest.raises(ValueError, match=r"X\[1\]: The distances overflow"):
        layer([leaf(CIRCLES[0]), leaf(1e200 * CIRCLES[1])])
    with pytest.raises(ValueError, match=r"looks like one cloud"):
        layer(leaf(CIRCLES[0]))
    with pytest.raises(ValueError, match="X has no clouds"):
        layer([])


def test_what_could_hide_a_tensor_is_refused(estimator):
    layer = FiberedLayer(estimator)
    cloud = leaf(CIRCLES[0])
    for sample, message in (
        (list(cloud), r"X\[1\] is or has a list"),
        (Rips().reduce(cloud), r"X\[1\] is or has a MorseComplex"),
        (cloud.to_sparse(), r"X\[1\] is a sparse tensor"),
        (cloud.to("meta"), r"X\[1\] is on the meta device"),
    ):
        with pytest.raises((TypeError, ValueError), match=message):
            layer([cloud, sample])


@pytest.mark.parametrize(
    ("estimator", "way_out"),
    [
        (FiberedStatistics(Alpha()), "Take Delaunay"),
        (FiberedStatistics(DegreeRips()), "Take Rips with DTM"),
        (FiberedStatistics(Rips(metric="cityblock")), "precomputed"),
        (FiberedStatistics(Rips(metric="seuclidean")), "precomputed"),
        (FiberedStatistics(Rips(lambda points: points[:, 0])), "read them with Column"),
        (FiberedStatistics(Cubical(np.square)), "read them with Column"),
        (FiberedImage(weight=np.add), "'persistence' or 'uniform'"),
        (BettiSurface(), "FiberedImage or FiberedStatistics, not BettiSurface"),
    ],
)
def test_what_has_no_gradient_is_refused_with_the_way_out(estimator, way_out):
    with pytest.raises((TypeError, ValueError), match=way_out):
        FiberedLayer(estimator.fit(CIRCLES[:1]))


def test_an_estimator_must_be_fitted():
    with pytest.raises(NotFittedError):
        FiberedLayer(FiberedLandscape())


def test_a_second_derivative_is_an_error_not_a_zero(estimator):
    X = leaf(CIRCLES)
    (gradient,) = torch.autograd.grad(FiberedLayer(estimator)(X).sum(), X, create_graph=True)
    with pytest.raises(RuntimeError, match="first derivatives only"):
        (gradient.square().sum() + X.sum()).backward()


def test_changes_in_place_are_noticed_in_the_input_and_harmless_in_the_output(estimator):
    layer = FiberedLayer(estimator)
    X = leaf(CIRCLES)
    (expected,) = gradient_of(layer, X)
    torch.testing.assert_close(gradient_of(lambda X: layer(X).mul_(2), X)[0], 2 * expected)
    np.testing.assert_array_equal(X.detach(), CIRCLES)
    moved = X + 0
    output = layer(moved)
    moved.add_(1)
    with pytest.raises(RuntimeError, match="modified by an inplace operation"):
        output.sum().backward()


def test_it_trains_in_a_sequential(estimator):
    torch.manual_seed(0)
    n_features = len(estimator.get_feature_names_out())
    model = torch.nn.Sequential(
        torch.nn.Linear(2, 2), FiberedLayer(estimator), torch.nn.Linear(n_features, 1)
    )
    X = torch.tensor(CIRCLES, dtype=torch.float32)
    optimizer = torch.optim.Adam(model[0].parameters(), 0.01)  # which only the layer can reach
    losses = []
    for _ in range(20):
        optimizer.zero_grad()
        loss = model(X).sum()
        loss.backward()
        optimizer.step()
        losses.append(loss.item())
    assert losses[-1] < losses[0]
    assert "FiberedLayer(" in repr(model)


@pytest.mark.parametrize("context", [torch.no_grad, torch.inference_mode])
def test_without_gradients(estimator, context):
    X = leaf(CIRCLES)
    with context():
        output = FiberedLayer(clone(estimator).set_output(transform="pandas").fit(CIRCLES[:2]))(X)
    assert not output.requires_grad
    np.testing.assert_array_equal(output, estimator.transform(CIRCLES))


@pytest.mark.parametrize("dtype", [torch.float32, torch.float16, torch.bfloat16])
def test_output_and_gradient_have_the_type_of_the_input_and_to_rounds_nothing(estimator, dtype):
    layer = FiberedLayer(estimator).to("meta").to(dtype)
    X = leaf(CIRCLES, dtype)
    expected = torch.tensor(estimator.transform(X.double())).to(dtype)
    torch.testing.assert_close(layer(X), expected, rtol=0, atol=0)
    (wide,) = gradient_of(layer, leaf(X.detach().double().numpy()))
    torch.testing.assert_close(gradient_of(layer, X)[0], wide.to(dtype), rtol=0.03, atol=0.03)


def test_integers_and_arrays_give_the_default_type(estimator):
    layer = FiberedLayer(estimator)
    assert layer(torch.tensor(RING[None]).long()).dtype == layer(CIRCLES).dtype == torch.float32


def test_a_graph_may_have_a_constant_matrix_and_a_flat_table():
    values = np.array([0.1, 0.9, 0.3, 0.7, 0.2])
    estimator = FiberedStatistics(Graph([Column(0), EdgeAttribute()]), box=[[0, 0], [2, 2]])
    layer = FiberedLayer(estimator.fit([(CYCLE, values)]))
    table = leaf(values[:, None])
    (expected,) = gradient_of(layer, [(leaf(CYCLE), table)], table)
    assert expected.any()
    flat = leaf(values)
    for matrix in (CYCLE, csr_array(CYCLE), torch.tensor(CYCLE).bool()):
        torch.testing.assert_close(gradient_of(layer, [[matrix, flat]], flat)[0], expected[:, 0])


class Elsewhere(torch.Tensor):
    """A stand-in for a tensor on a GPU: numpy cannot read it, and it says that it is on `meta`."""

    @staticmethod
    def __new__(cls, values):
        tensor = cls._make_wrapper_subclass(cls, values.shape, dtype=values.dtype, device="meta")
        tensor.values = values
        return tensor

    is_meta = False
    __torch_function__ = torch._C._disabled_torch_function_impl

    @classmethod
    def __torch_dispatch__(cls, function, types, args=(), kwargs=None):
        if kwargs and kwargs.get("device") == torch.device("cpu"):
            return args[0].values
        return cls(function(args[0].values, *args[1:], **kwargs or {}))


def test_the_output_goes_to_the_device_of_the_input(estimator):
    X = Elsewhere(torch.tensor(CIRCLES)).requires_grad_()
    output = FiberedLayer(estimator)(X)
    assert output.device == X.device
    (gradient,) = torch.autograd.grad(output, X, Elsewhere(torch.ones(output.shape).double()))
    assert (gradient.device, gradient.shape) == (X.device, X.shape)
    assert all(x.device == X.device for x in skmorse.torch.diagrams(Rips(), X, estimator.lines_))


def test_nothing_is_made_on_the_default_device(estimator):
    X = leaf(CIRCLES)
    (expected,) = gradient_of(FiberedLayer(estimator), X)
    with torch.device("meta"):
        (gradient,) = gradient_of(FiberedLayer(estimator), X)
    torch.testing.assert_close(gradient, expected)


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_n_jobs_changes_nothing(estimator, backend):
    X = leaf(CIRCLES)
    (expected,) = gradient_of(FiberedLayer(estimator), X)
    layer = FiberedLayer(clone(estimator).set_params(n_jobs=2).fit(CIRCLES[:2]))
    with parallel_config(backend=backend):
        assert len(layer(X).grad_fn.backward_pass.tapes) > 1
        torch.testing.assert_close(gradient_of(layer, X)[0], expected, rtol=0, atol=0)


def test_the_layer_keeps_no_samples_and_shares_nothing_with_the_estimator(tmp_path):
    estimator = FiberedStatistics(memory=tmp_path).fit(CIRCLES)
    layer = FiberedLayer(estimator)
    expected = estimator.transform(CIRCLES)
    assert len(estimator.morse_complexes_) == 4
    assert b"MorseComplex" not in pickle.dumps(layer)
    estimator.fit(3 * CIRCLES)
    files = set(tmp_path.rglob("*"))
    np.testing.assert_array_equal(layer(torch.tensor(CIRCLES)), expected)
    layer(leaf(2 * CIRCLES))
    assert set(tmp_path.rglob("*")) == files


@each_estimator
def test_a_state_dict_gives_another_layer_the_box_and_the_lines(kind):
    models = [
        torch.nn.Sequential(FiberedLayer(clone(ESTIMATORS[kind]).fit(X))).float()
        for X in (CIRCLES, 3 * CIRCLES)
    ]
    X = torch.tensor(CIRCLES)
    assert not torch.equal(models[0](X), models[1](X))
    file = io.BytesIO()
    torch.save(models[0].state_dict(), file)
    file.seek(0)
    models[1].load_state_dict(torch.load(file, weights_only=True))
    assert torch.equal(models[0](X), models[1](X))


def test_a_state_that_does_not_fit_is_refused(estimator):
    layer = FiberedLayer(estimator)
    state = layer.state_dict()
    assert list(state) == ["box", "basepoints", "directions", "weights"]
    for wrong, message in (
        (FiberedLayer(FiberedLandscape().fit(CIRCLES)).state_dict(), r"\(36, 2\), not \(6, 2\)"),
        ({**state, "directions": -state["directions"]}, "negative component"),
        ({**state, "other": state["box"]}, 'Unexpected key.*"other"'),
        ({}, 'Missing key.*"box"'),
    ):
        with pytest.raises(RuntimeError, match=message):
            layer.load_state_dict(wrong)
    np.testing.assert_array_equal(layer(torch.tensor(CIRCLES)), estimator.transform(CIRCLES))


def test_pickles_have_a_version_and_name_no_file_that_may_move(estimator):
    layer = FiberedLayer(estimator).eval()
    X = leaf(CIRCLES)
    for again in (pickle.loads(pickle.dumps(layer)), copy.deepcopy(layer)):
        assert not again.training
        torch.testing.assert_close(gradient_of(again, X), gradient_of(layer, X))
    words = {str(word) for _, word, _ in pickletools.genops(pickle.dumps(layer))}
    assert "skmorse.torch" in words
    assert not [word for word in words if word.startswith("skmorse") and "._" in word]
    with pytest.raises(ValueError, match="Upgrade skmorse"):
        layer.__setstate__({**layer.__getstate__(), "format_version": FORMAT_VERSION + 1})

import io
import tracemalloc
from collections import deque
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from PIL import Image, ImageSequence

from skmorse import MorseReduction
from skmorse.filtrations import Cubical
from skmorse.functions import Column
from skmorse.lines import Lines

pytestmark = pytest.mark.filterwarnings("error")

CRATER = np.array([[10, 20, 10], [20, 200, 30], [10, 20, 10]], np.uint8)
BANDS = np.random.default_rng(0).integers(0, 256, (3, 6, 7)).astype(np.uint8)


def assert_same(found, expected):
    assert found.cells == expected.cells
    np.testing.assert_array_equal(found.grades, expected.grades)


def as_objects(parts):
    array = np.empty(len(parts), object)
    for i, part in enumerate(parts):
        array[i] = part
    return array


@pytest.mark.parametrize(
    "nest",
    [
        list,
        deque,
        as_objects,
        lambda bands: (bands[0], bands[1].data, bands[2].data.tolist()),
        lambda bands: [list(band) for band in bands],
        lambda bands: [[list(row) for row in band] for band in bands],
    ],
)
def test_masks_are_kept_at_any_nesting(nest):
    bands = BANDS.astype(float)
    bands[0, 2:4, 3] = -9999
    cubical = Cubical(channel_axis=0)
    expected = cubical.reduce(np.where(bands == -9999, np.inf, bands))
    assert_same(cubical.reduce(nest(np.ma.masked_equal(bands, -9999))), expected)


@pytest.mark.parametrize(
    "mark", [np.finfo("f4").min, -3.4e38, np.finfo("f8").min, 9.96921e36, 1e20, -9999, -32768]
)
def test_an_unmasked_mark_of_no_data_gets_one_warning(mark):
    X = BANDS.astype(float)
    X[:, 1, 1] = mark
    with pytest.warns(UserWarning, match=r"^X\[0\] has the value.*masked_values") as caught:
        MorseReduction(Cubical()).transform(X)
    assert len(caught) == 1
    for image in np.ma.masked_values(X, mark):
        assert np.abs(Cubical().reduce(image).grades).max() < 256


@pytest.mark.parametrize(
    "series",
    [[-32768, 0, 32767], [-999, -700, 3], [0, 1e16, 1], [0, 1e30, 3e30], [-9999, -9999], [-5e3, 1]],
)
def test_large_values_among_their_like_are_ordinary(series):
    assert Cubical().reduce(series).grades.min() == min(series)


def reopened(pages, kind):
    file = io.BytesIO()
    pages[0].save(file, kind, save_all=True, append_images=pages[1:])
    return Image.open(file)


def test_a_grey_palette_is_read_as_its_shades():
    picture = reopened([Image.fromarray(CRATER)], "GIF")
    assert picture.mode == "P"
    assert Cubical().reduce(picture).diagrams(Lines([0], [1]), 1)[0].tolist() == [[30, 200]]
    assert_same(
        Cubical(channel_axis=-1).reduce(picture),
        Cubical(channel_axis=-1).reduce(np.dstack([CRATER] * 3)),
    )


def test_a_palette_of_colours_is_read_as_those_or_may_be_labels():
    colours = np.moveaxis(BANDS, 0, -1)
    picture = reopened([Image.fromarray(colours)], "GIF")
    cubical = Cubical(channel_axis=-1)
    assert_same(cubical.reduce(picture), cubical.reduce(colours))
    opaque = np.dstack([colours, np.full((6, 7), 255)])
    assert_same(cubical.reduce(picture.convert("PA")), cubical.reduce(opaque))
    assert_same(Cubical(Column("G"), channel_axis=-1).reduce(picture), Cubical().reduce(BANDS[1]))
    with pytest.warns(UserWarning, match="indices in the palette.*channel_axis=-1"):
        assert_same(Cubical().reduce(picture), Cubical().reduce(np.asarray(picture)))


@pytest.mark.parametrize("values", [CRATER > 15, CRATER, 300 * CRATER.astype("u2"), CRATER / 8])
def test_other_modes_are_read_as_they_are(values):
    assert_same(Cubical().reduce(Image.fromarray(values)), Cubical().reduce(values))


@pytest.mark.parametrize("mode", sorted(set(Image.MODES) - {"1", "P", "PA"}))
def test_every_mode_gives_the_values_of_its_pixels(mode):
    n_bands = Image.getmodebands(mode)
    values = np.repeat([[120, 127, 128, 136, 0, 255]], n_bands, axis=0)
    picture = Image.new(mode, (6, 1))
    for x, pixel in enumerate(values.T.tolist()):
        picture.putpixel((x, 0), tuple(pixel) if n_bands > 1 else pixel[0])
    cubical = Cubical(channel_axis=-1 if n_bands > 1 else None)
    for sample in (picture, [picture]):
        np.testing.assert_array_equal(cubical.build(sample, 0).grades, values.T)


def test_pictures_in_different_modes_are_doubted():
    picture = Image.fromarray(np.moveaxis(BANDS, 0, -1))
    with pytest.warns(UserWarning, match=r"X\[1\] has \['H', 'S', 'V'\]"):
        MorseReduction(Cubical(channel_axis=-1)).transform([picture, picture.convert("HSV")])


@pytest.mark.parametrize(("kind", "way_out"), [("TIFF", "copy()"), ("GIF", "convert('L')")])
def test_several_pages_get_a_warning_whose_way_out_works(kind, way_out):
    volume = np.concatenate([BANDS, 255 - BANDS])
    picture = reopened([Image.fromarray(page) for page in volume], kind)
    with pytest.warns(UserWarning, match="only page 0 is read") as caught:
        assert_same(Cubical().reduce(picture), Cubical().reduce(volume[0]))
    assert f"[page.{way_out} for page" in str(caught[0].message)
    assert_same(Cubical().reduce(picture.copy()), Cubical().reduce(volume[0]))
    pages = [
        page.convert("L") if kind == "GIF" else page.copy()
        for page in ImageSequence.Iterator(picture)
    ]
    assert_same(Cubical().reduce(pages, 2), Cubical().reduce(volume, 2))


@pytest.mark.parametrize("suffix", ["gif", "tif", "png", "webp"])
def test_a_picture_whose_file_is_closed_is_read(tmp_path, suffix):
    Image.fromarray(CRATER).save(tmp_path / f"crater.{suffix}", lossless=True)
    with Image.open(tmp_path / f"crater.{suffix}") as picture:
        picture.load()
    cubical = Cubical(Column(0), channel_axis=-1 if suffix == "webp" else None)
    assert_same(cubical.reduce(picture), Cubical().reduce(CRATER))


def test_tensors_are_images_and_results():
    torch = pytest.importorskip("torch")
    expected = Cubical().reduce(CRATER)
    tensor = torch.tensor(CRATER, dtype=torch.float32, requires_grad=True)
    for image in (tensor, tensor.bfloat16(), list(tensor)):
        assert_same(Cubical().reduce(image), expected)
    assert_same(Cubical(lambda x: torch.tensor(x, requires_grad=True)).reduce(CRATER), expected)
    with pytest.raises(ValueError, match="an image and its label"):
        Cubical().reduce([tensor, torch.tensor(7)])


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (nx.path_graph(5), r"networkx graph.*Graph\(\)"),
        (object(), "no array but a object. Pass its pixels"),
        (iter([1, 2]), "no array but a list_iterator"),
        ({"image": CRATER, "label": 1}, "Pass the image alone"),
        ("crater.png", "read that first"),
        (Path("crater.png"), "read that first"),
        ((CRATER, 1), "for image, label in X"),
        ((CRATER, np.eye(4)[1]), "for image, label in X"),
        ((Image.fromarray(CRATER), "crater"), "for image, label in X"),
        ([CRATER, CRATER[1:]], "rectangular"),
    ],
)
def test_what_is_no_image_is_refused_with_the_way_out(sample, message):
    with pytest.raises((TypeError, ValueError), match=rf"^X\[1\] .*{message}"):
        MorseReduction(Cubical()).transform([CRATER, sample])


class OnDisk:
    shape = (10**5,) * 3

    def __array__(self, dtype=None, copy=None):
        raise AssertionError("It was loaded.")


@pytest.mark.parametrize("volume", [np.broadcast_to(np.uint8(1), (2048,) * 3), OnDisk()])
def test_a_huge_volume_is_refused_before_it_is_converted(volume):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="Crop the image"):
            MorseReduction(Cubical()).transform([volume])
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()

"""Layers that are arrays or image files."""

import pickle

import numpy as np
import pytest

import noisebake as nb

VALUES = np.random.default_rng(1).uniform(0, 100, (6, 9))


def read(array, **keywords):
    return nb.bake(shape=array.shape[:2], formula="a", layers={"a": {"image": array, **keywords}})


@pytest.mark.parametrize("kind", ["?", "u1", ">u2", "u4", "i1", "i8", "f2", "f4", ">f8"])
def test_an_array_means_what_its_npy_file_does(kind, tmp_path):
    array = np.asfortranarray(VALUES.astype(kind))
    np.save(tmp_path / "a.npy", array)
    from_file = nb.bake(shape=array.shape, formula="a", layers={"a": {"image": tmp_path / "a.npy"}})
    expected = array / np.iinfo(array.dtype).max if array.dtype.kind == "u" else array
    assert np.array_equal(read(array), from_file)
    assert np.array_equal(from_file, expected.astype(np.float32))


def test_an_array_is_copied_and_takes_the_settings_of_an_image():
    colours = np.arange(24, dtype=np.uint8).reshape(2, 4, 3)
    assert np.allclose(read(colours[::-1], channel="color", range=(0, 255), rows="up"), colours)
    array = VALUES.copy()
    recipe = nb.Recipe(shape=(6, 9), formula="a", layers={"a": array})
    array[:] = 0
    assert np.allclose(recipe, VALUES)
    assert np.allclose(nb.bake(recipe, layers={"a": {"invert": True}}), -VALUES)
    assert not nb.bake(recipe, layers={"a": array}).any()
    assert nb.Recipe(preset="island", size=65, layers={"shore": VALUES / 100}).verify().passed


def test_masked_and_infinite_samples_take_the_nearest_value():
    with pytest.warns(nb.NoiseWarning, match="in 2 of its texels"):
        assert read(np.ma.masked_equal([[-9999, 3, 5, 1e99]], -9999)).tolist() == [[3, 3, 5, 5]]


@pytest.mark.parametrize(
    ("array", "error"),
    [
        (np.zeros(4), TypeError),
        (np.zeros((4, 4, 5)), ValueError),
        (np.zeros((0, 4)), ValueError),
        (np.full((2, 2), np.nan), ValueError),
        (np.zeros((2, 2), complex), TypeError),
        ([[1, 2]], TypeError),
    ],
)
def test_what_is_no_image_names_its_layer(array, error):
    with pytest.raises(error, match=r"^layers\['a'\]"):
        nb.Recipe(formula="a", layers={"a": {"image": array}})


def test_a_pickle_carries_its_images_even_from_a_file(tmp_path):
    nb.Recipe(size=8, bits=16, rows="up").save(tmp_path / "a.png")
    recipe = nb.Recipe(size=12, formula="blur(a, 0.1) + b", layers={"a": {"image": tmp_path / "a.png"}, "b": VALUES})
    pickled = pickle.dumps(recipe)
    (tmp_path / "a.png").unlink()
    copy = pickle.loads(pickled)
    assert (copy, hash(copy)) == (recipe, hash(recipe))
    assert np.array_equal(copy, recipe)
    assert np.array_equal(pickle.loads(pickle.dumps(copy)), recipe)

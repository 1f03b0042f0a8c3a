"""Scattered points."""

import numpy as np
import pytest

import noisebake as nb


def test_points_are_spaced_and_have_the_values_of_the_recipe():
    ground = nb.Recipe(preset="mountains", size=128, seed=3)
    trees = ground.scatter(5, density="step(0, value)", values=["value", "random(999 * x, 999 * y)"])
    assert trees.shape[1] == 4 and trees.dtype == np.float64 and (trees[:, 2] >= 0).all()
    assert np.allclose(ground.sample(trees[:, :2]), trees[:, 2], atol=1e-5)
    distances = np.linalg.norm(trees[:, None, :2] - trees[:, :2], axis=-1)
    assert 5 <= distances[distances > 0].min() < 5.2
    assert np.array_equal(ground.scatter(5, density="step(0, value)", values="value"), trees[:, :3])


def test_chunks_hold_the_points_of_the_whole():
    def points(**keywords):
        return {tuple(point) for point in nb.Recipe(scale=40, **keywords).scatter(3, density="0.5 + noise")}

    assert points(size=(64, 32)) == points(size=32) | points(size=32, origin=(32, 0))
    assert nb.Recipe(size=32).scatter(3, density=0).shape == (0, 2)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"spacing": -1}, ValueError, "^spacing"),
        ({"spacing": "4"}, TypeError, "^spacing"),
        ({"spacing": 4, "density": "noize"}, ValueError, "^density"),
        ({"spacing": 4, "values": [1]}, TypeError, "^values"),
        ({"spacing": 4, "variant": -1}, ValueError, "^variant"),
    ],
)
def test_mistakes_name_their_keyword(keywords, error, message):
    with pytest.raises(error, match=message):
        nb.Recipe(size=32).scatter(**keywords)

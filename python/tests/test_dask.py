"""Dask arrays, on threads and on a cluster of two processes."""

import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import zarr
from distributed import Client, LocalCluster, as_completed

import noisebake as nb


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def test_chunks_join_to_the_bit_along_every_axis():
    recipe = nb.Recipe(shape=(5, 70, 90), frames=3, map="gradient", octaves=3)
    array = recipe.to_dask((2, 3, 33, 47, 2))
    assert (array.shape, array.dtype, array.npartitions) == (recipe.shape, np.float32, 48)
    assert np.array_equal(array.compute(), recipe)
    assert recipe.to_dask().name == nb.Recipe(recipe).to_dask().name != nb.Recipe(recipe, seed=1).to_dask().name


def test_a_task_carries_only_the_recipe_and_a_window():
    array = nb.Recipe(preset="island", size=65536, normalize="minmax").to_dask(4096)
    sizes = [len(pickle.dumps(task)) for task in dict(array.dask).values()]
    assert len(sizes) == 257
    assert max(sizes) < 3000


def test_one_task_carries_an_image_and_makes_the_rasters(client):
    image = np.random.default_rng(1).uniform(-1, 1, (200, 200)).astype(np.float32)
    recipe = nb.Recipe(size=600, formula="a + distance(blur(a, 0.02))", layers={"a": image}, device="cpu")
    array = recipe.to_dask(100)
    sizes = sorted(len(pickle.dumps(task)) for task in dict(array.dask).values())
    assert len(sizes) == 37
    assert sizes[-2] < 3000 < image.nbytes < sizes[-1] < 2 * image.nbytes
    # The other tasks get a recipe without the image, so they could not make a raster again.
    assert recipe._measured()._native.images() == []
    assert np.array_equal(client.compute(array).result(), recipe)


def test_minmax_is_measured_in_one_task(client):
    def count_measurements():
        from noisebake import _devices

        measure, _devices.calls = nb.Recipe._measure, []

        def counted(recipe):
            _devices.calls += [1] * (recipe._levels is None)
            return measure(recipe)

        nb.Recipe._measure = counted

    def counts():
        from noisebake import _devices

        return len(_devices.calls), len(_devices._process.bakers)

    client.run(count_measurements)
    recipe = nb.Recipe(size=1000, warp=1, normalize="minmax", device="cpu")
    found = client.compute(recipe.to_dask(128)).result()
    measured, bakers = zip(*client.run(counts).values(), strict=True)
    assert (sum(measured), max(bakers), found.min(), found.max()) == (1, 1, -1, 1)
    assert np.array_equal(found, recipe)


def test_a_worker_that_is_killed_midway_changes_no_bit(client):
    recipe = nb.Recipe(preset="island", size=3000, normalize="minmax", device="cpu", threads=1)
    before = set(client.run(os.getpid).values())
    blocks = client.compute(list(recipe.to_dask(200).to_delayed().ravel()))
    next(as_completed(blocks, loop=client.loop))
    assert not all(block.done() for block in blocks)
    os.kill(min(before), signal.SIGKILL)
    baked = client.gather(blocks)
    assert np.array_equal(np.block([baked[row : row + 15] for row in range(0, 225, 15)]), nb.bake(recipe, threads=2))
    client.wait_for_workers(2)
    assert min(before) not in client.run(os.getpid).values()


def test_the_example_writes_a_world_to_zarr(tmp_path):
    example = Path(__file__).parents[1] / "examples/world_to_zarr.py"
    subprocess.run([sys.executable, example, "w.zarr", "--size", "700", "--chunk", "256"], cwd=tmp_path, check=True)
    stored = zarr.open_array(tmp_path / "w.zarr", mode="r")
    assert np.array_equal(stored[:], nb.Recipe.from_toml(stored.attrs["recipe"], device="cpu"))

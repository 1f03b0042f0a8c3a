"""Threads, signals and processes."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import noisebake as nb


def test_threads_share_a_recipe():
    world = nb.Recipe(size=512, warp=1, normalize="minmax")
    with ThreadPoolExecutor(8) as pool:
        parts = list(pool.map(lambda row: world[row : row + 16], range(0, 512, 16)))
    assert np.array_equal(np.vstack(parts), world)


# Each of these would take hours, and the timer's thread can run only while the GIL is released.
EROSIONS = {"a": {"erode": "noise"}, "b": {"erode": "a"}, "c": {"erode": "b"}}
ENDLESS = {
    "slice": lambda world, _: world[:8192, :8192],
    "steps": lambda world, _: world[::40, ::40],
    "minmax": lambda world, _: nb.Recipe(world, normalize="minmax")[0, 0],
    "contrast": lambda world, _: nb.Recipe(world, formula="c", normalize="contrast", layers=EROSIONS)[0, 0],
    "sample": lambda world, _: world.sample(np.broadcast_to([1.0, 2.0], (1 << 24, 2))),
    "save": lambda world, folder: world.save(folder / "a.png"),
    "verify": lambda world, _: nb.Recipe(world, crop=(0, 0, 4096, 4096)).verify(),
}


@pytest.fixture
def hearing_ctrl_c():
    """A shell starts its background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("hearing_ctrl_c")
@pytest.mark.filterwarnings("ignore::noisebake.NoiseWarning")
@pytest.mark.parametrize("work", ENDLESS)
def test_ctrl_c_stops_work_and_leaves_the_baker_usable(work, tmp_path):
    world = nb.Recipe(size=200_000, octaves=32, warp=1, warp_depth=8, warp_octaves=16, lacunarity=1.2, device="cpu")
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        ENDLESS[work](world, tmp_path)
    assert list(tmp_path.iterdir()) == []
    assert np.isfinite(world[5, 5])


def use_everything(recipe, folder):
    for name in ("a.png", "a.exr"):
        recipe.save(folder / name)
    nb.Recipe(recipe, mips=True).save(folder / "a.ktx2")
    assert recipe.verify()
    return recipe.bake()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_process_bakes_what_its_parent_does(method, tmp_path):
    recipe = nb.Recipe(size=400, normalize="contrast", device="cpu")
    expected = use_everything(recipe, tmp_path)
    with multiprocessing.get_context(method).Pool(1) as pool:
        work = (use_everything, (recipe, tmp_path)) if method == "fork" else (nb.bake, (recipe,))
        assert np.array_equal(pool.apply_async(*work).get(timeout=120), expected)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_process_that_was_forked_after_drivers_were_loaded_keeps_off_them():
    nb.bake(size=8, device="gpu" if os.environ.get("CI") else "auto")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        found = pool.apply_async(nb.bake, kwds={"size": 600}).get(timeout=120)
        assert np.array_equal(found, nb.bake(size=600, device="cpu"))
        with pytest.raises(RuntimeError, match="spawn"):
            pool.apply_async(nb.bake, kwds={"size": 8, "device": "gpu"}).get(timeout=120)

"""Keywords, arrays and indexing."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import noisebake as nb

pytestmark = pytest.mark.filterwarnings("ignore:.*finer than:noisebake.NoiseWarning")


def command(*words, **options):
    return subprocess.run([sys.executable, "-m", "noisebake", *words], capture_output=True, check=False, **options)


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"shape": (16, 32), "warp": 1, "seed": 7}, "--size 32x16 --warp 1 --seed 7"),
        ({"shape": np.array([3, 16, 32]), "frames": 2, "invert": True}, "--size 32x16x3 --frames 2 --invert"),
        ({"size": (32, 16), "shape": "ridge", "origin": (-5, 10**15)}, "--size 32x16 --shape ridge --origin -5,1e15"),
        ({"size": 16, "ramp": [(-1, "#004"), (1, "#fff")], "crop": None}, "--size 16 --ramp -1:#004,1:#fff"),
        ({"size": 16, "gain": np.float32(0.25), "seed": np.uint64(2**63)}, f"--size 16 --gain 0.25 --seed {2**63}"),
        ({"size": 16, "projection": "cube", "frames": 2}, "--size 16 --projection cube --frames 2"),
        ({"size": 16, "projection": "equirect", "frames": 2}, "--size 16 --projection equirect --frames 2"),
        ({"size": 16, "channels": {"r": {"seed": 1}, "g": "x"}}, "--size 16 --set r.seed=1 --set g.formula=x"),
        (
            {"preset": "island", "size": 65, "layers": {"shore": {"cells": 2}}},
            "--preset island --size 65 --set shore.cells=2",
        ),
        (
            {"size": 16, "formula": "a * b", "layers": {"a": {"warp": 1, "warp_depth": 2}, "b": 0.5}},
            "--size 16 --formula a*b --set a.warp=1 --set a.warp-depth=2 --set b.formula=0.5",
        ),
    ],
)
def test_keywords_give_the_array_of_the_commands_npy_file(keywords, flags):
    expected = np.load(
        io.BytesIO(command("bake", *flags.split(), "--device", "cpu", "--format", "npy", "-o", "-").stdout)
    )
    found = nb.bake(**keywords, device="cpu")
    assert (found.dtype, found.flags.owndata, found.flags.writeable) == (np.float32, True, True)
    assert_array_equal(found, expected, strict=True)


def test_out_is_filled_in_place_or_refused():
    recipe, room = nb.Recipe(shape=(20, 30)), np.zeros((2, 20, 30), np.float32)
    assert np.shares_memory(nb.bake(recipe, out=room[1]), room)
    assert_array_equal(room, [np.zeros((20, 30)), np.asarray(recipe)])
    frozen = np.broadcast_to(room[0], (20, 30))
    for out in (room, room[0].T.copy().T, frozen):
        with pytest.raises(ValueError, match="out"):
            recipe.bake(out)
    with pytest.raises(TypeError, match="out"):
        recipe.bake(room[0].astype(float))


def random_part(random, length):
    def end():
        return None if random.random() < 0.3 else int(random.integers(-length - 2, length + 2))

    parts = [
        int(random.integers(-length, length)),
        slice(end(), end(), [None, -1, 2, -3, 40, 10**30][random.integers(6)]),
        slice(end(), end()),
        random.integers(-length, length, 3).tolist(),
        None,
        ...,
    ]
    return parts[random.choice(6, p=[0.2, 0.3, 0.25, 0.1, 0.075, 0.075])]


@pytest.mark.parametrize(
    "keywords",
    [
        {"shape": (70, 130), "normalize": "minmax", "rows": "up", "crop": (5, 3, 100, 60)},
        {"shape": (4, 40, 50), "frames": 3, "map": "gradient"},
    ],
)
def test_any_key_gives_what_it_gives_of_the_whole(keywords):
    recipe, random = nb.Recipe(**keywords, octaves=3), np.random.default_rng(1)
    whole = recipe.bake()
    keys = [tuple(random_part(random, length) for length in whole.shape[: random.integers(6)]) for _ in range(600)]
    scattered = tuple(random.integers(length, size=(9, 40)) for length in whole.shape)
    for key in [
        *keys,
        whole > 0.2,
        scattered,
        True,
        [],
        np.array(1),
        999,
        1.5,
        "a",
        (0,) * 6,
        slice(0, 1, 0),
        slice("a"),
    ]:
        try:
            expected = whole[key]
        except (IndexError, TypeError, ValueError) as error:
            with pytest.raises(type(error)):
                recipe[key]
        else:
            found = recipe[key]
            assert type(found) is type(expected), key
            assert_array_equal(found, expected, strict=True, err_msg=str(key))


def test_a_world_too_large_to_bake_gives_its_parts():
    world = nb.Recipe(size=500_000, scale=4000)
    assert (world.shape, world.ndim, len(world), world.nbytes) == ((500_000, 500_000), 2, 500_000, 10**12)
    corner = nb.bake(world, crop=(499_990, 499_980, 10, 20))
    assert_array_equal(world[-20:, -10:], corner)
    assert world[::-25_000, ::-25_000][0, 0] == world[[7, -1], [9, -1]][1] == corner[-1, -1]


def test_points_are_any_array_like_with_x_first():
    recipe = nb.Recipe(shape=(300, 400), warp=1)
    points = np.stack(np.meshgrid(np.arange(400), np.arange(300)), axis=-1)
    assert_allclose(recipe.sample(points), recipe.bake(), atol=4e-5)
    assert_allclose(recipe.sample(points[::-2, 3].astype(">f4")), recipe[::-2, 3], atol=4e-5)
    assert (recipe.sample((3, 5)).shape, recipe.sample([]).shape) == ((), (0,))
    assert nb.Recipe(ramp="fire").sample([[[1, 2]]]).shape == (1, 1, 3)
    assert nb.Recipe(dims=3, octaves=1).sample([3.14, 42, 7], units="cells") == pytest.approx(0.13691996, abs=2e-6)


def test_the_command_has_the_exit_status_of_the_binary():
    assert command("--version").stdout.decode().split() == ["noisebake", nb.__version__]
    refused = command("bake", "--octaves", "99", "-o", "-", "--format", "png")
    assert (refused.returncode, b"--octaves" in refused.stderr) == (2, True)


def test_a_level_with_rivers_has_the_bits_that_every_language_gets():
    stored = (Path(__file__).parents[2] / "core/tests/bits.txt").read_text()
    recipe = nb.Recipe(preset="archipelago", size=65, raster=129, layers={"land": {"resolution": 129}}, device="cpu")
    points = [(n * 7.3 - 100, n * n * 0.37) for n in range(37)]
    digest = 0x811C9DC5
    for byte in recipe.bake().tobytes() + recipe.sample(points).tobytes():
        digest = (digest ^ byte) * 0x01000193 % 2**32
    assert f"{digest:08x} preset=archipelago " in stored

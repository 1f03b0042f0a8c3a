"""Recipes as objects, their files, and what goes wrong."""

import copy
import inspect
import pickle
import runpy
import struct
from pathlib import Path

import numpy as np
import pytest

import noisebake as nb


def test_a_recipe_pickles_compares_and_reads_back_from_its_text():
    for preset in nb.presets():
        recipe = nb.Recipe(preset=preset, device="cpu")
        copies = [pickle.loads(pickle.dumps(recipe)), copy.deepcopy(recipe), nb.Recipe.from_toml(recipe.to_toml())]
        assert len({recipe, *copies}) == 1
        assert recipe != nb.Recipe(recipe, seed=999)
        assert "device='cpu'" in repr(copies[0])
    assert nb.Recipe(size=8, octaves=6) == nb.Recipe(shape=(8, 8)) != "text"


def test_a_saved_file_opens_as_its_recipe(tmp_path):
    recipe = nb.Recipe(size=32, frames=2, permutation=range(255, -1, -1))
    recipe.save(tmp_path / "a.npy")
    assert np.array_equal(np.load(tmp_path / "a.npy"), recipe)
    assert nb.Recipe(tmp_path / "a.npy") == recipe
    recipe.save(str(tmp_path / "{frame}.bin"), format="exr")
    assert nb.Recipe(tmp_path / "1.bin") == nb.Recipe(recipe, frame=1)
    (tmp_path / "table.txt").write_text(" ".join(map(str, range(255, -1, -1))))
    assert nb.Recipe(size=32, frames=2, permutation=tmp_path / "table.txt") == recipe
    with pytest.raises(ValueError, match=r"^path: .*no known extension"):
        recipe.save(tmp_path / "a.bin")
    with pytest.raises(OSError, match="cannot write"):
        recipe.save("/dev/full", format="npy")


def test_verify_passes_on_every_device_and_can_fail():
    for device in nb.devices():
        found = nb.Recipe(size=48, device=device).verify()
        assert (found.passed, found.texels, device.name in found.device) == (True, 48 * 48, True)
    strict = nb.Recipe(size=48).verify(tolerance=0)
    assert (bool(strict), strict.verdict, strict.mismatches > 0) == (False, "fail", True)


def test_a_notebook_gets_a_small_picture_of_a_large_world():
    png = nb.Recipe(shape=(65536, 131072))._repr_png_()
    assert (png[1:4], struct.unpack(">II", png[16:24])) == (b"PNG", (512, 256))
    assert nb.Recipe(size=65536, normalize="minmax")._repr_png_() is None


@pytest.mark.parametrize(
    ("keywords", "kind", "message"),
    [
        ({"warp": 1, "warp_octaves": 99}, ValueError, "^warp_octaves: 99 is out of range"),
        ({"jitter": 0.5}, ValueError, "^jitter: it has no effect without noise='cellular'"),
        ({"layers": {"a": {"table_size": 3}}}, ValueError, "^table_size of a: 3"),
        ({"layers": {"a": {"warp_depth": 2}}}, ValueError, "^warp_depth of a: it has no effect"),
        ({"formula": "1 --noize"}, ValueError, r"\n    1 --noize\n        \^+$"),
        ({"gain": float("nan")}, ValueError, "^gain"),
        ({"seed": -1}, ValueError, "^seed"),
        ({"shape": (4,)}, ValueError, "^shape"),
        ({"shape": (4, 4), "size": 4}, ValueError, "same thing"),
        ({"preset": "nothing"}, ValueError, "^preset: .* island"),
        ({"source": "island"}, ValueError, "preset='island'"),
        ({"source": "absent.toml"}, ValueError, "absent.toml"),
        ({"threads": -1}, ValueError, "^threads"),
        ({"device": "nothing"}, ValueError, r"^device: .*noisebake\.devices\(\)"),
        ({"seeds": range(3)}, ValueError, "^seeds: .* pick one with seed"),
        ({"ocatves": 3}, TypeError, "nearest is octaves"),
        ({"persistence": 0.5}, TypeError, "use gain"),
        ({"tile": True}, TypeError, "^tile .*'xy'"),
        ({"invert": "no"}, TypeError, "^invert"),
        ({"cells": {}}, TypeError, "^cells"),
        ({"shape": 4}, TypeError, "^shape"),
        ({"layers": {"a": {"preset": "fire"}}}, TypeError, r"^layers\['a'\]: preset belongs to the whole"),
        ({"layers": {"a": np.zeros(2)}}, TypeError, "not ndarray"),
        ({"channels": {"h": {}}}, ValueError, "^channels"),
        ({"erode": "noise"}, ValueError, "write formula='cut', layers="),
        ({"layers": ["a"]}, TypeError, "^layers"),
        ({"source": (4, 4)}, TypeError, "shape="),
        ({"device": 1.5}, TypeError, "^device"),
    ],
)
def test_bad_input_is_refused_in_pythons_spelling(keywords, kind, message):
    with pytest.raises(kind, match=message):
        nb.bake(**keywords)


@pytest.mark.parametrize(
    "points", [[[1, 2], [3]], [[np.nan, 0]], [1e300], np.zeros((2, 5)), 3, [["a"]], [1j], [1, 2, 3]]
)
def test_bad_points_are_refused(points):
    with pytest.raises((ValueError, TypeError), match="points"):
        nb.Recipe().sample(points)


def test_warnings_go_through_warnings_and_point_at_the_caller(tmp_path):
    with pytest.warns(nb.NoiseWarning, match="table_size") as heard:
        nb.bake(size=600, cells=300, octaves=1)
    assert heard[0].filename == __file__
    with pytest.warns(nb.NoiseWarning, match="no formula uses the layer shor; .* shore"):
        nb.Recipe(preset="island", layers={"shor": {"cells": 9}})
    with pytest.warns(nb.NoiseWarning, match="frame 0"):
        nb.Recipe(frames=3, frame=1).sample((1, 2))
    with pytest.warns(nb.NoiseWarning, match="clamped"):
        nb.Recipe(size=16, formula="9 * noise").save(tmp_path / "a.png")


def test_the_help_the_signature_and_the_stubs_have_every_setting():
    assert "warp_depth: Swirl the swirls" in nb.Recipe.__doc__
    assert "--" not in nb.bake.__doc__
    assert {"warp_depth", "out", "layers"} <= set(inspect.signature(nb.bake).parameters)
    written = runpy.run_path(Path(__file__).parents[1] / "tools/write_stubs.py")["stubs"]()
    assert (Path(nb.__file__).parent / "_stubs.pyi").read_text() == written


def test_parameters_are_given_changed_and_read_back():
    pools = nb.Recipe(size=4, formula="clay * depth", parameters={"depth": 1, "clay": "#f30"})
    dimmed = nb.Recipe(pools, parameters={"depth": np.float32(0.5)})
    assert dimmed.parameters == {"depth": 0.5, "clay": "#ff3300"}
    assert dimmed[0, 0] == pytest.approx([0.5, 0.1, 0])
    with pytest.raises(ValueError, match=r"^no formula uses the parameter dept; the nearest is depth$"):
        nb.Recipe(pools, parameters={"dept": 1})
    with pytest.raises(TypeError, match="parameters"):
        nb.Recipe(pools, parameters={"depth": [1]})


def test_outputs_are_given_read_back_and_saved(tmp_path):
    outputs = {"height": {"bits": 16}, "normal": {"map": "normal", "format": "dds", "compression": "bc5"}}
    level = nb.Recipe(size=16, octaves=1, outputs=outputs)
    assert list(level.outputs) == ["height", "normal"]
    assert np.array_equal(level.output("normal")[:, :], nb.bake(size=16, octaves=1, map="normal"))
    assert list(pickle.loads(pickle.dumps(level)).outputs) == ["height", "normal"]
    level.save(tmp_path / "{output}.png")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["height.png", "normal.dds", "normal.dds.toml"]
    with pytest.raises(ValueError, match="the nearest is 'normal'"):
        level.output("nromal")

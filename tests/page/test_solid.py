"""The 3D view, in a browser that has no GPU."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

MATERIAL = """version = 1
size = 64
formula = "'#c0c0c0'"

[param]
lean = 0
rough = 1

[output.normal]
formula = "lean * x"
map = "normal"
relief = 0.1

[output.orm]
formula = "rgb(1, rough, 0)"
"""


def middle(pixels):
    return pixels[pixels.shape[0] // 2, pixels.shape[1] // 2].astype(int)


def press(preview, key, times):
    preview.page.locator("#picture").focus()
    for _ in range(times):
        preview.page.keyboard.press(key)


def test_a_material_is_lit_by_its_normals_and_its_roughness(start, tmp_path):
    (tmp_path / "material.toml").write_text(MATERIAL)
    preview = start("material.toml")

    def with_parameter(name, value):
        preview.page.locator(f"#parameter-{name}").fill(value)
        preview.page.keyboard.press("Enter")
        expect(preview.text).to_have_value(re.compile(f"{name} = {value}"))
        return preview.pixels()

    preview.click("Plane")
    level = middle(preview.pixels())[0]
    # Ground that rises to the right faces the sun, which is on the left until it is moved.
    assert middle(with_parameter("lean", "5"))[0] > level + 15
    preview.page.locator("#light").fill("90")
    assert middle(preview.pixels())[0] < level - 15

    preview.click("Ball")
    matte = with_parameter("lean", "0")
    row = matte[len(matte) // 2, :, 0].astype(int)
    assert abs(matte.shape[0] - matte.shape[1]) <= 2
    assert row[-60] > row[60] + 50
    assert with_parameter("rough", "0.2").max() > matte.max() + 10


def test_a_terrain_rises_casts_a_shadow_and_turns(start):
    tower = "smoothstep(0.1, 0.08, length(x - 0.8, y - 0.5))"
    preview = start("--size", "128", "--formula", tower, "--ramp", "0:#fff,0.5:#fff,1:#f00")
    preview.click("Terrain")

    def top():
        """Where the tower's red top is, from 0 to 1 down and across the picture."""
        pixels = preview.pixels().astype(int)
        return np.argwhere(pixels[..., 0] > pixels[..., 1] + 100).mean(axis=0) / pixels.shape[:2]

    low = top()
    expect(preview.page.locator("#height-value")).to_have_text("0.12")
    preview.page.locator("#height").fill("1")
    assert top()[0] < low[0] - 0.05
    assert low[1] > 0.6
    press(preview, "ArrowRight", 18)
    assert top()[1] < 0.4

    # From above, with the sun on the tower's side, its shadow lies over the middle.
    press(preview, "ArrowUp", 10)
    sunny = middle(preview.pixels())[0]
    preview.page.locator("#light").fill("90")
    assert middle(preview.pixels())[0] < sunny - 50


@pytest.mark.parametrize("flags", ["equirect", "cube --rows up"])
def test_a_ball_shows_each_place_of_a_sphere_where_it_lies(start, flags):
    formula = "rgb(step(0, x), step(0, y), step(0, z))"
    preview = start("--size", "128", "--formula", formula, "--projection", *flags.split())
    preview.click("Ball")
    pixels = preview.pixels()
    near, far = len(pixels) // 4, 3 * len(pixels) // 4 + 20
    corners = [pixels[row, column].astype(int) for row in (near, far) for column in (near, far - 20)]
    assert [list(corner > corner[2] - 10) for corner in corners] == [[0, 1, 1], [1, 1, 1], [0, 0, 1], [1, 0, 1]]

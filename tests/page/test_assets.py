"""Parameters, ramps and outputs on the page."""

import re
import shlex
import subprocess
import zipfile

import pytest
from playwright.sync_api import expect

ASSET = """version = 1
size = 64
formula = "mix('#000', clay, wear * x)"

[param]
wear = { value = 0.5, min = 0, max = 1 }  # how old
clay = "#80302080"

[layer]
height = "wear * noise"

[output.color]

[output.height]
formula = "height"
format = "r16"
"""


@pytest.fixture
def asset(start, tmp_path):
    (tmp_path / "asset.toml").write_text(ASSET)
    return start("asset.toml")


def test_a_slider_and_a_picker_change_parameters_and_a_refused_value_stays_in_its_box(asset):
    page, box = asset.page, asset.page.locator("#parameter-wear")
    asset.choose("height")
    page.get_by_label("wear slider").press("ArrowRight")
    page.get_by_label("clay picker").fill("#00ff00")
    changed = ASSET.replace("0.5", "0.51").replace("#80302080", "#00ff0080")
    expect(asset.text).to_have_value(changed)

    box.fill("7")
    box.press("Enter")
    expect(page.locator("#parameters .mistake").first).to_contain_text("wear: ")
    expect(asset.text).to_have_value(changed)
    asset.click("Undo")
    expect(box).to_have_value("0.51")
    asset.click("Undo")
    expect(page.get_by_label("clay picker")).to_have_value("#803020")


def test_an_output_is_shown_edited_added_and_removed(asset):
    page = asset.page
    page.locator("#outputs .layer", has_text="height").click()
    page.locator("#setting-invert").check()
    asset.shows(asset.baked("asset.toml", "--formula", "height", "--invert"))
    page.locator("#new-name").fill("Mask")
    page.locator("#new-kind").select_option("output")
    asset.click("Add")
    expect(page.locator("#settings h2")).to_contain_text("Mask")
    asset.click("Remove the output color")
    expect(page.locator("#outputs b")).to_have_text(["height", "Mask"])


def test_all_outputs_come_in_one_zip_with_the_files_that_its_command_bakes(asset, tmp_path):
    asset.page.get_by_label("wear slider").fill("0.8")
    asset.click("Download all")
    with asset.page.expect_download() as download:
        asset.click("Bake and download")
    expect(asset.page.locator("#download-status")).to_have_text("Baked asset.zip")
    assert download.value.suggested_filename == "asset.zip"
    subprocess.run(shlex.split(asset.page.locator("#command").text_content()), cwd=tmp_path, check=True)
    with zipfile.ZipFile(download.value.path()) as archive:
        assert archive.namelist() == ["asset_color.png", "asset_height.r16", "asset_height.r16.toml"]
        for name in archive.namelist():
            assert archive.read(name) == (tmp_path / name).read_bytes()


def test_choosing_glb_gives_one_mesh_of_all_outputs(asset, tmp_path):
    asset.page.get_by_label("wear slider").fill("0.8")
    asset.click("Download all")
    expect(asset.page.locator("#download-summary")).to_contain_text("asset.zip")
    asset.page.locator("#format").select_option("glb")
    expect(asset.page.locator("#download-summary")).to_contain_text("asset.glb: a mesh")
    with asset.page.expect_download() as download:
        asset.click("Bake and download")
    subprocess.run(shlex.split(asset.page.locator("#command").text_content()), cwd=tmp_path, check=True)
    assert download.value.path().read_bytes() == (tmp_path / "asset.glb").read_bytes()


def test_a_rivers_layer_has_its_strength_among_its_own_settings(start):
    preview = start("--size", "33", "--formula", "land", "--set", "land.rivers=noise", "--set", "land.resolution=33")
    preview.page.locator("#layers b", has_text="land").click()
    expect(preview.page.locator("details:has(#setting-plains) #setting-strength")).to_be_visible()


def test_a_ramp_is_picked_and_its_stops_are_added_recoloured_moved_and_removed(start):
    preview = start("--size", "64")
    page, ramp = preview.page, preview.page.locator("#setting-ramp")
    preview.click("ramp diverging")
    preview.shows(preview.baked("--size", "64", "--ramp", "diverging"))
    bar = page.locator(".ramp-bar")
    width = bar.bounding_box()["width"]
    bar.click(position={"x": width / 4, "y": 5})
    expect(ramp).to_have_value(re.compile("^-1:#e0201a,-0.5:#70100d,0:"))
    page.get_by_label("colour of the stop").fill("#ffffff")
    # A stop cannot pass its neighbour.
    page.get_by_label("stop 2").drag_to(bar, target_position={"x": 0.75 * width, "y": 5})
    expect(ramp).to_have_value("-1:#e0201a,-0.05:#ffffff,0:#000000,1:#1ad040")
    page.get_by_label("stop 3").click()
    preview.click("Remove stop")
    preview.shows(preview.baked("--size", "64", "--ramp=-1:#e0201a,-0.05:#fff,1:#1ad040"))


def test_a_faint_layer_is_stretched_until_that_is_switched_off(start):
    flags = ["--size", "64", "--formula", "faint", "--set", "faint.formula=x / 1000"]
    preview = start(*flags)
    preview.choose("faint")
    expect(preview.page.locator("#clamped")).to_have_text("black is 7.81e-6, and white is 9.92e-4")
    assert list(preview.pixels()[0, [0, 21, 63], 0]) == [0, 85, 255]
    preview.click("Stretch")
    preview.shows(preview.baked(*flags))

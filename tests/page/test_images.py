"""Images that are followed, dropped and picked."""

import io
import re
import shlex
import subprocess
import zipfile

import numpy as np
from driver import RECIPE
from PIL import Image
from playwright.sync_api import expect

SKETCHED = """version = 1
size = 64
range = [0, 1]
formula = "sketch"

[layer.sketch]
image = "coast.png"
"""


def paint(path, seed: int) -> np.ndarray:
    """Saves a grey picture, and returns it as the page shows it."""
    greys = np.random.default_rng(seed).integers(0, 256, (64, 64), dtype=np.uint8)
    greys[0, :2] = 0, 255
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(greys).save(path)
    return np.dstack([greys] * 3)


def test_a_saved_image_is_shown_with_its_thumbnails_and_is_no_step_to_undo(start, tmp_path):
    (tmp_path / "coast.toml").write_text(SKETCHED)
    first = paint(tmp_path / "coast.png", 1)
    preview = start("coast.toml")
    page = preview.page
    preview.shows(first)

    (tmp_path / "coast.png").write_bytes((tmp_path / "coast.png").read_bytes()[:100])
    expect(page.locator("#warnings")).to_contain_text("last good samples")
    preview.shows(first)
    second = paint(tmp_path / "coast.png", 2)
    preview.shows(second)
    page.wait_for_function(
        """(grey) => [...document.querySelectorAll("#layers canvas")].every(
            (canvas) => canvas.getContext("2d").getImageData(5, 0, 1, 1).data[0] === grey)""",
        arg=int(second[0, 5, 0]),
    )
    expect(page.locator("#warnings")).to_be_empty()
    expect(page.locator("#undo")).to_be_disabled()
    expect(page.locator("#file-name")).to_have_text("coast.toml")
    assert preview.copied() == "noisebake bake coast.toml --device cpu -o coast_baked.png"


def test_a_dropped_image_becomes_a_layer_is_followed_and_must_be_put_beside_the_recipe(start, tmp_path):
    (tmp_path / "a.toml").write_text("version = 1\nsize = 64\n")
    preview, file = start("a.toml"), tmp_path / "art" / "Old Coast.png"
    page = preview.page
    first = paint(file, 1)
    preview.drop(file)
    expect(page.locator('#layers [aria-current="true"]')).to_have_text("old_coast image, unused")
    preview.shows(first)
    preview.shows(paint(file, 2))

    preview.type("image", "other.png")
    expect(preview.mistake("image")).to_contain_text("drop that file on the page")
    third = paint(tmp_path / "art" / "other.png", 3)
    preview.drop(tmp_path / "art" / "other.png")
    preview.shows(third)
    expect(page.locator("#layers .layer")).to_have_count(2)

    preview.choose("Result")
    preview.type("formula", "2 * old_coast - 1")
    preview.click("Save recipe")
    expect(page.locator("#toast")).to_have_text(re.compile("Saved a.toml. other.png .* beside the recipe"))
    paint(tmp_path / "other.png", 3)
    np.testing.assert_array_equal(preview.baked(*shlex.split(preview.copied())[2:-4]), third)


def test_an_image_that_an_editor_names_is_shown_once_it_exists(start, tmp_path):
    preview = start("a.toml")
    (tmp_path / "a.toml").write_text(SKETCHED)
    expect(preview.page.locator("#text-mistake")).to_contain_text(re.compile("line 7: .*coast.png: cannot be read"))
    picture = paint(tmp_path / "coast.png", 1)
    expect(preview.page.locator("#text-mistake")).to_be_empty()
    preview.click("1:1")
    preview.shows(picture)


def test_bare_texels_that_are_no_square_wait_for_their_size(start, tmp_path):
    preview = start("a.toml")
    (tmp_path / "strip.r8").write_bytes(bytes(range(120)))
    preview.drop(tmp_path / "strip.r8")
    expect(preview.page.locator("#toast")).to_contain_text("Write that layer in Recipe text")
    preview.click("Recipe text")
    preview.text.fill(RECIPE + '[layer.strip]\nimage = "strip.r8"\nimage-size = "20x6"\n')
    expect(preview.page.locator("#layers")).to_contain_text("strip image")


def test_a_dropped_recipe_waits_for_its_image(start, tmp_path):
    preview = start("--size", "64")
    (tmp_path / "b.toml").write_text(SKETCHED)
    picture = paint(tmp_path / "coast.png", 1)
    preview.drop(tmp_path / "b.toml")
    expect(preview.page.locator("#text-mistake")).to_contain_text("drop that file on the page")
    preview.page.locator("#open-file").set_input_files(tmp_path / "coast.png")
    preview.shows(picture)
    expect(preview.text).to_have_value(SKETCHED)


def test_a_baked_file_is_an_image_on_the_list_of_layers_and_when_it_is_picked_as_one(start, tmp_path):
    preview = start("a.toml")
    page = preview.page
    preview.baked("--size", "32")
    preview.drop(tmp_path / "b.png", on="#layers")
    expect(preview.text).to_have_value(RECIPE + '\n[layer.b]\nimage = "b.png"\n')
    preview.click("Undo")
    page.locator("#new-kind").select_option("image")
    page.locator("#new-name").fill("rock")
    with page.expect_file_chooser() as chooser:
        preview.click("Add")
    chooser.value.set_files(tmp_path / "b.png")
    expect(preview.text).to_have_value(RECIPE + '\n[layer.rock]\nimage = "b.png"\n')
    paint(tmp_path / "c.png", 1)
    with page.expect_file_chooser() as chooser:
        preview.click("Choose")
    chooser.value.set_files(tmp_path / "c.png")
    expect(preview.text).to_have_value(RECIPE + '\n[layer.rock]\nimage = "c.png"\n')


def test_a_shader_comes_with_the_textures_that_the_command_writes(start, tmp_path):
    (tmp_path / "a.toml").write_text(SKETCHED.replace('"sketch"', '"sketch - blur(sketch, 0.1)"'))
    paint(tmp_path / "coast.png", 1)
    preview = start("a.toml")
    preview.click("Shader")
    with preview.page.expect_download() as download:
        preview.click("Download with textures")
    subprocess.run(["noisebake", "shader", "-q", "a.toml", "-o", "noisebake.wgsl"], cwd=tmp_path, check=True)
    archive = zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes()))
    assert len(archive.namelist()) == 3
    for name in archive.namelist():
        assert archive.read(name) == (tmp_path / name).read_bytes()

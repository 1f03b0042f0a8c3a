"""The page that `cargo web` builds. `tests/page` covers what it shares with the local preview."""

import base64
import json
import subprocess
import zipfile
import zlib

import numpy as np
import pytest
from driver import RECIPE
from PIL import Image
from playwright.sync_api import expect

MINUTES = 60_000


def link(text: str) -> str:
    return "#recipe=" + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode().rstrip("=")


def download(editor, format: str):
    editor.click("Download")
    expect(editor.page.locator("#download-dialog")).to_be_visible()
    editor.page.locator("#format").select_option(format)
    expect(editor.page.locator("#download-summary")).to_contain_text(f".{format}")
    with editor.page.expect_download() as started:
        editor.click("Bake and download")
    path = editor.folder / started.value.suggested_filename
    started.value.save_as(path)
    expect(editor.page.locator("#download-status")).to_contain_text("Baked")
    editor.click("Close")
    return path


def noisebake(*words) -> str:
    return subprocess.run(["noisebake", *words], check=True, stdout=subprocess.PIPE, text=True).stdout


def test_an_edit_shows_the_pixels_that_the_command_bakes(visit):
    editor = visit(link(RECIPE))
    editor.click("1:1")
    editor.type("octaves", "99")
    expect(editor.mistake("octaves")).to_contain_text("out of range")
    editor.type("octaves", "2")
    edited = RECIPE.replace("octaves = 4", "octaves = 2")
    expect(editor.text).to_have_value(edited)
    (editor.folder / "a.toml").write_text(edited)
    editor.shows(editor.baked("a.toml"))


@pytest.mark.parametrize("device, name", [("auto", "cpu"), ("gpu", "webgpu")])
def test_downloads_verify(visit, device, name):
    editor = visit(f"?device={device}{link(RECIPE)}")
    expect(editor.page.locator("#timing")).to_contain_text(name)
    for format in ("png", "exr", "ktx2"):
        assert noisebake("verify", download(editor, format)).startswith("PASS")


def test_a_level_with_rivers_downloads_as_the_command_bakes_it(visit, tmp_path):
    text = noisebake(
        "recipe", "--preset", "archipelago", "--size", "65", "--set", "land.resolution=129", "--raster", "129"
    )
    (tmp_path / "level.toml").write_text(text)
    noisebake("bake", "-q", "--device", "cpu", tmp_path / "level.toml", "-o", tmp_path / "shared_{output}.png")
    with zipfile.ZipFile(download(visit(link(text)), "png")) as archive:
        assert len(archive.namelist()) > 2
        for name in archive.namelist():
            np.testing.assert_array_equal(Image.open(archive.open(name)), Image.open(tmp_path / name))


def test_a_long_download_shows_its_progress_and_can_be_cancelled(visit):
    editor = visit(link("version = 1\nsize = 30000\nwarp = 1\n"))
    editor.click("Download")
    editor.click("Bake and download")
    expect(editor.page.locator("#download-status")).to_contain_text("%")
    editor.click("Cancel")
    expect(editor.page.locator("#download-status")).to_have_text("Cancelled")
    editor.click("Close")
    editor.click("Recipe text")
    editor.text.fill("version = 1\nsize = 64\nwarp = 1\n")
    editor.click("1:1")
    editor.shows(editor.baked("--size", "64", "--warp", "1"))


def test_a_dropped_image_becomes_a_layer_and_is_exported_with_a_shader(visit, tmp_path):
    Image.linear_gradient("L").save(tmp_path / "slope.png")
    editor = visit(link('version = 1\nsize = 64\nformula = "blur(slope, 0.1)"\n[layer.slope]\nimage = "slope.png"\n'))
    expect(editor.page.locator("#text-mistake")).to_contain_text("drop that file")
    expect(editor.page.locator("#picture")).to_be_hidden()
    editor.drop(tmp_path / "slope.png")
    expect(editor.page.locator("#text-mistake")).to_be_empty()
    expect(editor.page.locator("#picture")).to_be_visible()
    editor.click("Shader")
    with editor.page.expect_download() as started:
        editor.click("Download with textures")
    assert {name.split(".")[-1] for name in zipfile.ZipFile(started.value.path()).namelist()} == {"wgsl", "exr"}


def test_a_new_worker_takes_over_after_a_trap_and_has_the_dropped_images(visit, tmp_path):
    Image.linear_gradient("L").save(tmp_path / "slope.png")
    text = 'version = 1\nsize = 64\nformula = "slope"\n[layer.slope]\nimage = "slope.png"\n'
    editor = visit(link(text))
    editor.drop(tmp_path / "slope.png")
    expect(editor.page.locator("#text-mistake")).to_be_empty()
    with editor.page.expect_worker():
        # The page's next poll meets this trap.
        editor.page.workers[0].evaluate("""() => {
            TextEncoder.prototype.encode = () => { throw new WebAssembly.RuntimeError("unreachable"); };
        }""")
    edited = text.replace('"slope"', '"-slope"')
    (tmp_path / "a.toml").write_text(edited)
    editor.click("Recipe text")
    editor.text.fill(edited)
    editor.click("1:1")
    editor.shows(editor.baked("a.toml"))


def test_a_shared_link_opens_the_same_text(visit):
    editor, text = visit(), RECIPE + "# Höhe <img src=x onerror=alert(1)> ⛰\n"
    editor.click("Recipe text")
    editor.text.fill(text)
    editor.click("Share")
    expect(editor.page.locator("#toast")).to_contain_text("Copied")
    shared = editor.page.evaluate("navigator.clipboard.readText()")
    assert shared == editor.page.url
    expect(visit(shared[shared.index("#") :]).text).to_have_value(text)

    editor.text.fill(RECIPE)
    expect(editor.page).to_have_url(editor.address)
    editor.page.goto(shared)
    expect(editor.text).to_have_value(text)
    assert editor.page.evaluate("location.href") == shared
    editor.click("Undo")
    expect(editor.text).to_have_value(RECIPE)


def test_what_arrives_in_a_link_stays_text_and_within_the_limits(visit):
    editor = visit(link('version = 1\nformula = "<img src=x>"\n'))
    expect(editor.page.locator("#text-mistake")).to_contain_text("<img src=x>")
    assert editor.page.locator("aside img").count() == 0
    for fragment in (link(RECIPE)[:-9], "#recipe=%%%", link("version = 1\n" + " " * (5 << 20))):
        editor.page.evaluate("document.getElementById('toast').replaceChildren()")
        editor.page.goto(editor.address.split("#")[0] + fragment)
        expect(editor.page.locator("#toast")).to_contain_text("cannot be read")
    editor.page.goto(editor.address.split("#")[0] + link('version = 1\nsize = 400000\nnormalize = "minmax"\n'))
    expect(editor.page.locator("#trouble")).to_contain_text("too much work")


def test_the_check_of_the_gpu_saves_a_file_that_bench_compares(visit, tmp_path):
    # These are the kernels that a visitor with a GPU gets. The other tests run those for software adapters.
    editor = visit("?size=128&tuning=hardware")
    editor.click("Check this GPU")
    expect(editor.page.locator("#check-status")).to_contain_text("Checking case")
    editor.click("Stop")
    expect(editor.page.locator("#check-save")).to_be_disabled()
    editor.click("Run again")
    expect(editor.page.locator("#check-start")).to_be_visible(timeout=15 * MINUTES)
    expect(editor.page.locator("#check-faults")).to_be_empty()
    expect(editor.page.locator("#check-verdict")).to_contain_text("PASS")
    with editor.page.expect_download() as started:
        editor.click("Save results")
    started.value.save_as(tmp_path / "browser.json")
    checks = json.loads((tmp_path / "browser.json").read_text())["checks"]
    assert len(checks) > 100 and all(check["comparison"]["texels"] > 0 for check in checks)

    (tmp_path / "here.json").write_text(noisebake("bench", "--device", "cpu", "--size", "128", "--runs", "1", "--json"))
    table = noisebake("bench", "--compare", tmp_path / "browser.json", tmp_path / "here.json")
    assert table.count("[webgpu, software]") == 8 and table.count("cpu (") == 4

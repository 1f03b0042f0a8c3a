"""The preview's page, in a real browser. `tests/product/preview` tests its server."""

import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from driver import RECIPE, passes_through
from PIL import Image
from playwright.sync_api import expect


def test_a_changed_setting_gives_the_pixels_of_a_bake_and_is_undone(start):
    flags = ["--preset", "terrain", "--size", "301x200"]
    preview = start(*flags)
    preview.type("gain", "0.7")
    preview.page.get_by_label("octaves slider", exact=True).focus()
    preview.page.keyboard.press("ArrowLeft")
    preview.shows(preview.baked(*flags, "--gain", "0.7", "--octaves", "8"))
    preview.page.keyboard.press("Control+z")
    preview.shows(preview.baked(*flags, "--gain", "0.7"))
    preview.click("Redo")
    expect(preview.page.locator("#setting-octaves")).to_have_value("8")
    expect(preview.page.locator("#setting-jitter")).to_be_hidden()
    preview.page.locator("#setting-noise").select_option("cellular")
    expect(preview.page.locator("#setting-jitter")).to_be_visible()


def test_a_mistake_is_shown_in_place_as_text_and_the_picture_stays(start):
    preview = start("a.toml")
    page, picture = preview.page, preview.baked("a.toml")
    page.locator("#setting-formula").fill("noise + bumsp # <img src=x>")
    message = page.locator(".control:has(#setting-formula) .mistake")
    expect(message).to_contain_text("'bumps'")
    expect(message.locator("code")).to_have_text("noise + bumsp # <img src=x>\n        ^^^^^")
    assert page.locator("aside img").count() == 0
    preview.shows(picture)

    preview.click("Recipe text")
    preview.text.fill(RECIPE.replace("cells = 9", "cells = -1"))
    expect(page.locator("#text-mistake")).to_contain_text("line 9: cells")
    expect(page.locator("#line-numbers .wrong")).to_have_text("9")
    preview.shows(picture)
    preview.text.fill(RECIPE.replace("cells = 9", "cells = 2"))
    expect(page.locator("#text-mistake")).to_be_hidden()
    preview.shows(preview.baked("a.toml", "--set", "bumps.cells=2"))


def test_layers_are_shown_alone_added_and_removed(start):
    preview = start("a.toml")
    preview.choose("bumps")
    preview.type("cells", "3")
    preview.click("Stretch")
    preview.shows(preview.baked("a.toml", "--formula", "bumps", "--set", "bumps.cells=3"))
    preview.click("In the result")
    preview.shows(preview.baked("a.toml", "--set", "bumps.cells=3"))
    preview.click("Remove bumps")
    expect(preview.page.locator("#layers-mistake")).to_contain_text("used by the result")
    preview.page.locator("#new-name").fill("sea")
    preview.click("Add")
    expect(preview.text).to_have_value(RECIPE.replace("= 9", "= 3.0") + "\n[layer.sea]\n")
    expect(preview.page.locator("#layers canvas[width='100']")).to_have_count(3)
    preview.click("Remove sea")
    expect(preview.text).to_have_value(RECIPE.replace("= 9", "= 3.0"))


def test_an_edit_of_the_file_arrives_and_a_save_round_trips(start, tmp_path):
    preview, file = start("a.toml"), tmp_path / "a.toml"
    edited = RECIPE.replace("200", "200\nseed = 8")
    file.write_text(edited)
    expect(preview.text).to_have_value(edited)
    preview.shows(preview.baked("a.toml"))
    preview.type("octaves", "2")
    expect(preview.page.locator("#file-name")).to_have_text("a.toml (not saved)")
    preview.page.keyboard.press("Control+s")
    expect(preview.page.locator("#file-name")).to_have_text("a.toml")
    assert file.read_text() == edited.replace("= 4 ", "= 2 ")
    preview.shows(preview.baked("a.toml"))


def test_a_save_asks_before_it_overwrites_a_change_from_outside(start, tmp_path):
    preview, file = start("a.toml", "--octaves", "3"), tmp_path / "a.toml"
    file.write_text(RECIPE + "# theirs\n")
    preview.click("Keep mine")
    preview.click("Save recipe")
    preview.click("Cancel")
    assert file.read_text().endswith("# theirs\n")
    preview.click("Save recipe")
    preview.click("Overwrite")
    expect(preview.page.locator("#file-name")).to_have_text("a.toml")
    assert file.read_text() == RECIPE.replace("= 4 ", "= 3 ")


@pytest.mark.parametrize("lose", [Path.unlink, lambda file: file.write_text("")], ids=["removed", "emptied"])
def test_a_lost_file_leaves_the_page_as_it_is_and_is_saved_anew(start, tmp_path, lose):
    preview, file = start("a.toml"), tmp_path / "a.toml"
    lose(file)
    expect(preview.page.locator("#file-name")).to_have_text("a.toml (not saved)")
    expect(preview.text).to_have_value(RECIPE)
    expect(preview.page.locator("#undo")).to_be_disabled()
    preview.click("Save recipe")
    expect(preview.page.locator("#conflict-gone")).to_be_visible()
    expect(preview.page.locator("#conflict-load")).to_be_hidden()
    preview.click("Overwrite")
    expect(preview.page.locator("#file-name")).to_have_text("a.toml")
    assert file.read_text() == RECIPE


def test_what_is_being_typed_is_saved_and_survives_another_layer_and_an_outside_change(start, tmp_path):
    preview, file = start("a.toml"), tmp_path / "a.toml"
    page, formula = preview.page, preview.page.locator("#setting-formula")
    page.locator("#setting-octaves").fill("2")
    page.keyboard.press("Control+s")
    expect(page.locator("#toast")).to_have_text("Saved a.toml")
    assert "octaves = 2 " in file.read_text()

    formula.fill("noise + sin(")
    preview.choose("bumps")
    expect(page.locator("#settings h2")).to_contain_text("Small ones")
    preview.choose("Result")
    file.write_text(RECIPE)
    expect(page.locator("#outside")).to_be_visible()
    expect(formula).to_have_value("noise + sin(")
    expect(formula).to_have_attribute("aria-invalid", "true")
    preview.click("Undo")
    expect(formula).to_have_value("noise + bumps")
    expect(page.locator("#setting-octaves")).to_have_value("2")


def test_work_is_rescued_after_the_server_has_ended(start):
    preview = start("a.toml", "--seed", "3")
    preview.server.terminate()
    preview.server.wait(timeout=20)
    expect(preview.page.locator("#silent")).to_be_visible()
    with preview.page.expect_download() as download:
        preview.click("Save recipe")
    assert "seed = 3" in download.value.path().read_text()


def test_one_layer_is_downloaded_alone(start):
    preview = start("a.toml")
    preview.choose("bumps")
    preview.click("Download")
    preview.page.locator("#look").select_option(label="Only bumps")
    expect(preview.page.locator("#command")).to_contain_text("--formula bumps")


def test_a_request_with_no_token_or_a_foreign_host_is_refused(start):
    preview = start("a.toml")
    request = preview.page.request
    assert request.get(preview.address).status == 200
    assert request.get(preview.address.rsplit("/", 2)[0]).status == 403
    assert request.get(preview.address, headers={"Host": "example.com"}).status == 403
    assert request.post(preview.address + "start", data="{}", headers={"Origin": "http://example.com"}).status == 403


def test_a_new_user_reshapes_the_island_and_downloads_its_heightmap(start, tmp_path):
    preview = start("--preset", "island")
    preview.click("Shuffle")
    preview.choose("shore")
    preview.type("cells", "6")
    preview.click("Download")
    with preview.page.expect_download() as download:
        preview.click("Bake and download")
    download.value.save_as(tmp_path / "downloaded.png")
    expect(preview.page.locator("#download-status")).to_have_text("Baked island.png")
    assert download.value.suggested_filename == "island.png"
    assert np.asarray(Image.open(tmp_path / "downloaded.png")).max() > 255

    preview.page.locator("#copy-this").click()
    expect(preview.page.locator("#download-status")).to_have_text("Copied")
    command = preview.page.evaluate("navigator.clipboard.readText()")
    assert "--set shore.cells=6.0" in command
    subprocess.run(shlex.split(command), cwd=tmp_path, check=True)
    assert (tmp_path / "island.png").read_bytes() == (tmp_path / "downloaded.png").read_bytes()


def test_a_long_download_shows_its_progress_and_is_cancelled(start):
    preview = start("--preset", "island", "--size", "20000")
    preview.click("Download")
    with preview.page.expect_download() as download:
        preview.click("Bake and download")
    passes_through(preview.page.locator("#download-status"), "^[1-9]%")
    preview.click("Cancel")
    expect(preview.page.locator("#download-status")).to_have_text("Cancelled")
    assert download.value.failure() is not None


def test_a_dropped_file_and_a_preset_open_their_recipes_and_a_shader_is_exported(start, tmp_path):
    preview = start("--size", "120")
    picture = preview.baked("--size", "120", "--noise", "cellular", "--warp", "1")
    preview.page.evaluate(
        """(bytes) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([new Uint8Array(bytes)], "cells.png"));
            document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        list((tmp_path / "b.png").read_bytes()),
    )
    preview.shows(picture)
    preview.click("Presets")
    preview.page.get_by_role("button", name="marble").click()
    expect(preview.page.locator("#file-name")).to_contain_text("marble")
    preview.click("Shader")
    for language, extension in [("msl", "metal"), ("spirv", "spv"), ("godot", "gdshaderinc"), ("hlsl", "hlsl")]:
        preview.page.locator("#language").select_option(language)
        expect(preview.page.locator("#shader-status")).to_contain_text(f"noisebake.{extension},")
    with preview.page.expect_download() as download:
        preview.click("Download shader")
    expected = subprocess.check_output(["noisebake", "shader", "--preset", "marble", "--lang", "hlsl"])
    assert download.value.path().read_bytes() == expected


def test_zoom_bakes_fresh_detail_and_the_pointer_reads_the_texel(start):
    preview = start("--size", "100", "--octaves", "8", "--tile", "xy")
    page, whole = preview.page, preview.baked("--size", "100", "--octaves", "8", "--tile", "xy")
    page.locator("#picture").focus()
    for _ in range(4):
        page.keyboard.press("+")
    preview.shows(preview.baked("--size", "400", "--octaves", "8", "--tile", "xy"))
    box = page.locator("#picture").bounding_box()
    x, y = box["x"] + box["width"] / 2 + 2, box["y"] + box["height"] / 2 + 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y + 80)
    page.mouse.up()
    page.mouse.move(x, y)
    expect(page.locator("#pointer")).to_contain_text("x 40, y 30: ")
    assert abs(127.5 * (float(page.locator("#pointer").inner_text().split(": ")[1]) + 1) - whole[30, 40, 0]) < 0.52
    page.mouse.wheel(0, -350)
    expect(page.locator("#zoom")).to_have_text("800%")
    preview.click("3\N{MULTIPLICATION SIGN}3")
    preview.click("1:1")
    preview.shows(np.tile(whole, (3, 3, 1)))
    expect(page.locator("#clamped")).to_have_text("all within the range [-1, 1]")


def test_slices_frames_and_channels_are_seen_one_at_a_time(start):
    flags = ["--size", "90x70x8", "--frames", "5", "--set", "r.seed=1", "--set", "g.seed=2", "--set", "b.seed=3"]
    preview = start(*flags)
    frame = preview.page.get_by_role("slider", name="frame", exact=True)
    passes_through(frame, "^3$", "^0$")
    frame.fill("2")
    frame.fill("4")
    preview.page.get_by_role("slider", name="slice", exact=True).fill("6")
    expected = preview.baked(*flags, "--frame", "4", "--crop", "0,0,6,90x70x1", "--atlas")
    preview.shows(expected)
    preview.click("G")
    preview.shows(expected[..., [1, 1, 1]])


@pytest.mark.parametrize("flags", ["equirect", "cube", "cube --rows up"])
def test_a_globe_turns_and_shows_each_place_where_it_lies(start, flags):
    axes = ["--set", "r.formula=x", "--set", "g.formula=y", "--set", "b.formula=z"]
    preview = start("--size", "512", *axes, "--projection", *flags.split())
    preview.click("Globe")
    expect(preview.page.locator("#repeat")).to_be_hidden()
    preview.page.locator("#picture").focus()
    for _ in range(10):
        preview.page.keyboard.press("ArrowRight")
    pixels = preview.pixels() / 127.5 - 1
    radius = len(pixels) // 2
    longitude, latitude = 480 / radius, 0.3
    ahead = np.array([np.cos(latitude) * np.sin(longitude), np.sin(latitude), np.cos(latitude) * np.cos(longitude)])
    right = np.array([np.cos(longitude), 0, -np.sin(longitude)])
    for across, up in [(0, 0), (0.8, 0), (-0.8, 0), (0, 0.8), (0, -0.9)]:
        expected = across * right + up * np.cross(ahead, right) + np.sqrt(1 - across**2 - up**2) * ahead
        np.testing.assert_allclose(
            pixels[radius - int(up * radius), radius + int(across * radius)], expected, atol=0.03
        )

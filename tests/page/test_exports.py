"""What leaves the page is what the page shows."""

import re
import shlex
import subprocess

from driver import RECIPE, passes_through
from playwright.sync_api import expect


def test_the_headers_command_bakes_the_recipe_as_it_is_on_the_previews_device(start):
    preview = start("--size", "100")
    preview.click("Download")
    preview.page.locator("#look").select_option("normals")
    preview.click("Close")
    preview.page.get_by_text("Maps and colour").click()
    preview.page.locator("#setting-map").select_option("shade")
    assert preview.copied() == "noisebake bake --size 100 --map shade --device cpu -o noise.png"


def test_nothing_is_exported_while_the_text_has_a_mistake(start):
    preview = start("a.toml")
    preview.click("Recipe text")
    preview.text.fill(RECIPE.replace("cells = 9", "cells = -1"))
    for button in ("#download", "#shader", "#copy-command"):
        preview.page.evaluate("document.getElementById('toast').replaceChildren()")
        preview.page.locator(button).click()
        expect(preview.page.locator("#toast")).to_contain_text("text first: line 9")
        expect(preview.page.locator("dialog[open]")).to_have_count(0)


def test_an_export_says_which_refused_value_it_leaves_out(start):
    preview = start("a.toml")
    preview.type("octaves", "99")
    preview.click("Download")
    expect(preview.page.locator("#download-mistake")).to_contain_text("refused octaves of Result")


def test_each_look_has_a_name_of_its_own_until_one_is_typed(start):
    preview = start("--preset", "island", "--size", "100", "--ramp", "terrain")
    page = preview.page
    preview.choose("shore")
    preview.click("Download")
    names = {"baked": "", "heights": "_height", "normals": "_normal", "shaded": "_relief", "alone": "_shore"}
    for look, suffix in names.items():
        page.locator("#look").select_option(look)
        expect(page.locator("#download-summary")).to_contain_text(f"island{suffix}.png:")
    page.locator("#download-name").fill("mine")
    page.locator("#look").select_option("normals")
    expect(page.locator("#command")).to_have_text(re.compile("--map normal.* -o mine.png"))


def test_no_second_bake_can_be_asked_for_during_one(start):
    preview = start("--preset", "island", "--size", "20000")
    preview.click("Download")
    preview.click("Bake and download")
    passes_through(preview.page.locator("#download-status"), "^[0-9]+%")
    expect(preview.page.locator("#bake")).to_be_disabled()
    preview.click("Cancel")
    expect(preview.page.locator("#bake")).to_be_enabled()


def test_seeds_are_downloaded_as_a_file_each_which_the_command_bakes_too(start, tmp_path):
    preview, downloads = start("--size", "8", "--seeds", "1..12"), []
    preview.page.on("download", lambda download: downloads.append(download))
    preview.click("Download")
    preview.click("Bake and download")
    expect(preview.page.locator("#download-status")).to_have_text("Baked 12 files")
    subprocess.run(shlex.split(preview.page.locator("#command").text_content()), cwd=tmp_path, check=True)
    if len(downloads) < 12:
        preview.page.wait_for_event("download")
    assert [download.suggested_filename for download in downloads] == [f"noise_{seed}.png" for seed in range(1, 13)]
    for download in downloads:
        assert download.path().read_bytes() == (tmp_path / download.suggested_filename).read_bytes()


def test_cancel_ends_a_download_of_many_files(start):
    preview = start("--size", "8", "--seeds", "1..200")
    preview.click("Download")
    with preview.page.expect_download():
        preview.click("Bake and download")
    preview.click("Cancel")
    expect(preview.page.locator("#download-status")).to_have_text("Cancelled")


def test_a_mask_is_downloaded_from_black_to_white(start):
    preview = start("--preset", "island", "--size", "50")
    preview.choose("beach")
    preview.click("Download")
    preview.page.locator("#look").select_option("alone")
    preview.page.locator("#download-name").fill("sand.png")
    expect(preview.page.locator("#command")).to_have_text(
        re.compile("--formula beach .*--range 0.0,1.0 .*-o sand.png$")
    )


def test_a_save_asks_before_a_preset_replaces_the_users_file(start, tmp_path):
    preview, file = start("a.toml"), tmp_path / "a.toml"
    preview.click("Presets")
    preview.page.get_by_role("button", name="marble").click()
    preview.click("Save recipe")
    expect(preview.page.locator("#replace-what")).to_contain_text("the preset marble")
    with preview.page.expect_download() as download:
        preview.click("Download it instead")
    assert file.read_text() == RECIPE
    preview.click("Save recipe")
    preview.click("Replace")
    expect(preview.page.locator("#toast")).to_have_text("Saved a.toml")
    assert file.read_text() == download.value.path().read_text() != RECIPE

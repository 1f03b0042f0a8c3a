"""Nothing that is typed into the page is lost, and every step can be undone and redone."""

import re

from driver import RECIPE
from playwright.sync_api import expect

TYPO = "smoothstep(0.1, 0.3, lnad)"


def test_a_refused_formula_outlives_typing_in_the_text_and_comes_back_with_redo(start):
    preview = start("--preset", "island", "--size", "100")
    page, formula = preview.page, preview.page.locator("#setting-formula")
    preview.choose("beach")
    before = formula.input_value()
    formula.fill(TYPO)
    expect(preview.mistake("formula")).to_contain_text("'lnad'")
    page.keyboard.press("Control+z")
    expect(formula).to_have_value(before)
    page.keyboard.press("Control+Shift+z")
    expect(formula).to_have_value(TYPO)

    preview.click("Recipe text")
    preview.text.press("Control+End")
    preview.text.press("#")
    expect(preview.text).to_have_value(re.compile("#$"))
    preview.click("Settings")
    expect(formula).to_have_value(TYPO)
    expect(preview.mistake("formula")).to_contain_text("'lnad'")

    preview.click("Presets")
    page.get_by_role("button", name="marble").click()
    expect(page.locator("#file-name")).to_contain_text("marble")
    preview.click("Undo")
    expect(page.locator("#file-name")).to_contain_text("island")
    preview.choose("beach")
    expect(formula).to_have_value(TYPO)


def test_a_refused_formula_is_tried_again_once_its_layer_is_there(start):
    preview = start("a.toml")
    preview.page.locator("#setting-formula").fill("hills - x")
    expect(preview.mistake("formula")).to_contain_text("'hills'")
    preview.page.locator("#new-name").fill("hills")
    preview.click("Add")
    expect(preview.text).to_have_value(re.compile('formula = "hills - x"'))
    preview.choose("Result")
    expect(preview.mistake("formula")).to_be_hidden()
    preview.shows(preview.baked("a.toml", "--formula", "hills - x", "--set", "hills.cells=4"))


def test_a_value_in_the_text_takes_the_place_of_a_refused_one(start):
    preview = start("a.toml")
    preview.type("octaves", "99")
    expect(preview.mistake("octaves")).to_contain_text("out of range")
    preview.click("Recipe text")
    preview.text.fill(RECIPE.replace("= 4 ", "= 2 "))
    preview.click("Settings")
    expect(preview.page.locator("#setting-octaves")).to_have_value("2")
    expect(preview.mistake("octaves")).to_be_hidden()


def test_the_caret_of_a_late_mistake_is_in_view(start):
    preview = start("a.toml")
    preview.page.locator("#setting-formula").fill("noise + bumps + " * 6 + "bumsp")
    code = preview.mistake("formula").locator("code")
    expect(code).to_contain_text("^^^^^")
    line, carets = code.text_content().split("\n")
    assert line[carets.index("^") :] == "bumsp"
    assert preview.mistake("formula").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_undo_in_the_text_leaves_the_cursor_at_the_change(start):
    preview, place = start("a.toml"), RECIPE.index("200") + 1
    preview.click("Recipe text")
    preview.text.focus()
    preview.text.evaluate("(box, place) => box.setSelectionRange(place, place)", place)
    preview.page.keyboard.type("5")
    preview.page.keyboard.press("Control+z")
    expect(preview.text).to_have_value(RECIPE)
    assert preview.text.evaluate("box => box.selectionStart") == place


def test_a_refused_value_shows_in_the_list_of_layers_and_is_undone_in_its_turn(start):
    preview = start("a.toml")
    page = preview.page
    preview.choose("bumps")
    preview.type("cells", "-1")
    preview.choose("Result")
    expect(page.locator("#layers .refused")).to_have_text("cells refused")
    preview.type("octaves", "2")
    expect(preview.text).to_have_value(RECIPE.replace("= 4 ", "= 2 "))
    preview.click("Undo")
    expect(preview.text).to_have_value(RECIPE)
    expect(page.locator("#layers .refused")).to_be_visible()
    preview.click("Undo")
    expect(page.locator("#settings h2")).to_contain_text("bumps")
    expect(page.locator("#setting-cells")).to_have_value("9")
    expect(page.locator("#undo")).to_be_disabled()


def test_a_double_click_on_a_cross_removes_one_layer(start, tmp_path):
    (tmp_path / "a.toml").write_text(RECIPE + "[layer.one]\n[layer.two]\n")
    preview = start("a.toml")
    preview.page.get_by_label("Remove one").hover()
    for count in (1, 2):
        preview.page.mouse.down(click_count=count)
        preview.page.mouse.up(click_count=count)
        expect(preview.page.get_by_label("Remove one")).to_have_count(0)
    preview.type("octaves", "2")
    expect(preview.text).to_have_value(re.compile(r"octaves = 2 .*\[layer\.two\]", re.DOTALL))


def test_the_keys_of_the_view_work_wherever_they_are_not_typed_into_something(start):
    preview = start("a.toml")
    page = preview.page
    page.keyboard.type("++")
    expect(page.locator("#zoom")).to_have_text("200%")
    page.locator("#new-name").press_sequentially("1")
    expect(page.locator("#new-name")).to_have_value("1")
    expect(page.locator("#zoom")).to_have_text("200%")

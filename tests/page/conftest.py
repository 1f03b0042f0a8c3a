"""The browser, and previews that are started in a folder with the recipe `a.toml`."""

import pytest
from driver import RECIPE, Preview, chromium


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def start(browser, tmp_path):
    (tmp_path / "a.toml").write_text(RECIPE)
    started = []

    def start(*words):
        started.append(Preview(browser, tmp_path, *words))
        started[-1].click("1:1")
        return started[-1]

    yield start
    for preview in started:
        preview.close()

"""Works the preview's page in Chromium, and starts `noisebake preview` from the PATH to serve it."""

import atexit
import base64
import io
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, expect, sync_playwright

FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
expect.set_options(timeout=30_000)

RECIPE = """# My hills
version = 1
size = 200
octaves = 4  # enough
formula = "noise + bumps"

# Small ones
[layer.bumps]
cells = 9
"""


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[*FLAGS, *(flags or ["--disable-gpu"])]
        )


def passes_through(element, *patterns: str):
    """Waits until its value or text has matched each in turn. The page watches, as a poll from outside can miss one."""
    missed = element.evaluate(
        """async (element, patterns) => {
            for (const end = performance.now() + 30000; patterns.length > 0 && performance.now() < end; ) {
                if (new RegExp(patterns[0]).test(element.value ?? element.textContent)) patterns.shift();
                await new Promise(requestAnimationFrame);
            }
            return patterns;
        }""",
        list(patterns),
    )
    assert missed == []


class Editor:
    """The page at an address, whichever back end it has."""

    def __init__(self, browser, folder: Path, address: str, size=(1366, 768), **context):
        self.folder, self.address = folder, address
        permissions = ["clipboard-read", "clipboard-write"]
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]}, permissions=permissions, **context)
        self.faults = []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda line: "Content Security" in line.text and self.faults.append(line.text))
        self.page.goto(self.address)
        expect(self.page.locator("#timing")).to_contain_text(" ms on ")

    def close(self):
        self.page.context.close()
        assert self.faults == []

    def click(self, name: str):
        self.page.get_by_role("button", name=name, exact=True).click()

    def choose(self, layer: str):
        self.page.locator("#layers .layer").filter(
            has=self.page.get_by_text(layer, exact=True).and_(self.page.locator("b"))
        ).click()

    def type(self, key: str, value: str):
        self.page.locator(f"#setting-{key}").fill(value)
        self.page.keyboard.press("Tab")

    def drop(self, *files: Path, on: str = "#picture"):
        """Drops files as the system does, so that the page can find them again."""
        box, session = self.page.locator(on).bounding_box(), self.page.context.new_cdp_session(self.page)
        data = {"items": [], "files": [str(file) for file in files], "dragOperationsMask": 1}
        for step in ("dragEnter", "dragOver", "drop"):
            session.send("Input.dispatchDragEvent", {"type": step, "x": box["x"] + 9, "y": box["y"] + 9, "data": data})

    def mistake(self, key: str):
        return self.page.locator(f".control:has(#setting-{key}) .mistake")

    def copied(self) -> str:
        """The command that the header's button copies."""
        self.page.evaluate("document.getElementById('toast').replaceChildren()")
        self.page.locator("#copy-command").click()
        expect(self.page.locator("#toast")).to_contain_text("Copied")
        return self.page.evaluate("navigator.clipboard.readText()")

    @property
    def text(self):
        return self.page.locator("#text")

    def pixels(self) -> np.ndarray:
        """What is drawn on the canvas, once it is complete."""
        expect(self.page.locator("#picture")).to_have_attribute("aria-busy", "false")
        address = self.page.evaluate("""async () => {
            await new Promise(requestAnimationFrame);
            return document.getElementById("picture").toDataURL();
        }""")
        image = Image.open(io.BytesIO(base64.b64decode(address.split(",")[1])))
        return np.asarray(image.crop(image.getchannel("A").getbbox()).convert("RGB"))

    def baked(self, *words: str) -> np.ndarray:
        subprocess.run(
            ["noisebake", "bake", "-q", "--device", "cpu", *words, "-o", "b.png"], cwd=self.folder, check=True
        )
        return np.asarray(Image.open(self.folder / "b.png").convert("RGB"))

    def shows(self, expected: np.ndarray):
        """Waits until the canvas holds exactly these pixels."""
        for _ in range(100):
            if np.array_equal(self.pixels(), expected):
                return
            self.page.wait_for_timeout(100)
        np.testing.assert_array_equal(self.pixels(), expected)


class Preview(Editor):
    def __init__(self, browser, folder: Path, *words: str, **context):
        command = ["noisebake", "preview", "--no-open", "--quiet", "--device", "cpu", *words]
        self.server = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)
        atexit.register(self.server.kill)
        super().__init__(browser, folder, self.server.stdout.readline().strip(), **context)

    def close(self):
        super().close()
        self.server.send_signal(signal.SIGINT)
        assert self.server.wait(timeout=20) == 0

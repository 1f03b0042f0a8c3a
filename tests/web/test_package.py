"""The package from its tarball in Chromium: as plain modules, and bundled by Vite in the three.js example."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

STORED = (Path(__file__).parents[2] / "core/tests/bits.txt").read_text()


@pytest.fixture
def run(browser, host):
    """Runs the body of an async function, which has the package as `noisebake`, `hashes.js` as `hashes` and `stored`."""
    page = browser.new_page()
    page.goto(f"{host}/tests/")
    imports = """const noisebake = await import("/node_modules/noisebake/lib/index.js");
        const hashes = await import("/tests/hashes.js");"""
    yield lambda body, before="": page.evaluate(f"async (stored) => {{ {before}; {imports} {body} }}", STORED)
    page.context.close()


def test_every_recipe_gives_the_bits_that_rust_has_stored(run):
    assert run("return globalThis.crossOriginIsolated") is False
    found = run("return hashes.check(noisebake, stored)")
    assert found["count"] > 100 and found["wrong"] == []


def test_bakes_on_webgpu_match_the_cpu_and_take_turns(run):
    results = run("""
        const cases = await hashes.casesIn(stored, noisebake);
        const chosen = [cases[0], ...["picture", "archipelago"].map((word) => cases.find(({ line }) => line.includes(word)))];
        chosen.push({ recipe: "version = 1\\nsize = [1500, 1400]\\nmap = 'normal'" });
        return Promise.all(chosen.map(async ({ recipe, options }) => {
            const [gpu, auto] = await Promise.all(["gpu", "auto"].map((device) => noisebake.bake(recipe, { ...options, device })));
            const error = gpu.reduce((most, value, index) => Math.max(most, Math.abs(value - auto[index])), 0);
            return { devices: [gpu.device, auto.device], lengths: [gpu.length, auto.shape.length], error };
        }));""")
    for result in results:
        assert result["devices"][0].endswith("[webgpu, software]") and result["devices"][1] == "cpu"
        assert result["lengths"][0] == result["lengths"][1] and result["error"] < 1e-3
    assert results[0]["error"] < 2e-6


def test_a_bake_on_webgpu_can_be_cancelled_and_the_next_one_works(run):
    assert run("""
        const [stop, recipe] = [new AbortController(), "version = 1\\nsize = 8192\\nwarp = 1"];
        const onProgress = (share) => share > 0 && setTimeout(() => stop.abort("enough"));
        const reason = await noisebake.bake(recipe, { device: "gpu", signal: stop.signal, onProgress }).catch((reason) => reason);
        return [reason, (await noisebake.bake(recipe, { device: "gpu", settings: { size: 3 } })).length];
    """) == ["enough", 9]


AS_HARDWARE = """Object.defineProperty(GPUAdapterInfo.prototype, "isFallbackAdapter", { get: () => false })"""


def test_auto_takes_a_hardware_gpu_and_falls_back_when_that_is_lost(run):
    keeping = """const open = GPUAdapter.prototype.requestDevice;
        GPUAdapter.prototype.requestDevice = async function (wishes) { return (globalThis.opened = await open.call(this, wishes)); }"""
    first, second, refusal = run(
        """const first = await noisebake.bake("version = 1");
        opened.destroy();
        const second = await noisebake.bake("version = 1");
        return [first.device, second.device, await noisebake.bake("version = 1", { device: "gpu" }).catch(({ kind }) => kind)];""",
        before=f"{AS_HARDWARE}; {keeping}",
    )
    assert "webgpu" in first and second == "cpu" and refusal == "device"


def test_a_browser_that_cannot_suspend_bakes_on_the_cpu(run):
    device, message = run(
        """const bake = (device) => noisebake.bake("version = 1", { device });
        return [(await bake("auto")).device, await bake("gpu").catch(({ message }) => message)];""",
        before=f"{AS_HARDWARE}; delete WebAssembly.Suspending",
    )
    assert device == "cpu" and "Promise Integration" in message


def test_the_example_streams_terrain(browser, host):
    page, faults = browser.new_page(viewport={"width": 320, "height": 200}), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.goto(f"{host}/terrain/dist/")
    expect(page.locator("output")).to_have_text(re.compile(r"\d{3} chunks"), timeout=120_000)
    ground = np.asarray(Image.open(io.BytesIO(page.screenshot())))[120:, :, :3]
    page.context.close()
    assert faults == [] and len(np.unique(ground.reshape(-1, 3), axis=0)) > 500

"""Times the page, from a slider's event to the frame after its picture is drawn. Give it a release build on the PATH."""

import statistics
from pathlib import Path

from driver import Preview, chromium

MOVES = 41
# The window in which a 1024x1024 image fits at one texel a pixel.
WINDOW = (1700, 1250)
MOVE = """([label, position]) => new Promise((resolve) => {
    const [slider, canvas] = [document.querySelector(`[aria-label="${label}"]`), document.getElementById("picture")];
    const [start, times] = [performance.now(), []];
    const note = () => new Promise(requestAnimationFrame).then(() => times.push(performance.now() - start));
    const observer = new MutationObserver(async () => {
        const isFinal = !document.getElementById("timing").textContent.startsWith("refining");
        await note();
        if (isFinal) resolve([times[0], times.at(-1)], observer.disconnect());
    });
    observer.observe(document.getElementById("timing"), { childList: true });
    slider.valueAsNumber = position;
    slider.dispatchEvent(new Event("input"));
})"""


def spread(times):
    low, median, high = statistics.quantiles(times)
    return f"{median:.0f} ({low:.0f} to {high:.0f})"


print("| preset | slider | first picture, ms (quartiles) | full picture |\n|---|---|---|---|")
with chromium() as browser:
    for preset, key in [("terrain", "gain"), ("terrain", "cells"), ("island", "seed")]:
        preview = Preview(browser, Path.cwd(), "--preset", preset, "--size", "1024", size=WINDOW)
        preview.click("1:1")
        assert preview.pixels().shape == (1024, 1024, 3)
        times = []
        for move in range(MOVES):
            preview.page.wait_for_timeout(50)
            times.append(preview.page.evaluate(MOVE, [f"{key} slider", 70 + move]))
        print(f"| `{preset}` | `{key}` | {' | '.join(map(spread, zip(*times, strict=True)))} |")
        preview.close()

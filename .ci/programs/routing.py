"""Routes the rain over baked rivers with fastscapelib, and compares its areas and its lakes with ours."""

import tempfile
from pathlib import Path

import fastscapelib as fs
import numpy as np
from bakes import run_noisebake
from texels import Array

SIDE = 513
WINDOW = f"--size {SIDE} --set land.resolution={SIDE} --formula rgb(land,flow(land),lake(land))"
# Each case has its flags, and the height of its sea.
CASES = {
    "an island": ("--preset archipelago --set land.lakes=0", 0.0),
    "no sea": ("--preset highlands --set land.lakes=0", -np.inf),
    "gorges": ("--preset canyon", -np.inf),
    "a tile": ("--tile xy --set land.rivers=noise --set land.lakes=0", -np.inf),
    "lakes": ("--preset highlands --set land.lakes=1", -np.inf),
    "hollows": ("--set land.rivers=noise --set land.sea=-0.2 --set land.strength=smoothstep(0.3,0.6,x)", -0.2),
}


def outlets(heights: Array, sea: float, wraps: bool) -> list[int]:
    """The sea and the border, or else the lowest sample."""
    is_outlet = heights <= np.float32(sea)
    if wraps:
        is_outlet.flat[heights.argmin()] = True
    else:
        is_outlet[[0, -1]] = is_outlet[:, [0, -1]] = True
    return [int(index) for index in np.flatnonzero(is_outlet)]


def compare(flags: str, sea: float, path: Path) -> tuple[bool, str]:
    """Whether fastscapelib agrees, and a few words on what was compared."""
    run_noisebake(f"{flags} {WINDOW}", path)
    heights, flows, lakes = np.moveaxis(np.load(path).astype(np.float64), -1, 0).copy()
    wraps = "--tile" in flags
    # The graph does not keep its grid alive, so the grid needs a name.
    grid = fs.RasterGrid([SIDE, SIDE], [1.0, 1.0], fs.NodeStatus.LOOPED if wraps else fs.NodeStatus.CORE)
    graph = fs.FlowGraph(grid, [fs.PFloodSinkResolver(), fs.SingleFlowRouter()])
    graph.base_levels = outlets(heights, sea, wraps)
    lake_error = np.abs(graph.update_routes(heights) - heights - lakes).max()

    # Across a lake, any way is right. So the areas must agree wherever no lake's water has passed.
    beside = np.lib.stride_tricks.sliding_window_view(np.pad(lakes > 0, 2), (5, 5)).any((2, 3))
    is_compared = graph.accumulate(beside.astype(np.float64)) == 0
    drained = graph.accumulate((heights > np.float32(sea)).astype(np.float64))
    wrong = (is_compared & (np.abs(flows * SIDE**2 - drained) > 0.1)).sum()
    agrees = lake_error < 1e-7 and wrong == 0 and is_compared.mean() > 0.5
    return agrees, f"{wrong} of {is_compared.sum()} areas differ, and the lakes by {lake_error:.0e}"


def check() -> bool:
    """Prints each case, and returns whether all agree."""
    with tempfile.TemporaryDirectory() as folder:
        results = {name: compare(*case, Path(folder, "land.npy")) for name, case in CASES.items()}
    for name, (agrees, words) in results.items():
        print(f"{'ok' if agrees else 'WRONG'}  fastscapelib, {name}: {words}")
    return all(agrees for agrees, _ in results.values())

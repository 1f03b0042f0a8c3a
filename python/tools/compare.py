"""Prints the Python table of docs/performance.md. Run it from the checkout, with a release build installed.

It times whichever of pyfastnoiselite, opensimplex, perlin-numpy and noise are installed, and builds the Rust call.
"""

import importlib.util
import os
import statistics
import subprocess
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import noisebake as nb

SIDE, SCALE, OCTAVES = 2048, 256, 6
# What does the work once, and returns the seconds that it took for each texel.
Timer = Callable[[], float]


def timed(work: Callable[[], Any]) -> Timer:
    def timer() -> float:
        start = time.perf_counter()
        values = work()
        seconds = time.perf_counter() - start
        assert np.ptp(values) > 0.1
        return seconds / int(np.size(values))

    return timer


def ours(threads: int | None, **keywords: Any) -> Timer:
    return timed(lambda: nb.bake(size=SIDE, scale=SCALE, octaves=OCTAVES, device="cpu", threads=threads, **keywords))


def rust() -> Timer:
    command = ["cargo", "bench", "--quiet", "--bench", "compare", "--", "--on-request"]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def timer() -> float:
        assert process.stdin and process.stdout
        print(SIDE, SCALE, file=process.stdin, flush=True)
        return float(process.stdout.readline()) / SIDE**2

    return timer


def fastnoiselite(module: Any) -> Timer:
    noise = module.FastNoiseLite(0)
    noise.noise_type, noise.fractal_type = module.NoiseType.NoiseType_Perlin, module.FractalType.FractalType_FBm
    noise.fractal_octaves, noise.frequency = OCTAVES, 1 / SCALE
    points = np.indices((SIDE, SIDE), np.float32).reshape(2, -1)
    return timed(lambda: noise.gen_from_coords(points))


def perlin_numpy(module: Any) -> Timer:
    return timed(lambda: module.generate_fractal_noise_2d((SIDE, SIDE), (SIDE // SCALE,) * 2, OCTAVES))


def noise(module: Any) -> Timer:
    along = (np.arange(512) / SCALE).tolist()
    return timed(lambda: [module.pnoise2(x, y, OCTAVES) for y in along for x in along])


def opensimplex(module: Any) -> Timer:
    # It is far quicker if numba is installed.
    along = np.arange(1024 if importlib.util.find_spec("numba") else 128) / SCALE
    return timed(lambda: sum(module.noise2array(along * 2**k, along * 2**k) / 2**k for k in range(OCTAVES)))


def race(work: str, own: Timer, name: str, rival: Timer, turns: int) -> None:
    """Each does the work twice a turn, and the second time counts."""
    times = [((own(), own())[1], (rival(), rival())[1]) for _ in range(turns)]
    low, ratio, high = statistics.quantiles([theirs / mine for mine, theirs in times])
    speeds = [1e-6 / statistics.median(column) for column in zip(*times, strict=True)]
    digits = 2 if ratio < 10 else 0
    spread = f"{ratio:.{digits}f}x ({low:.{digits}f} to {high:.{digits}f})"
    print(f"| {work} | {speeds[0]:.1f} | {name} | {speeds[1]:.1f} | {spread} |", flush=True)


def main() -> None:
    print("| work | noisebake | against | its speed | ratio (quartiles) |\n|---|---|---|---|---|")
    race(f"fBM on {os.cpu_count()} threads", ours(None), "`Baker::bake` in Rust", rust(), 101)
    rivals: list[tuple[str, str, Callable[[Any], Timer]]] = [
        ("pyfastnoiselite", "pyfastnoiselite.pyfastnoiselite", fastnoiselite),
        ("perlin-numpy", "perlin_numpy", perlin_numpy),
        ("noise", "noise", noise),
        ("opensimplex", "opensimplex", opensimplex),
    ]
    for name, module, prepare in rivals:
        try:
            rival = prepare(importlib.import_module(module))
        except ImportError:
            print(f"| | | {name} | not installed | |")
        else:
            kind = "simplex" if name == "opensimplex" else "perlin"
            race(f"{kind} fBM on one thread", ours(1, noise=kind), name, rival, 5)


if __name__ == "__main__":
    main()

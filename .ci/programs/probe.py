"""The host's side of probe.glsl, which reads textures back in three.js and in Godot."""

from pathlib import Path

import numpy as np
from bakes import Baked, Shape
from texels import Array
from verdicts import MISREAD, REFUSED, judge

CODE = Path(__file__).with_suffix(".glsl").read_text()
SAMPLERS = {
    Shape.FLAT: ("sampler2D", "place_at(pixel).xy"),
    Shape.CUBE: ("samplerCube", "direction_at(pixel)"),
    Shape.VOLUME: ("sampler3D", "place_at(pixel)"),
}


def job(file: Baked) -> dict[str, object]:
    """What a page needs to know to load the file and sample all of it."""
    levels, depth, height, width, _ = file.texels.shape
    sampler, coordinate = SAMPLERS[file.case.shape]
    size = [width, height, depth]
    return {"name": file.path.name, "sampler": sampler, "coordinate": coordinate, "size": size, "levels": levels}


def verdict(result: str, expected: Array, tolerance: float) -> str:
    """Judges a page's result: the probe's pixels in hexadecimal, or a verdict if there was nothing to sample."""
    if result in (REFUSED, MISREAD):
        return result
    # A misread texture may hold signalling NaNs, about which NumPy would warn.
    with np.errstate(invalid="ignore"):
        rgba = np.frombuffer(bytes.fromhex(result), "<f4").astype(np.float64)
    return judge(rgba.reshape(*expected.shape[:-1], 4), expected, tolerance)


def results(report: dict[str, list[str]], count: int) -> list[str]:
    """Takes the results out of a page's report. The log is shown only if the page stopped early."""
    if len(report["results"]) != count:
        raise SystemExit("\n".join(report["log"]))
    return report["results"]

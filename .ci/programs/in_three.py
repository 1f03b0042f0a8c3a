"""Loads files with the loaders of three.js, and samples them in a shader."""

import json
import os
from pathlib import Path

import chromium
import probe
from bakes import Baked, Shape
from verdicts import as_light

IMPORTS = {"three": "./three/build/three.module.js", "three/addons/": "./three/examples/jsm/"}


def job(file: Baked) -> dict[str, object]:
    work = probe.job(file) | {"isColour": file.case.content.is_colour}
    if file.case.shape is Shape.FLAT:
        # On the geometries of three.js, v runs from the bottom of a picture to its top.
        work["coordinate"] = "vec2(place_at(pixel).x, 1.0 - place_at(pixel).y)"
    return work


def verdicts(files: list[Baked], site: Path) -> list[str]:
    (site / "three").symlink_to(Path(os.environ["NODE_MODULES"], "three"))
    html = f'<script type="importmap">{json.dumps({"imports": IMPORTS})}</script>'
    work = {"probe": probe.CODE, "jobs": [job(file) for file in files]}
    results = probe.results(chromium.visit(site, html, Path(__file__).with_suffix(".js"), work), len(files))
    return [probe.verdict(result, *as_light(file)) for file, result in zip(files, results, strict=True)]

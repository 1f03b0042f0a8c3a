"""Checks .glb files with the glTF validator, and looks straight down on them in three.js and in Blender.

Each program renders what its own importer made of the file: the base colour, the normal that lights the surface, and
the height. Those must be the bakes of the same outputs.
"""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import bpy
import chromium
import in_blender
import numpy as np
from bakes import run_noisebake
from in_three import IMPORTS
from texels import Array, to_linear

SIDE = 64
RELIEF = 0.2
ASSET = f"""
version = 1
size = {SIDE}
octaves = 1
cells = 2
relief = {RELIEF}
mesh-error = 0.0001
formula = "noise + x - y / 2"
[output.height]
[output.normal]
map = "normal"
[output.color]
formula = "rgb(x, y, 0.5)"
[output.orm]
formula = "rgb(1, x, 0)"
"""
# The flags of the files that are rendered. The second has normals at its vertices, and no material.
RENDERED = {"material": "", "bare": "--only height"}
VALIDATED = [
    "--preset archipelago --size 257 --set land.resolution=257",
    "--size 300x7 --mesh-error 0 --origin -90000000000,5",
    "--size 300 --noise white --mesh-error 0",
    "--size 1 --formula 0",
    "--size 9 --formula 1e30*noise",
    "--size 9 --set output.color.formula=rgba(x,y,0,x)",
]
TOLERANCES = {"color": 0.01, "normal": 0.03, "height": 0.001}
VALIDATE = """
const { validateBytes } = require("gltf-validator");
const read = (path) => new Uint8Array(require("fs").readFileSync(path));
const reports = process.argv.slice(1).map((path) => validateBytes(read(path)));
Promise.all(reports).then((all) => console.log(JSON.stringify(all.flatMap((report) => report.issues.messages))));
"""

Views = dict[str, Array]


def complaints(files: list[Path]) -> list[str]:
    """The validator's errors and warnings."""
    environment = os.environ | {"NODE_PATH": os.environ["NODE_MODULES"]}
    run = subprocess.run(["node", "-e", VALIDATE, *files], env=environment, check=True, stdout=subprocess.PIPE)
    return [message["message"] for message in json.loads(run.stdout) if message["severity"] < 2]


def views_in_three(site: Path) -> list[Views]:
    (site / "three").symlink_to(Path(os.environ["NODE_MODULES"], "three"))
    html = f'<script type="importmap">{json.dumps({"imports": IMPORTS})}</script>'
    work = {"side": SIDE, "files": [f"{name}.glb" for name in RENDERED], "views": list(TOLERANCES)}
    report = chromium.visit(site, html, Path(__file__).with_suffix(".js"), work)
    if not report["results"]:
        raise RuntimeError(report["log"])
    images = np.frombuffer(bytes.fromhex("".join(report["results"])), np.float32).astype(np.float64)
    files = images.reshape(len(RENDERED), len(TOLERANCES), SIDE, SIDE, 4)[:, :, ::-1, :, :3]
    return [dict(zip(TOLERANCES, file, strict=True)) for file in files]


def views_in_blender(path: Path) -> Views:
    in_blender.set_up_scene()
    bpy.data.objects.remove(bpy.context.object)
    # Blender has z up, and the image's top towards its y.
    camera = bpy.context.scene.camera
    camera.location, camera.data.ortho_scale = (0.5, -0.5, 5), 1
    bpy.ops.import_scene.gltf(filepath=str(path))
    tree = bpy.data.objects["terrain"].active_material.node_tree
    shader, geometry = tree.nodes["Principled BSDF"], tree.nodes.new("ShaderNodeNewGeometry")
    sources = {"normal": geometry.outputs["Normal"], "height": geometry.outputs["Position"]}
    for view, socket in (("color", "Base Color"), ("normal", "Normal")):
        for link in shader.inputs[socket].links:
            sources[view] = link.from_socket
    # An emission is never negative, so each value is raised by 1.
    raised = tree.nodes.new("ShaderNodeVectorMath")
    raised.inputs[1].default_value = (1, 1, 1)
    tree.links.new(raised.outputs["Vector"], tree.nodes["Material Output"].inputs["Surface"])
    views = {}
    for view, source in sources.items():
        tree.links.new(source, raised.inputs[0])
        image = in_blender.render((SIDE, SIDE), path.with_suffix(f".{view}.exr"))[0, 0, ..., :3] - 1
        views[view] = image[..., [2, 2, 2]] if view == "height" else image
    return views


def check() -> bool:
    """Prints each result, and returns whether all are right."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "asset.toml").write_text(ASSET)
        run_noisebake(f"{folder}/asset.toml", folder / "{output}.npy")
        expected = {view: np.load(folder / f"{view}.npy") for view in TOLERANCES}
        expected |= {"color": to_linear(expected["color"]), "height": RELIEF * expected["height"][..., None]}
        for stem, flags in RENDERED.items():
            run_noisebake(f"{folder}/asset.toml {flags}", folder / f"{stem}.glb")
        for number, flags in enumerate(VALIDATED):
            run_noisebake(flags, folder / f"{number}.glb")
        faults = [f"gltf-validator: {text}" for text in complaints(sorted(folder.glob("*.glb")))]
        seen = {
            "three.js": views_in_three(folder),
            "Blender": [views_in_blender(folder / f"{stem}.glb") for stem in RENDERED],
        }
    for program, files in seen.items():
        for stem, views in zip(RENDERED, files, strict=True):
            for view in TOLERANCES.keys() - ({"color"} if stem == "bare" else set()):
                error = np.abs(views[view] - expected[view]).max()
                if not error <= TOLERANCES[view]:
                    faults.append(f"{program}: the {view} of the {stem} mesh is off by {error:.3}")
    for fault in faults:
        print(f"WRONG  {fault}")
    print(f"{'WRONG' if faults else 'ok'}  meshes: {len(VALIDATED) + len(RENDERED)} validated, {len(RENDERED)} rendered")
    return not faults

"""Runs exported shaders in Chromium, and compares their values with the reference.

WGSL runs on WebGPU, GLSL on WebGL 2, and Godot's language in Godot's own build for the web. The one argument is the
folder that holds that build. It needs noisebake, oiiotool and chromium on the PATH.
"""

import json
import re
import struct
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import chromium
import numpy as np

HERE = Path(__file__).parent
POINTS = 64
# Point i lies at START + i * STEP texels, which an f32 holds exactly.
START = (0.25, 200.5, 3.0, 1.5)
STEP = (3.75, -2.875, 0.625, 0.125)


@dataclass
class Export:
    dims: int
    tolerance: float
    flags: str

    def run(self, command: str, text: str = "") -> str:
        words = ["noisebake", *command.split(), *self.flags.split()]
        return subprocess.run(words, input=text, check=True, stdout=subprocess.PIPE, text=True).stdout

    def expected(self) -> list[list[float]]:
        points = [[START[axis] + index * STEP[axis] for axis in range(self.dims)] for index in range(POINTS)]
        lines = self.run("sample --device reference", "\n".join(",".join(map(str, point)) for point in points))
        return [[float(value) for value in line.split(",")] for line in lines.split()]

    def code(self, language: str) -> str:
        with tempfile.TemporaryDirectory() as folder:
            self.run(f"shader --quiet --name ground --lang {language} -o {folder}/ground")
            return (Path(folder) / "ground").read_text()

    def textures(self) -> str:
        """As JSON, the name, size and texels of each file that the command writes beside the shader."""
        textures = []
        with tempfile.TemporaryDirectory() as folder:
            self.run(f"shader --quiet --name ground -o {folder}/ground.wgsl")
            for file in sorted(Path(folder).glob("*.exr")):
                dump = subprocess.run(["oiiotool", "--dumpdata", file], check=True, stdout=subprocess.PIPE, text=True)
                pixels = np.array(re.findall(r"Pixel \((\d+), (\d+)\): (\S+)", dump.stdout), float)
                size, texels = [int(last) + 1 for last in pixels[-1, :2]], pixels[:, 2].tolist()
                textures.append({"name": file.stem, "size": size, "texels": texels})
        return json.dumps(textures)

    def shaders(self, channels: int) -> dict[str, str]:
        """By language, a shader that gives the bits of each channel at each point. "json" has their textures."""

        def call(index: str) -> str:
            position = f"(vec4{START} + {index} * vec4{STEP}).{'xyzw'[: self.dims]}"
            return f"vec4(ground({position}){', 0.0' * (4 - channels)})"

        def as_pixel(place: str, colour: str) -> str:
            return (
                f"vec4 value = {call(f'floor({place}.y)')};"
                f"uvec4 bytes = uvec4(floatBitsToUint(value[int({place}.x)])) >> uvec4(0u, 8u, 16u, 24u);"
                f"{colour} = vec4(bytes & uvec4(255u)) / 255.0;"
            )

        code = {name: self.code(name) for name in ("wgsl", "glsl", "godot")}
        return {
            "json": self.textures(),
            "wgsl": f"""{code["wgsl"]}
                @group(0) @binding(0) var<storage, read_write> values: array<vec4f>;
                @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {{
                    values[id.x] = {call("f32(id.x)")};
                }}""",
            "glsl": f"""#version 300 es
                {code["glsl"]}
                out vec4 colour;
                void main() {{ {as_pixel("gl_FragCoord", "colour")} }}""",
            "gdshaderinc": code["godot"],
            "gdshader": f"""shader_type canvas_item;
                render_mode blend_disabled, unshaded;
                #include "ground.gdshaderinc"
                void fragment() {{ {as_pixel("FRAGCOORD", "COLOR")} }}""",
        }


def run_shaders(site: Path, godot: Path, shaders: list[dict[str, str]]) -> dict[str, list[str]]:
    """Returns, by language, each shader's output in hexadecimal, and a log."""
    files: dict[str, str | bytes] = {
        f"{number}/ground.{extension}": shader[extension]
        for number, shader in enumerate(shaders)
        for extension in ("gdshader", "gdshaderinc", "json")
    }
    html = chromium.add_godot(site, godot, HERE / "godot/main.gd", files)
    return chromium.visit(site, html, HERE / "page.js", {"points": POINTS, "shaders": shaders})


def main() -> None:
    rows = [line.split(maxsplit=2) for line in (HERE.parent / "exports.txt").read_text().splitlines()[1:]]
    exports = [Export(int(dims), float(tolerance), flags) for dims, tolerance, flags in rows]
    expected = [export.expected() for export in exports]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as site:
        shaders = [export.shaders(len(values[0])) for export, values in zip(exports, expected, strict=True)]
        report = run_shaders(Path(site), Path(sys.argv[1]), shaders)
    print(*report["log"], sep="\n")
    failures = 0
    for language in ("wgsl", "glsl", "godot"):
        for export, values, output in zip(exports, expected, report[language], strict=True):
            found = struct.iter_unpack("<4f", bytes.fromhex(output))
            errors = [abs(a - b) for row in zip(values, found, strict=True) for a, b in zip(*row, strict=False)]
            is_right = all(error <= export.tolerance for error in errors)
            failures += not is_right
            print(f"{'ok' if is_right else 'WRONG'}  {language} within {max(errors):.1e}: {export.flags}")
    sys.exit(failures > 0)


main()

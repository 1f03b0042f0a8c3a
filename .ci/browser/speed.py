"""Prints how large exported GLSL is, and how fast Chromium's WebGL 2 compiles and draws it.

It needs noisebake and chromium on the PATH. Chromium draws in software here, so the times say nothing about a GPU.
"""

import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import chromium

SIDE = 512
TURNS = 7

# Improved Perlin noise as it is usually written, with a table of 512 entries that `p` reads.
TEXTBOOK = """
float grad(int hash, vec2 d) {
    int h = hash & 15;
    float u = h < 8 ? d.x : d.y;
    float v = h < 4 ? d.y : h == 12 || h == 14 ? d.x : 0.0;
    return ((h & 1) == 0 ? u : -u) + ((h & 2) == 0 ? v : -v);
}
float perlin(vec2 point) {
    ivec2 cell = ivec2(floor(point)) & 255;
    vec2 d = fract(point);
    vec2 fade = d * d * d * (d * (d * 6.0 - 15.0) + 10.0);
    int a = p(cell.x) + cell.y;
    int b = p(cell.x + 1) + cell.y;
    return mix(
        mix(grad(p(p(a)), d), grad(p(p(b)), d - vec2(1, 0)), fade.x),
        mix(grad(p(p(a + 1)), d - vec2(0, 1)), grad(p(p(b + 1)), d - vec2(1, 1)), fade.x),
        fade.y);
}
float noisebake(vec2 position) {
    float sum = 0.0;
    for (int i = 0; i < 6; i++) {
        vec2 offset = vec2(noisebake_n0_CELL[i]) + noisebake_n0_FRACTION[i];
        sum += noisebake_n0_WEIGHT[i] * perlin(position * noisebake_n0_RATE[i] + offset);
    }
    return sum;
}
"""


def export(flags: str) -> str:
    words = ["noisebake", "shader", "--lang", "glsl", *flags.split()]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def fragment_shader(code: str, value: str) -> str:
    return f"""#version 300 es
        precision highp float;
        precision highp int;
        {code}
        out vec4 colour;
        void main() {{ colour = vec4(0.5 + 0.5 * vec3({value}), 1); }}"""


def permutation_in(code: str) -> list[int]:
    """The 256 entries that an export has packed into words."""
    line = next(line for line in code.splitlines() if "PERMUTATIONS[16] =" in line)
    return [byte for word in re.findall(r"(\d+)u", line) for byte in int(word).to_bytes(4, "little")]


def ratio(report: dict[str, list[str]], above: str, below: str) -> str:
    turns = [float(a) / float(b) for a, b in zip(report[above], report[below], strict=True)]
    low, middle, high = statistics.quantiles(turns)
    return f"{middle:.2f}x ({low:.2f} to {high:.2f})"


def main() -> None:
    fbm, heights = export(""), export("--preset island")
    normals = export("--preset island --map normal --relief 0.1")
    permutation = 2 * permutation_in(fbm)
    octaves = "\n".join(line for line in fbm.splitlines() if re.match(r"const (float|i?vec2) ", line))
    tables = {
        "an array": f"const int P[512] = int[512]({str(permutation)[1:-1]}); int p(int i) {{ return P[i]; }}",
        "a texture": "uniform highp usampler2D P; int p(int i) { return int(texelFetch(P, ivec2(i, 0), 0).r); }",
    }
    drawn = {"export": fbm} | {name: f"{octaves}\n{table}{TEXTBOOK}" for name, table in tables.items()}
    compiled = {"heights": heights, "normals": normals}
    work = {
        "side": SIDE,
        "turns": TURNS,
        "permutation": permutation,
        "drawn": {name: fragment_shader(code, "noisebake(gl_FragCoord.xy)") for name, code in drawn.items()},
        "compiled": {
            name: fragment_shader(code, "noisebake(THIS_TURN * gl_FragCoord.xy)") for name, code in compiled.items()
        },
    }
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as site:
        report = chromium.visit(Path(site), "", Path(__file__).with_suffix(".js"), work)
    if report["log"]:
        sys.exit("\n".join(report["log"]))
    print("| exported GLSL | figure (quartiles) |\n|---|---|")
    for name, code in (("default fBM", fbm), ("`island`", heights), ("its normal map", normals)):
        print(f"| the size of {name} | {len(code) / 1000:.1f} kB |")
    for name in tables:
        print(
            f"| the speed of default fBM, over a textbook shader with its table in {name} | {ratio(report, name, 'export')} |"
        )
    print(
        f"| the time to compile the normal map of `island`, over that of its heights | {ratio(report, 'normals', 'heights')} |"
    )


main()

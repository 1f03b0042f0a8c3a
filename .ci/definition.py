"""Computes simplex, cellular and Gabor noise from docs/noise.md alone, by brute force, and checks the reference.

It needs noisebake on the PATH. It is a check of the page, so change it from the page and never from the source.
"""

import math
import random
import subprocess
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

Vector = Sequence[float]
Hash = Callable[[Sequence[int], int], int]  # Takes a cell, and what to add to its X after wrapping.

SHIFTS = (0.7548776662466927, 0.5698402909980532, 0.6180339887498949, 0.4142135623730951)
EDGES = [(1, 1, 0), (-1, 1, 0), (1, -1, 0), (-1, -1, 0), (1, 0, 1), (-1, 0, 1), (1, 0, -1), (-1, 0, -1),
         (0, 1, 1), (0, -1, 1), (0, 1, -1), (0, -1, -1), (1, 1, 0), (0, -1, 1), (-1, 1, 0), (0, -1, -1)]


def permutation(seed: int) -> list[int]:
    table = list(range(256))
    for i in range(255, 0, -1):
        seed = (seed + 0x9E3779B97F4A7C15) % 2**64
        z = (seed ^ seed >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        j = (z ^ z >> 31) % (i + 1)
        table[i], table[j] = table[j], table[i]
    return table


def hashed(table: list[int], periods: list[int], shifts: Vector, cell: Sequence[int], extra: int) -> int:
    h = extra
    for index, period, start in zip(cell, periods, map(math.floor, shifts), strict=True):
        h = table[(h + (start + (index - start) % period if period else index)) % 256]
    return h


def slope(h: int, d: Vector) -> float:
    """The simplex gradient for the hash `h`, dotted with `d`."""
    if len(d) == 2:
        x, y = [(7, 1), (6, 4), (4, 6), (1, 7)][h & 3]
        return (-x if h & 4 else x) * d[0] + (-y if h & 8 else y) * d[1]
    if len(d) == 3:
        return sum(g * c for g, c in zip(EDGES[h & 15], d, strict=True))
    axes = ["xyz", "wxy", "zwx", "yzw"][(h & 31) >> 3]
    return sum((1 if h & bit else -1) * d["xyzw".index(axis)] for bit, axis in zip((4, 2, 1), axes, strict=True))


def simplex(q: Vector, hash_of: Hash) -> float:
    r, power, scale, parts = {2: (0.8, 4, 1.5568, 0), 3: (0.5, 3, 31.259, 2), 4: (0.5, 3, 27.443, 8)}[len(q)]
    skewed = {2: [q[0] + q[1] / 2, q[1]], 3: [sum(q) - c for c in q], 4: [c + sum(q) / 4 for c in q]}[len(q)]
    total = 0.0
    # No bump reaches further than 1 along a skewed axis, so this block has a vertex to spare on each side.
    for u in product(*(range(math.floor(c) - 1, math.floor(c) + 3) for c in skewed)):
        s = sum(u)
        vertex = [u[0] - u[1] / 2, u[1]] if len(u) == 2 else [s / 2 - c if len(u) == 3 else c - s / 8 for c in u]
        if (bump := r - math.dist(q, vertex) ** 2) > 0:
            h = hash_of([math.floor(c) for c in vertex], 31 * round(vertex[0] % 1 * parts))
            total += bump**power * slope(h, [a - b for a, b in zip(q, vertex, strict=True)])
    return scale * total


def edge(q: Vector, points: list[Vector]) -> float:
    nearest, *others = sorted(points, key=partial(math.dist, q))
    return min((math.dist(q, p) ** 2 - math.dist(q, nearest) ** 2) / (2 * math.dist(p, nearest)) for p in others)


def fractions(h: int, multipliers: Sequence[int]) -> list[float]:
    return [((h * m + 2**31) % 2**32 - 2**31) / 2**32 for m in multipliers]


def feature_point(cell: Sequence[int], h: int, jitter: float) -> Vector:
    strays = fractions(h, (0xD1B54A33, 0xABC98389, 0x8CB92BA7))
    return [index + 0.5 + jitter * stray for index, stray in zip(cell, strays, strict=False)]


def gabor(angle: float, spread: float, q: Vector, hash_of: Hash) -> float:
    waves = windows = 0.0
    for cell in product(*(range(math.floor(c) - 2, math.floor(c) + 3) for c in q)):
        h = hash_of(cell, 0)
        o = [a - b for a, b in zip(q, feature_point(cell, h, 0.6), strict=True)]
        phase, turn, tilt = fractions(h, (0x9E3779B9, 0x6A09E667, 0xA54FF53B))
        a, z = math.radians(angle + 180 * spread * turn), 2 * spread * tilt if len(q) == 3 else 0
        d = (math.sqrt(1 - z * z) * math.cos(a), math.sqrt(1 - z * z) * math.sin(a), z)
        window = math.prod(max(1 - (c / 1.2) ** 2, 0) ** 3 for c in o)
        waves += window * math.cos(2 * math.pi * (2 * sum(u * v for u, v in zip(d, o, strict=False)) + phase))
        windows += window
    return waves / windows


def cellular(feature: str, distance: str, jitter: float, q: Vector, hash_of: Hash) -> float:
    found = []
    points: list[Vector] = []
    # A point outside this block is at least 3 away by any distance.
    for cell in product(*(range(math.floor(c) - 3, math.floor(c) + 4) for c in q)):
        h = hash_of(cell, 0)
        points.append(feature_point(cell, h, jitter))
        d = [abs(a - b) for a, b in zip(points[-1], q, strict=True)]
        found.append((math.hypot(*d) if distance == "euclidean" else sum(d) if distance == "manhattan" else max(d), h))
    (f1, h), (f2, _) = sorted(found)[:2]
    assert f2 < 3, "a nearer point could lie outside the block"
    if feature == "value":
        return (h + 0.5) / 128 - 1
    if feature == "edge":
        return 4 * edge(q, points) - 1
    length = (1.25 if feature == "f2" else 1) * (1.5 if distance == "manhattan" else 1)
    return 2 * {"f1": f1, "f2": f2, "f2-f1": f2 - f1}[feature] / length - 1


def check(flags: str, noise: Callable[[Vector, Hash], float], dims: int, count: int, tile: str = "") -> None:
    """Compares `count` points of a field of three octaves, which repeats along the axes in `tile`."""
    rng = random.Random(f"{flags} {dims} {tile}")
    seed, octaves, lacunarity, gain, extents = rng.randrange(1, 2**64), 3, 1.87, 0.6, (3.3, 2.6, 4.4, 0)
    points = [[rng.uniform(-reach, reach) for _ in range(dims)] for reach in rng.choices((3, 1000), k=count)]
    table, expected = permutation(seed), [0.0] * count
    for k in range(octaves):
        shifts = [256 * (k * a % 1) for a in SHIFTS[:dims]]
        periods, frequencies = [0] * dims, [lacunarity**k] * dims
        for i in map("xyz".index, tile):
            step = 2 if noise is simplex and dims == 2 and i == 1 else 1
            periods[i] = step * max(1, math.floor(extents[i] * frequencies[i] / step + 0.5))
            frequencies[i] = periods[i] / extents[i]
        weight = gain**k / sum(gain**j for j in range(octaves))
        for n, p in enumerate(points):
            # The point takes the whole shift: a step of one cell does not map every simplex lattice onto itself.
            q = [c * f + s for c, f, s in zip(p, frequencies, shifts, strict=True)]
            expected[n] += weight * noise(q, partial(hashed, table, periods, shifts))
    flags += f" --dims {dims}"
    if tile:
        flags += f" --tile {tile} --size {'x'.join(['8'] * dims)} --cells {','.join(map(str, extents[:dims]))}"
    command = f"noisebake sample --units cells --device reference {flags}"
    command += f" --seed {seed} --octaves {octaves} --lacunarity {lacunarity} --gain {gain}"
    lines = "".join(" ".join(map(str, p)) + "\n" for p in points)
    printed = subprocess.run(command.split(), input=lines, check=True, stdout=subprocess.PIPE, text=True).stdout
    for p, word, value in zip(points, printed.split(), expected, strict=True):
        if not abs(float(word) - value) <= 2e-7:
            raise SystemExit(f"{command}: {word} at {p}, where the page gives {value}")
    print(f"ok  {flags}")


def main() -> None:
    for dims, tile in [(2, ""), (3, ""), (4, ""), (2, "xy"), (2, "y"), (3, "xyz"), (3, "xz")]:
        check("--noise simplex", simplex, dims, 200, tile)
    for dims, count in [(2, 100), (3, 20)]:
        for angle, spread, tile in [(0, 0, ""), (-33, 0.3, "xyz"[:dims]), (140, 1, "")]:
            check(f"--noise gabor --angle {angle} --spread {spread}", partial(gabor, angle, spread), dims, count, tile)
        kinds = product(["f1", "f2", "f2-f1", "value"], ["euclidean", "manhattan", "chebyshev"])
        cases = [(feature, distance, 1.0, "") for feature, distance in kinds]
        cases += [("f1", "euclidean", 0, ""), ("f2", "manhattan", 0.6, ""), ("f2-f1", "euclidean", 1, "xyz"[:dims])]
        cases += [("edge", "euclidean", 1, ""), ("edge", "euclidean", 0.8, "xyz"[:dims])]
        for feature, distance, jitter, tile in cases:
            flags = f"--noise cellular --feature {feature} --distance {distance} --jitter {jitter:g}"
            check(flags, partial(cellular, feature, distance, jitter), dims, count, tile)


if __name__ == "__main__":
    main()

"""Describes a file to try, bakes it, and works out the values that a program should find in it."""

import os
import subprocess
from dataclasses import dataclass
from enum import Enum
from functools import partial
from pathlib import Path

import numpy as np
from texels import Array, block_means, to_linear, to_srgb


class Shape(Enum):
    """The value is the flags that bake the shape."""

    FLAT = "--size 16x8"
    CUBE = "--size 8 --projection cube"
    VOLUME = "--size 16x8x4"


class Content(Enum):
    """The value is the flags that bake the content. No two channels are alike, so a swap shows."""

    GREY = ""
    TWO = "--set g.seed=1"
    THREE = "--set g.seed=1 --set b.seed=2"
    FOUR = "--set g.seed=1 --set b.seed=2 --set a.seed=3"
    NORMAL = "--map normal"
    COLOUR = "--ramp=-0.5:#f31,0.5:#2ce"
    TRANSLUCENT = "--ramp=-0.5:#f314,0.5:#2cee"

    @property
    def is_colour(self) -> bool:
        return self in (Content.COLOUR, Content.TRANSLUCENT)


@dataclass(frozen=True)
class Case:
    """One way to bake a file. `flags` change how the values are stored, and not the values."""

    extension: str
    bits: str
    content: Content
    shape: Shape = Shape.FLAT
    flags: frozenset[str] = frozenset()

    def __str__(self) -> str:
        return f"{self.noise_flags} {self.storage_flags} -o a.{self.extension}"

    @property
    def noise_flags(self) -> str:
        return f"--cells 1.3 --octaves 2 {self.shape.value} {self.content.value}".strip()

    @property
    def storage_flags(self) -> str:
        return " ".join([f"--bits {self.bits}", *sorted(self.flags)])

    @property
    def is_signed(self) -> bool:
        """Whether data are stored from -1 to 1, and not from 0 to 1."""
        return self.bits in ("half", "32") and "--signed=false" not in self.flags

    @property
    def tolerance(self) -> float:
        """How far a value may be off: half a step, and a little for the GPU's fixed-point filter. JPEG is lossy."""
        step = {"8": 1 / 255, "16": 1 / 65535, "half": 2**-11, "32": 0.0}[self.bits]
        # Colours are rounded before they are averaged for a mip level, and again after it.
        roundings = 2 if self.content.is_colour and "--mips" in self.flags else 1
        return 16 / 255 if self.extension == "jpg" else roundings * 0.55 * step + 1e-6


@dataclass(frozen=True)
class Baked:
    """A case's file. `texels` has the axes mip level, slice or face, row, column and channel."""

    case: Case
    path: Path
    texels: Array
    warnings: list[str]


def run_noisebake(flags: str, path: Path) -> list[str]:
    """Bakes, and returns the warnings about the file. The reminder that a ramp is no heightmap is about the recipe."""
    words = [os.environ["NOISEBAKE"], "bake", "--device", "cpu", *flags.split(), "-o", str(path)]
    done = subprocess.run(words, check=False, stderr=subprocess.PIPE, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(words)}\n{done.stderr}")
    return [line for line in done.stderr.splitlines() if line.startswith("warning:") and "--ramp none" not in line]


def mip_level(values: Array, level: int, case: Case) -> Array:
    """The level as docs/formats.md defines it, enlarged to the size of level 0."""
    mean = partial(block_means, side=2**level, axes=(0, 1, 2) if case.shape is Shape.VOLUME else (1, 2))
    if case.content is Content.NORMAL:
        normals = mean(values)
        normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
        return normals
    if case.content.is_colour:
        light = to_linear(values)
        weights = np.ones_like(light)
        weights[..., :3] = light[..., 3:] if case.content is Content.TRANSLUCENT else 1
        return to_srgb(mean(light * weights) / mean(weights))
    return mean(values)


def bake(case: Case, stem: Path, extra_flags: str) -> Baked:
    """Bakes the case's file, and the same noise as `.npy` to compare it with."""
    noise = f"{case.noise_flags} {extra_flags}"
    path = stem.with_suffix(f".{case.extension}")
    warnings = run_noisebake(f"{noise} {case.storage_flags}", path)
    run_noisebake(noise, stem.with_suffix(".npy"))
    values = np.load(stem.with_suffix(".npy")).astype(np.float64)
    values = values[np.newaxis] if case.shape is Shape.FLAT else values
    values = values.reshape(*values.shape[:3], -1)
    levels = values.shape[2].bit_length() if "--mips" in case.flags else 1
    texels = np.array([mip_level(values, level, case) for level in range(levels)])
    return Baked(case, path, texels if case.is_signed or case.content.is_colour else (texels + 1) / 2, warnings)

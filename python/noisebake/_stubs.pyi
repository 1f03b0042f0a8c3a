# Written by tools/write_stubs.py. These types exist only for a type checker.
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._devices import Device

_Number: TypeAlias = float | np.integer[Any] | np.floating[Any]
_Value: TypeAlias = _Number | str | Sequence[_Number | str | tuple[_Number, str]] | NDArray[Any]
_Preset: TypeAlias = Literal[
    "terrain",
    "mountains",
    "clouds",
    "marble",
    "fire",
    "water",
    "caves",
    "cloud-volume",
    "island",
    "eroded",
    "planet",
    "stone",
    "wood",
    "smoke",
    "cloud-shape",
    "cloud-detail",
    "bricks",
    "mossy-rock",
    "sand",
    "bark",
    "brushed-metal",
    "biomes",
    "flame",
    "puff",
    "caustics",
    "dissolve",
    "archipelago",
    "highlands",
    "canyon",
]

class Settings(TypedDict, total=False):
    size: _Value | None
    sampling: Literal["center", "vertex"] | None
    origin: _Value | None
    tile: _Value | None
    crop: _Value | None
    projection: Literal["equirect", "cube", "none"] | None
    face: Literal["px", "nx", "py", "ny", "pz", "nz", "all"] | None
    formula: _Value | None
    erode: _Value | None
    rivers: _Value | None
    sea: _Value | None
    plains: _Value | None
    lakes: _Value | None
    steepness: _Value | None
    resolution: _Value | None
    image: _Value | PathLike[str] | None
    channel: Literal["grey", "r", "g", "b", "a", "color"] | None
    filter: Literal["cubic", "linear", "nearest"] | None
    edge: Literal["clamp", "repeat", "mirror"] | None
    image_size: _Value | None
    raster: _Value | None
    noise: Literal["perlin", "value", "white", "simplex", "cellular", "gabor"] | None
    seed: _Value | None
    cells: _Value | None
    scale: _Value | None
    frequency: _Value | None
    dims: _Value | None
    offset: _Value | None
    fade: Literal["linear", "cubic", "quintic"] | None
    gradients: Literal["edges", "diagonals", "unit"] | None
    feature: Literal["f1", "f2", "f2-f1", "value", "edge"] | None
    distance: Literal["euclidean", "manhattan", "chebyshev"] | None
    jitter: _Value | None
    angle: _Value | None
    spread: _Value | None
    table_size: _Value | None
    permutation: _Value | PathLike[str] | None
    octaves: _Value | None
    lacunarity: _Value | None
    gain: _Value | None
    fractal: Literal["fbm", "billow", "ridged", "pingpong", "hybrid"] | None
    aligned_octaves: bool | None
    warp: _Value | None
    warp_octaves: _Value | None
    warp_frequency: _Value | None
    warp_depth: _Value | None
    normalize: Literal["amplitude", "none", "bound", "contrast", "minmax", "equalize"] | None
    shape: _Value | None
    invert: bool | None
    map: Literal["value", "gradient", "normal", "curl", "shade"] | None
    strength: _Value | None
    relief: _Value | None
    slopes: Literal["analytic", "texel"] | None
    green: Literal["up", "down"] | None
    normal_space: Literal["tangent", "object"] | None
    ramp: _Value | None
    frames: _Value | None
    duration: _Value | None
    loop: bool | None
    fps: _Value | None
    frame: _Value | None
    seeds: _Value | None
    target: Literal["unity", "unreal", "godot", "none"] | None
    bits: Literal[8, 16, "half", 32] | None
    range: _Value | None
    signed: bool | None
    color_space: Literal["srgb", "linear", "data"] | None
    rows: Literal["down", "up"] | None
    atlas: bool | None
    atlas_columns: _Value | None
    mips: bool | None
    compression: Literal["fast", "small", "bc1", "bc3", "bc4", "bc5", "bc7"] | None
    channel_name: Literal["Y", "R"] | None
    dds_header: Literal["dx10", "legacy"] | None
    mesh_error: _Value | None

class Keywords(Settings, total=False):
    preset: _Preset | None
    layers: Mapping[str, Mapping[str, Any] | str | float | NDArray[Any]] | None
    channels: Mapping[str, Mapping[str, Any] | str | float] | None
    parameters: Mapping[str, _Number | str] | None
    outputs: Mapping[str, Mapping[str, Any] | str | float] | None
    device: str | int | Device | None
    threads: int | None

"""Arithmetic on arrays of texels, whose last axis is the channel."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def to_linear(colours: Array) -> Array:
    """Decodes sRGB as IEC 61966-2-1 defines it, and leaves alpha alone."""
    linear = np.where(colours <= 0.04045, colours / 12.92, ((np.abs(colours) + 0.055) / 1.055) ** 2.4)
    linear[..., 3:] = colours[..., 3:]
    return linear


def to_srgb(light: Array) -> Array:
    """Undoes `to_linear`."""
    colours = np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)
    colours[..., 3:] = light[..., 3:]
    return colours


def block_means(texels: Array, side: int, axes: tuple[int, ...]) -> Array:
    """Replaces each texel by the mean of its block, which is `side` texels long on each of the axes."""
    for axis in axes:
        length = min(side, texels.shape[axis])
        means = np.add.reduceat(texels, range(0, texels.shape[axis], length), axis) / length
        texels = means.repeat(length, axis)
    return texels

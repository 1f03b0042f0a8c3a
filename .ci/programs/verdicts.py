"""Names what a program made of a file, in the words that docs/programs.md uses."""

import numpy as np
from bakes import Baked
from texels import Array, to_linear

RIGHT = "right"
REFUSED = "refused"
MISREAD = "misread"


def is_close(found: Array, expected: Array, tolerance: float) -> bool:
    """A NaN is close to nothing."""
    return found.shape == expected.shape and bool(np.all(np.abs(found - expected) <= tolerance))


def as_light(file: Baked) -> tuple[Array, float]:
    """The values that a renderer that works in linear light should find, and their tolerance."""
    if file.case.content.is_colour:
        # Decoding stretches an error by up to 2.3, and renderers decode with approximations.
        return to_linear(file.texels), 2.3 * file.case.tolerance + 1e-3
    return file.texels, file.case.tolerance


def judge(rgba: Array, expected: Array, tolerance: float) -> str:
    """Compares the channels that were baked. Both arrays have the axes of `Baked.texels`."""
    found = rgba[..., : expected.shape[-1]]
    if is_close(found, expected, tolerance):
        return RIGHT
    if is_close(np.flip(found, -3), expected, tolerance):
        return "upside down"
    if is_close(found, expected, 1 / 255 + tolerance) and is_close(found * 255, np.rint(found * 255), 1e-3):
        return "cut to 8 bits"
    # The first is sRGB decoded once too often, in 8 bits, and the second is sRGB taken for linear light.
    if is_close(found, to_linear(expected), 2 / 255 + tolerance):
        return "too dark"
    if is_close(to_linear(found), expected, tolerance):
        return "too bright"
    if is_close(rgba[..., [0, 3]], expected, tolerance):
        return "grey and alpha"
    if not rgba[..., :3].any():
        return "black"
    if is_close(found[0], expected[0], tolerance) and not rgba[1:, ..., :3].any():
        return "black mips"
    return MISREAD

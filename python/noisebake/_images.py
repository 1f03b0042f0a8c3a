"""Takes the arrays out of the keyword `layers`, and turns them into images."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


def images_in(layers: object) -> tuple[object, list[tuple[str, _native.Image]]]:
    """Returns `layers` without its arrays, and the name and the image of each layer that had one."""
    if not isinstance(layers, Mapping):
        return layers, []
    rest, images = dict(layers), []
    for name, own in layers.items():
        keywords = dict(own) if isinstance(own, Mapping) else {"image": own}
        if isinstance(keywords.get("image"), np.ndarray):
            images.append((name, _image(f"layers[{name!r}]", keywords.pop("image"))))
            rest[name] = keywords
    return rest, images


def _image(place: str, array: NDArray[Any]) -> _native.Image:
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{place}: an image has real numbers, not {array.dtype}")
    if array.ndim not in (2, 3):
        raise TypeError(f"{place}: an image is an array of 2 or 3 axes, not ndarray of {array.ndim}")
    if array.ndim == 3 and not 1 <= array.shape[2] <= 4:
        raise ValueError(f"{place}: the shape is {array.shape}; an image is (rows, columns) with up to 4 channels")
    try:
        return _native.Image((array.shape[1], array.shape[0]), np.ascontiguousarray(_samples(array)).reshape(-1))
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{place}: {error}") from None


def _samples(array: NDArray[Any]) -> NDArray[Any]:
    """The array in a type that the library takes, with the meaning that it would have in a .npy file."""
    is_unsigned, is_masked = array.dtype.kind == "u", np.ma.is_masked(array)
    if is_unsigned and array.itemsize <= 2 and not is_masked:
        return np.asarray(array, np.uint8 if array.itemsize == 1 else np.uint16)
    values = array / np.iinfo(array.dtype).max if is_unsigned else array
    # What overflows becomes infinite, and so counts as missing, as a masked sample does.
    with np.errstate(over="ignore"):
        return np.ma.filled(values.astype(np.float32, copy=False), np.nan)

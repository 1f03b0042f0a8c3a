"""NumPy's indexing, for an array that exists only where it is asked for.

NumPy itself judges every key, on an array of the same shape that takes no memory.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float32]
Indices = NDArray[np.uint32]
# Bakes the values at every combination of some indices along each axis.
Bake = Callable[[Sequence[Indices]], Values]

# Scattered indices are baked in groups. The rows and columns of one may cross at this many times its texels.
_WASTE = 8
_LEAST_GROUP = 1024


def take(shape: tuple[int, ...], key: Any, bake: Bake) -> Values | np.float32:
    parts = key if isinstance(key, tuple) else (key,)
    if not all(map(_is_basic, parts)):
        return _scattered(shape, key, bake)
    like = np.broadcast_to(np.float32(0), shape)[key]
    values = bake(_indices(shape, parts)).reshape(np.shape(like))
    return values if isinstance(like, np.ndarray) else np.float32(values)


def _is_basic(part: object) -> bool:
    return part is None or part is Ellipsis or (isinstance(part, slice | int | np.integer) and type(part) is not bool)


def _indices(shape: tuple[int, ...], parts: tuple[Any, ...]) -> list[Indices]:
    given = [part for part in parts if part is not None]
    gap = given.index(Ellipsis) if Ellipsis in given else len(given)
    before, after = given[:gap], given[gap + 1 :]
    whole = [slice(None)] * (len(shape) - len(before) - len(after))
    indices: list[Indices] = []
    for length, part in zip(shape, [*before, *whole, *after], strict=True):
        chosen = range(length)[part] if isinstance(part, slice) else range(length)[operator.index(part) :][:1]
        step = chosen.step if len(chosen) > 1 else 1
        indices.append((chosen.start + step * np.arange(len(chosen))).astype(np.uint32))
    return indices


def _scattered(shape: tuple[int, ...], key: Any, bake: Bake) -> Values | np.float32:
    axes = np.ix_(*(np.arange(length, dtype=np.uint32) for length in shape))
    places = [np.broadcast_to(axis, shape)[key] for axis in axes]
    flat = [np.ravel(place) for place in places]
    values = np.empty(flat[0].size, np.float32)
    groups = [np.lexsort(flat[::-1])] if values.size else []
    while groups:
        group = groups.pop()
        found = [np.unique(place[group], return_inverse=True) for place in flat]
        if math.prod(len(indices) for indices, _ in found) > max(_WASTE * len(group), _LEAST_GROUP):
            groups += np.array_split(group, 2)
        else:
            values[group] = bake([indices for indices, _ in found])[tuple(entries for _, entries in found)]
    return values.reshape(places[0].shape) if isinstance(places[0], np.ndarray) else np.float32(values[0])

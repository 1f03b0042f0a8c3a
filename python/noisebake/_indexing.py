"""NumPy's indexing for a lazy array, of which only the requested values are baked.

NumPy itself validates and interprets every key, on a broadcast array of the same shape that takes no memory.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float32]
Indices = NDArray[np.uint32]
# A function that takes a list of indices for each axis, and bakes the values at every combination of them.
Bake = Callable[[Sequence[Indices]], Values]

# Scattered indices are baked in groups, each as every combination of its rows, columns and so on. A group is
# halved if that would bake more than _WASTE times the values it needs, and more than _LEAST_GROUP.
_WASTE = 8
_LEAST_GROUP = 1024


def take(shape: tuple[int, ...], key: Any, bake: Bake) -> Values | np.float32:
    """Returns what `array[key]` would, for an array of this shape whose values come from `bake`."""
    parts = key if isinstance(key, tuple) else (key,)
    if not all(map(_is_basic, parts)):
        return _scattered(shape, key, bake)
    like = np.broadcast_to(np.float32(0), shape)[key]
    values = bake(_indices(shape, parts)).reshape(np.shape(like))
    return values if isinstance(like, np.ndarray) else np.float32(values)


def _is_basic(part: object) -> bool:
    return part is None or part is Ellipsis or (isinstance(part, slice | int | np.integer) and type(part) is not bool)


def _indices(shape: tuple[int, ...], parts: tuple[Any, ...]) -> list[Indices]:
    """Expands a basic key, one with no arrays or masks, into the indices that it selects along each axis."""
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
    """Like `take`, for a key that uses NumPy's advanced indexing: arrays of indices, or masks."""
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

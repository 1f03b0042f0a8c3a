"""A recipe, as a lazy array."""

from __future__ import annotations

import inspect
import math
import numbers
import os
import re
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _dask, _native
from ._catalogue import KEYS, PRESETS
from ._comparison import Comparison, comparison_from
from ._devices import Machine
from ._indexing import Indices, Values, take
from ._keywords import help_text, parts_of, settings_of, with_shape_as_size
from ._messages import warn

if TYPE_CHECKING:
    from dask.array import Array
    from typing_extensions import Unpack

    from ._stubs import Keywords

_FURTHEST = 2e15
# Ctrl-C is heard between batches. They grow from the first size to the largest, for as long as they are quick.
_FIRST_BATCH, _LARGEST_BATCH, _QUICK_SECONDS = 1 << 8, 1 << 16, 0.05
_PICTURE_SIDE = 600
_MOST_MEASURED_FOR_A_PICTURE = 1 << 28


class Recipe:
    """A description of noise, which is indexed as an array of float32 and bakes only what is asked for.

    Its axes are those of a .npy file: any frames, any slices or faces, the rows, the columns, and any channels.
    Indexing follows NumPy, and gives the bits that the whole has there. It pickles, compares by its settings, and shows
    its picture in a notebook.

    Arguments:
        source: A recipe file, a baked file or another Recipe to start from. Keywords override it.
        preset: A ready recipe to start from. See `presets()`.
        shape: The size as NumPy has it: (height, width) or (depth, height, width). Text is the setting of that name.
        layers: By name, the keywords of a layer, or its formula. They change a layer that is there already.
        channels: The same for the channels "r", "g", "b" and "a" of a packed texture.
        device: "auto" (the default), "cpu", "gpu", "reference", a back end, a SIMD level, or one of `devices()`.
        threads: The most threads that bake. The default is one for each core.

    Every setting of the command line is a keyword. Several numbers are a tuple, with x first: size=(512, 256).
    None leaves a setting as it is. Those under Storage act only in `save`, except for rows and target.
    """

    def __init__(self, source: str | os.PathLike[str] | Recipe | None = None, **keywords: Unpack[Keywords]) -> None:
        self._build(_base_of(source, keywords.pop("preset", None)), keywords, source)

    @classmethod
    def from_toml(cls, text: str, **keywords: Unpack[Keywords]) -> Recipe:
        """Starts from the text of a recipe file. Keywords override it."""
        if not isinstance(text, str):
            raise TypeError(f"text takes a str, not {type(text).__name__}")
        if keywords.pop("preset", None) is not None:
            raise ValueError("preset: give the text or a preset, and not both")
        recipe = cls.__new__(cls)
        recipe._build({"text": text}, keywords, None)
        return recipe

    def _build(self, base: _native.Recipe | dict[str, str] | None, keywords: Keywords, source: object) -> None:
        rest: dict[str, Any] = dict(keywords)
        machine = source._machine if isinstance(source, Recipe) else Machine()
        self._machine: Machine = machine.changed(rest.pop("device", None), rest.pop("threads", None))
        layers, channels = (parts_of(keyword, rest.pop(keyword, None)) for keyword in ("layers", "channels"))
        settings = settings_of(with_shape_as_size(rest))
        self._native = _native.Recipe(base, settings, layers, channels)
        self._levels: bytes | None = None
        warn(self._native.warnings())

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(length for length in self._native.axes() if length is not None)

    @property
    def dtype(self) -> np.dtype[np.float32]:
        """Always float32."""
        return np.dtype(np.float32)

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """The number of values, as for an array."""
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        """The bytes that the whole would take."""
        return self.size * self.dtype.itemsize

    def bake(self, out: Values | None = None) -> Values:
        """Bakes the whole into a new array, or into `out`, which is of this shape, float32 and C-contiguous."""
        if out is not None:
            if not isinstance(out, np.ndarray) or out.dtype != self.dtype:
                raise TypeError("out takes a NumPy array of float32")
            if out.shape != self.shape:
                raise ValueError(f"out: its shape is {out.shape}, and the recipe's is {self.shape}")
            if not (out.flags.c_contiguous and out.flags.writeable and out.flags.aligned):
                raise ValueError("out: it must be C-contiguous, aligned and writeable")
        return self._bake([np.arange(length, dtype=np.uint32) for length in self.shape], out)

    def sample(self, points: ArrayLike, *, units: Literal["texels", "cells"] = "texels") -> Values:
        """The noise at points of shape (..., n), whose coordinates are x, y, z and w. Those left out are zero.

        They count lattice cells, or texels of the whole: (3, 5) is `self[5, 3]` to within the tolerance, and a further
        coordinate is the slice, face or frame. The settings crop, rows, face and frame do not move them. The result has
        the shape (...), and a last axis for several channels.
        """
        given, channels = _checked_points(points), self._native.axes()[-1]
        if units not in ("texels", "cells"):
            raise ValueError(f"units: {units!r} is not known; use 'texels' or 'cells'")
        listed = given.reshape(-1, given.shape[-1])
        if units == "texels" and (message := self._native.warning_for_points(given.shape[-1])):
            warn([message])
        values = np.empty((len(listed), channels or 1), np.float32)
        with self._machine.baker() as baker:
            for batch in _batches(len(listed)):
                padded = np.zeros((len(values[batch]), 4))
                padded[:, : listed.shape[1]] = listed[batch]
                baker.sample(self._native, units, padded.reshape(-1), values[batch].reshape(-1))
        return values.reshape(given.shape[:-1] + ((channels,) if channels else ()))

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Bakes into a file in bounded memory. It appears whole or not at all, and remembers the recipe.

        The extension picks the format unless one is given. {frame}, {face} and {seed} in the name make a file for each.
        """
        if not (format is None or isinstance(format, str)):
            raise TypeError(f"format takes a name such as 'png', not {type(format).__name__}")
        with self._machine.baker() as baker:
            messages = baker.save(self._native, _path("path", path), format)
        warn(messages)

    def verify(self, tolerance: float | None = None) -> Comparison:
        """Bakes on the recipe's device, and compares every texel with the f64 reference.

        The reference is some hundred times slower than a bake, so give a large world a `crop` first. A `tolerance`
        takes the place of each texel's own bound.
        """
        if not (tolerance is None or isinstance(tolerance, numbers.Real)):
            raise TypeError(f"tolerance takes a number, not {type(tolerance).__name__}")
        with self._machine.baker() as baker:
            return comparison_from(baker.verify(self._native, tolerance), baker.device())

    def to_toml(self) -> str:
        """The text of a recipe file, with the defaults filled in."""
        return self._native.to_toml()

    def to_dask(self, chunks: int | str | tuple[Any, ...] | dict[int, Any] = "auto") -> Array:
        """A lazy Dask array. `chunks` is as in Dask, and chunks that one kind of device bakes join to the bit."""
        return _dask.to_dask(self, chunks)

    def _measure(self) -> bytes | None:
        """The levels of `minmax`, which cost a bake of the whole and so are kept."""
        if self._levels is None and self._native.has_minmax():
            with self._machine.baker() as baker:
                self._levels = baker.levels(self._native)
        return self._levels

    def _bake(self, indices: Sequence[Indices], out: Values | None = None) -> Values:
        """The values at every combination of some indices along each axis."""
        *axes, channels = self._native.axes()
        shape = [len(along) for along in indices]
        if channels and not np.array_equal(indices[-1], np.arange(channels)):
            return self._bake([*indices[:-1], np.arange(channels, dtype=np.uint32)]).take(indices[-1], axis=-1)
        values = np.empty(shape, np.float32) if out is None else out
        if values.size:
            given = iter(indices)
            lists = [np.zeros(1, np.uint32) if length is None else next(given) for length in axes]
            levels = self._measure()
            with self._machine.baker() as baker:
                baker.fill(self._native, lists, levels, np.asarray(values).reshape(-1))
        return values

    def __getitem__(self, key: Any) -> Any:
        return take(self.shape, key, self._bake)

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Values]:
        return (self[index] for index in range(len(self)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a recipe holds no values to share; bake it")
        return np.asarray(self.bake(), dtype)

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Recipe) else NotImplemented

    def __hash__(self) -> int:
        # Equal recipes can spell their size and a zero differently.
        return hash(re.sub(r"size = .*|-", "", self.to_toml()))

    def __getstate__(self) -> tuple[str, Machine, bytes | None]:
        return self.to_toml(), self._machine, self._levels

    def __setstate__(self, state: tuple[str, Machine, bytes | None]) -> None:
        text, self._machine, self._levels = state
        self._native = _native.Recipe({"text": text}, [], [], [])

    def __dask_tokenize__(self) -> tuple[str, str, int | None]:
        return self.to_toml(), self._machine.device, self._machine.threads

    def __repr__(self) -> str:
        return f"<noisebake.Recipe shape={self.shape} dtype=float32 device={self._machine.device!r}>"

    def _repr_png_(self) -> bytes | None:
        if self._native.has_minmax() and self.size > _MOST_MEASURED_FOR_A_PICTURE:
            return None
        with self._machine.baker() as baker:
            return baker.thumbnail(self._native, _PICTURE_SIDE)


def bake(
    source: str | os.PathLike[str] | Recipe | None = None, *, out: Values | None = None, **keywords: Unpack[Keywords]
) -> Values:
    """Bakes noise into an array of float32. It is `Recipe(source, **keywords).bake(out)`.

    The array has any frames, any slices or faces, the rows, the columns, and any channels. `out` is filled in place.
    `help(Recipe)` says more about source, preset, shape, layers, channels, device and threads.
    """
    return Recipe(source, **keywords).bake(out)


def _batches(count: int) -> Iterator[slice]:
    first, size = 0, _FIRST_BATCH
    while first < count:
        start = time.perf_counter()
        yield slice(first, first + size)
        first += size
        if time.perf_counter() - start < _QUICK_SECONDS:
            size = min(4 * size, _LARGEST_BATCH)


def _path(keyword: str, path: object) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"{keyword} takes a path, not {type(path).__name__}")
    return os.fsdecode(path)


def _base_of(source: object, preset: object) -> _native.Recipe | dict[str, str] | None:
    if preset is not None:
        if source is not None:
            raise ValueError("preset: give a source or a preset, and not both")
        if not isinstance(preset, str):
            raise TypeError(f"preset takes a name, not {type(preset).__name__}")
        if preset.lower() not in PRESETS:
            raise ValueError(f"preset: {preset!r} is not known; use one of {', '.join(PRESETS)}")
        return {"preset": preset}
    if source is None or isinstance(source, Recipe):
        return None if source is None else source._native
    if isinstance(source, tuple | list | int):
        raise TypeError(f"source takes a path or a Recipe; for a size, write shape= or size={source!r}")
    path = _path("source", source)
    if path in PRESETS and not os.path.exists(path):
        raise ValueError(f"{path} is not a file; for the preset, write preset={path!r}")
    return {"path": path}


def _checked_points(points: ArrayLike) -> NDArray[np.float64]:
    try:
        given = np.asarray(points)
    except ValueError as error:
        raise ValueError("points: each must have the same number of coordinates") from error
    if given.dtype.kind not in "iuf":
        raise TypeError(f"points takes real numbers, not {given.dtype}")
    if given.shape == (0,):
        given = given.reshape(0, 1)
    if given.ndim == 0 or not 1 <= given.shape[-1] <= 4:
        raise ValueError(f"points: the shape is {given.shape}; the last axis holds 1 to 4 coordinates")
    numbers = given.astype(np.float64, copy=False)
    if numbers.size and not -_FURTHEST <= numbers.min() <= numbers.max() <= _FURTHEST:
        raise ValueError("points: each coordinate must be a number within 2e15 of zero")
    return numbers


def _list_keywords(documented: Any, function: Any) -> None:
    """Shows the settings to `help` and to a notebook's completion."""
    signature, only = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
    names = ["preset", "layers", "channels", "device", "threads", *KEYS]
    own = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()][:-1]
    function.__signature__ = inspect.Signature([*own, *(inspect.Parameter(name, only, default=None) for name in names)])
    documented.__doc__ = f"{inspect.cleandoc(documented.__doc__ or '')}\n{help_text()}"


_list_keywords(Recipe, Recipe.__init__)
_list_keywords(bake, bake)

"""The `Recipe` class, which presents a recipe as a lazy array, and the `bake` function."""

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
from ._images import images_in
from ._indexing import Indices, Values, take
from ._keywords import help_text, parameters_of, parts_of, settings_of, with_shape_as_size
from ._messages import warn

if TYPE_CHECKING:
    from dask.array import Array
    from typing_extensions import Unpack

    from ._stubs import Keywords

_FURTHEST = 2e15
# Points are sampled in batches, because Ctrl-C is handled only between them. The batch size grows from the
# first to the largest, for as long as a batch takes less than _QUICK_SECONDS.
_FIRST_BATCH, _LARGEST_BATCH, _QUICK_SECONDS = 1 << 8, 1 << 16, 0.05
_PICTURE_SIDE = 600
_MOST_MEASURED_FOR_A_PICTURE = 1 << 28


class Recipe:
    """A description of noise that acts as a lazy array of float32: indexing it bakes only what is asked for.

    The axes are those of a .npy file: frames, slices or faces, rows, columns and channels. All but the rows
    and columns are there only if the recipe has them. Indexing follows NumPy, and the result is bit-identical
    to that part of a whole bake. A recipe can be pickled, compares equal by its settings, and shows its
    picture in a notebook.

    Arguments:
        source: A recipe file, a baked file or another Recipe to start from. Keywords override it.
        preset: A ready recipe to start from. See `presets()`.
        shape: The size in NumPy's order: (height, width) or (depth, height, width). Text, such as "ridge",
            sets the setting `shape` instead.
        layers: A dict from each layer's name to a dict of its keywords, or to its formula. If the layer
            exists already, the keywords modify it. An image layer's `image` is a path or a NumPy array, and
            the array alone stands for that layer.
        channels: A dict like `layers`, for the channels "r", "g", "b" and "a" of a packed texture.
        parameters: A dict from each parameter's name to a number, or to a colour such as "#803020".
        outputs: A dict like `layers`, for the files of an asset. Each takes the formula, mapping and storage
            keywords, and a `format`.
        device: "auto" (the default), "cpu", "gpu", "reference", a back end, a SIMD level, or one of `devices()`.
        threads: The maximum number of threads that bake. The default is one for each core.

    Every setting of the command line is also a keyword. Give several numbers as a tuple, with x first:
    size=(512, 256). None leaves a setting as it is. The settings listed under Storage affect only `save`,
    except for rows and target.
    """

    def __init__(self, source: str | os.PathLike[str] | Recipe | None = None, **keywords: Unpack[Keywords]) -> None:
        self._build(_base_of(source, keywords.pop("preset", None)), keywords, source)

    @classmethod
    def from_toml(cls, text: str, **keywords: Unpack[Keywords]) -> Recipe:
        """Creates a recipe from the text of a recipe file. Keywords override its settings."""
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
        rest["layers"], images = images_in(rest.get("layers"))
        layers, channels, outputs = (parts_of(kind, rest.pop(kind, None)) for kind in ("layers", "channels", "outputs"))
        parameters = parameters_of(rest.pop("parameters", None))
        settings = settings_of(with_shape_as_size(rest))
        self._native = _native.Recipe(base, settings, layers, channels, parameters, outputs, images)
        self._levels: _native.Levels | None = None
        warn(self._native.warnings())

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(length for length in self._native.axes() if length is not None)

    @property
    def parameters(self) -> dict[str, float | str]:
        """The value of each parameter: a number, or a colour such as "#803020"."""
        return {name: text if text.startswith("#") else float(text) for name, text in self._native.parameters()}

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the recipe's outputs."""
        return tuple(self._native.outputs())

    def output(self, name: str) -> Recipe:
        """One of the recipe's outputs as an ordinary recipe, on the same device."""
        if not isinstance(name, str):
            raise TypeError(f"name takes a str, not {type(name).__name__}")
        recipe = Recipe.__new__(Recipe)
        recipe._native, recipe._machine, recipe._levels = self._native.output(name), self._machine, None
        return recipe

    @property
    def dtype(self) -> np.dtype[np.float32]:
        """The type of the values, which is always float32."""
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
        """The number of bytes that the whole array would take."""
        return self.size * self.dtype.itemsize

    def bake(self, out: Values | None = None) -> Values:
        """Bakes the whole recipe, and returns the array.

        If `out` is given, it is filled in place. It must have the recipe's shape, and be float32 and
        C-contiguous.
        """
        if out is not None:
            if not isinstance(out, np.ndarray) or out.dtype != self.dtype:
                raise TypeError("out takes a NumPy array of float32")
            if out.shape != self.shape:
                raise ValueError(f"out: its shape is {out.shape}, and the recipe's is {self.shape}")
            if not (out.flags.c_contiguous and out.flags.writeable and out.flags.aligned):
                raise ValueError("out: it must be C-contiguous, aligned and writeable")
        return self._bake([np.arange(length, dtype=np.uint32) for length in self.shape], out)

    def sample(self, points: ArrayLike, *, units: Literal["texels", "cells"] = "texels") -> Values:
        """Samples the noise at `points`, an array of shape (..., n) whose last axis holds x, y, z and w.

        `units` says whether the coordinates count lattice cells or texels of the whole image. Any that are
        left out are zero. In texels, the point (3, 5) gives `self[5, 3]` to within the tolerance, and a
        further coordinate is the slice, face or frame. The settings crop, rows, face and frame do not move
        the points. The result has the shape (...), plus a last axis if there are several channels.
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

    def scatter(
        self, spacing: float, *, density: str | float = 1, values: str | Sequence[str] = (), variant: int = 0
    ) -> NDArray[np.float64]:
        """Lists points for trees and rocks, no two of which are nearer than `spacing` texels.

        Each row holds x, y, and then the result of each formula in `values`. The coordinates include the recipe's
        origin. `density` is the share of the points that stand, from 0 to 1. The formulas can read the recipe's
        layers and parameters, and what it bakes as `value`. Each `variant` is another arrangement. It runs on the CPU.
        """
        formulas = list(values) if isinstance(values, list | tuple) else [values]
        if not isinstance(spacing, numbers.Real):
            raise TypeError(f"spacing takes a number, not {type(spacing).__name__}")
        if not isinstance(density, str | numbers.Real):
            raise TypeError(f"density takes a formula or a number, not {type(density).__name__}")
        if not all(isinstance(formula, str) for formula in formulas):
            raise TypeError("values takes a formula or a list of formulas")
        if not (isinstance(variant, numbers.Integral) and 0 <= int(variant) < 1 << 64):
            raise ValueError("variant: use a whole number from 0 on")
        with self._machine.changed("cpu", None).baker() as baker:
            width, rows = baker.scatter(self._native, spacing, variant, str(density), list(map(str, formulas)))
        return rows.reshape(-1, width)

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Bakes into a file, using bounded memory. The file is written atomically, and records the recipe.

        The extension picks the format, unless `format` is given. With {frame}, {face} or {seed} in the name,
        one file is written for each frame, face or seed. With {output}, all outputs are baked together, and
        an output's own format replaces the extension.
        """
        if not (format is None or isinstance(format, str)):
            raise TypeError(f"format takes a name such as 'png', not {type(format).__name__}")
        with self._machine.baker() as baker:
            messages = baker.save(self._native, _path("path", path), format)
        warn(messages)

    def verify(self, tolerance: float | None = None) -> Comparison:
        """Bakes on the recipe's device, and compares every texel with the f64 reference.

        The reference is some hundred times slower than a bake, so give a large world a `crop` first. If
        `tolerance` is given, it is the error allowed at every texel, in place of each texel's own bound.
        """
        if not (tolerance is None or isinstance(tolerance, numbers.Real)):
            raise TypeError(f"tolerance takes a number, not {type(tolerance).__name__}")
        with self._machine.baker() as baker:
            return comparison_from(baker.verify(self._native, tolerance), baker.device())

    def to_toml(self) -> str:
        """The text of a recipe file, with the defaults filled in."""
        return self._native.to_toml()

    def to_dask(self, chunks: int | str | tuple[Any, ...] | dict[int, Any] = "auto") -> Array:
        """Returns the recipe as a lazy Dask array. `chunks` has the same meaning as in Dask.

        Chunks that are baked on the same kind of device join bit for bit.
        """
        return _dask.to_dask(self, chunks)

    def _needs_whole(self) -> bool:
        """Whether baking any part takes work on the whole first."""
        return self._native.has_minmax() or self._native.has_rasters()

    def _measure(self) -> _native.Levels | None:
        """The levels of `minmax` and the rasters, or None without those. They are made once, and kept."""
        if self._levels is None and self._needs_whole():
            with self._machine.baker() as baker:
                self._levels = baker.levels(self._native)
        return self._levels

    def _measured(self) -> Recipe:
        """A copy that can only be indexed. It has its levels and rasters, and so needs no images."""
        copy = Recipe.__new__(Recipe)
        copy.__setstate__((self.to_toml(), self._machine, None, []))
        copy._levels = self._measure()
        return copy

    def _bake(self, indices: Sequence[Indices], out: Values | None = None) -> Values:
        """Bakes the values at every combination of `indices`, which has one list for each axis."""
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
        # Equal recipes can differ in how `size` is written, in an image's path and in the sign of a zero.
        return hash(re.sub(r"(size|image) = .*|-", "", self.to_toml()))

    def __getstate__(self) -> tuple[str, Machine, bytes | None, list[tuple[str, bytes]]]:
        return self.to_toml(), self._machine, self._levels.to_bytes() if self._levels else None, self._native.images()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        # A state of three parts is from a version without images, whose levels have another format.
        text, self._machine, levels, images = state if len(state) == 4 else (*state[:2], None, [])
        images = [(name, _native.Image.from_bytes(samples)) for name, samples in images]
        self._native = _native.Recipe({"text": text}, [], [], [], [], [], images)
        self._levels = _native.Levels(levels) if levels else None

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
    """Bakes noise into an array of float32. This is short for `Recipe(source, **keywords).bake(out)`.

    The array's axes are frames, slices or faces, rows, columns and channels. All but the rows and columns are
    there only if the recipe has them. If `out` is given, it is filled in place.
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
    """Adds every setting to a signature and a docstring, for `help` and for completion in a notebook."""
    signature, only = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
    names = ["preset", "layers", "channels", "parameters", "outputs", "device", "threads", *KEYS]
    own = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()][:-1]
    function.__signature__ = inspect.Signature([*own, *(inspect.Parameter(name, only, default=None) for name in names)])
    documented.__doc__ = f"{inspect.cleandoc(documented.__doc__ or '')}\n{help_text()}"


_list_keywords(Recipe, Recipe.__init__)
_list_keywords(bake, bake)

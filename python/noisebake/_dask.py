"""Turns a recipe into a Dask array. Each task carries only the recipe and its chunk's slices, and no texels."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from dask.array import Array

    from ._indexing import Values
    from ._recipe import Recipe


def _measured(recipe: Recipe) -> Recipe:
    return recipe._measured()


def _bake(recipe: Recipe, window: tuple[slice, ...]) -> Values:
    return np.asarray(recipe[window])


def to_dask(recipe: Recipe, chunks: Any) -> Array:
    try:
        from dask.array import core
        from dask.base import tokenize
    except ImportError as error:
        raise ImportError("to_dask needs Dask; run: pip install 'dask[array]'") from error

    blocks = core.normalize_chunks(chunks, recipe.shape, dtype=recipe.dtype)
    name = f"noisebake-{tokenize(recipe, blocks)}"
    # A measured recipe keeps its levels and rasters when it is pickled, so one task makes them for all chunks.
    measuring = f"noisebake-levels-{tokenize(recipe)}"
    graph: dict[Any, Any] = {measuring: (_measured, recipe)} if recipe._needs_whole() else {}
    source = measuring if graph else recipe
    places = itertools.product(*(range(len(along)) for along in blocks))
    for place, window in zip(places, core.slices_from_chunks(blocks), strict=True):
        graph[(name, *place)] = (_bake, source, window)
    return core.Array(graph, name, blocks, meta=np.empty((0,) * recipe.ndim, recipe.dtype))

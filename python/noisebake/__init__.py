"""Bakes noise into NumPy arrays, on any GPU or CPU.

`bake` returns an array at once. A `Recipe` is a lazy array of up to 2^38 texels, which can also be sampled,
saved, verified and spread over a Dask cluster. `help(Recipe)` lists the keywords that both take.
"""

from . import _native
from ._comparison import Comparison
from ._devices import Device, devices
from ._keywords import presets
from ._messages import NoiseWarning
from ._recipe import Recipe, bake

__all__ = ["Comparison", "Device", "NoiseWarning", "Recipe", "bake", "devices", "presets"]
__version__ = _native.VERSION

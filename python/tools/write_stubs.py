"""Prints `noisebake/_stubs.pyi` from the installed package's list of settings. A test checks that it is current."""

from noisebake._catalogue import KEYS, PRESETS, Key

HEAD = """\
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
{presets}]

class Settings(TypedDict, total=False):
"""
TAIL = """
class Keywords(Settings, total=False):
    preset: _Preset | None
    layers: Mapping[str, Mapping[str, Any] | str | float | NDArray[Any]] | None
    channels: Mapping[str, Mapping[str, Any] | str | float] | None
    parameters: Mapping[str, _Number | str] | None
    outputs: Mapping[str, Mapping[str, Any] | str | float] | None
    device: str | int | Device | None
    threads: int | None
"""


def literal(choices: list[str]) -> str:
    names = [choice if choice.isdigit() else f'"{choice}"' for choice in choices]
    return f"Literal[{', '.join(names)}]"


def type_of(key: Key) -> str:
    if key.placeholder is None:
        return "bool"
    if key.choices:
        undoing = {"projection": ["none"], "target": ["none"], "face": ["all"]}
        return literal(key.choices + undoing.get(key.name, []))
    return "_Value | PathLike[str]" if key.names_file else "_Value"


def stubs() -> str:
    fields = "".join(f"    {keyword}: {type_of(key)} | None\n" for keyword, key in KEYS.items())
    return HEAD.format(presets="".join(f'    "{name}",\n' for name in PRESETS)) + fields + TAIL


if __name__ == "__main__":
    print(stubs(), end="")

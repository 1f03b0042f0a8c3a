"""Converts Python keywords to the settings' text that the library parses, and writes their help."""

import numbers
import os
import textwrap
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from . import _native
from ._catalogue import KEYS, PRESETS, Key

# A setting's key, its value as text in a flag's syntax, and whether that value names a file.
Setting = tuple[str, str, bool]

_OWN_KEYWORDS = ("preset", "layers", "channels", "parameters", "outputs", "device", "threads")


def presets() -> dict[str, str]:
    """Returns the names that `preset=` takes, each mapped to a one-line description of that preset."""
    return dict(PRESETS)


def is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def _scalar(keyword: str, value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return str(value) if is_whole(value) else repr(float(value))
    key = KEYS[keyword]
    wanted = f"text such as {(key.choices or ['xy'])[0]!r}" if key.choices or keyword == "tile" else "numbers or text"
    found = "a nested sequence" if isinstance(value, tuple | list) and not key.choices else type(value).__name__
    raise TypeError(f"{keyword} takes {wanted}, not {found}")


def _text(keyword: str, key: Key, value: object) -> str:
    if isinstance(value, np.ndarray | np.bool_):
        value = value.tolist()
    if key.placeholder is None:
        if not isinstance(value, bool):
            raise TypeError(f"{keyword} takes True or False, not {type(value).__name__}")
        return str(value).lower()
    if keyword == "seeds" and isinstance(value, range) and value and value.step == 1:
        return f"{value[0]}..{value[-1]}"
    if isinstance(value, str | bytes) or not isinstance(value, Sequence) or key.choices or keyword == "formula":
        return _scalar(keyword, value)
    if keyword == "ramp":
        stops = (stop if isinstance(stop, tuple | list) else [stop] for stop in value)
        return ",".join(":".join(_scalar(keyword, part) for part in stop) for stop in stops)
    return ",".join(_scalar(keyword, part) for part in value)


def _unknown(keyword: object) -> TypeError:
    if keyword in _OWN_KEYWORDS:
        return TypeError(f"{keyword} belongs to the whole recipe")
    advice = _native.suggestion_for(str(keyword), list(_OWN_KEYWORDS)) or "see help(Recipe)"
    return TypeError(f"unknown keyword {keyword!r}; {advice}")


def settings_of(keywords: Mapping[str, object]) -> list[Setting]:
    """Converts keywords to settings. A keyword whose value is None counts as not given."""
    settings: list[Setting] = []
    for keyword, value in keywords.items():
        key = KEYS.get(str(keyword).replace("-", "_"))
        if key is None:
            raise _unknown(keyword)
        if key.names_file and isinstance(value, str | os.PathLike):
            settings.append((key.name, os.fspath(value), True))
        elif key.name == "image" and value is not None:
            raise TypeError(f"image takes a path or, in a layer, a NumPy array, not {type(value).__name__}")
        elif value is not None:
            settings.append((key.name, _text(key.name.replace("-", "_"), key, value), False))
    return settings


def with_shape_as_size(keywords: Mapping[str, object]) -> Mapping[str, object]:
    """Turns a NumPy-style `shape` of numbers into `size`. A `shape` that is text is the setting, and stays."""
    shape = keywords.get("shape")
    if shape is None or isinstance(shape, str):
        return keywords
    sides = list(shape) if isinstance(shape, Iterable) else []
    if not sides or not all(map(is_whole, sides)):
        raise TypeError("shape takes whole numbers such as (256, 512), or text such as 'ridge'")
    if len(sides) not in (2, 3) or not all(1 <= side <= 2**24 for side in sides):
        raise ValueError(f"shape: {shape!r} is not (height, width) or (depth, height, width), each from 1 to {2**24}")
    if keywords.get("size") is not None:
        raise ValueError("shape: shape and size say the same thing; give one")
    return {**keywords, "shape": None, "size": sides[::-1]}


def parts_of(keyword: str, parts: object) -> list[tuple[str, list[Setting]]]:
    """The name and settings of each layer, channel or output. Text or a number for a dict is its formula."""
    if parts is None:
        return []
    if not isinstance(parts, Mapping) or not all(isinstance(name, str) for name in parts):
        raise TypeError(f"{keyword} takes a dict from names to dicts of keywords")
    found: list[tuple[str, list[Setting]]] = []
    for name, own in parts.items():
        if keyword == "channels" and name.lower() not in ("r", "g", "b", "a"):
            raise ValueError(f"channels: {name!r} is not known; use 'r', 'g', 'b' or 'a'")
        try:
            if not isinstance(own, Mapping | str | numbers.Real):
                raise TypeError(f"give a dict of keywords or a formula, not {type(own).__name__}")
            keywords = dict(own) if isinstance(own, Mapping) else {"formula": own}
            file_format = keywords.pop("format", None) if keyword == "outputs" else None
            if not (file_format is None or isinstance(file_format, str)):
                raise TypeError(f"format takes a name such as 'dds', not {type(file_format).__name__}")
            found.append((name, settings_of(keywords) + ([("format", file_format, False)] if file_format else [])))
        except TypeError as error:
            raise TypeError(f"{keyword}[{name!r}]: {error}") from None
    return found


def parameters_of(parameters: object) -> list[tuple[str, str]]:
    """The name of each parameter, with its value as text."""
    if parameters is None:
        return []
    if not isinstance(parameters, Mapping) or not all(isinstance(name, str) for name in parameters):
        raise TypeError("parameters takes a dict from names to numbers or colours")
    for name, value in parameters.items():
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise TypeError(f"parameters[{name!r}] takes a number or a colour's text, not {type(value).__name__}")
    return [(name, value if isinstance(value, str) else repr(float(value))) for name, value in parameters.items()]


def help_text() -> str:
    """Every setting with its help, for a docstring."""
    lines: list[str] = []
    for group in dict.fromkeys(key.group for key in KEYS.values()):
        lines += ["", f"{group}:"]
        for keyword, key in KEYS.items():
            choices = f". One of {', '.join(key.choices)}" if key.choices and key.placeholder else ""
            if key.group == group:
                entry = f"{keyword}: {key.help}{choices}."
                lines += textwrap.wrap(entry, 110, initial_indent=" " * 4, subsequent_indent=" " * 8)
    return "\n".join(lines)

"""Puts the library's errors and warnings, which name flags, in Python's spelling."""

import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FrameType

from ._catalogue import KEYS

_OTHER_FLAGS = {"output": "path", **{name: name for name in ("device", "threads", "format", "units", "tolerance")}}
_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
_WORDS = {"none", "all", "xy", "cpu", "cells"}
_PHRASES = {
    "--set: ": "",
    "'noisebake devices'": "noisebake.devices()",
    ", or a header that does not name it": ", or leave it out",
    "bake tiles with --grid": "use several, each with its own --origin",
    "--formula cut --set cut.erode=noise": "formula='cut', layers={'cut': {'erode': 'noise'}}",
    ", or use its own flag": "",
    ", and name that column z": "",
    ", and name that column w": "",
    ", or a formula above the first [table]": "",
    "stream it to a file": "use save() or to_dask()",
}


class NoiseWarning(UserWarning):
    """A recipe is valid but probably not what was meant, or the CPU has taken a GPU's place."""


def _literal(value: str) -> str:
    return value if re.fullmatch(_NUMBER, value) else repr(value)


def _layer_setting(match: re.Match[str]) -> str:
    layer, keyword, value = match[1], match[2].replace("-", "_"), match[3]
    return f"{keyword} of {layer}" if value is None else f"layers={{{layer!r}: {{{keyword!r}: {_literal(value)}}}}}"


def _flag(match: re.Match[str]) -> str:
    keyword, value = match[1].replace("-", "_"), match[2]
    key = KEYS.get(keyword)
    if key is None and keyword not in _OTHER_FLAGS:
        return match[0]
    if value and (re.fullmatch(_NUMBER, value) or value in _WORDS or (key and value in key.choices)):
        return f"{keyword}={_literal(value)}"
    return _OTHER_FLAGS.get(keyword, keyword) + (f" {value}" if value else "")


def in_keywords(message: str) -> str:
    """Rewrites the first line. Any others show a formula as it was typed."""
    first, line_break, rest = message.partition("\n")
    first = re.sub(r"^--set: ([\w.]+\.[a-z-]+:)", r"--set \1", first)
    first = re.sub(r"\[layer\.\w+\] or (?=--set)", "", first)
    for phrase, replacement in _PHRASES.items():
        first = first.replace(phrase, replacement)
    first = re.sub(r"--set (?:layer\.|channel\.)?(\w+)\.([a-z-]+)(?:=([\w.-]*\w))?", _layer_setting, first)
    return re.sub(rf"(?<![\w'-])--([a-z]+(?:-[a-z]+)*)(?: ({_NUMBER}\b|\w[\w-]*))?", _flag, first) + line_break + rest


@contextmanager
def errors_in_keywords() -> Iterator[None]:
    try:
        yield
    except (ValueError, RuntimeError) as error:
        if type(error) in (ValueError, RuntimeError):
            error.args = (in_keywords(str(error)),)
        raise


def warn(messages: Iterable[str]) -> None:
    """Warns at the first line outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(in_keywords(message), NoiseWarning, stacklevel=level)

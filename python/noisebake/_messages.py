"""Passes the library's warnings to Python's `warnings`."""

import os
import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class NoiseWarning(UserWarning):
    """Warns that a recipe is valid but probably not what was meant, or that a bake fell back to the CPU."""


def warn(messages: Iterable[str]) -> None:
    """Issues each message as a `NoiseWarning`, attributed to the nearest caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, NoiseWarning, stacklevel=level)

"""The library's list of settings, and its presets."""

import json
from dataclasses import dataclass

from . import _native


@dataclass(frozen=True)
class Key:
    """The description of one setting. `placeholder` is None for a switch, which is either on or off."""

    name: str
    group: str
    help: str
    placeholder: str | None
    choices: list[str]
    names_file: bool


_CATALOGUE = json.loads(_native.catalogue())
# The settings, keyed by their Python keyword, which has `_` for `-`.
KEYS: dict[str, Key] = {key["name"].replace("-", "_"): Key(**key) for key in _CATALOGUE["keys"]}
PRESETS: dict[str, str] = dict(_CATALOGUE["presets"])

"""The library's list of settings, and its presets."""

import json
from dataclasses import dataclass

from . import _native


@dataclass(frozen=True)
class Key:
    """One setting. A switch has no placeholder."""

    name: str
    group: str
    help: str
    placeholder: str | None
    choices: list[str]
    names_file: bool


_CATALOGUE = json.loads(_native.catalogue())
# By keyword.
KEYS: dict[str, Key] = {key["name"].replace("-", "_"): Key(**key) for key in _CATALOGUE["keys"]}
PRESETS: dict[str, str] = dict(_CATALOGUE["presets"])

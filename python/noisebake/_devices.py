"""Lists the devices, and caches one baker for each device and thread count in a process."""

import json
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from . import _native
from ._keywords import is_whole
from ._messages import warn

_DRIVERLESS = ("cpu", "reference", "avx512", "avx2", "neon", "baseline")
_MOST_THREADS = 1024


@dataclass(frozen=True)
class Device:
    """A device that can bake. The keyword `device=` takes this object, its index or part of its name."""

    index: int
    name: str
    kind: Literal["hardware", "software", "cpu", "reference"]
    backend: str | None
    driver: str


@dataclass
class _Process:
    """The state of this process's devices. A forked child starts with a new one."""

    # Whether drivers were loaded before a fork. They do not survive it, and cannot be loaded a second time.
    has_dead_drivers: bool = False
    has_drivers: bool = False
    lock: threading.Lock = field(default_factory=threading.Lock)
    bakers: dict[tuple[str, int | None], _native.Baker] = field(default_factory=dict)


_process = _Process()


def _after_fork() -> None:
    global _process
    _process = _Process(has_dead_drivers=_process.has_dead_drivers or _process.has_drivers)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


@contextmanager
def quiet_drivers() -> Iterator[None]:
    """Sets XDG_RUNTIME_DIR temporarily if it is unset, so that Mesa prints no error about a missing display."""
    is_unset = sys.platform == "linux" and "XDG_RUNTIME_DIR" not in os.environ
    if is_unset:
        os.environ["XDG_RUNTIME_DIR"] = "/nonexistent"
    try:
        yield
    finally:
        if is_unset:
            os.environ.pop("XDG_RUNTIME_DIR", None)


@contextmanager
def _loading_drivers() -> Iterator[None]:
    if _process.has_dead_drivers:
        raise RuntimeError(
            "this process was forked after graphics drivers were loaded, and cannot use them; "
            "use device='cpu', or start processes with multiprocessing's 'spawn'"
        )
    _process.has_drivers = True
    with quiet_drivers():
        yield


def devices() -> list[Device]:
    """Lists the adapters from best to worst, then the CPU engine at each SIMD level, then the f64 reference."""
    with _process.lock, _loading_drivers():
        return [Device(index, **found) for index, found in enumerate(json.loads(_native.devices()))]


@dataclass(frozen=True)
class Machine:
    """A recipe's choice of device and thread count.

    It is resolved to a baker only in the process that bakes, which may be on another computer.
    """

    device: str = "auto"
    threads: int | None = None

    def changed(self, device: object, threads: int | None) -> "Machine":
        """Validates the arguments, and returns a copy in which those that are not None are applied."""
        if isinstance(device, Device):
            device = device.index if device.backend else device.name.removeprefix("cpu (").removesuffix(")")
        if not (device is None or isinstance(device, str) or is_whole(device)):
            raise TypeError(f"device takes text, an index or one of devices(), not {type(device).__name__}")
        if not (threads is None or is_whole(threads)):
            raise TypeError(f"threads takes a whole number, not {type(threads).__name__}")
        if threads is not None and not 1 <= threads <= _MOST_THREADS:
            raise ValueError(f"threads: {threads} is out of range; use 1 to {_MOST_THREADS}")
        device = self.device if device is None else str(device).strip().lower()
        return Machine(device, self.threads if threads is None else int(threads))

    def _baker(self) -> _native.Baker:
        place = ("cpu" if self.device == "auto" and _process.has_dead_drivers else self.device, self.threads)
        with _process.lock:
            if place not in _process.bakers and place[0] in _DRIVERLESS:
                _process.bakers[place] = _native.Baker(*place)
            elif place not in _process.bakers:
                with _loading_drivers():
                    _process.bakers[place] = _native.Baker(*place)
            return _process.bakers[place]

    @contextmanager
    def baker(self) -> Iterator[_native.Baker]:
        """Yields this process's cached baker, and warns afterwards if it has fallen back to the CPU."""
        baker = self._baker()
        yield baker
        if reason := baker.fallback_reason():
            warn([f"{reason}; baking on the CPU instead"])

"""What `Recipe.verify` finds."""

import json
import math
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Comparison:
    """How a device's bake compares with the f64 reference. It is true only if it passed.

    Attributes:
        verdict: "inconclusive" means that every texel is within its bound, but a wrong picture would be too.
        doubt: Why it is inconclusive, if it is.
        device: The device that baked.
        texels: How many were compared.
        mismatches: How many are beyond their bound.
        max_error: The largest error.
        rms_error: The root of the mean squared error.
        bound: What the worst texel was allowed.
        worst: That texel's x, y, z and w.
    """

    verdict: Literal["pass", "inconclusive", "fail"]
    doubt: str | None
    device: str
    texels: int
    mismatches: int
    max_error: float
    rms_error: float
    bound: float
    worst: tuple[int, ...]

    @property
    def passed(self) -> bool:
        """Whether the verdict is "pass"."""
        return self.verdict == "pass"

    def __bool__(self) -> bool:
        return self.passed


def comparison_from(text: str, device: str) -> Comparison:
    report = json.loads(text)
    same = {name: report[name] for name in ("verdict", "doubt", "texels", "mismatches")}
    # JSON has no infinity.
    errors: dict[str, Any] = {
        name: math.inf if report[name] is None else report[name] for name in ("max_error", "rms_error", "bound")
    }
    return Comparison(device=device, worst=tuple(report["worst"]["texel"]), **same, **errors)

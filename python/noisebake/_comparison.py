"""The result of `Recipe.verify`."""

import json
import math
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Comparison:
    """How a device's bake compares with the f64 reference. It is truthy only if it passed.

    Attributes:
        verdict: "pass", "fail" or "inconclusive". The last means that no texel was found to be wrong, but
            a wrong picture could have passed too.
        doubt: Why the comparison is inconclusive, or None for any other verdict.
        device: The device that baked.
        texels: How many texels were compared.
        mismatches: How many texels have a larger error than their bound allows.
        max_error: The largest error.
        rms_error: The root-mean-square error.
        bound: The error that the worst texel was allowed.
        worst: The worst texel's indices along x, y, z and w.
        rivers: What the check of the recipe's rivers found: "sound", or the name of a fault. It is None
            without rivers. Their valleys are not computed a second way.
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
    rivers: str | None = None

    @property
    def passed(self) -> bool:
        """Whether the verdict is "pass"."""
        return self.verdict == "pass"

    def __bool__(self) -> bool:
        return self.passed


def comparison_from(text: str, device: str) -> Comparison:
    report = json.loads(text)
    same = {name: report[name] for name in ("verdict", "doubt", "texels", "mismatches")}
    # JSON has no infinity, so an infinite error or bound arrives as null.
    errors: dict[str, Any] = {
        name: math.inf if report[name] is None else report[name] for name in ("max_error", "rms_error", "bound")
    }
    worst = tuple(report["worst"]["texel"])
    return Comparison(device=device, worst=worst, rivers=report.get("rivers"), **same, **errors)

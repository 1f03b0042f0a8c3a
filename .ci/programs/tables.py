"""Reads the tables of docs/programs.md as a list of files to bake, each with the verdict that the page promises."""

import re
from dataclasses import replace
from itertools import product
from pathlib import Path

from bakes import Case, Content, Shape
from verdicts import RIGHT

PAGE = Path(__file__).parents[2] / "docs/programs.md"
BITS = {"any": ["8", "16", "half", "32"]} | {bits: [bits] for bits in ("8", "16", "half", "32")}
CONTENTS = {
    "grey": [Content.GREY],
    "2 channels": [Content.TWO],
    "3 channels": [Content.THREE],
    "4 channels": [Content.FOUR],
    "normals": [Content.NORMAL],
    "colours": [Content.COLOUR],
    "translucent colours": [Content.TRANSLUCENT],
    "data": [content for content in Content if not content.is_colour],
    "anything": list(Content),
}
# Each pair is a shape, and whether it has mips.
SHAPES = {
    "2D": [(Shape.FLAT, False), (Shape.FLAT, True)],
    "cube": [(Shape.CUBE, False), (Shape.CUBE, True)],
    "volume": [(Shape.VOLUME, False)],
    "volume with mips": [(Shape.VOLUME, True)],
}


def rows(program: str) -> list[list[str]]:
    """The cells of each row of the table under the program's heading, without the table's head."""
    (section,) = (part for part in PAGE.read_text().split("\n## ") if part.startswith(program))
    lines = [line for line in section.splitlines() if line.startswith("|")][2:]
    if not lines:
        raise SystemExit(f"{PAGE.name} has no table for {program}")
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def cases(file: str, bits: str, holds: str, shapes: str) -> list[Case]:
    """Every combination that a row's first four cells name, and that can be baked."""
    flags = frozenset(re.findall(r"`(--.+?)`", file))
    combinations = product(
        re.findall(r"`\.(\w+)`", file),
        (depth for word in bits.split(", ") for depth in BITS[word]),
        (content for word in holds.split(", ") for content in CONTENTS[word]),
        (shape for word in shapes.split(", ") for shape in SHAPES[word]),
    )
    found = [
        Case(extension, depth, content, shape, flags | {"--mips"} if has_mips else flags)
        for extension, depth, content, (shape, has_mips) in combinations
        if not has_mips or extension in ("ktx2", "dds")
        if (content, shape) != (Content.NORMAL, Shape.VOLUME)
    ]
    if not found:
        raise SystemExit(f"{PAGE.name} has a row that names no file: {file}")
    return found


def apply_fix(case: Case, fix: str) -> Case:
    """Follows a cell such as "`.dds`, `--bits half` and no `--mips`"."""
    for negation, code in re.findall(r"(no )?`(.+?)`", fix):
        if code.startswith("."):
            case = replace(case, extension=code.removeprefix("."))
        elif code.startswith("--bits "):
            case = replace(case, bits=code.removeprefix("--bits "))
        else:
            case = replace(case, flags=case.flags - {code} if negation else case.flags | {code})
    return case


def promises(program: str) -> dict[Case, str]:
    """The verdict on each case of the table. Following the fixes from any case must end at one that is right."""
    verdicts: dict[Case, str] = {}
    fixes: dict[Case, Case] = {}
    for file, bits, holds, shapes, verdict, fix in rows(program):
        for case in cases(file, bits, holds, shapes):
            if case in verdicts:
                raise SystemExit(f"{PAGE.name} has two rows for {program} and {case}")
            verdicts[case] = verdict
            if verdict != RIGHT:
                fixes[case] = apply_fix(case, fix)
    for start, case in fixes.items():
        for _ in fixes:
            case = fixes.get(case, case)
        if verdicts.setdefault(case, RIGHT) != RIGHT:
            raise SystemExit(f"{PAGE.name} has no fix for {program} and {start}")
    return verdicts

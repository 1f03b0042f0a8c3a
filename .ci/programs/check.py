"""Bakes what docs/programs.md lists, loads it in each program, and compares the result with the page.

.ci/consumers runs it. The arguments choose among the programs, and the default is all of them.
"""

import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import in_blender
import in_godot
import in_three
import meshes
import routing
import tables
from bakes import Baked, bake
from verdicts import RIGHT


@dataclass
class Program:
    """`verdicts` takes the files and their folder. With a `target`, exactly the files that go wrong get a warning."""

    verdicts: Callable[[list[Baked], Path], list[str]]
    target: str | None = None


PROGRAMS = {
    "three.js": Program(in_three.verdicts),
    "Blender": Program(in_blender.verdicts),
    "Godot": Program(in_godot.verdicts, target="godot"),
}


def check(name: str) -> bool:
    """Prints each disagreement, and returns whether there was none."""
    program, promises = PROGRAMS[name], tables.promises(name)
    flags = f"--target {program.target}" if program.target else ""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        files = [bake(case, Path(folder, str(number)), flags) for number, case in enumerate(promises)]
        verdicts = program.verdicts(files, Path(folder))
    faults = []
    for file, verdict in zip(files, verdicts, strict=True):
        if verdict != promises[file.case]:
            faults.append(f"{verdict}, but the page says {promises[file.case]}: {file.case}")
        if program.target and bool(file.warnings) == (verdict == RIGHT):
            faults.append(f"{verdict}, but the bake printed {file.warnings or 'no warning'}: {file.case}")
    for fault in faults:
        print(f"WRONG  {name}: {fault}")
    print(f"{'WRONG' if faults else 'ok'}  {name}: {len(files)} files, of which {verdicts.count(RIGHT)} load rightly")
    return not faults


OTHER_CHECKS = {"meshes": meshes.check, "fastscapelib": routing.check}

names = sys.argv[1:] or [*PROGRAMS, *OTHER_CHECKS]
outcomes = [OTHER_CHECKS[name]() if name in OTHER_CHECKS else check(name) for name in names]
sys.exit(not all(outcomes))

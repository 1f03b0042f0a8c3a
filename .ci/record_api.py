"""Adds the Rust API of a checkout to tests/product/released_api.rs. Run it on each release:

    python3 .ci/record_api.py CHECKOUT

Each public item becomes one line of Rust that uses it with its exact types, so the tests stop compiling if a later
change breaks it. Lines are only ever added. cargo-semver-checks would neither follow the items that `noisebake`
re-exports from the core, nor compare the types of arguments.
"""

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = Any
RECORD = Path(__file__).parents[1] / "tests/product/released_api.rs"
# The compiler's own traits, which no program can name.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "UnsafeUnpin"}


def documentation(checkout: Path, package: str) -> Json:
    """A package's API as rustdoc's JSON, which a stable compiler writes only under RUSTC_BOOTSTRAP."""
    target = Path(os.environ.get("CARGO_TARGET_DIR", checkout / "target")) / "api"
    command = ["cargo", "rustdoc", "-q", "--lib", "-p", package, "--target-dir", str(target)]
    command += ["--all-features"] * (package != "noisebake") + ["-Zunstable-options", "--output-format", "json"]
    subprocess.run(command, cwd=checkout, env=os.environ | {"RUSTC_BOOTSTRAP": "1"}, check=True)
    return json.loads((target / "doc" / f"{package.replace('-', '_')}.json").read_text())


class Crate:
    """Writes the items of one crate as Rust."""

    def __init__(self, documented: Json) -> None:
        self.documented = documented
        self.self_type = ""

    def item(self, number: int | None) -> Json:
        return self.documented["index"].get(str(number))

    def path(self, path: Json) -> str:
        """A type or a trait under its public name, with its arguments."""
        crate, *modules, name = self.documented["paths"][str(path["id"])]["path"]
        if crate in ("core", "alloc", "std"):
            start = f"std::{modules[0]}::"
        else:
            start = {"noisebake": "", "serde": "serde::", "wgpu": "wgpu::"}[crate.split("_")[0]]
        return f"{start}{name}{self.arguments(path['args'] or {})}"

    def arguments(self, arguments: Json) -> str:
        if call := arguments.get("parenthesized"):
            return f"({', '.join(map(self.type, call['inputs']))}) -> {self.type(call['output'])}"
        listed = arguments.get("angle_bracketed", {"args": [], "constraints": []})
        words = [self.type(it.get("type", it)) for it in listed["args"]]
        words += [f"{it['name']} = {self.type(it['binding']['equality']['type'])}" for it in listed["constraints"]]
        return f"<{', '.join(words)}>" if words else ""

    def bounds(self, bounds: Json) -> str:
        traits = (self.path(bound["trait_bound"]["trait"]) for bound in bounds if "trait_bound" in bound)
        return " + ".join([*traits, *(bound["outlives"] for bound in bounds if "outlives" in bound)])

    def type(self, written: Json) -> str:
        match written:
            case None:
                return "()"
            case {"generic": "Self"}:
                return self.self_type
            case {"generic": name} | {"primitive": name} | {"lifetime": name} | {"const": {"expr": name}}:
                return str(name)
            case {"resolved_path": path}:
                return self.path(path)
            case {"borrowed_ref": {"lifetime": lifetime, "is_mutable": is_mutable, "type": inner}}:
                return f"&{lifetime + ' ' if lifetime else ''}{'mut ' * is_mutable}{self.type(inner)}"
            case {"slice": inner}:
                return f"[{self.type(inner)}]"
            case {"array": {"type": inner, "len": length}}:
                return f"[{self.type(inner)}; {length}]"
            case {"tuple": parts}:
                return f"({''.join(self.type(part) + ', ' for part in parts)})"
            case {"impl_trait": bounds}:
                return f"impl {self.bounds(bounds)}"
            case {"dyn_trait": {"traits": traits}}:
                return f"(dyn {' + '.join(self.path(it['trait']) for it in traits)})"
        raise ValueError(f"no rule writes the type {written}")

    def generics(self, *declared: Json) -> str:
        words: list[str] = []
        for parameter in (parameter for generics in declared for parameter in generics["params"]):
            match parameter["kind"]:
                case {"lifetime": _}:
                    words.insert(0, parameter["name"])
                case {"const": {"type": inner}}:
                    words.append(f"const {parameter['name']}: {self.type(inner)}")
                case {"type": {"is_synthetic": False, "bounds": bounds}}:
                    words.append(f"{parameter['name']}: {self.bounds(bounds)}")
        if any(generics["where_predicates"] for generics in declared):
            raise ValueError("no rule writes a where clause")
        return f"<{', '.join(words)}>" if words else ""

    def module(self, module: Json, prefix: str) -> Iterator[str]:
        for item in map(self.item, module["inner"]["module"]["items"]):
            name = item["name"]
            if export := item["inner"].get("use"):
                name, item = export["name"], self.item(export["id"])
                yield f"use noisebake::{prefix}{name};"
            if item:
                yield from self.definition(item, prefix + name)

    def definition(self, item: Json, name: str, *outer: Json) -> Iterator[str]:
        match item["inner"]:
            case {"module": _}:
                yield from self.module(item, f"{name}::")
            case {"constant": {"type": kind}} | {"assoc_const": {"type": kind}}:
                yield f"const C: {self.type(kind)} = {name};"
            case {"function": {"sig": signature, "generics": generics, "header": header}}:
                inputs = [f"a{n}: {self.type(kind)}" for n, (_, kind) in enumerate(signature["inputs"])]
                start = f"{'const ' * header['is_const']}fn f{self.generics(*outer, generics)}({', '.join(inputs)})"
                call = f"{name}({', '.join(f'a{n}' for n in range(len(inputs)))})"
                yield f"{start} -> {self.type(signature['output'])} {{ {call} }}"
            case {"struct": body} | {"enum": body}:
                yield from self.shape(item, name)
                yield from self.implementations([self.item(it)["inner"]["impl"] for it in body["impls"]], name)
            case {"type_alias": _}:
                pass
            case other:
                raise ValueError(f"no rule writes {name}: {other}")

    def shape(self, item: Json, name: str) -> Iterator[str]:
        """The fields and variants of a type. Whatever is exhaustive must not gain any."""
        body = item["inner"].get("struct") or item["inner"]["enum"]
        self.self_type = name + self.generics(body["generics"]).replace(": ", "")
        start = f"fn f{self.generics(body['generics'])}(it: &{self.self_type})"
        variants = [self.item(number) for number in body.get("variants", [])]
        forms = [(f"{name}::{it['name']}", it, it["inner"]["variant"]["kind"]) for it in variants]
        for form, owner, kind in forms or [(name, item, body["kind"])]:
            parts = {} if isinstance(kind, str) else kind
            named = parts.get("plain") or parts.get("struct") or {}
            fields = [self.item(number) for number in named.get("fields", parts.get("tuple", []))]
            is_open = "non_exhaustive" in owner["attrs"] or named.get("has_stripped_fields") or None in fields
            public = [(it["name"], self.type(it["inner"]["struct_field"])) for it in fields if it]
            pattern = "".join(f"{field}: f{field}, " for field, _ in public) + ".." * bool(is_open)
            checks = "".join(f"let _: &{kind} = f{field}; " for field, kind in public)
            if public or variants:
                yield f"{start} {{ if let {form} {{ {pattern} }} = it {{ {checks}}} }}"
        if variants and "non_exhaustive" not in item["attrs"]:
            yield f"{start} {{ match it {{ {' | '.join(form + ' { .. }' for form, _, _ in forms)} => {{}} }} }}"

    def implementations(self, blocks: list[Json], name: str) -> Iterator[str]:
        """The methods of a type, and one line with all the traits that it has."""
        traits: dict[tuple[str, str], list[str]] = {}
        for block in blocks:
            if block["blanket_impl"] or block["is_negative"]:
                continue
            self.self_type, generics = self.type(block["for"]), block["generics"]
            if not block["trait"]:
                for member in map(self.item, block["items"]):
                    yield from self.definition(member, f"{name}::{member['name']}", generics)
            # An automatic trait has a where clause if it depends on a type's parameter.
            elif block["trait"]["path"].split("::")[-1] not in UNSTABLE_TRAITS and not generics["where_predicates"]:
                types = [it for it in generics["params"] if "lifetime" not in it["kind"]]
                key = (self.generics({**generics, "params": types})[1:-1], self.self_type)
                traits.setdefault(key, []).append(self.path(block["trait"]))
        for (parameters, own), listed in traits.items():
            passed = "".join(f", {it}" for it in re.findall(r"(\w+): ", parameters))
            line = f"fn has<It: {' + '.join(sorted(listed))}, {parameters}>() {{}}"
            line += f" fn f<{parameters}>() {{ has::<{own}{passed}>() }}"
            yield re.sub(r"&(?!')", "&'static ", re.sub(r"'\w+", "'static", line))


def main(checkout: Path) -> None:
    heading, _, listed = RECORD.read_text().partition("\n\nconst _")
    lines = set(f"const _{listed}".splitlines() if listed else [])
    for package in ["noisebake"] + ["noisebake-core"] * (checkout / "core").is_dir():
        crate = Crate(documentation(checkout, package))
        lines.update(f"const _: () = {{ {line} }};" for line in crate.module(crate.item(crate.documented["root"]), ""))
    RECORD.write_text(heading.rstrip() + "\n\n" + "".join(f"{line}\n" for line in sorted(lines)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))

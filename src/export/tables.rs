//! Writes a family's numbers as WGSL: the arrays and the functions that `export.wgsl` asks of the host.

use std::fmt::Debug;

use super::number_among;
use super::piece::{Storage, vector};
use crate::plan::{FieldPlan, OctavePlan};
use crate::wgsl::uniforms::{FieldSettings, OctaveUniform};

/// The WGSL for a family with these members.
pub(super) fn of_family(fields: &[&FieldPlan], storage: Storage) -> String {
    let mut tables = Tables { storage, text: String::new() };
    tables.add_hashes(fields);
    tables.add_settings(fields);
    tables.add_octaves(fields);
    tables.text
}

struct Tables {
    storage: Storage,
    text: String,
}

/// The tables that follow from a field's seed.
#[derive(PartialEq)]
struct Hashes<'a> {
    permutation: Vec<u32>,
    /// The codes of the basis, and then any others that the warp fields have.
    codes: Vec<u32>,
    vectors: &'a [[f32; 4]],
}

impl<'a> Hashes<'a> {
    fn of(plan: &'a FieldPlan) -> Self {
        let codes = [&plan.codes].into_iter().chain(&plan.warp_codes).flat_map(|own| &own.bytes);
        Self {
            permutation: plan.field.table.entries().iter().map(|&entry| entry.into()).collect(),
            codes: codes.map(|&code| code.into()).collect(),
            vectors: &plan.vectors,
        }
    }
}

/// A number that a table can hold.
trait Element: Copy + Debug + Default + PartialEq {
    const TYPE: &'static str;
}

impl Element for f32 {
    const TYPE: &'static str = "f32";
}

impl Element for i32 {
    const TYPE: &'static str = "i32";
}

impl Element for u32 {
    const TYPE: &'static str = "u32";
}

/// The WGSL type of a scalar or a vector with this many parts.
fn type_of<T: Element>(parts: usize) -> String {
    if parts == 1 { T::TYPE.into() } else { format!("vec{parts}<{}>", T::TYPE) }
}

fn literal<T: Element>(parts: &[T]) -> String {
    if let [only] = parts { format!("{}({only:?})", T::TYPE) } else { vector(T::TYPE, parts) }
}

/// Packs entries of this many `bits` into vectors of words.
fn packed<'a>(entries: impl Iterator<Item = &'a u32>, bits: usize) -> Vec<String> {
    let word = |entries: &[&u32]| entries.iter().rfold(0, |word, &entry| word << bits | entry);
    let words: Vec<u32> = Vec::from_iter(entries).chunks(32 / bits).map(word).collect();
    words.chunks(4).map(literal).collect()
}

impl Tables {
    fn add_array(&mut self, name: &str, element: &str, items: Vec<String>) {
        let keyword = if self.storage == Storage::Constant { "const" } else { "var<private>" };
        self.text += &format!(
            "{keyword} {name} = array<{element}, {}>({});\n",
            items.len(),
            items.join(", ")
        );
    }

    /// The expression for number `index` of the `rows`. It needs no array if they are all the same, and the array leaves
    /// out the last components if they are always zero.
    fn column<T: Element, const N: usize>(
        &mut self,
        name: &str,
        index: &str,
        rows: impl Iterator<Item = [T; N]>,
    ) -> String {
        let rows = Vec::from_iter(rows);
        if rows.iter().all(|row| *row == rows[0]) {
            return literal(&rows.first().copied().unwrap_or([T::default(); N]));
        }
        let width = |row: &[T; N]| {
            row.iter().rposition(|&part| part != T::default()).map_or(1, |last| last + 1)
        };
        let parts = rows.iter().map(width).fold(1, usize::max);
        self.add_array(
            name,
            &type_of::<T>(parts),
            rows.iter().map(|row| literal(&row[..parts])).collect(),
        );
        if parts == N {
            return format!("{name}[{index}]");
        }
        format!("{}({name}[{index}]{})", type_of::<T>(N), ", 0".repeat(N - parts))
    }

    /// Adds the permutations, the codes and the unit vectors. Members with the same seed share theirs.
    fn add_hashes(&mut self, fields: &[&FieldPlan]) {
        let mut tables: Vec<Hashes<'_>> = Vec::new();
        let numbers =
            fields.iter().map(|field| [number_among(&mut tables, Hashes::of(field)) as u32]);
        let number = self.column("TABLE", "member", numbers);
        let Hashes { permutation, codes, vectors } = &tables[0];
        let at = format!("table_number() * {}u + index", vectors.len());
        let vector =
            self.column("VECTORS", &at, tables.iter().flat_map(|own| own.vectors.iter().copied()));
        self.text += &format!(
            "const CODES_A_TABLE = {}u;
            fn table_number() -> u32 {{ return {number}; }}
            fn vector_entry(index: u32) -> vec4<f32> {{ return {vector}; }}\n",
            codes.len()
        );
        let bits = if permutation.len() == 256 { 8 } else { 16 };
        self.add_array(
            "PERMUTATIONS",
            "vec4<u32>",
            packed(tables.iter().flat_map(|own| &own.permutation), bits),
        );
        self.add_array("CODES", "vec4<u32>", packed(tables.iter().flat_map(|own| &own.codes), 8));
    }

    fn add_settings(&mut self, fields: &[&FieldPlan]) {
        let all = || fields.iter().map(|field| FieldSettings::new(field));
        let members = [
            self.column("BASIS", "member", all().map(|own| own.basis)),
            self.column("WARP_DEPTH", "member", all().map(|own| [own.warp_depth])),
            self.column("WARP_OCTAVES", "member", all().map(|own| [own.warp_octaves])),
            self.column("FIRST_MAIN_OCTAVE", "member", all().map(|own| [own.first_main_octave])),
            self.column("OCTAVES", "member", all().map(|own| [own.octaves])),
            self.column("CENTRE", "member", all().map(|own| [own.centre])),
            self.column("GAIN", "member", all().map(|own| [own.gain])),
            self.column("BOUND", "member", all().map(|own| [own.limit])),
            self.column("SHAPE_NUMBER", "member", all().map(|own| [own.shape_number])),
        ];
        self.text += &format!(
            "fn field_settings() -> FieldSettings {{ return FieldSettings({}); }}\n",
            members.join(", ")
        );
    }

    /// Adds the octaves of all members, one member after another.
    fn add_octaves(&mut self, fields: &[&FieldPlan]) {
        let starts = fields.iter().scan(0, |next: &mut u32, field| {
            Some([std::mem::replace(next, *next + field.octaves.len() as u32)])
        });
        let at = &format!("{} + index", self.column("FIRST_OCTAVE", "member", starts));
        let plans = || fields.iter().flat_map(|field| &field.octaves);
        let octaves = || plans().map(OctaveUniform::new);
        let starts = || plans().map(|own: &OctavePlan| own.maps.map(|map| map.at(0)));
        let octave = [
            self.column("FREQUENCY", at, octaves().map(|own| own.frequency)),
            self.column("PERIOD", at, octaves().map(|own| own.period.map(u32::cast_signed))),
            self.column("SHIFT", at, octaves().map(|own| own.shift)),
            self.column("WEIGHT", at, octaves().map(|own| [own.weight])),
        ];
        let cell = self.column("CELL", at, starts().map(|own| own.map(|coord| coord.cell as i32)));
        let fraction =
            self.column("FRACTION", at, starts().map(|own| own.map(|coord| coord.fraction)));
        let rate = self.column("RATE", at, plans().map(|own| own.maps.map(|map| map.rate as f32)));
        self.text += &format!(
            "fn octave_at(index: u32) -> Octave {{ return Octave({}, 0.0); }}
            fn axis_map_at(index: u32) -> AxisMap {{ return AxisMap(Position({cell}, {fraction}), {rate}); }}\n",
            octave.join(", ")
        );
    }
}

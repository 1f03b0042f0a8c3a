//! Puts a recipe's WGSL together: the files that bake, with constants in place of their buffers.

use std::collections::HashSet;
use std::fmt::Debug;

use super::dialect::{is_boundary, renamed};
use crate::gpu::uniforms::{FieldSettings, Octave};
use crate::gpu::{Shader, TableMap};
use crate::plan::{FieldPlan, OctavePlan, Plan};

/// How the large tables are declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Constant,
    /// For SPIR-V and for WGSL, which becomes it: naga copies a constant array wherever it is indexed.
    Private,
}

/// The module, whose function `name` takes a position and returns the channels.
pub(super) fn module(plan: &Plan, name: &str, storage: Storage) -> String {
    let mut source = String::new();
    let mut samples = String::new();
    for (index, field) in plan.fields.iter().enumerate() {
        let prefix = format!("{name}_{}_", ["r", "g", "b", "a"][index]);
        source += &prefixed(&field_source(field, storage), &prefix);
        samples += &format!("    if field == {index}u {{ return {prefix}sample_at(point); }}\n");
    }
    let segments: Vec<String> = plan
        .ramp()
        .iter()
        .map(|part| {
            format!(
                "Segment({}, {:?}, {:?})",
                vector("f32", &part.rise),
                part.start,
                part.inverse_width
            )
        })
        .collect();
    let count = segments.len();
    let mapping = format!(
        "{}{}alias Point = vec4<f32>;
fn field_sample(point: Point, field: u32) -> vec4<f32> {{\n{samples}    return vec4(0.0);\n}}
fn map_factors() -> vec3<f32> {{ return {}; }}
fn ramp_segments() -> u32 {{ return {count}u; }}
fn ramp_segment(index: u32) -> Segment {{ return RAMP_SEGMENTS[index]; }}\n",
        specialised(&Shader::map(plan)),
        array(
            Storage::Constant,
            "RAMP_SEGMENTS",
            "Segment",
            &or_placeholder(segments, "Segment(vec4(0.0), 0.0, 0.0)")
        ),
        vector("f32", &plan.factors()),
    );
    let (dims, channels) = (dims(plan), plan.recipe.channels());
    source
        + &prefixed(&mapping, &format!("{name}_"))
        + &format!(
            "fn {name}(position: {}) -> {} {{\n    return {name}_channels(vec4(position{})).{};\n}}\n",
            float_type(dims),
            float_type(channels),
            ", 0.0".repeat(4 - dims),
            &"xyzw"[..channels],
        )
}

/// A compute shader that calls the function on a buffer of positions, four floats each.
pub(super) fn entry_point(plan: &Plan, name: &str) -> String {
    format!(
        "@group(0) @binding(0) var<storage> positions: array<vec4<f32>>;
@group(0) @binding(1) var<storage, read_write> values: array<vec4<f32>>;
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3<u32>) {{
    if id.x < arrayLength(&values) {{ values[id.x] = vec4({name}(positions[id.x].{}){}); }}
}}\n",
        &"xyzw"[..dims(plan)],
        ", 0.0".repeat(4 - plan.recipe.channels()),
    )
}

/// A compute shader that only calls the function, so that naga keeps what it uses.
pub(super) fn anchor(plan: &Plan, name: &str) -> String {
    format!(
        "@compute @workgroup_size(1) fn main() {{ _ = {name}({}()); }}\n",
        float_type(dims(plan))
    )
}

fn dims(plan: &Plan) -> usize {
    plan.fields.iter().map(|field| field.field.dims).max().unwrap_or(1)
}

fn float_type(components: usize) -> String {
    if components == 1 { "f32".into() } else { format!("vec{components}<f32>") }
}

fn vector<T: Debug>(element: &str, parts: &[T]) -> String {
    let list = format!("{parts:?}");
    format!("vec{}<{element}>({})", parts.len(), &list[1..list.len() - 1])
}

fn array(storage: Storage, name: &str, element: &str, items: &[String]) -> String {
    let keyword = if storage == Storage::Constant { "const" } else { "var<private>" };
    format!("{keyword} {name} = array<{element}, {}>({});\n", items.len(), items.join(", "))
}

/// WGSL has no empty array.
fn or_placeholder(items: Vec<String>, placeholder: &str) -> Vec<String> {
    if items.is_empty() { vec![placeholder.to_owned()] } else { items }
}

fn field_source(plan: &FieldPlan, storage: Storage) -> String {
    let map = TableMap::compact(plan);
    let (table, words) = (plan.field.table.entries(), map.words(plan));
    let first_code = table.len() + 4 * plan.vectors.len();
    let packed = |entries: &[u32], bits: usize| -> Vec<String> {
        let word = |entries: &[u32]| entries.iter().rfold(0, |word, entry| word << bits | entry);
        let words: Vec<u32> = entries.chunks(32 / bits).map(word).collect();
        words.chunks(4).map(|four| vector("u32", four)).collect()
    };
    let vectors: Vec<String> = plan.vectors.iter().map(|parts| vector("f32", parts)).collect();
    let octave = |Octave { frequency, period, shift, weight, .. }: Octave| {
        format!(
            "Octave({}, {}, {}, {weight:?}, 0.0)",
            vector("f32", &frequency),
            vector("i32", &period),
            vector("u32", &shift)
        )
    };
    let line = |octave: &OctavePlan| {
        let starts = octave.lines.map(|line| line.at(0));
        let (cells, fractions) = (
            vector("i32", &starts.map(|mark| mark.cell)),
            vector("f32", &starts.map(|mark| mark.fraction)),
        );
        format!(
            "Line(Place({cells}, {fractions}), {})",
            vector("f32", &octave.lines.map(|line| line.rate as f32))
        )
    };
    let settings = FieldSettings::new(plan);
    let settings = format!(
        "const SETTINGS = FieldSettings({}, {:?}, {:?}, {}u, {}u, {}u, {}u, {:?}, {:?}, {:?}, {:?});\n",
        vector("u32", &settings.jitter_multipliers),
        settings.jitter,
        settings.distance_gain,
        settings.warp_depth,
        settings.warp_octaves,
        settings.first_main_octave,
        settings.octaves,
        settings.centre,
        settings.gain,
        settings.limit,
        settings.shape_level,
    );
    specialised(&Shader::field(plan, &map))
        + include_str!("../../shaders/export.wgsl")
        + &settings
        + &format!("const FIRST_CODE = {first_code}u;\n")
        + &array(
            storage,
            "PERMUTATION",
            "vec4<u32>",
            &packed(&words[..table.len()], if table.len() == 256 { 8 } else { 16 }),
        )
        + &array(storage, "CODES", "vec4<u32>", &packed(&words[first_code..], 8))
        + &array(storage, "VECTORS", "vec4<f32>", &or_placeholder(vectors, "vec4(0.0)"))
        + &array(
            storage,
            "OCTAVES",
            "Octave",
            &plan.octaves.iter().map(Octave::new).map(octave).collect::<Vec<String>>(),
        )
        + &array(storage, "LINES", "Line", &plan.octaves.iter().map(line).collect::<Vec<String>>())
}

/// The shader's source with each `override` turned into a constant.
fn specialised(shader: &Shader) -> String {
    shader.overrides().into_iter().fold(shader.source(), |source, (name, value)| {
        let values = [
            ("u32", format!("{value}u")),
            ("f32", format!("{value:?}")),
            ("bool", (value != 0.0).to_string()),
        ];
        values.into_iter().fold(source, |source, (kind, value)| {
            source.replace(
                &format!("override {name}: {kind};"),
                &format!("const {name}: {kind} = {value};"),
            )
        })
    })
}

/// Puts `prefix` before every name that `source` declares, wherever it is used. This lets several
/// fields share a module, and keeps them clear of the names in a game's shader.
fn prefixed(source: &str, prefix: &str) -> String {
    let keywords = ["fn ", "struct ", "const ", "alias ", "var<private> "];
    let declarations = source
        .lines()
        .filter_map(|line| keywords.iter().find_map(|keyword| line.strip_prefix(keyword)));
    let declared: HashSet<&str> =
        declarations.filter_map(|rest| rest.split(is_boundary).next()).collect();
    renamed(source, |name| declared.contains(name).then(|| format!("{prefix}{name}")))
}

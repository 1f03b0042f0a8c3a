//! Builds the pieces of an exported shader. A piece is the same WGSL that bakes, with constants in place of
//! its buffers.
//!
//! Each piece is specialised, pruned and renamed in naga's IR, so several can share one module.

use std::fmt::Debug;

use naga::back::wgsl::{WriterFlags, write_string};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::ShaderTexture;
use crate::internals::*;
use crate::plan::{FieldPlan, OctavePlan, Plan};
use crate::recipe::Raster;
use crate::wgsl::uniforms::{FieldSettings, OctaveUniform, RasterAxes};
use crate::wgsl::{Composed, Shader, TableMap};

/// How the large tables are declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    /// The tables are `const` arrays.
    Constant,
    /// The tables are `var<private>` arrays. This is for SPIR-V, and for WGSL, which is compiled to SPIR-V,
    /// because there naga copies a constant array wherever it is indexed.
    Private,
}

/// The WGSL of everything in `shader` that the expression `call` uses, with `prefix` before each global name.
pub(super) fn piece(shader: Shader, call: &str, prefix: &str) -> Composed<String> {
    let anchor = format!("@compute @workgroup_size(1) fn main() {{ _ = {call}; }}\n");
    let mut module = shader.and_generated(&anchor).module()?;
    module.entry_points.clear();
    let rename =
        |name: &mut Option<String>| name.iter_mut().for_each(|name| name.insert_str(0, prefix));
    module.functions.iter_mut().for_each(|(_, function)| rename(&mut function.name));
    module.constants.iter_mut().for_each(|(_, constant)| rename(&mut constant.name));
    module.global_variables.iter_mut().for_each(|(_, variable)| rename(&mut variable.name));
    let named = module.types.iter().filter(|(_, found)| found.name.is_some());
    for (handle, mut found) in
        named.map(|(handle, found)| (handle, found.clone())).collect::<Vec<_>>()
    {
        rename(&mut found.name);
        module.types.replace(handle, found);
    }
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module)?;
    Ok(write_string(&module, &info, WriterFlags::empty())?)
}

/// The piece that defines the function `channels` of `map.wgsl`, with the plan's factors as constants.
pub(super) fn mapping(plan: &Plan, prefix: &str) -> Composed<String> {
    let constants = format!(
        "fn map_factors() -> vec3<f32> {{ return {}; }}\n",
        vector("f32", &plan.product().factors())
    );
    piece(
        Shader::map(plan.product()).and_generated(&constants),
        "channels(vec4f(), vec4f(), vec4f())",
        prefix,
    )
}

/// The piece that defines the function `noise` of `export.wgsl` for one field, with that field's tables.
pub(super) fn field(
    plan: &FieldPlan,
    is_displaced: bool,
    storage: Storage,
    prefix: &str,
) -> Composed<String> {
    let map = TableMap::for_export(plan);
    let (entries, words) = (plan.field.table.size(), map.words(plan));
    let packed = |entries: &[u32], bits: usize| -> Vec<String> {
        let word = |entries: &[u32]| entries.iter().rfold(0, |word, entry| word << bits | entry);
        let words: Vec<u32> = entries.chunks(32 / bits).map(word).collect();
        words.chunks(4).map(|four| vector("u32", four)).collect()
    };
    let permutation = packed(&words[..entries], if entries == 256 { 8 } else { 16 });
    let vectors = plan.vectors.iter().map(|parts| vector("f32", parts));
    let constants = [
        format!("const SETTINGS = {};\n", settings(&FieldSettings::new(plan))),
        format!("const FIRST_CODE = {}u;\n", map.first_code()),
        array(storage, "PERMUTATION", "vec4<u32>", permutation),
        array(storage, "CODES", "vec4<u32>", packed(&words[map.first_code()..], 8)),
        array(storage, "VECTORS", "vec4<f32>", vectors.collect()),
        array(storage, "OCTAVES", "Octave", plan.octaves.iter().map(octave).collect()),
        array(storage, "MAPS", "AxisMap", plan.octaves.iter().map(axis_map).collect()),
    ];
    let shader = Shader::field(plan, &map, is_displaced)
        .and_generated(include_str!("../../shaders/export.wgsl"));
    piece(shader.and_generated(&constants.concat()), "noise(vec4f(), vec3f())", prefix)
}

/// The piece that declares a raster's texture, and defines the function `raster_at` of `raster.wgsl` for it.
pub(super) fn raster(raster: &Raster, texture: &ShaderTexture) -> Composed<String> {
    let RasterAxes { last, period, fold } = RasterAxes::new(raster);
    let declarations = format!(
        "@group(0) @binding({}) var samples: texture_2d<f32>;
        fn raster_axes() -> RasterAxes {{ return RasterAxes({}); }}\n",
        texture.binding,
        [last, period, fold].map(|pair| vector("u32", &pair)).join(", "),
    );
    piece(
        Shader::raster(raster).and_generated(&declarations),
        "raster_at(vec2f(), vec2f())",
        texture.prefix(),
    )
}

fn settings(settings: &FieldSettings) -> String {
    let FieldSettings {
        basis,
        warp_depth,
        warp_octaves,
        first_main_octave,
        octaves,
        centre,
        gain,
        limit,
        shape_number,
    } = settings;
    format!(
        "FieldSettings({}, {warp_depth}u, {warp_octaves}u, {first_main_octave}u, {octaves}u, \
         {centre:?}, {gain:?}, {limit:?}, {shape_number:?})",
        vector("f32", basis),
    )
}

fn octave(plan: &OctavePlan) -> String {
    let OctaveUniform { frequency, period, shift, weight, .. } = OctaveUniform::new(plan);
    let (frequency, period, shift) =
        (vector("f32", &frequency), vector("i32", &period), vector("u32", &shift));
    format!("Octave({frequency}, {period}, {shift}, {weight:?}, 0.0)")
}

fn axis_map(plan: &OctavePlan) -> String {
    let starts = plan.maps.map(|map| map.at(0));
    format!(
        "AxisMap(Position({}, {}), {})",
        vector("i32", &starts.map(|coord| coord.cell)),
        vector("f32", &starts.map(|coord| coord.fraction)),
        vector("f32", &plan.maps.map(|map| map.rate as f32)),
    )
}

pub(super) fn vector<T: Debug>(element: &str, parts: &[T]) -> String {
    let list = format!("{parts:?}");
    format!("vec{}<{element}>({})", parts.len(), &list[1..list.len() - 1])
}

fn array(storage: Storage, name: &str, element: &str, items: Vec<String>) -> String {
    let keyword = if storage == Storage::Constant { "const" } else { "var<private>" };
    // WGSL has no empty array.
    let items = if items.is_empty() { vec![format!("{element}()")] } else { items };
    format!("{keyword} {name} = array<{element}, {}>({});\n", items.len(), items.join(", "))
}

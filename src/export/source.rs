//! Writes the WGSL of an exported shader: its pieces, and the function that calls them.

use std::collections::BTreeMap;

use super::body::Body;
use super::family::Family;
use super::piece::{self, Storage};
use super::{ShaderTexture, parameters};
use crate::internals::*;
use crate::plan::{Op, Plan, Step};
use crate::wgsl::code::{self, name};
use crate::wgsl::{Composed, Shader};

/// The WGSL of the whole export. The function named `function` takes a position and returns the channels.
pub(super) fn module(
    plan: &Plan,
    function: &str,
    storage: Storage,
    textures: &[ShaderTexture],
) -> Composed<String> {
    let (tape, prefix) = (&plan.tape, format!("{function}_"));
    let mut source = piece::mapping(plan, &prefix)?;
    let families = Family::all_of(plan, &prefix);
    for family in &families {
        source += &family.piece(storage)?;
    }
    for texture in textures {
        source += &piece::raster(&plan.rasters[texture.raster].raster, texture)?;
    }

    let body = Body { plan, prefix: &prefix, families: &families, textures }
        .statements(&tape.outputs, 0)?;
    // One dummy call for each kind of operation that the tape uses, so that pruning keeps its function.
    let call = |&step: &Step| match step {
        Step::Operation(number) => match &tape.operations[number] {
            (Op::Neighbour { .. }, _) => None,
            (op, operands) => Some((
                *op,
                format!("{}({})", code::function(*op), vec!["1.0"; operands.len()].join(", ")),
            )),
        },
        Step::Leaf(_) => None,
    };
    let calls: BTreeMap<Op, String> = tape.steps.iter().filter_map(call).collect();
    if !calls.is_empty() {
        source += &piece::piece(
            Shader::ops(),
            &Vec::from_iter(calls.into_values()).join(" + "),
            &prefix,
        )?;
    }

    // Each argument of `channels` is a vec4 that holds up to four values, or the derivatives
    // of one potential.
    let per_input = if plan.product().needs_derivatives() { 3 } else { 4 };
    let input = |number: usize| {
        let outputs = tape.outputs.chunks(per_input).nth(number).unwrap_or_default();
        let parts = outputs.iter().copied().map(name).chain(std::iter::repeat("0.0".into()));
        format!("vec4f({})", parts.take(4).collect::<Vec<String>>().join(", "))
    };
    let (dims, channels) = (dims(plan), plan.recipe().channels());
    let [position, result] = [dims, channels].map(float_type);
    let (before, head, after) = match parameters::declarations(plan, function) {
        None => (String::new(), format!("{function}(position: {position})"), String::new()),
        Some(declarations) => (
            declarations,
            format!("{function}_with(position: {position}, parameters: {function}_Parameters)"),
            format!(
                "fn {function}(position: {position}) -> {result} {{ return {function}_with(position, {function}_parameters()); }}\n"
            ),
        ),
    };
    Ok(format!(
        "{source}{before}fn {head} -> {result} {{
            let point = vec4(position{});
            {body}return {prefix}channels({}).{};
        }}\n{after}",
        ", 0.0".repeat(4 - dims),
        [0, 1, 2].map(input).join(", "),
        &"xyzw"[..channels],
    ))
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
        ", 0.0".repeat(4 - plan.recipe().channels()),
    )
}

/// A compute shader that only calls the function, so that naga keeps what it uses.
pub(super) fn anchor(plan: &Plan, name: &str) -> String {
    format!(
        "@compute @workgroup_size(1) fn main() {{ _ = {name}({}()); }}\n",
        float_type(dims(plan))
    )
}

/// The number of components in the position that the exported function takes.
fn dims(plan: &Plan) -> usize {
    let graph = plan.recipe().graph();
    if graph.has_formulas || graph.sphere.is_some() {
        plan.recipe().axes(plan.input.units())
    } else {
        graph.dims()
    }
}

pub(super) fn float_type(components: usize) -> String {
    if components == 1 { "f32".into() } else { format!("vec{components}<f32>") }
}

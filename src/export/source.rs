//! Writes the WGSL of an export: its pieces, and the function that joins them.

use super::piece::{self, Storage};
use crate::gpu::Composed;
use crate::plan::Plan;

/// The module, whose function `name` takes a position and returns the channels.
pub(super) fn module(plan: &Plan, name: &str, storage: Storage) -> Composed<String> {
    let mut source = piece::mapping(plan, &format!("{name}_"))?;
    let mut calls: Vec<String> = Vec::new();
    for (index, field) in plan.fields.iter().enumerate() {
        source += &piece::field(field, storage, &format!("{name}_n{index}_"))?;
        calls.push(format!("{name}_n{index}_noise(point)"));
    }
    calls.resize(4, "vec4f()".into());
    let inputs = if plan.needs_derivatives() {
        calls[..3].join(", ")
    } else {
        format!("vec4({}.w), vec4f(), vec4f()", calls.join(".w, "))
    };
    let (dims, channels) = (dims(plan), plan.recipe.channels());
    Ok(format!(
        "{source}fn {name}(position: {}) -> {} {{
            let point = vec4(position{});
            return {name}_channels({inputs}).{};
        }}\n",
        float_type(dims),
        float_type(channels),
        ", 0.0".repeat(4 - dims),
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

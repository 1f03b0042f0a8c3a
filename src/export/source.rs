//! Writes the WGSL of an exported shader: the pieces from `piece.rs`, and the function that calls them to
//! evaluate the tape.

use std::collections::BTreeMap;

use super::piece::{self, Storage, vector};
use super::{ShaderTexture, parameters};
use crate::internals::*;
use crate::plan::{Coordinate, Leaf, LeafSource, Op, Operand, Plan, Reading, Step};
use crate::recipe::{Raster, Units};
use crate::wgsl::code::{self, define, name};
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
    for (number, field) in plan.fields.iter().enumerate() {
        // A field that only a filter reads has no leaf.
        let mut leaves =
            tape.leaves.iter().filter(|leaf| leaf.source == LeafSource::Field(number)).peekable();
        if leaves.peek().is_some() {
            let is_displaced = leaves.any(|leaf| !leaf.displacement.is_empty());
            source += &piece::field(field, is_displaced, storage, &format!("{prefix}n{number}_"))?;
        }
    }
    for texture in textures {
        source += &piece::raster(&plan.rasters[texture.raster].raster, texture)?;
    }

    let mut body = String::new();
    for operand in tape.read_by(&tape.steps, &tape.outputs) {
        match operand {
            Operand::Constant(number) => {
                body += &define(operand, &format!("{:?}f", tape.constants[number] as f32))
            }
            Operand::Parameter(slot) => body += &define(operand, &parameters::read(plan, slot)),
            Operand::Coordinate(number) => {
                body += &define(operand, &coordinate(plan, tape.coordinates[number]))
            }
            _ => {}
        }
    }
    // One dummy call for each kind of operation that the tape uses, so that pruning keeps its function.
    let mut calls: BTreeMap<Op, String> = BTreeMap::new();
    for &step in &tape.steps {
        match step {
            Step::Leaf(leaf) => {
                let call = match tape.leaves[leaf].source {
                    LeafSource::Field(field) => noise(plan, field, &tape.leaves[leaf], &prefix),
                    LeafSource::Raster(number) => {
                        let texture = textures.iter().find(|texture| texture.raster == number);
                        let prefix = texture.ok_or("a raster has no texture")?.prefix();
                        raster(plan, &plan.rasters[number].raster, leaf, prefix)
                    }
                };
                body += &format!("let leaf{leaf} = {call};\n");
                for part in (0..4).filter(|&part| tape.leaves[leaf].is_read[part]) {
                    body += &define(Operand::Leaf { leaf, part }, &format!("leaf{leaf}[{part}]"));
                }
            }
            Step::Operation(number) => {
                body += &code::operation(tape, number, &prefix);
                let (op, operands) = &tape.operations[number];
                calls.insert(
                    *op,
                    format!("{}({})", code::function(*op), vec!["1.0"; operands.len()].join(", ")),
                );
            }
        }
    }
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

/// The texels that one unit of position covers along an axis.
fn texels_per_unit(plan: &Plan, axis: usize) -> f64 {
    if plan.input.units() == Units::Cells {
        plan.recipe().graph().reference_scale[axis].scale
    } else {
        1.0
    }
}

/// The WGSL expression that computes one of the tape's coordinates from `point`.
fn coordinate(plan: &Plan, coordinate: Coordinate) -> String {
    let axis = coordinate.axis;
    let rate = match coordinate.reading {
        Reading::Formula { .. } => {
            texels_per_unit(plan, axis)
                / f64::from(plan.recipe().graph().reference_scale[axis].span)
        }
        Reading::Line { rate, .. } => rate,
    };
    format!("point[{axis}] * {:?}f + {:?}f", rate as f32, plan.coordinate(coordinate, 0.0))
}

/// The call that gives the value and the slopes of a leaf that reads a raster.
fn raster(plan: &Plan, raster: &Raster, leaf: usize, prefix: &str) -> String {
    let starts = [0, 1].map(|axis| plan.raster_coord(leaf, raster, axis, 0.0));
    let beyond = [0, 1].map(|axis| {
        let window = &plan.recipe().graph().reference_scale[axis];
        let texels = if window.is_fixed { 0.0 } else { texels_per_unit(plan, axis) };
        let rate = (texels * f64::from(raster.axes[axis].span) / f64::from(window.span)) as f32;
        let moved =
            plan.tape.leaves[leaf].displacement.get(axis).map(|&by| format!(" + {}", name(by)));
        format!(
            "point[{axis}] * {rate:?}f + {:?}f{}",
            starts[axis].fraction,
            moved.unwrap_or_default()
        )
    });
    format!(
        "{prefix}raster_at({}, vec2f({}))",
        vector("f32", &starts.map(|start| start.cell)),
        beyond.join(", ")
    )
}

/// The call that gives the value and the derivatives of a leaf that evaluates a field.
fn noise(
    plan: &Plan,
    field: usize,
    Leaf { shift, displacement, .. }: &Leaf,
    prefix: &str,
) -> String {
    // On a sphere, `point` does not move the noise along its fixed axes, so the leaf's shift along those is
    // added to the displacement.
    let axes = &plan.fields[field].field.axes;
    let cells = [0, 1, 2].map(|axis| {
        if axes[axis].is_fixed { (shift[axis] / axes[axis].scale) as f32 } else { 0.0 }
    });
    let further =
        if cells == [0.0; 3] { String::new() } else { format!(" + {}", vector("f32", &cells)) };
    let shift = [0, 1, 2].map(|axis| (shift[axis] / texels_per_unit(plan, axis)) as f32);
    let point = if shift == [0.0; 3] {
        "point".into()
    } else {
        format!("point + vec4({}, 0.0)", vector("f32", &shift))
    };
    let moved = [0, 1, 2].map(|axis| displacement.get(axis).copied().map_or("0.0".into(), name));
    format!("{prefix}n{field}_noise({point}, vec3f({}){further})", moved.join(", "))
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

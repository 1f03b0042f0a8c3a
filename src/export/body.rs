//! Writes the statements with which an exported function evaluates the tape at `point`.

use std::collections::HashSet;

use super::family::Family;
use super::piece::vector;
use super::{ShaderTexture, number_among, parameters};
use crate::internals::*;
use crate::plan::{Coordinate, Leaf, LeafSource, Op, Operand, Plan, Reading, Step};
use crate::recipe::{Raster, Units};
use crate::wgsl::Composed;
use crate::wgsl::code::{self, define, name};

pub(super) struct Body<'a> {
    pub(super) plan: &'a Plan,
    /// What the names of the operations' functions begin with.
    pub(super) prefix: &'a str,
    pub(super) families: &'a [Family<'a>],
    pub(super) textures: &'a [ShaderTexture],
}

/// An operand that a loop over neighbouring texels defines.
struct Fetch {
    defined: Operand,
    /// What it is at that texel.
    source: Operand,
    offset: [i8; 2],
}

impl Body<'_> {
    /// The statements that define the `roots`, within this `depth` of loops.
    ///
    /// What texel differences read is written once, in a loop over the neighbours. So is whatever the point itself shares
    /// with them. A driver inlines every call, so five copies would take five times as long to compile, or longer.
    pub(super) fn statements(&self, roots: &[Operand], depth: usize) -> Composed<String> {
        let tape = &self.plan.tape;
        let fetches =
            |steps: &[Step]| Vec::from_iter(steps.iter().filter_map(|&step| self.fetch(step)));
        let sources = |fetches: &[Fetch]| Vec::from_iter(fetches.iter().map(|fetch| fetch.source));
        let at_neighbours = sources(&fetches(&self.steps_for(roots, &HashSet::new())));
        let in_loop = HashSet::from_iter(self.steps_for(&at_neighbours, &HashSet::new()));

        let mut steps = self.steps_for(roots, &in_loop);
        let mut fetches = fetches(&steps);
        steps.retain(|&step| self.fetch(step).is_none());
        let mut text = String::new();
        for operand in tape.read_by(&steps, roots) {
            match operand {
                Operand::Constant(number) => {
                    text += &define(operand, &format!("{:?}f", tape.constants[number] as f32))
                }
                Operand::Parameter(slot) => {
                    text += &define(operand, &parameters::read(self.plan, slot))
                }
                Operand::Coordinate(number) => {
                    text += &define(operand, &coordinate(self.plan, tape.coordinates[number]))
                }
                _ if operand.step().is_some_and(|step| in_loop.contains(&step)) => {
                    fetches.push(Fetch { defined: operand, source: operand, offset: [0; 2] });
                }
                _ => {}
            }
        }
        if !fetches.is_empty() {
            text +=
                &self.loop_over(&fetches, &self.statements(&sources(&fetches), depth + 1)?, depth);
        }
        for step in steps {
            text += &match step {
                Step::Leaf(leaf) => self.leaf(leaf)?,
                Step::Operation(number) => {
                    define(Operand::Result(number), &code::call(tape, number, self.prefix))
                }
            };
        }
        Ok(text)
    }

    /// What a step reads from a neighbouring texel, if it does.
    fn fetch(&self, step: Step) -> Option<Fetch> {
        let Step::Operation(number) = step else { return None };
        let (Op::Neighbour { offset }, operands) = &self.plan.tape.operations[number] else {
            return None;
        };
        Some(Fetch { defined: Operand::Result(number), source: operands[0], offset: *offset })
    }

    /// The steps that the `roots` need at one point, in order, without those that are `given`.
    fn steps_for(&self, roots: &[Operand], given: &HashSet<Step>) -> Vec<Step> {
        let tape = &self.plan.tape;
        let mut needed: HashSet<Step> = roots.iter().filter_map(|root| root.step()).collect();
        for &step in tape.steps.iter().rev() {
            if needed.contains(&step) && !given.contains(&step) && self.fetch(step).is_none() {
                needed.extend(tape.operands(step).iter().filter_map(|operand| operand.step()));
            }
        }
        tape.steps
            .iter()
            .copied()
            .filter(|step| needed.contains(step) && !given.contains(step))
            .collect()
    }

    /// The loop that runs the statements of a `round` at each texel that is fetched from.
    fn loop_over(&self, fetches: &[Fetch], round: &str, depth: usize) -> String {
        let mut offsets: Vec<[i8; 2]> = Vec::new();
        let [mut before, mut within, mut after] = [const { String::new() }; 3];
        for (number, &Fetch { defined, source, offset }) in fetches.iter().enumerate() {
            let texel = number_among(&mut offsets, offset);
            let variable = format!("fetched{depth}_{number}");
            before += &format!("var {variable} = 0f;\n");
            within +=
                &format!("{variable} = select({variable}, {}, texel == {texel}u);\n", name(source));
            after += &define(defined, &variable);
        }
        let or_this = |others: String, (texel, offset): (usize, &[i8; 2])| {
            let step = [0, 1]
                .map(|axis| (f64::from(offset[axis]) / texels_per_unit(self.plan, axis)) as f32);
            format!("select({others}, {}, texel == {texel}u)", vector("f32", &step))
        };
        format!(
            "{before}for (var texel = 0u; texel < {}u; texel++) {{
                let point = point + vec4({}, 0.0, 0.0);
                {round}{within}
            }}\n{after}",
            offsets.len(),
            offsets.iter().enumerate().fold("vec2f()".into(), or_this),
        )
    }

    /// The statements that define the parts of a leaf that the tape reads.
    fn leaf(&self, number: usize) -> Composed<String> {
        let (plan, leaf) = (self.plan, &self.plan.tape.leaves[number]);
        let call = match leaf.source {
            LeafSource::Field(field) => {
                let [point, cells] = place_in_field(plan, field, leaf);
                let call = |family: &Family<'_>| {
                    let call = family.call(field, &point, &cells)?;
                    Some(if family.has_slopes { call } else { format!("vec4({call})") })
                };
                self.families.iter().find_map(call).ok_or("a field has no family")?
            }
            LeafSource::Raster(index) => {
                let texture = self.textures.iter().find(|texture| texture.raster == index);
                raster(
                    plan,
                    &plan.rasters[index].raster,
                    number,
                    texture.ok_or("a raster has no texture")?.prefix(),
                )
            }
        };
        let part = |part: usize| {
            define(Operand::Leaf { leaf: number, part }, &format!("leaf{number}[{part}]"))
        };
        let parts = String::from_iter((0..4).filter(|&part| leaf.is_read[part]).map(part));
        Ok(format!("let leaf{number} = {call};\n{parts}"))
    }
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

/// The point at which a leaf evaluates its field, and the cells by which a formula moves it from there.
fn place_in_field(
    plan: &Plan,
    field: usize,
    Leaf { shift, displacement, .. }: &Leaf,
) -> [String; 2] {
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
    [point, format!("vec3f({}){further}", moved.join(", "))]
}

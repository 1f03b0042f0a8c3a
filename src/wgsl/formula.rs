//! Writes the function `operations`, which `formula.wgsl` calls for each invocation.
//!
//! An invocation computes several columns and rows of texels. Each load that does not depend on the row is
//! hoisted out of the loop over rows. No load or store comes between the operations of different columns, so
//! that a CPU can overlap them.

use std::collections::{HashMap, HashSet};

use super::code::{call, define, name};
use crate::plan::{Hider, Input, Masks, Op, Operand, Plan, Step};

/// The most neighbours in a row that are loaded or stored together. See `Group` in the shader.
const COLUMNS_A_GROUP: u32 = 4;

/// When a noise is looked up: if no mask hides it, in at least one of these sets. A GPU skips the work where that fails
/// for a whole workgroup.
pub(super) struct Guard(Vec<Vec<Hider>>);

impl Guard {
    /// The guard of each leaf, when the `steps` run in this order. Only a mask that comes before a leaf can hide it.
    pub(super) fn of_each_leaf(
        masks: &Masks<'_>,
        steps: impl Iterator<Item = Step>,
    ) -> HashMap<usize, Self> {
        let (mut guards, mut known) = (HashMap::new(), HashSet::<Operand>::new());
        for step in steps {
            let hiders = |need: &u128| {
                let own = masks
                    .conditions()
                    .filter(|(bit, hider)| need & bit != 0 && known.contains(&hider.mask));
                Vec::from_iter(own.map(|(_, hider)| hider))
            };
            match step {
                Step::Leaf(leaf) => {
                    let sets = Vec::from_iter(masks.needs(step).iter().map(hiders));
                    guards.insert(
                        leaf,
                        Self(if sets.iter().any(Vec::is_empty) { Vec::new() } else { sets }),
                    );
                }
                Step::Operation(number) => _ = known.insert(Operand::Result(number)),
            }
        }
        guards
    }

    pub(super) fn masks(&self) -> impl Iterator<Item = Operand> {
        self.0.iter().flatten().map(|hider| hider.mask)
    }

    /// The guard in WGSL. It does not short-circuit, which would take branches.
    fn condition(&self) -> String {
        let all_of = |set: &Vec<Hider>| {
            format!(
                "({})",
                Vec::from_iter(set.iter().map(|&hider| format!("!{}", hides(hider)))).join(" & ")
            )
        };
        if self.0.is_empty() {
            "true".into()
        } else {
            Vec::from_iter(self.0.iter().map(all_of)).join(" | ")
        }
    }
}

fn hides(Hider { mask, value }: Hider) -> String {
    format!("({} == {value}f)", name(mask))
}

/// The statements of `operations`, grouped by where they go in that function.
pub(super) struct FormulaCode<'a> {
    plan: &'a Plan,
    /// The plane that holds each operand which is handed from one pass to another.
    planes: &'a HashMap<Operand, usize>,
    /// The numbers that the kernel reads from its uniform buffer, in order.
    pub(super) parameters: Vec<f32>,
    /// How many noises the kernel has looked up so far.
    noises: usize,
    /// The rows that one invocation computes.
    rows: u32,
    before_rows: String,
    start_of_row: String,
    /// The statements that compute one texel of the current row, indexed by column.
    texels: Vec<String>,
    end_of_row: String,
}

impl<'a> FormulaCode<'a> {
    pub(super) fn new(
        plan: &'a Plan,
        planes: &'a HashMap<Operand, usize>,
        [columns, rows]: [u32; 2],
    ) -> Self {
        Self {
            rows,
            plan,
            planes,
            parameters: Vec::new(),
            noises: 0,
            before_rows: String::new(),
            start_of_row: String::new(),
            texels: vec![String::new(); columns as usize],
            end_of_row: String::new(),
        }
    }

    /// Adds the statements that load an operand which this pass does not compute.
    pub(super) fn load(&mut self, input: Operand) {
        match input {
            Operand::Literal(_) => {}
            Operand::Constant(_) | Operand::Parameter(_) => {
                let place = self.parameters.len();
                self.before_rows +=
                    &define(input, &format!("parameters[{}][{}]", place / 4, place % 4));
                self.parameters.extend(self.plan.tape.uniform(input).map(|value| value as f32));
            }
            Operand::Coordinate(number) => self.load_coordinate(number),
            Operand::Leaf { .. } | Operand::Result(_) if self.columns() == 1 => {
                let plane = self.planes[&input];
                self.texels[0] +=
                    &define(input, &format!("planes[group_in({plane}u, first, 0u)][0]"));
            }
            Operand::Leaf { .. } | Operand::Result(_) => {
                let plane = self.planes[&input];
                self.declare(plane);
                for (local, stored) in groups(plane, self.columns()) {
                    self.start_of_row += &format!("{local} = {stored};\n");
                }
                self.in_each_texel(|column| define(input, &element(plane, column)));
            }
        }
    }

    fn load_coordinate(&mut self, number: usize) {
        let input = Operand::Coordinate(number);
        let at = |index: &str| format!("coordinate({number}u, {index})");
        // A list of points is one row, so each of its coordinates varies by column. A band lies in one frame,
        // so the coordinate along w has a single entry.
        match self.plan.tape.coordinates[number].axis {
            axis if axis == 0 || self.plan.input != Input::Grid => {
                for column in 0..self.columns() {
                    let value = at(&format!("column_of(top, {column}u) + band.inset.x"));
                    self.before_rows += &format!("let x{number}_{column} = {value};\n");
                }
                self.in_each_texel(|column| define(input, &format!("x{number}_{column}")));
            }
            1 => self.start_of_row += &define(input, &at("row + band.inset.y")),
            2 => self.before_rows += &define(input, &at("top.z")),
            _ => self.before_rows += &define(input, &at("0u")),
        }
    }

    /// Adds the statements that load `result` from a plane, at the texel that is `offset` away.
    fn load_neighbour(&mut self, result: Operand, plane: usize, [right, down]: [i8; 2]) {
        let (size, right) = (self.columns().min(COLUMNS_A_GROUP) as i32, i32::from(right));
        let group_of = |column: u32| (column as i32 + right).div_euclid(size);
        let local = |group: i32| format!("{}_group{}", name(result), group + 1);
        for group in group_of(0)..=group_of(self.columns() - 1) {
            let index =
                format!("neighbour_group_in({plane}u, first, vec2({}, {down}))", group * size);
            self.start_of_row += &format!("let {} = planes[{index}];\n", local(group));
        }
        self.in_each_texel(|column| {
            let lane = (column as i32 + right).rem_euclid(size);
            define(result, &format!("{}[{lane}]", local(group_of(column))))
        });
    }

    /// Adds the statements that look up a leaf. Where its `guard` fails, the leaf is zero.
    pub(super) fn look_up(&mut self, leaf: usize, guard: &Guard) {
        let (own, noise) = (&self.plan.tape.leaves[leaf], self.noises);
        let cells = [0, 1, 2]
            .map(|axis| own.displacement.get(axis).copied().map_or("0f".into(), name))
            .join(", ");
        let statements = format!(
            "let leaf{leaf} = look_up({noise}u, {}, first, vec3({cells}));\n",
            guard.condition()
        );
        self.in_each_texel(|_| statements.clone());
        self.noises += 1;
        for part in (0..4).filter(|&part| own.is_read[part]) {
            self.in_each_texel(|_| {
                define(Operand::Leaf { leaf, part }, &format!("leaf{leaf}[{part}]"))
            });
            self.hand_on(Operand::Leaf { leaf, part });
        }
    }

    /// Adds the statements that run operation `number`.
    pub(super) fn compute(&mut self, number: usize, masks: &Masks<'_>) {
        let result = Operand::Result(number);
        if let (Op::Neighbour { offset }, operands) = &self.plan.tape.operations[number] {
            self.load_neighbour(result, self.planes[&operands[0]], *offset);
        } else {
            // A hidden operand could still decide the sign of a zero, which would then show whether it was skipped.
            let hiders = (0..2).filter_map(|index| masks.hider(Step::Operation(number), index));
            let value = hiders.fold(call(&self.plan.tape, number, ""), |value, (hider, left)| {
                format!("select({value}, {}, {})", name(left), hides(hider))
            });
            self.in_each_texel(|_| define(result, &value));
        }
        self.hand_on(result);
    }

    /// Adds the statements that store a result, if a later pass reads it.
    fn hand_on(&mut self, result: Operand) {
        if let Some(&plane) = self.planes.get(&result) {
            self.declare(plane);
            self.in_each_texel(|column| {
                format!("{} = {};\n", element(plane, column), name(result))
            });
            for (local, stored) in groups(plane, self.columns()) {
                self.end_of_row += &format!("{stored} = {local};\n");
            }
        }
    }

    /// Adds the statements that store an operand as the tape's output number `plane`.
    pub(super) fn output(&mut self, plane: usize, output: Operand) {
        self.start_of_row += &format!("var output{plane}: array<f32, COLUMNS>;\n");
        self.in_each_texel(|column| format!("output{plane}[{column}] = {};\n", name(output)));
        for column in (0..self.columns()).rev() {
            self.end_of_row += &format!(
                "outputs[output_in({plane}u, first, {column}u)] = output{plane}[{column}];\n"
            );
        }
    }

    /// The WGSL of the whole function.
    pub(super) fn finish(&self) -> String {
        let Self { before_rows, start_of_row, end_of_row, .. } = self;
        let texels = self.texels.join("} {\n");
        // Without a loop, a driver moves each load of a parameter to its use. With one, it would run out of registers.
        let rows = if self.rows == 1 {
            "let row = top.y;"
        } else {
            "for (var row = top.y; row < end; row++)"
        };
        format!(
            "fn operations(top: vec3<u32>, end: u32) {{
                {before_rows}{rows} {{
                    let first = vec3(top.x, row, top.z);
                    {start_of_row}{{ {texels} }}
                    {end_of_row}
                }}
            }}\n"
        )
    }

    fn columns(&self) -> u32 {
        self.texels.len() as u32
    }

    /// Declares the local copy of this invocation's part of one row of a plane.
    fn declare(&mut self, plane: usize) {
        self.start_of_row += &format!("var plane{plane}: array<Group, COLUMNS / GROUP>;\n");
    }

    fn in_each_texel(&mut self, statement: impl Fn(u32) -> String) {
        for (texel, column) in self.texels.iter_mut().zip(0..) {
            *texel += &statement(column);
        }
    }
}

/// The WGSL expression for one column of a plane's local copy.
fn element(plane: usize, column: u32) -> String {
    format!("plane{plane}[{column}u / GROUP][{column}u % GROUP]")
}

/// Two WGSL expressions for each group of a plane: its local copy, and its place in the buffer. The groups go
/// from right to left, which is the order of stores that `column_of` in the shader needs.
fn groups(plane: usize, columns: u32) -> impl Iterator<Item = (String, String)> {
    (0..columns.div_ceil(COLUMNS_A_GROUP)).rev().map(move |group| {
        (format!("plane{plane}[{group}]"), format!("planes[group_in({plane}u, first, {group}u)]"))
    })
}

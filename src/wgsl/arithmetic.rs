//! Writes the function `operations`, which `arithmetic.wgsl` calls for each invocation.
//!
//! An invocation computes several columns and rows of texels. Each load that does not depend on the row is
//! hoisted out of the loop over rows. No load or store comes between the operations of different columns, so
//! that a CPU can overlap them.

use std::collections::HashMap;

use super::code::{define, name, operation};
use crate::plan::{Input, Op, Operand, Plan};

/// The most neighbours in a row that are loaded or stored together. See `Group` in the shader.
const COLUMNS_A_GROUP: u32 = 4;

/// The statements of `operations`, grouped by where they go in that function.
pub(super) struct Arithmetic<'a> {
    plan: &'a Plan,
    /// The plane that holds each operand which is handed from one pass to another.
    planes: &'a HashMap<Operand, usize>,
    /// The numbers that the kernel reads from its uniform buffer, in order.
    pub(super) parameters: Vec<f32>,
    before_rows: String,
    start_of_row: String,
    /// The statements that compute one texel of the current row, indexed by column.
    texels: Vec<String>,
    end_of_row: String,
}

impl<'a> Arithmetic<'a> {
    pub(super) fn new(plan: &'a Plan, planes: &'a HashMap<Operand, usize>, columns: u32) -> Self {
        Self {
            plan,
            planes,
            parameters: Vec::new(),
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
                    let value = at(&format!("column_of(top, {column}u) + stage.inset.x"));
                    self.before_rows += &format!("let x{number}_{column} = {value};\n");
                }
                self.in_each_texel(|column| define(input, &format!("x{number}_{column}")));
            }
            1 => self.start_of_row += &define(input, &at("row + stage.inset.y")),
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

    /// Adds the statements that compute one result, and that store it if a later pass reads it.
    pub(super) fn compute(&mut self, result: Operand) {
        if let Operand::Result(number) = result {
            if let (Op::Neighbour { offset }, operands) = &self.plan.tape.operations[number] {
                self.load_neighbour(result, self.planes[&operands[0]], *offset);
            } else {
                let statement = operation(&self.plan.tape, number, "");
                self.in_each_texel(|_| statement.clone());
            }
        }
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
    pub(super) fn code(&self) -> String {
        let Self { before_rows, start_of_row, end_of_row, .. } = self;
        let texels = self.texels.join("} {\n");
        format!(
            "fn operations(top: vec3<u32>, end: u32) {{
                {before_rows}for (var row = top.y; row < end; row++) {{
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

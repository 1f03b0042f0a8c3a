//! The tables of lattice coordinates that the kernels read, in place of working them out.

use std::ops::Range;

use super::device::context::UNIFORM_BYTES;
use super::kernel::{Kernel, Walk};
use crate::plan::{CellRun, Coord, FieldPlan, Plan, Region};

/// The coordinates that fit in their uniform buffer.
const CAPACITY: u32 = (UNIFORM_BYTES / 16) as u32;

/// Positions along x, by octave and column.
pub(super) fn columns(plan: &Plan, field: &FieldPlan, columns: &Range<u32>) -> Vec<Coord> {
    field.octaves.iter().flat_map(|octave| plan.coords(octave, 0, columns.clone())).collect()
}

/// Positions of points, by octave, axis and point.
pub(super) fn points(field: &FieldPlan, points: &[[f64; 4]]) -> Vec<Coord> {
    let lines = field
        .octaves
        .iter()
        .flat_map(|octave| octave.maps.iter().enumerate().take(field.field.dims));
    lines
        .flat_map(|(axis, line)| points.iter().map(move |point| line.at_point(point[axis])))
        .collect()
}

/// The rows plus slices that a band of this field has room for. One more is kept for w.
pub(super) fn room(field: &FieldPlan) -> u32 {
    CAPACITY / field.octaves.len() as u32 - 1
}

/// The coordinate in each octave, for each of the band's rows, then for its slices, then for w.
pub(super) fn of_band(
    plan: &Plan,
    field: &FieldPlan,
    band: &Region,
    kernel: Kernel,
) -> Vec<[u32; 4]> {
    let mut quads: Vec<[u32; 4]> = Vec::new();
    for axis in 1..4 {
        for index in band.0[axis].clone().map(|index| plan.recipe.window.stored_at(axis, index)) {
            let coords = field.octaves.iter().map(|octave| octave.maps[axis].at(index));
            quads.extend(coords.map(|coord| [coord.cell, coord.fraction.to_bits(), 0, 0]));
        }
    }
    if let Kernel::Walk(walk) = kernel {
        link_entries(plan, field, &band.0[1], walk, &mut quads);
    }
    quads
}

/// Replaces a walked octave's coordinate on each row where it enters a cell with what the walk needs
/// there: the cell, the `start` and `lead` of the shader's `CellRun`, and the place of the next entry.
fn link_entries(
    plan: &Plan,
    field: &FieldPlan,
    rows: &Range<u32>,
    walk: Walk,
    quads: &mut [[u32; 4]],
) {
    let (walked, height) = (&field.octaves[..walk.walked as usize], rows.end - rows.start);
    let mut current: Vec<Option<(CellRun, f32)>> = vec![None; walked.len()];
    let mut last_entry: Option<usize> = None;
    for row in 0..height {
        if row % walk.rows == 0 {
            current.fill(None);
        }
        for (slot, octave) in walked.iter().enumerate() {
            let (cell_run, along) =
                octave.maps[1].cell_run(plan.recipe.window.stored_at(1, rows.start + row));
            let lead = (along as f32).copysign(octave.row_step) - row as f32;
            if current[slot].replace((cell_run, lead)) != Some((cell_run, lead)) {
                let entry = row as usize * field.octaves.len() + slot;
                quads[entry] =
                    [cell_run.cell, cell_run.start.to_bits(), lead.to_bits(), height << 8];
                if let Some(last) = last_entry.replace(entry) {
                    quads[last][3] = row << 8 | slot as u32;
                }
            }
        }
    }
}

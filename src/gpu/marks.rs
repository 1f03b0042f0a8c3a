//! The tables of positions that the kernels read in place of coordinates.

use std::ops::Range;

use super::context::UNIFORM_BYTES;
use crate::plan::{FieldPlan, Mark, Plan, Region};

/// The marks that fit in their uniform buffer.
pub(super) const CAPACITY: u32 = (UNIFORM_BYTES / 16) as u32;

/// Positions along x, by octave and column.
pub(super) fn columns(plan: &Plan, field: &FieldPlan, columns: &Range<u32>) -> Vec<Mark> {
    field.octaves.iter().flat_map(|octave| plan.marks(octave, 0, columns.clone())).collect()
}

/// Positions of points, by octave, axis and point.
pub(super) fn points(field: &FieldPlan, points: &[[f64; 4]]) -> Vec<Mark> {
    let lines = field
        .octaves
        .iter()
        .flat_map(|octave| octave.lines.iter().enumerate().take(field.field.dims));
    lines
        .flat_map(|(axis, line)| points.iter().map(move |point| line.at_point(point[axis])))
        .collect()
}

/// For each octave: the band's rows, padded to whole walks of `walk` rows, then its slices, then w.
///
/// Each is a cell, a fraction, and for a row the next row of its walk that lies in another cell.
pub(super) fn of_band(plan: &Plan, field: &FieldPlan, band: &Region, walk: u32) -> Vec<[u32; 4]> {
    let quad = |mark: Mark| [mark.cell, mark.fraction.to_bits(), 0, 0];
    let mut quads: Vec<[u32; 4]> = Vec::new();
    for octave in &field.octaves {
        let first = quads.len();
        quads.extend(plan.marks(octave, 1, band.0[1].clone()).map(quad));
        quads.resize(first + band.len(1).next_multiple_of(walk) as usize, quads[quads.len() - 1]);
        for rows in quads[first..].chunks_mut(walk as usize) {
            let mut end: u32 = 0;
            for same_cell in rows.chunk_by_mut(|a, b| a[0] == b[0]) {
                end += same_cell.len() as u32;
                same_cell.iter_mut().for_each(|row| row[2] = end);
            }
        }
        quads.extend(
            (2..4).flat_map(|axis| plan.marks(octave, axis, band.0[axis].clone())).map(quad),
        );
    }
    quads
}

//! The tables of lattice coordinates that the kernels read, in place of working them out.

use std::ops::Range;

use super::device::context::UNIFORM_BYTES;
use crate::internals::*;
use crate::plan::{CellRun, Coord, FieldPlan, Plan, Region};
use crate::wgsl::kernel::{Kernel, WalkLayout};

/// The coordinates that fit in their uniform buffer.
const CAPACITY: u32 = (UNIFORM_BYTES / 16) as u32;

/// Positions along x, by octave and column.
pub(super) fn columns(plan: &Plan, leaf: usize, columns: &Range<u32>) -> Vec<Coord> {
    plan.maps[leaf]
        .iter()
        .flat_map(|maps| columns.clone().map(|index| maps[0].at(index.into())))
        .collect()
}

/// Positions of points, by octave, axis and point.
pub(super) fn points(plan: &Plan, leaf: usize, points: &[[f64; 4]]) -> Vec<Coord> {
    let dims = plan.field_of(leaf).field.dims;
    let maps = plan.maps[leaf].iter().flat_map(|maps| maps.iter().enumerate().take(dims));
    maps.flat_map(|(axis, map)| points.iter().map(move |point| map.at_point(point[axis]))).collect()
}

/// Each of a formula's coordinates along its axis of the band, and the entries that each takes up.
pub(super) fn coordinates_of_band(plan: &Plan, band: &Region) -> (Vec<f32>, u32) {
    let coordinates = &plan.tape.coordinates;
    let stride = coordinates.iter().map(|coordinate| band.len(coordinate.axis)).max().unwrap_or(0);
    let values = coordinates.iter().flat_map(|&coordinate| {
        let values = band.0[coordinate.axis]
            .clone()
            .map(move |index| plan.coordinate_of_texel(coordinate, index));
        values.chain(std::iter::repeat(0.0)).take(stride as usize)
    });
    (values.collect(), stride)
}

/// Like `coordinates_of_band`, but for a list of points.
pub(super) fn coordinates_of_points(plan: &Plan, points: &[[f64; 4]]) -> (Vec<f32>, u32) {
    let values = plan.tape.coordinates.iter().flat_map(|&coordinate| {
        points.iter().map(move |point| plan.coordinate(coordinate, point[coordinate.axis]))
    });
    (values.collect(), points.len() as u32)
}

/// The rows plus slices that a band of this field has room for. One more is kept for w.
pub(super) fn room(field: &FieldPlan) -> u32 {
    CAPACITY / field.octaves.len() as u32 - 1
}

/// The coordinate in each octave, for each of the band's rows, then for its slices, then for w.
pub(super) fn of_band(plan: &Plan, leaf: usize, band: &Region, kernel: Kernel) -> Vec<[u32; 4]> {
    let mut quads: Vec<[u32; 4]> = Vec::new();
    for axis in 1..4 {
        for index in band.0[axis].clone().map(|index| plan.recipe.window().stored_at(axis, index)) {
            let coords = plan.maps[leaf].iter().map(|maps| maps[axis].at(index.into()));
            quads.extend(coords.map(|coord| [coord.cell, coord.fraction.to_bits(), 0, 0]));
        }
    }
    if let Kernel::Walk(walk) = kernel {
        link_entries(plan, leaf, &band.0[1], walk, &mut quads);
    }
    quads
}

/// Replaces a walked octave's coordinates with what the walk needs: the cell, the `start` and `lead` of
/// the shader's `CellRun`, and on each row where it enters a cell, the place of the next entry.
fn link_entries(
    plan: &Plan,
    leaf: usize,
    rows: &Range<u32>,
    walk: WalkLayout,
    quads: &mut [[u32; 4]],
) {
    let field = plan.field_of(leaf);
    let (walked, height) = (&field.octaves[..walk.walked as usize], rows.end - rows.start);
    let mut current: Vec<Option<(CellRun, f32)>> = vec![None; walked.len()];
    let mut last_entry: Option<usize> = None;
    for row in 0..height {
        if row % walk.rows == 0 {
            current.fill(None);
        }
        for (slot, octave) in walked.iter().enumerate() {
            let (cell_run, along) = plan.maps[leaf][slot][1]
                .cell_run(plan.recipe.window().stored_at(1, rows.start + row));
            let lead = (along as f32).copysign(octave.row_step) - row as f32;
            let entry = row as usize * field.octaves.len() + slot;
            quads[entry] = [cell_run.cell, cell_run.start.to_bits(), lead.to_bits(), height << 8];
            if current[slot].replace((cell_run, lead)) != Some((cell_run, lead))
                && let Some(last) = last_entry.replace(entry)
            {
                quads[last][3] = row << 8 | slot as u32;
            }
        }
    }
}

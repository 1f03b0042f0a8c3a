//! Builds the tables of coordinates that the kernels read, so that no kernel has to split a large position
//! into a cell and a fraction.

use super::device::context::UNIFORM_BYTES;

use crate::plan::{CellSpan, Coord, FieldPlan, Plan, RasterCoord, Region};
use crate::recipe::Raster;
use crate::wgsl::kernel::{Kernel, WalkLayout};

/// The number of lattice coordinates that fit in the uniform buffer `coords`, at 16 bytes each.
const CAPACITY: u32 = (UNIFORM_BYTES / 16) as u32;

/// How many texels the kernels evaluate on each side of a band, along each axis. Along x it is a whole group of
/// four, so that the texels to store stay aligned in a plane.
pub(super) fn margins(plan: &Plan) -> [u32; 4] {
    [plan.tape.margin.next_multiple_of(4), plan.tape.margin, 0, 0]
}

/// The window's coordinate along `axis` of each texel that is evaluated for a band.
fn texels(plan: &Plan, band: &Region, axis: usize) -> impl Iterator<Item = i64> + Clone + use<> {
    plan.texels_along(band, axis, margins(plan)[axis])
}

/// The number of texels that are evaluated for a band, along each axis.
pub(super) fn evaluated(plan: &Plan, band: &Region) -> [u32; 4] {
    std::array::from_fn(|axis| band.len(axis) + 2 * margins(plan)[axis])
}

/// A leaf's lattice coordinates along x, indexed by octave and then by column.
pub(super) fn columns(plan: &Plan, leaf: usize, band: &Region) -> Vec<Coord> {
    plan.maps[leaf].iter().flat_map(|maps| texels(plan, band, 0).map(|x| maps[0].at(x))).collect()
}

/// A leaf's lattice coordinates for a list of points, indexed by octave, then by axis, then by point.
pub(super) fn points(
    plan: &Plan,
    field: &FieldPlan,
    leaf: usize,
    points: &[[f64; 4]],
) -> Vec<Coord> {
    let dims = field.field.dims;
    let maps = plan.maps[leaf].iter().flat_map(|maps| maps.iter().enumerate().take(dims));
    maps.flat_map(|(axis, map)| points.iter().map(move |point| map.at_point(point[axis]))).collect()
}

/// A leaf's positions in its raster: those of a band's columns along x, and then those of its rows along y.
pub(super) fn in_raster(
    plan: &Plan,
    raster: &Raster,
    leaf: usize,
    band: &Region,
) -> Vec<RasterCoord> {
    let along = |axis: usize| {
        texels(plan, band, axis)
            .map(move |texel| plan.raster_coord(leaf, raster, axis, texel as f64))
    };
    along(0).chain(along(1)).collect()
}

/// Like `in_raster`, but for a list of points.
pub(super) fn points_in_raster(
    plan: &Plan,
    raster: &Raster,
    leaf: usize,
    points: &[[f64; 4]],
) -> Vec<RasterCoord> {
    let along = |axis: usize| {
        points.iter().map(move |point| plan.raster_coord(leaf, raster, axis, point[axis]))
    };
    along(0).chain(along(1)).collect()
}

/// The values of each of a formula's coordinates along its axis of the band, and the stride from one
/// coordinate to the next. Shorter axes are padded with zeros.
pub(super) fn coordinates_of_band(plan: &Plan, band: &Region) -> (Vec<f32>, u32) {
    let coordinates = &plan.tape.coordinates;
    let stride = coordinates
        .iter()
        .map(|coordinate| evaluated(plan, band)[coordinate.axis])
        .max()
        .unwrap_or(0);
    let values = coordinates.iter().flat_map(|&coordinate| {
        let values = texels(plan, band, coordinate.axis)
            .map(move |along| plan.coordinate(coordinate, along as f64));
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

/// The most rows plus slices that a band of this field can have before its coordinates overflow their uniform
/// buffer. One row of that table is reserved for w.
pub(super) fn room(field: &FieldPlan) -> u32 {
    CAPACITY / field.octaves.len() as u32 - 1
}

/// The contents of the uniform buffer `coords` for one leaf. The table has a row for each y of the band, then
/// a row for each z, and then one for w. Each row has one lattice coordinate for each octave.
pub(super) fn of_band(
    plan: &Plan,
    field: &FieldPlan,
    leaf: usize,
    band: &Region,
    kernel: Kernel,
) -> Vec<[u32; 4]> {
    let mut quads: Vec<[u32; 4]> = Vec::new();
    for axis in 1..4 {
        for along in texels(plan, band, axis) {
            let coords = plan.maps[leaf].iter().map(|maps| maps[axis].at(along));
            quads.extend(coords.map(|coord| [coord.cell, coord.fraction.to_bits(), 0, 0]));
        }
    }
    if let Kernel::Walk(walk) = kernel {
        link_entries(plan, field, leaf, band, walk, &mut quads);
    }
    quads
}

/// Rewrites the walked octaves' y coordinates in the form that `walk.wgsl` reads: the cell, the `start` and
/// `lead` of the shader's `CellSpan`, and a link. The links chain the places where an octave enters a cell.
/// Each holds the next such place as `row << 8 | octave`, and the last one holds the band's height
/// as its row.
fn link_entries(
    plan: &Plan,
    field: &FieldPlan,
    leaf: usize,
    band: &Region,
    walk: WalkLayout,
    quads: &mut [[u32; 4]],
) {
    let (walked, height) = (&field.octaves[..walk.walked as usize], evaluated(plan, band)[1]);
    let mut current: Vec<Option<(CellSpan, f32)>> = vec![None; walked.len()];
    let mut last_entry: Option<usize> = None;
    for (row, y) in (0u32..).zip(texels(plan, band, 1)) {
        if row % walk.rows == 0 {
            current.fill(None);
        }
        for (slot, octave) in walked.iter().enumerate() {
            let (cell_run, along) = plan.maps[leaf][slot][1].cell_run(y);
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

//! Builds the tables of coordinates that the kernels read, so that no kernel has to split a large position
//! into a cell and a fraction.

use super::device::context::UNIFORM_BYTES;
use crate::internals::*;
use crate::plan::{CellSpan, Coord, Plan, RasterCoord, Region};
use crate::recipe::Rows;
use crate::wgsl::kernel::{WalkLayout, quads_of};
use crate::wgsl::passes::Pass;
use crate::wgsl::uniforms::NoiseUniform;

/// The number of quads, of 16 bytes each, that fit in the uniform buffer `coords`.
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
pub(super) fn points(plan: &Plan, leaf: usize, points: &[[f64; 4]]) -> Vec<Coord> {
    let dims = plan.field_of(leaf).map_or(0, |own| own.field.dims);
    let maps = plan.maps[leaf].iter().flat_map(|maps| maps.iter().enumerate().take(dims));
    maps.flat_map(|(axis, map)| points.iter().map(move |point| map.at_point(point[axis]))).collect()
}

/// A leaf's positions in its raster: those of a band's columns along x, and then those of its rows along y.
pub(super) fn in_raster(plan: &Plan, leaf: usize, band: &Region) -> Vec<RasterCoord> {
    raster_coords(plan, leaf, |axis| texels(plan, band, axis).map(|texel| texel as f64))
}

/// Like `in_raster`, but for a list of points.
pub(super) fn points_in_raster(plan: &Plan, leaf: usize, points: &[[f64; 4]]) -> Vec<RasterCoord> {
    raster_coords(plan, leaf, |axis| points.iter().map(move |point| point[axis]))
}

fn raster_coords<I: Iterator<Item = f64>>(
    plan: &Plan,
    leaf: usize,
    along: impl Fn(usize) -> I,
) -> Vec<RasterCoord> {
    let Some(own) = plan.raster_of(leaf) else { return Vec::new() };
    let on_axis = |axis: usize| {
        along(axis).map(move |texel| plan.raster_coord(leaf, &own.raster, axis, texel))
    };
    on_axis(0).chain(on_axis(1)).collect()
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

/// The most rows plus slices that a band, with its margins, can have before a pass overflows its buffer `coords`.
pub(super) fn room(plan: &Plan, pass: &Pass) -> u32 {
    let noises = pass.noises();
    if noises.is_empty() {
        return u32::MAX;
    }
    let total = |quads: &dyn Fn(usize) -> f64| noises.iter().map(|&leaf| quads(leaf)).sum::<f64>();
    let a_slice = total(&|leaf| quads_of(plan.maps[leaf].len()));
    let a_row = pass.walk().map_or(a_slice, |walk| total(&|leaf| walk.quads_a_row(plan, leaf)));
    // Each walked octave may have three entries more than its average, and so may the list of walks. A leaf's last quad of
    // coordinates may be half empty.
    let spare = total(&|_| 1.0 + pass.walk().map_or(0.0, |walk| 3.0 * f64::from(walk.walked + 1)));
    // The coordinates along w take as much as those of a slice.
    let free = f64::from(CAPACITY) - a_slice - spare;
    if Region::of(plan.recipe()).len(2) > 1 {
        (free / a_row.max(a_slice)) as u32
    } else {
        ((free - a_slice) / a_row + 1.0) as u32
    }
}

/// Appends a leaf's part of the buffer `coords` to `quads`, and says in `noise` where its lists begin.
pub(super) fn of_band(
    plan: &Plan,
    leaf: usize,
    band: &Region,
    walk: Option<WalkLayout>,
    noise: &mut NoiseUniform,
    quads: &mut Vec<[u32; 4]>,
) {
    let (octaves, first_in_rows) = (&plan.maps[leaf], walk.map_or(0, WalkLayout::first_in_rows));
    let mut coords: Vec<Coord> = Vec::new();
    let mut append = |axis: usize, first_octave: usize| {
        let start = 2 * quads.len() + coords.len() - first_octave;
        for along in texels(plan, band, axis) {
            coords.extend(octaves[first_octave..].iter().map(|maps| maps[axis].at(along)));
        }
        start as u32
    };
    noise.slices_at = append(3, 0);
    append(2, 0);
    (noise.rows_at, noise.row_stride) =
        (append(1, first_in_rows), (octaves.len() - first_in_rows) as u32);
    coords.resize(coords.len().next_multiple_of(2), bytemuck::Zeroable::zeroed());
    quads.extend_from_slice(bytemuck::cast_slice(&coords));
    if let Some(walk) = walk {
        noise.walks_at = quads.len() as u32;
        append_walks(plan, leaf, band, walk, quads);
    }
}

/// Appends what `walk.wgsl` reads: the index of each walk's first entry, and then an entry for each place where a walked
/// octave enters a cell. That holds the cell, the `start` and `lead` of the shader's `CellRun`, and the next such place as
/// `row << 8 | octave`. After the last one, that row is the band's height.
fn append_walks(
    plan: &Plan,
    leaf: usize,
    band: &Region,
    walk: WalkLayout,
    quads: &mut Vec<[u32; 4]>,
) {
    let (walked, height) = (&plan.maps[leaf][..walk.walked as usize], evaluated(plan, band)[1]);
    let (walks_at, step) =
        (quads.len(), if plan.recipe().window().rows == Rows::Up { -1.0 } else { 1.0 });
    let entries_at = walks_at + height.div_ceil(walk.rows) as usize;
    quads.resize(entries_at, [0; 4]);
    let mut current: Vec<Option<(CellSpan, f32)>> = vec![None; walked.len()];
    for (row, y) in (0u32..).zip(texels(plan, band, 1)) {
        if row % walk.rows == 0 {
            quads[walks_at + (row / walk.rows) as usize][0] = quads.len() as u32;
            current.fill(None);
        }
        for (slot, maps) in walked.iter().enumerate() {
            let (cell_run, along) = maps[1].cell_run(y);
            let lead = along as f32 * step - row as f32;
            if current[slot].replace((cell_run, lead)) != Some((cell_run, lead)) {
                if let Some(last) = quads[entries_at..].last_mut() {
                    last[3] = row << 8 | slot as u32;
                }
                quads.push([cell_run.cell, cell_run.start.to_bits(), lead.to_bits(), height << 8]);
            }
        }
    }
}

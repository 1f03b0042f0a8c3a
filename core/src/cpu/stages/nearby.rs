//! A short cut for displaced noise on a grid: Perlin and value noise in 2D, and Perlin noise in 3D, as on a
//! sphere.
//!
//! In a coarse octave, a whole block lands in a few neighbouring cells. Those cells are wrapped, hashed and
//! unpacked once, and each texel then fetches its corners with a shuffle instead of hashing. The result is
//! bit-identical to the general stage's, so it does not matter which of the two a block takes.

use fearless_simd::Simd;

use super::look_up::Scratch;
use crate::cpu::basis::perlin::{Corners, SIGNS, VALUES, VECTORS, corners_of, in_cell, unpack};
use crate::cpu::octave::corners;
use crate::cpu::octave::series::{PreparedOctave, Series};
use crate::cpu::positions::patch::CoordRun;
use crate::cpu::positions::site::{Grid, Probe, displaced};
use crate::plan::Coord;
use crate::simd::lanes::{Floats, Ints, Lanes, Words, splat};
use crate::simd::level::vectorized;
use crate::simd::run::{Extent, Plane, Run, SIDE, planes, vectors};
use crate::simd::shuffle::{lane_indices, shuffle, shuffle_reach};

/// The padding on a block's bounding box, in cells. It is more than rounding can move a texel.
const MARGIN: f32 = 1.0 / 256.0;
/// The greatest distance from the block's corner, in cells, at which `MARGIN` still covers the rounding.
const FURTHEST: f32 = 1024.0;
/// Adding this magic number to a small integer leaves that integer in the low bits of the f32.
const MAGIC_BIAS: f32 = 1.5 * (1 << 23) as f32;
/// The most shuffles to use for one look-up. More are slower than a scalar load for each lane.
const MOST_SHUFFLES: usize = 5;

/// The bounding box of a displaced block, in cells of its field, relative to its first texel before
/// displacement.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bounds {
    /// The minimum and the maximum along each axis.
    extremes: [[f32; 2]; 3],
    /// The step from one texel to the next. There is none along z.
    texel: [f32; 3],
}

impl Bounds {
    /// Measures the probe's block, or returns `None` if the short cut does not apply to this noise.
    pub(crate) fn new(series: &Series, [x, y]: [f32; 2], probe: &Probe<'_>) -> Option<Self> {
        let has_kernel =
            series.dims == 2 || series.dims == 3 && corners_of(series.tables.meaning) == SIGNS;
        if !has_kernel || !series.has_corners() || probe.displacement.len() != series.dims {
            return None;
        }
        let mut bounds = Self { texel: [x, y, 0.0], ..Self::default() };
        for (axis, moved) in probe.displacement.iter().enumerate() {
            bounds.extremes[axis] = vectorized!(series.level, simd => extremes(simd, &moved.value, axis, bounds.texel[axis], probe.extent));
        }
        Some(bounds)
    }
}

/// The minimum and maximum displaced position along `axis`, where undisplaced texels lie `texel` cells apart.
#[inline(always)]
fn extremes<S: Simd>(
    simd: S,
    moved: &Plane<f32>,
    axis: usize,
    texel: f32,
    extent: Extent,
) -> [f32; 2] {
    let (mut least, mut most) = (splat(simd, f32::MAX), splat(simd, f32::MIN));
    let down = if axis == 1 { texel } else { 0.0 };
    for index in extent.vectors::<S>() {
        let mut place = lane_indices(simd, index) * (texel - down);
        for row in extent.rows() {
            let position = moved[row].load::<S, Floats<S>>(simd, index) + place;
            (least, most, place) = (least.min(position), most.max(position), place + down);
        }
    }
    [least.least(), -(-most).least()]
}

/// The box of cells that a block lands in, in one octave.
struct Neighbourhood<'a> {
    /// The undisplaced positions of the block's columns and rows.
    runs: [&'a CoordRun; 2],
    /// The block's fraction along z.
    z: f32,
    /// The step from one texel to the next, in this octave's cells.
    rates: [f32; 3],
    /// The offset, in cells, from the cell of the block's first texel to the first cell of the box.
    first: [f32; 3],
    size: [f32; 3],
    cells: usize,
}

/// The nearby stage's scratch space: a neighbourhood's unit gradients, with planes indexed by corner and then
/// by axis. Other kinds of corner need none, because they stay packed as codes.
pub(crate) struct Nearby {
    vectors: Vec<Plane<u32>>,
}

impl Nearby {
    pub(crate) fn new(has_vectors: bool) -> Self {
        Self { vectors: planes(if has_vectors { 8 } else { 0 }) }
    }

    /// Adds octave `number` to `sum` and returns true, or returns false if the block spreads over too many
    /// cells.
    pub(crate) fn add(
        &mut self,
        scratch: &mut Scratch,
        series: &Series,
        (number, octave): (usize, &PreparedOctave),
        (grid, bounds, probe): (&Grid<'_>, &Bounds, &Probe<'_>),
        sum: &mut Plane<f32>,
    ) -> bool {
        let place = ([&grid.columns[number], &grid.rows[number]], grid.zw(number, series.dims)[0]);
        let near = vectorized!(series.level, simd => Neighbourhood::new(simd, series, octave, place, bounds, scratch));
        let Some(near) = near else { return false };
        corners::of_cells(
            series,
            &octave.wraps,
            &scratch.cells,
            Extent::of_list(near.cells),
            &mut scratch.codes,
        );
        match corners_of(series.tables.meaning) {
            SIGNS if series.dims == 2 && near.cells == 1 => {
                vectorized!(series.level, simd => near.add::<_, 2, SIGNS, 1, true>(simd, series, octave, probe, &scratch.codes, sum))
            }
            SIGNS if series.dims == 3 => {
                vectorized!(series.level, simd => near.add::<_, 3, SIGNS, 2, false>(simd, series, octave, probe, &scratch.codes, sum))
            }
            SIGNS => {
                vectorized!(series.level, simd => near.add::<_, 2, SIGNS, 1, false>(simd, series, octave, probe, &scratch.codes, sum))
            }
            VALUES => {
                vectorized!(series.level, simd => near.add::<_, 2, VALUES, 1, false>(simd, series, octave, probe, &scratch.codes, sum))
            }
            _ => vectorized!(series.level, simd => {
                self.unpack(simd, series, &scratch.codes[0], near.cells);
                near.add::<_, 2, VECTORS, 8, false>(simd, series, octave, probe, &self.vectors, sum);
            }),
        }
        true
    }

    #[inline(always)]
    fn unpack<S: Simd>(&mut self, simd: S, series: &Series, codes: &Plane<u32>, cells: usize) {
        let extent = Extent::of_list(cells);
        for (number, plane) in self.vectors.iter_mut().enumerate() {
            for row in extent.rows() {
                for index in extent.vectors::<S>() {
                    let part = unpack::<S>(
                        &series.tables,
                        VECTORS,
                        codes[row].load(simd, index),
                        number / 2,
                        number % 2,
                    );
                    plane[row].store::<S, _>(index, part.to_bits());
                }
            }
        }
    }
}

impl<'a> Neighbourhood<'a> {
    /// Finds the box of cells, and lists them row by row in `scratch.cells`. Returns `None` if the box is too
    /// large or too far away.
    #[inline(always)]
    fn new<S: Simd>(
        simd: S,
        series: &Series,
        octave: &PreparedOctave,
        (runs, z): ([&'a CoordRun; 2], Coord),
        bounds: &Bounds,
        scratch: &mut Scratch,
    ) -> Option<Self> {
        let (mut first, mut size, mut rates) = ([0.0; 3], [1.0; 3], [0.0; 3]);
        let (dims, starts) =
            (series.dims.min(3), [runs[0].fractions[0], runs[1].fractions[0], z.fraction]);
        for axis in 0..dims {
            let (start, frequency, [least, most]) =
                (starts[axis], octave.frequency[axis], bounds.extremes[axis]);
            let (low, high) = (start + least * frequency, start + most * frequency);
            rates[axis] = bounds.texel[axis] * frequency;
            if low.abs().max(high.abs()).max(rates[axis].abs() * SIDE as f32) > FURTHEST {
                return None;
            }
            first[axis] = (low - MARGIN).floor();
            size[axis] = (high + MARGIN).floor() - first[axis] + 1.0;
        }
        // Where the general stage hashes quickly, this stage is faster only if it can fetch by shuffles.
        let tables = &series.tables;
        let hashes_quickly = tables.vectors.is_empty()
            && !tables.is_wide()
            && (tables.squares.is_some() || shuffle_reach::<S>() == SIDE);
        let cells = (size[0] * size[1] * size[2]) as usize;
        if cells > if hashes_quickly { MOST_SHUFFLES * shuffle_reach::<S>() } else { SIDE * SIDE } {
            return None;
        }
        let (extent, start_cells) =
            (Extent::of_list(cells), [runs[0].cells[0], runs[1].cells[0], z.cell.cast_signed()]);
        for row in extent.rows() {
            for index in extent.vectors::<S>() {
                let mut number = lane_indices(simd, index) + (row * SIDE) as f32;
                for axis in 0..dims {
                    let further = ((number + 0.5) / size[axis]).floor();
                    let cell = (further.mul_add(-size[axis], number) + first[axis]).to_int()
                        + start_cells[axis];
                    scratch.cells[axis][row].store::<S, _>(index, octave.wraps[axis].cell(cell));
                    number = further;
                }
            }
        }
        Some(Self { runs, z: z.fraction, rates, first, size, cells })
    }

    /// The offset, in cells, from the box's first cell to each column or row in vector number `index`, before
    /// displacement. It comes from the rate and not from subtracting cells, because a tile may wrap in
    /// between.
    #[inline(always)]
    fn steps<S: Simd>(&self, simd: S, axis: usize, index: usize) -> Floats<S> {
        let fractions = &self.runs[axis].fractions;
        let unwrapped = lane_indices(simd, index).mul_add(self.rates[axis], fractions[0] + 0.5);
        (unwrapped - fractions.load::<S, Floats<S>>(simd, index)).floor() - self.first[axis]
    }

    /// Adds the noise to `sum`, fetching each texel's corners from `table`, which has `PLANES` words for each
    /// cell of the box. If the block lies in `ONE_CELL`, its corners are unpacked outside the loops.
    #[inline(always)]
    fn add<S: Simd, const D: usize, const C: Corners, const PLANES: usize, const ONE_CELL: bool>(
        &self,
        simd: S,
        series: &Series,
        octave: &PreparedOctave,
        probe: &Probe<'_>,
        table: &[Plane<u32>],
        sum: &mut Plane<f32>,
    ) {
        let (PreparedOctave { frequency, weight, .. }, extent) = (*octave, probe.extent);
        let ([columns, rows], curve, tables, [width, height, _]) =
            (self.runs, series.curve, &series.tables, self.size);
        let (table, moves): (_, [&Plane<f32>; D]) =
            (&table[..PLANES], std::array::from_fn(|axis| &*probe.displacement[axis].value));
        let shuffles = self.cells.div_ceil(shuffle_reach::<S>().max(1))
            + if shuffle_reach::<S>() == 0 { MOST_SHUFFLES } else { 0 };
        const { assert!(PLANES == 1 || !ONE_CELL) };
        let only = [Words::<S>::splat(simd, table[0][0][0]); PLANES];
        let mut down = Run::<f32>::default();
        for index in vectors::<S>(extent.rows) {
            down.store::<S, _>(index, self.steps(simd, 1, index) - self.first[2] * height);
        }
        for index in extent.vectors::<S>() {
            let (across, fraction) =
                (self.steps(simd, 0, index) + MAGIC_BIAS, columns.fractions.load(simd, index));
            for row in extent.rows() {
                let starts = [fraction, splat(simd, rows.fractions[row]), splat(simd, self.z)];
                let (mut crossed, mut point) = ([fraction; D], [fraction; D]);
                for axis in 0..D {
                    [crossed[axis], point[axis]] = displaced(
                        starts[axis],
                        moves[axis][row].load(simd, index),
                        splat(simd, frequency[axis]),
                    );
                }
                let lower =
                    if D == 3 { crossed[D - 1].mul_add(height, crossed[1]) } else { crossed[1] };
                let number = (lower + down[row]).mul_add(width, crossed[0] + across).to_bits();
                let picked = if ONE_CELL { only } else { pick(table, shuffles, number) };
                let noise = in_cell::<S, D, C>(
                    curve,
                    point,
                    #[inline(always)]
                    |word, corner, axis| match C {
                        VECTORS => picked[(2 * corner + axis) % PLANES].bitcast(),
                        _ => unpack(tables, C, picked[word % PLANES], corner, axis),
                    },
                );
                sum[row].add(index, noise.value, weight);
            }
        }
    }
}

/// Gathers each lane's entry from every plane of `table`. `numbers` are the bits of f32 indices that include
/// `MAGIC_BIAS`, and `shuffles` is how many shuffles it takes to cover the table.
#[inline(always)]
fn pick<S: Simd, const PLANES: usize>(
    table: &[Plane<u32>],
    shuffles: usize,
    numbers: Words<S>,
) -> [Words<S>; PLANES] {
    let mut found = [numbers; PLANES];
    if shuffles > MOST_SHUFFLES {
        let (mut lanes, mut entries) = (Run::<u32>::default(), [Run::<u32>::default(); PLANES]);
        lanes.store::<S, _>(0, numbers);
        for lane in 0..Words::<S>::LEN {
            let number = lanes[lane] as usize;
            for plane in 0..PLANES {
                entries[plane][lane] = table[plane][number / SIDE % SIDE][number % SIDE];
            }
        }
        for plane in 0..PLANES {
            found[plane] = entries[plane].load(numbers.bitcast().token(), 0);
        }
        return found;
    }
    for plane in 0..PLANES {
        found[plane] = shuffle(&table[plane], 0, numbers);
    }
    for group in 1..shuffles {
        let last_before = (MAGIC_BIAS.to_bits() as usize + group * shuffle_reach::<S>() - 1) as i32;
        let is_later =
            Ints::splat(numbers.bitcast().token(), last_before).simd_lt(numbers.cast_signed());
        for plane in 0..PLANES {
            found[plane] = is_later.select(shuffle(&table[plane], group, numbers), found[plane]);
        }
    }
    found
}

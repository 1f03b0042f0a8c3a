//! A short cut for displaced 2D Perlin and value noise on a grid.
//!
//! In a coarse octave, a whole block lands in a few neighbouring cells. Those are wrapped, hashed and
//! unpacked once, and a shuffle then replaces each texel's hash. The result is the general stage's to
//! the bit, so it does not matter which of the two a block takes.

use fearless_simd::Simd;

use super::basis::perlin::{Corners, SIGNS, VALUES, VECTORS, corners_of, in_cell, unpack};
use super::corners;
use super::look_up::Room;
use super::patch::CoordRun;
use super::series::{Octave, Series};
use super::simd::lanes::{Floats, Ints, Lanes, Words, splat};
use super::simd::level::vectorized;
use super::simd::run::{Extent, Plane, Run, SIDE, planes, vectors};
use super::simd::shuffle::{counting, shuffle, shuffle_reach};
use super::site::{Grid, Probe, displaced};

/// Widens the box that a block lands in by more than rounding can move it, in cells.
const MARGIN: f32 = 1.0 / 256.0;
/// The furthest that a texel may lie from the block's corner for that to hold, in cells.
const FURTHEST: f32 = 1024.0;
/// Added to a small whole number, this leaves it in the low bits of the f32.
const ALIGNER: f32 = 1.5 * (1 << 23) as f32;
/// More shuffles than this are slower than a load for each lane.
const MOST_SHUFFLES: usize = 5;

/// Where a displaced block lies, in cells of its field from its first texel.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    /// The least and the most, along x and y.
    extremes: [[f32; 2]; 2],
    /// The step from one texel to the next.
    texel: [f32; 2],
}

impl Bounds {
    pub(super) fn new(series: &Series, texel: [f32; 2], probe: &Probe<'_>) -> Self {
        let extremes = [0, 1].map(|axis| {
            let moved = probe.displacement.get(axis).map(|moved| &*moved.value);
            vectorized!(series.level, simd => extremes(simd, moved, axis, texel[axis], probe.extent))
        });
        Self { extremes, texel }
    }
}

#[inline(always)]
fn extremes<S: Simd>(
    simd: S,
    moved: Option<&Plane<f32>>,
    axis: usize,
    texel: f32,
    extent: Extent,
) -> [f32; 2] {
    let Some(moved) = moved else { return [f32::MIN, f32::MAX] };
    let (mut least, mut most) = (splat(simd, f32::MAX), splat(simd, f32::MIN));
    let down = if axis == 1 { texel } else { 0.0 };
    for index in extent.vectors::<S>() {
        let mut place = counting(simd, index) * (texel - down);
        for row in extent.rows() {
            let position = moved[row].load::<S, Floats<S>>(simd, index) + place;
            (least, most, place) = (least.min(position), most.max(position), place + down);
        }
    }
    [least.least(), -(-most).least()]
}

/// The box of cells that a block lands in, in one octave.
struct Neighbourhood<'a> {
    /// The block's own columns and rows.
    runs: [&'a CoordRun; 2],
    /// This octave's cells from one texel to the next.
    rates: [f32; 2],
    /// From the cell of the block's first texel to the first of the box.
    first: [f32; 2],
    width: f32,
    cells: usize,
}

/// The unit gradients of a neighbourhood, by corner and then by axis. Other corners stay in codes.
pub(super) struct Nearby {
    vectors: Vec<Plane<u32>>,
}

impl Nearby {
    pub(super) fn new(has_vectors: bool) -> Self {
        Self { vectors: planes(if has_vectors { 8 } else { 0 }) }
    }

    /// Adds the octave with this `number`, unless the block spreads over too many of its cells.
    pub(super) fn add(
        &mut self,
        room: &mut Room,
        series: &Series,
        (number, octave): (usize, &Octave),
        (grid, bounds, probe): (&Grid<'_>, &Bounds, &Probe<'_>),
        sum: &mut Plane<f32>,
    ) -> bool {
        let runs = [&grid.columns[number], &grid.rows[number]];
        let near = vectorized!(series.level, simd => Neighbourhood::new(simd, series, octave, runs, bounds, room));
        let Some(near) = near else { return false };
        corners::of_cells(
            series,
            &octave.wraps,
            &room.cells,
            Extent::of_list(near.cells),
            &mut room.codes,
        );
        match corners_of(series.tables.meaning) {
            SIGNS => {
                vectorized!(series.level, simd => near.add::<_, SIGNS, 1>(simd, series, octave, probe, &room.codes, sum))
            }
            VALUES => {
                vectorized!(series.level, simd => near.add::<_, VALUES, 1>(simd, series, octave, probe, &room.codes, sum))
            }
            _ => vectorized!(series.level, simd => {
                self.unpack(simd, series, &room.codes[0], near.cells);
                near.add::<_, VECTORS, 8>(simd, series, octave, probe, &self.vectors, sum);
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
    /// Also lists its cells in the room, row by row.
    #[inline(always)]
    fn new<S: Simd>(
        simd: S,
        series: &Series,
        octave: &Octave,
        runs: [&'a CoordRun; 2],
        bounds: &Bounds,
        room: &mut Room,
    ) -> Option<Self> {
        let (mut first, mut size, mut rates) = ([0.0; 2], [0.0; 2], [0.0; 2]);
        for axis in 0..2 {
            let (start, frequency, [least, most]) =
                (runs[axis].fractions[0], octave.frequency[axis], bounds.extremes[axis]);
            let (low, high) = (start + least * frequency, start + most * frequency);
            rates[axis] = bounds.texel[axis] * frequency;
            if low.abs().max(high.abs()).max(rates[axis].abs() * SIDE as f32) > FURTHEST {
                return None;
            }
            first[axis] = (low - MARGIN).floor();
            size[axis] = (high + MARGIN).floor() - first[axis] + 1.0;
        }
        // Where the general stage hashes quickly, only shuffles beat it.
        let tables = &series.tables;
        let hashes_quickly = tables.vectors.is_empty()
            && !tables.is_wide()
            && (tables.squares.is_some() || shuffle_reach::<S>() == SIDE);
        let cells = (size[0] * size[1]) as usize;
        if cells > if hashes_quickly { MOST_SHUFFLES * shuffle_reach::<S>() } else { SIDE * SIDE } {
            return None;
        }
        let extent = Extent::of_list(cells);
        for row in extent.rows() {
            for index in extent.vectors::<S>() {
                let number = counting(simd, index) + (row * SIDE) as f32;
                let down = ((number + 0.5) / size[0]).floor();
                for (axis, along) in [down.mul_add(-size[0], number), down].into_iter().enumerate()
                {
                    let cell = (along + first[axis]).to_int() + runs[axis].cells[0];
                    room.cells[axis][row].store::<S, _>(index, octave.wraps[axis].cell(cell));
                }
            }
        }
        Some(Self { runs, rates, first, width: size[0], cells })
    }

    /// The cells from the box's first to those of a vector of the block's columns or rows. They are
    /// counted rather than subtracted, because a tile may wrap in between.
    #[inline(always)]
    fn steps<S: Simd>(&self, simd: S, axis: usize, index: usize) -> Floats<S> {
        let fractions = &self.runs[axis].fractions;
        let unwrapped = counting(simd, index).mul_add(self.rates[axis], fractions[0] + 0.5);
        (unwrapped - fractions.load::<S, Floats<S>>(simd, index)).floor() - self.first[axis]
    }

    #[inline(always)]
    fn add<S: Simd, const C: Corners, const PLANES: usize>(
        &self,
        simd: S,
        series: &Series,
        octave: &Octave,
        probe: &Probe<'_>,
        table: &[Plane<u32>],
        sum: &mut Plane<f32>,
    ) {
        let (Octave { frequency, weight, .. }, extent) = (*octave, probe.extent);
        let ([columns, rows], curve, tables, width) =
            (self.runs, series.curve, &series.tables, self.width);
        let (table, moves) =
            (&table[..PLANES], [&*probe.displacement[0].value, &*probe.displacement[1].value]);
        let shuffles = self.cells.div_ceil(shuffle_reach::<S>().max(1))
            + if shuffle_reach::<S>() == 0 { MOST_SHUFFLES } else { 0 };
        let mut down = Run::<f32>::default();
        for index in vectors::<S>(extent.rows) {
            down.store::<S, _>(index, self.steps(simd, 1, index));
        }
        for index in extent.vectors::<S>() {
            let (across, fraction) =
                (self.steps(simd, 0, index) + ALIGNER, columns.fractions.load(simd, index));
            for row in extent.rows() {
                let [right, x] =
                    displaced(fraction, moves[0][row].load(simd, index), splat(simd, frequency[0]));
                let [lower, y] = displaced(
                    splat(simd, rows.fractions[row]),
                    moves[1][row].load(simd, index),
                    splat(simd, frequency[1]),
                );
                let number = (lower + down[row]).mul_add(width, right + across).to_bits();
                let picked = pick::<S, PLANES>(table, shuffles, number);
                let noise = in_cell::<S, 2, C>(
                    curve,
                    [x, y],
                    #[inline(always)]
                    |_, corner, axis| match C {
                        VECTORS => picked[(2 * corner + axis) % PLANES].bitcast(),
                        _ => unpack(tables, C, picked[0], corner, axis),
                    },
                );
                sum[row].add(index, noise.value, weight);
            }
        }
    }
}

/// The entries that aligned numbers name, in each plane of `table`. This many shuffles reach them all.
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
        let last_before = (ALIGNER.to_bits() as usize + group * shuffle_reach::<S>() - 1) as i32;
        let is_later =
            Ints::splat(numbers.bitcast().token(), last_before).simd_lt(numbers.cast_signed());
        for plane in 0..PLANES {
            found[plane] = is_later.select(shuffle(&table[plane], group, numbers), found[plane]);
        }
    }
    found
}

//! Splits positions into a cell and a fraction on the host, so that no kernel sees a large float.
//!
//! A position is kept as a *turn*: a fraction of the octave's period in 128-bit fixed point, where integer
//! overflow is exactly the wrap of the lattice. A turn depends on `origin + index` alone, which is why
//! chunks join. Even at the largest origin, it keeps over 60 bits of precision within the cell.

use crate::math::two_to;
use crate::recipe::{Axis, OctaveAxis, Units, limits};

/// The number of fractional bits that reach a kernel, which is all that an f32 holds just below 1.
const FRACTION_BITS: u32 = 24;
/// One more than the largest fraction, or limb of a [`Stepper`], as an integer.
const LIMB: u32 = 1 << FRACTION_BITS;

/// A lattice coordinate: a position along one axis of one octave.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Coord {
    /// The lattice cell, in `0..period`.
    pub cell: u32,
    /// The position within the cell, in 0..1 and never 1.
    pub fraction: f32,
}

/// A [`CellSpan`] also ends at each multiple of this, so that an f32 counts its texels exactly.
const LONGEST_CELL_RUN: i64 = 1 << 20;

/// Consecutive texels within one cell. Starting from any of those texels gives the same
/// `CellSpan`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CellSpan {
    /// The lattice cell, already wrapped on a tiled axis.
    pub cell: u32,
    /// The position of the first texel within the cell.
    pub start: f32,
}

/// Maps a coordinate along one axis to its position in one octave.
#[derive(Clone, Copy, Debug)]
pub struct AxisMap {
    /// The turn at position zero, before the origin is added.
    start: u128,
    /// The turn from one coordinate to the next, halved so that texel centres are whole multiples of it.
    half_step: u128,
    /// Twice the position of index 0, in texels.
    half_origin: i64,
    /// The octave's cells per unit of the coordinate.
    pub rate: f64,
    /// The number of cells after which the lattice repeats. On an untiled axis, it is a multiple of every
    /// table size.
    pub period: u32,
    /// The whole cells of the octave's shift, which are added to a cell after the wrap. On an untiled axis
    /// this is 0, because the shift is part of `start`.
    pub shift: u32,
    /// The number of texels after which a tiled axis repeats, bit for bit.
    repeat: Option<i64>,
    /// One texel as a fraction of the period, given as a numerator and a denominator.
    texel: [f64; 2],
    /// Whether the coordinate is in texels. It is false on a fixed axis.
    counts_texels: bool,
}

impl AxisMap {
    pub(crate) fn new(axis: &Axis, along: &OctaveAxis, units: Units) -> Self {
        let period = along.period.unwrap_or(limits::TABLE_SIZE);
        let (cells, span) = (f64::from(period), f64::from(axis.span));
        // One cell of the field and one texel, each as a fraction of the period: [numerator, denominator].
        let (cell, texel, shift): ([f64; 2], [f64; 2], u32) = match along.period {
            Some(_) => ([1.0, axis.extent], [1.0, span], along.shift_cells),
            None => ([along.frequency, cells], [along.frequency, cells * axis.scale], 0),
        };
        let (unit, half_origin) = match units {
            _ if axis.is_fixed => ([0.0, 1.0], 0),
            Units::Texels => (texel, 2 * axis.origin + (2.0 * axis.phase) as i64),
            Units::Cells => ([cell[0], cell[1] * axis.reference_cells], 0),
        };
        let start = turns(axis.offset, cell)
            .wrapping_add(turns(along.shift_fraction, [1.0, cells]))
            .wrapping_add(turns(f64::from(along.shift_cells - shift), [1.0, cells]));
        let counts_texels = units == Units::Texels && !axis.is_fixed;
        let repeat = (along.period.is_some() && counts_texels).then_some(i64::from(axis.span));
        Self {
            start,
            half_step: turns(0.5, unit),
            half_origin,
            rate: cells * unit[0] / unit[1],
            period,
            shift,
            repeat,
            texel,
            counts_texels,
        }
    }

    /// This map, moved along its axis by `texels`. The whole texels are added to the origin, so they give
    /// the same bits as a recipe with that origin.
    pub(crate) fn shifted(self, texels: f64) -> Self {
        let whole = if self.counts_texels { texels.round() } else { 0.0 };
        let rest = if texels == whole { 0 } else { turns(texels - whole, self.texel) };
        Self {
            start: self.start.wrapping_add(rest),
            half_origin: self.half_origin + 2 * whole as i64,
            ..self
        }
    }

    /// This map, zoomed so that coordinate zero lies at texel `start` and coordinates are `pitch` texels
    /// apart.
    pub(crate) fn zoomed(self, start: f64, pitch: f64) -> Self {
        // A sphere's axes are fixed. Only a displacement moves along them, so there is nothing to zoom.
        if !self.counts_texels {
            return self;
        }
        let shifted = self.shifted(start);
        if pitch == 1.0 {
            return shifted;
        }
        let (start, half_step) = (shifted.turn(0), turns(0.5 * pitch, self.texel));
        Self { start, half_step, half_origin: 0, rate: self.rate * pitch, repeat: None, ..self }
    }

    /// The most lattice points that this many consecutive `texels` can lie between, with room for rounding.
    pub fn points_under(&self, texels: usize) -> usize {
        (self.rate * texels as f64) as usize + 3
    }

    /// The position of texel `index`.
    #[inline]
    pub fn at(&self, index: i64) -> Coord {
        self.coord(self.turn(index))
    }

    /// Finds the positions of the texels from `first` on, moving by a `step` of 1 or -1.
    #[inline(always)]
    pub(crate) fn stepper(&self, first: i64, step: i64) -> Stepper<'_> {
        let limbs = |top: u64| [0, 1, 2].map(|limb| (top >> (limb * FRACTION_BITS)) as u32 % LIMB);
        let stride =
            if step > 0 { self.half_step << 1 } else { (self.half_step << 1).wrapping_neg() };
        // Half of the fraction's last bit makes truncation round to nearest.
        let start = ((self.turn(first) >> 64) as u64).wrapping_add(u64::from(LIMB / 2));
        Stepper {
            map: self,
            first,
            step,
            start: limbs(start),
            stride: limbs((stride >> 64) as u64),
        }
    }

    #[inline(never)]
    fn fill_one_by_one(&self, first: i64, step: i64, cells: &mut [i32], fractions: &mut [f32]) {
        let mut halves = self.halves(first);
        for (cell, fraction) in cells.iter_mut().zip(fractions) {
            let coord = self.coord(self.turn_at_halves(halves));
            (*cell, *fraction, halves) =
                (coord.cell.cast_signed(), coord.fraction, halves + 2 * step);
            if let Some(span) = self.repeat.filter(|span| !(0..2 * span).contains(&halves)) {
                halves -= 2 * span * step;
            }
        }
    }

    /// Where coordinate zero lies, in cells within the period.
    pub(crate) fn start_cells(&self) -> f64 {
        (self.turn(0) >> 64) as u64 as f64 / two_to(64) * f64::from(self.period)
    }

    /// The `CellSpan` that contains texel `index`, and the texel's offset from the start of it.
    pub fn cell_run(&self, index: i64) -> (CellSpan, u32) {
        let turn = self.turn(index);
        let period = u128::from(self.period);
        let (fraction, step) = (turn.wrapping_mul(period), self.half_step.wrapping_mul(2 * period));
        let texel = self.halves(index).div_euclid(2);
        let since_border =
            if self.rate < 0.75 { fraction.checked_div(step).unwrap_or(u128::MAX) } else { 0 };
        let along = since_border.min(texel.rem_euclid(LONGEST_CELL_RUN) as u128);
        // The top 32 bits of the 160-bit product of the turn and the period.
        let cell = ((turn >> 64) * period + (((turn & u128::from(u64::MAX)) * period) >> 64)) >> 64;
        let start = ((fraction - along * step) >> 64) as u64 as f32 / two_to(64) as f32;
        (CellSpan { cell: cell as u32, start }, along as u32)
    }

    /// The position at `coordinate`, which lies within [`limits::ORIGIN`] of zero.
    pub fn at_point(&self, coordinate: f64) -> Coord {
        let whole = coordinate.floor();
        let within = (coordinate - whole) * self.rate / f64::from(self.period);
        let within = (within - within.floor()) * two_to(64);
        self.coord(self.turn(whole as i64).wrapping_add(u128::from(within as u64) << 64))
    }

    /// Twice the position of texel `index`, in texels. On a tiled axis, it is wrapped into the first tile.
    fn halves(&self, index: i64) -> i64 {
        let halves = self.half_origin + 2 * index;
        self.repeat.map_or(halves, |span| halves.rem_euclid(2 * span))
    }

    #[inline]
    fn turn(&self, index: i64) -> u128 {
        self.turn_at_halves(self.halves(index))
    }

    #[inline]
    fn turn_at_halves(&self, halves: i64) -> u128 {
        self.start.wrapping_add(self.half_step.wrapping_mul(i128::from(halves).cast_unsigned()))
    }

    /// Splits a turn into a cell and a fraction. It rounds to nearest, so that a position exactly on the
    /// lattice stays in its own cell.
    #[inline]
    fn coord(&self, turn: u128) -> Coord {
        const DROPPED: u32 = 64 - FRACTION_BITS;
        let fixed =
            (((turn >> 64) * u128::from(self.period) + (1 << (DROPPED - 1))) >> DROPPED) as u64;
        let cell = (fixed >> FRACTION_BITS) as u32;
        Coord {
            cell: if cell == self.period { 0 } else { cell },
            fraction: unit_fraction(fixed as u32),
        }
    }
}

/// Finds the positions of consecutive texels, with arithmetic that vectorises.
///
/// On an untiled axis, the top 64 bits of a turn are three *limbs*: 24 spare bits, the fraction and the cell. Each has room
/// in 32 bits for 256 steps.
pub(crate) struct Stepper<'a> {
    map: &'a AxisMap,
    first: i64,
    step: i64,
    start: [u32; 3],
    stride: [u32; 3],
}

impl Stepper<'_> {
    /// The most texels that one stepper reaches.
    pub(crate) const TEXELS: usize = 1 << (u32::BITS - FRACTION_BITS);

    /// Writes the positions of `N` texels, from the stepper's texel number `skipped` on. They are bit-identical to
    /// those of [`AxisMap::at`].
    #[inline(always)]
    pub(crate) fn fill<const N: usize>(
        &self,
        skipped: usize,
        cells: &mut [i32; N],
        fractions: &mut [f32; N],
    ) {
        const { assert!(limits::TABLE_SIZE.ilog2() + 2 * FRACTION_BITS == u64::BITS) };
        let Self { map, first, step, start, stride } = *self;
        let mut is_exact = map.repeat.is_none() && map.period == limits::TABLE_SIZE;
        for lane in 0..N {
            let limb = |limb: usize| {
                start[limb].wrapping_add(
                    stride[limb].wrapping_mul((skipped as u32).wrapping_add(lane as u32)),
                )
            };
            let fraction = limb(1).wrapping_add(limb(0) / LIMB);
            cells[lane] =
                (limb(2).wrapping_add(fraction / LIMB) % limits::TABLE_SIZE).cast_signed();
            fractions[lane] = unit_fraction(fraction);
            // Each step misses at most one carry from the turn's low 64 bits. That matters only if the spare bits are
            // about to overflow.
            is_exact &= limb(0) % LIMB < LIMB - Self::TEXELS as u32;
        }
        if !is_exact {
            map.fill_one_by_one(first + step * skipped as i64, step, cells, fractions);
        }
    }
}

/// Converts the low `FRACTION_BITS` of a fixed-point position to a fraction in 0..1.
#[inline(always)]
fn unit_fraction(fixed: u32) -> f32 {
    (fixed % LIMB).cast_signed() as f32 / LIMB as f32
}

/// The fractional part of `count * ratio[0] / ratio[1]` in units of 2^-128, exact to the last bit.
fn turns(count: f64, ratio: [f64; 2]) -> u128 {
    let [(a, a_power), (b, b_power), (c, c_power)] = [count, ratio[0], ratio[1]].map(dyadic);
    let (mut power, divisor) = (128 + a_power + b_power - c_power, u128::from(c.unsigned_abs()));
    let product = u128::from(a.unsigned_abs()) * u128::from(b.unsigned_abs());
    let product = product.unbounded_shr(power.min(0).unsigned_abs());
    if product == 0 || divisor == 0 {
        return 0;
    }
    // Long division, in which the whole turns fall off the top.
    let (mut quotient, mut rest) = (product / divisor, product % divisor);
    while power > 0 {
        let bits = power.min(64);
        (quotient, rest) =
            ((quotient << bits) | ((rest << bits) / divisor), (rest << bits) % divisor);
        power -= bits;
    }
    if (a < 0) ^ (b < 0) ^ (c < 0) { quotient.wrapping_neg() } else { quotient }
}

/// Splits a finite number into the `(mantissa, power)` for which it equals `mantissa * 2^power`.
fn dyadic(number: f64) -> (i64, i32) {
    let exponent = (number.to_bits() >> 52 & 0x7ff) as i32;
    let mantissa = (number.to_bits() & ((1 << 52) - 1)) as i64 | i64::from(exponent != 0) << 52;
    (if number < 0.0 { -mantissa } else { mantissa }, exponent.max(1) - 1075)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn map(origin: i64, scale: f64, period: Option<u32>) -> AxisMap {
        let axis = Axis {
            offset: 0.0,
            origin,
            phase: 0.0,
            scale,
            span: 12,
            extent: 12.0 / scale,
            tiled: period.is_some(),
            reference_cells: 1.0,
            is_fixed: false,
        };
        AxisMap::new(
            &axis,
            &OctaveAxis { frequency: 1.0, period, ..OctaveAxis::default() },
            Units::Texels,
        )
    }

    #[test]
    fn turns_are_exact_fractions_of_2_to_the_128() {
        assert_eq!(turns(1.0, [1.0, 4.0]), 1 << 126);
        assert_eq!(turns(-1.0, [1.0, 4.0]), 3 << 126);
        assert_eq!(turns(1e15 + 1.0, [1.0, 2.0]), 1 << 127);
        assert_eq!(turns(1.0, [1.0, 3.0]), u128::MAX / 3);
        assert_eq!(turns(two_to(200), [1.0, 3.0]), u128::MAX / 3);
        assert_eq!(turns(-5.0, [two_to(-100), two_to(28)]), 5u128.wrapping_neg());
    }

    #[test]
    fn stepping_along_an_axis_gives_the_bits_of_each_texel_alone() {
        // In the last map, some texels lie where a carry decides how their position is rounded.
        let maps = [
            map(-7, 173.3, None),
            map(5, 12.0 / 7.0, Some(7)),
            map(1 << 50, 0.3, None),
            map(0, 3.0 * two_to(25), None),
        ];
        for (map, step) in maps.into_iter().flat_map(|map| [(map, 1), (map, -1)]) {
            let (mut cells, mut fractions) = ([0; Stepper::TEXELS], [0.0; Stepper::TEXELS]);
            map.stepper(3, step).fill(0, &mut cells, &mut fractions);
            for (count, (cell, fraction)) in (0..).zip(cells.into_iter().zip(fractions)) {
                assert_eq!(Coord { cell: cell as u32, fraction }, map.at(3 + step * count));
            }
        }
    }

    #[test]
    fn a_texel_on_the_lattice_lies_in_its_own_cell_although_a_third_is_not_exact() {
        for origin in [0, -3 << 40, 3 << 40] {
            assert_eq!(map(origin, 3.0, None).at(6), Coord { cell: 2, fraction: 0.0 });
        }
    }

    #[test]
    fn a_fraction_never_rounds_to_one() {
        assert_eq!(map(-1, 1e12, None).at(0), Coord { cell: 0, fraction: 0.0 });
        assert_eq!(map(-1, 1e6, None).at(0).cell, limits::TABLE_SIZE - 1);
    }

    #[test]
    fn a_tile_wraps_to_the_bit() {
        let tile = map(0, 12.0 / 5.0, Some(5));
        assert!((0..12).all(|index| tile.at(index) == tile.at(index + 12_000)));
        assert_eq!(tile.at(11).cell, 4);
    }

    #[test]
    fn a_run_in_a_cell_is_the_same_from_each_of_its_texels() {
        let runs: Vec<(CellSpan, u32)> =
            (0..4).map(|index| map(999_999_999_999_004, 3.7, None).cell_run(index)).collect();
        for (index, pair) in (1..).zip(runs.windows(2)) {
            let is_new_cell = pair[0].0.cell != pair[1].0.cell;
            assert_eq!(
                pair[1],
                if is_new_cell { (pair[1].0, 0) } else { (pair[0].0, pair[0].1 + 1) }
            );
            assert_eq!(pair[1], map(999_999_999_999_004 + index, 3.7, None).cell_run(0));
        }
    }
}

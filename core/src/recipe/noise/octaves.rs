//! The frequency, weight, shift and period of each octave of a field.

use crate::error::{Result, require};
use crate::recipe::{Basis, Field, limits};

/// The step from one octave's shift to the next, along each axis. The steps are irrational, so that the
/// shifts spread evenly: the inverse of the plastic number, the square of that, the inverse of the golden
/// ratio, and the square root of 2 minus 1.
const SHIFT_STEPS: [f64; 4] = [
    0.754_877_666_246_692_7,
    0.569_840_290_998_053_2,
    0.618_033_988_749_894_9,
    0.414_213_562_373_095_1,
];

/// The frequency, period and shift of one octave along one axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OctaveAxis {
    /// Cells of this octave per cell of the field. Tiling adjusts it to fit the period.
    pub frequency: f64,
    /// The number of cells after which the octave wraps, if the axis is tiled.
    pub(crate) period: Option<u32>,
    /// The whole part of the shift, added after the wrap.
    pub shift_cells: u32,
    /// The fraction of the shift, added to the position.
    pub shift_fraction: f64,
}

/// One octave of a field: its weight, and its frequency and shift along each axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Octave {
    /// The octave's weight in the sum. The magnitudes of a field's weights add up to 1.
    pub weight: f64,
    /// The octave along x, y, z and w. Axes beyond the field's dimensions are all zero.
    pub axes: [OctaveAxis; 4],
}

impl Octave {
    /// The highest frequency on any axis.
    pub fn frequency(&self) -> f64 {
        self.axes.iter().map(|along| along.frequency).fold(0.0, f64::max)
    }
}

/// The series `first * ratio^k`. It uses repeated multiplication, which unlike `powi` gives the same bits on
/// every platform.
fn geometric(first: f64, ratio: f64, count: u32) -> impl Iterator<Item = f64> {
    std::iter::successors(Some(first), move |term| Some(term * ratio)).take(count as usize)
}

impl Field {
    /// The octaves that are summed, without those of the warp.
    pub fn main_octaves(&self) -> Vec<Octave> {
        self.series(self.basis, self.number, 1.0, self.octaves)
    }

    /// The field number of the warp field that displaces `axis` at `tier`.
    pub(crate) fn warp_number(tier: u32, axis: usize) -> u32 {
        1 + 4 * tier + axis as u32
    }

    /// The octaves of each warp field, indexed by tier and then by the axis that the field displaces along.
    pub fn warp_octaves(&self) -> Vec<Vec<Vec<Octave>>> {
        let Some(warp) = self.warp else { return Vec::new() };
        let series = |tier: u32, axis: usize| {
            self.series(
                self.warp_basis(),
                Self::warp_number(tier, axis),
                warp.frequency,
                warp.octaves,
            )
        };
        (0..warp.depth)
            .map(|tier| (0..self.spatial_axes).map(|axis| series(tier, axis)).collect())
            .collect()
    }

    /// The sum of the main weights' magnitudes before they are normalised.
    pub(crate) fn amplitude(&self) -> f64 {
        geometric(1.0, self.gain.abs(), self.octaves).sum()
    }

    fn series(&self, basis: Basis, number: u32, base: f64, count: u32) -> Vec<Octave> {
        let amplitude: f64 = geometric(1.0, self.gain.abs(), count).sum();
        let terms = geometric(base, self.lacunarity, count).zip(geometric(1.0, self.gain, count));
        let octave = |(index, (frequency, weight)): (u32, (f64, f64))| {
            let shift_index =
                limits::OCTAVES * number + if self.aligned_octaves { 0 } else { index };
            let mut axes = [OctaveAxis::default(); 4];
            for (axis, along) in axes.iter_mut().enumerate().take(self.dims) {
                *along = self.along(basis, axis, frequency, shift_index);
            }
            Octave { weight: weight / amplitude, axes }
        };
        (0..).zip(terms).map(octave).collect()
    }

    fn along(&self, basis: Basis, axis: usize, frequency: f64, shift_index: u32) -> OctaveAxis {
        let along = self.axes[axis];
        // Odd rows of the 2D simplex lattice are staggered, so it repeats every two rows.
        let stride = if basis == Basis::Simplex && self.dims == 2 && axis == 1 { 2.0 } else { 1.0 };
        let period = along
            .tiled
            .then(|| stride * (along.extent * frequency / stride + 0.5).floor().max(1.0));
        let shift_index = if basis == Basis::Stripes && axis == 2 { 0 } else { shift_index };
        let shift = 256.0 * (f64::from(shift_index) * SHIFT_STEPS[axis]).fract();
        OctaveAxis {
            frequency: period.map_or(frequency, |period| period / along.extent),
            period: period.map(|period| period as u32),
            shift_cells: shift as u32,
            shift_fraction: shift.fract(),
        }
    }

    pub(crate) fn check_octaves(&self) -> Result<()> {
        let warp: Vec<Octave> = self.warp_octaves().into_iter().flatten().flatten().collect();
        for (setting, octaves) in [("octaves", self.main_octaves()), ("warp-octaves", warp)] {
            let mut axes = octaves.iter().flat_map(|octave| octave.axes);
            let fits = axes.all(|along| along.period.is_none_or(|period| period <= limits::PERIOD));
            require(
                fits,
                setting,
                "the finest octave has over 2^28 cells across the tile; use fewer",
            )?;
            let fits = octaves.iter().all(|octave| octave.frequency() <= limits::FREQUENCY);
            require(
                fits,
                setting,
                "the finest octave is over 1e12 times finer than a cell; use fewer",
            )?;
        }
        Ok(())
    }
}

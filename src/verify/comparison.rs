//! The result of comparing texels with the reference.

use super::heat_map::HeatMap;
use crate::error::Result;

/// The texel that is furthest from the reference.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WorstTexel {
    /// Its indices along x, y, z and w. For a list of points, x is the point's number.
    pub texel: [u32; 4],
    /// Its channel.
    pub channel: usize,
    /// What the reference gives.
    pub expected: f64,
    /// What was found.
    pub found: f64,
}

/// How some texels compare with the reference. Errors are what is left after quantisation.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The texels that were compared.
    pub texels: u64,
    /// Those that are beyond the tolerance, or not a number.
    pub mismatches: u64,
    /// Those that differ only because they lie within the tolerance of a jump.
    pub at_jumps: u64,
    /// The largest error. It is infinite if a value is not a number.
    pub max_error: f64,
    /// The root of the mean squared error.
    pub rms_error: f64,
    /// The error that is allowed.
    pub tolerance: f64,
    /// Where the largest error is.
    pub worst: WorstTexel,
    #[serde(skip)]
    pub(super) heat_map: HeatMap,
}

impl Comparison {
    /// Whether every texel is right.
    pub fn passed(&self) -> bool {
        self.mismatches == 0
    }

    /// A PNG heat map of the error, with its scale. Each pixel shows the worst of the texels, slices
    /// and frames behind it, and white is beyond the tolerance.
    pub fn heat_map_png(&self) -> Result<Vec<u8>> {
        self.heat_map.png(self.tolerance)
    }
}

/// What was found at one texel.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub(super) worst: WorstTexel,
    pub(super) error: f64,
    pub(super) at_jump: bool,
}

/// A comparison in the making.
pub(super) struct Tally {
    comparison: Comparison,
    squares: f64,
}

impl Tally {
    pub(super) fn new(size: [u32; 2], tolerance: f64) -> Self {
        let heat_map = HeatMap::new(size);
        let worst = WorstTexel::default();
        let comparison = Comparison {
            texels: 0,
            mismatches: 0,
            at_jumps: 0,
            max_error: 0.0,
            rms_error: 0.0,
            tolerance,
            worst,
            heat_map,
        };
        Self { comparison, squares: 0.0 }
    }

    pub(super) fn add(&mut self, Verdict { worst, error, at_jump }: Verdict) {
        let comparison = &mut self.comparison;
        if error > comparison.max_error || comparison.texels == 0 {
            (comparison.max_error, comparison.worst) = (error, worst);
        }
        comparison.texels += 1;
        comparison.mismatches += u64::from(error > comparison.tolerance);
        comparison.at_jumps += u64::from(at_jump);
        comparison.heat_map.add(worst.texel, error);
        self.squares += error * error;
    }

    pub(super) fn mismatches(&self) -> u64 {
        self.comparison.mismatches
    }

    pub(super) fn finish(self) -> Comparison {
        Comparison {
            rms_error: (self.squares / self.comparison.texels.max(1) as f64).sqrt(),
            ..self.comparison
        }
    }
}

//! Adds up what was found at each texel, and draws the verdict.

use super::comparison::{Comparison, Doubt, Remedies, Verdict, WorstTexel};
use super::heat_map::HeatMap;
use super::judge::JudgedTexel;
use super::tolerance::Tolerance;
use crate::plan::Region;

/// A pass needs the mean error to be below this fraction of the values' mean magnitude. An image of zeros
/// scores 1, and values that are 1% too small score twice this limit.
const SHARE_OF_MAGNITUDE: f64 = 1.0 / 200.0;
/// A pass needs the mean excused error to be below this fraction of the values' mean absolute deviation. A
/// different picture scores about 1, however large a constant is added to both.
const SHARE_OF_VARIATION: f64 = 1.0 / 20.0;
/// A pass needs the summed heights of the crossed jumps to be below this many times the summed absolute
/// deviation of the other texels. A texel that lies exactly on a jump proves little.
const MOST_JUMPS: f64 = 20.0;
/// How many mismatches are kept, as evidence of which extremes a device may have measured for `minmax`.
const KEPT_MISMATCHES: usize = 1 << 12;

/// The outcome for one texel. The variants are ordered from best to worst.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TexelOutcome {
    #[default]
    Right,
    /// The texel is on the other side of a jump that lies within rounding error of it.
    AtJump,
    Wrong,
}

/// What was found at one texel.
#[derive(Clone, Copy, Default)]
pub(super) struct TexelFinding {
    pub(super) subject: JudgedTexel,
    /// The standing of the worst channel, which `error` and `worst` also describe.
    pub(super) standing: TexelOutcome,
    pub(super) error: f64,
    pub(super) worst: WorstTexel,
    /// The expected value of each channel, clamped to what the format can store.
    pub(super) signal: [f64; 4],
    /// The sum of the channels' errors. It includes jumps, except those that the texel lies exactly on.
    pub(super) total_error: f64,
    /// The sum of the channels' errors that exceed the smallest bound, and so pass only if trials excuse
    /// them.
    pub(super) excused: f64,
    /// The summed heights of the jumps that the texel lies exactly on, and that the device has crossed.
    pub(super) jumps: f64,
}

/// A finite value that is beyond its bound.
#[derive(Clone, Copy)]
pub(super) struct Mismatch {
    pub(super) subject: JudgedTexel,
    pub(super) channel: usize,
    pub(super) found: f64,
}

/// The running totals of a comparison.
pub(super) struct Tally {
    texels: u64,
    mismatches: u64,
    at_jumps: u64,
    max_error: f64,
    squares: f64,
    /// The wrong texel with the largest error. If none is wrong, it is the texel with the largest error.
    worst: TexelFinding,
    heat_map: HeatMap,
    total_error: f64,
    excused: f64,
    jumps: f64,
    first_mismatches: Vec<Mismatch>,
    has_arbitrary_extremes: bool,
    /// How many texels have not crossed a jump that they lie exactly on. `magnitude`, `means` and `variation`
    /// cover only these texels.
    firm_texels: u64,
    magnitude: f64,
    /// The running mean of each channel. `variation` sums the absolute deviations from it.
    means: [f64; 4],
    variation: f64,
}

impl Tally {
    pub(super) fn new(region: &Region) -> Self {
        Self {
            texels: 0,
            mismatches: 0,
            at_jumps: 0,
            max_error: 0.0,
            squares: 0.0,
            worst: TexelFinding::default(),
            heat_map: HeatMap::new(region),
            total_error: 0.0,
            excused: 0.0,
            jumps: 0.0,
            first_mismatches: Vec::new(),
            has_arbitrary_extremes: false,
            firm_texels: 0,
            magnitude: 0.0,
            means: [0.0; 4],
            variation: 0.0,
        }
    }

    pub(super) fn add(&mut self, finding: &TexelFinding) {
        let badness =
            |finding: &TexelFinding| (finding.standing == TexelOutcome::Wrong, finding.error);
        if self.texels == 0 || badness(finding) > badness(&self.worst) {
            self.worst = *finding;
        }
        let is_wrong = finding.standing == TexelOutcome::Wrong;
        self.texels += 1;
        self.mismatches += u64::from(is_wrong);
        self.at_jumps += u64::from(finding.standing == TexelOutcome::AtJump);
        self.max_error = self.max_error.max(finding.error);
        self.squares += finding.error * finding.error;
        self.heat_map
            .add(finding.worst.texel, if is_wrong { f64::INFINITY } else { finding.error });

        self.total_error += finding.total_error;
        self.excused += finding.excused;
        if is_wrong && finding.error.is_finite() && self.first_mismatches.len() < KEPT_MISMATCHES {
            let WorstTexel { channel, found, .. } = finding.worst;
            self.first_mismatches.push(Mismatch { subject: finding.subject, channel, found });
        }
        if finding.jumps > 0.0 {
            self.jumps += finding.jumps;
            return;
        }
        self.firm_texels += 1;
        for (mean, signal) in self.means.iter_mut().zip(finding.signal) {
            self.magnitude += signal.abs();
            self.variation += (signal - *mean).abs();
            *mean += (signal - *mean) / self.firm_texels as f64;
        }
    }

    pub(super) fn texels(&self) -> u64 {
        self.texels
    }

    pub(super) fn mismatches(&self) -> u64 {
        self.mismatches
    }

    pub(super) fn first_mismatches(&self) -> &[Mismatch] {
        &self.first_mismatches
    }

    /// Attributes any mismatches to `minmax` extremes that rounding has set, which makes a failure
    /// inconclusive. It does nothing if a value was not finite, since no extremes explain that.
    pub(super) fn blame_extremes(&mut self) {
        if self.mismatches > 0 && self.max_error.is_finite() {
            (self.mismatches, self.has_arbitrary_extremes) = (0, true);
        }
    }

    /// The worst texel so far, and its worst channel.
    pub(super) fn worst(&self) -> (JudgedTexel, usize) {
        (self.worst.subject, self.worst.worst.channel)
    }

    /// The reason, if any, why the picture could be wrong although every texel is within its bound.
    fn doubt(&self) -> Option<Doubt> {
        let most = SHARE_OF_MAGNITUDE * self.magnitude;
        if self.has_arbitrary_extremes {
            Some(Doubt::Extremes)
        } else if self.jumps > MOST_JUMPS * self.variation {
            Some(Doubt::OnJumps)
        } else if self.excused > most.min(SHARE_OF_VARIATION * self.variation) {
            Some(Doubt::Chaotic)
        } else {
            (self.total_error > most).then_some(Doubt::Faint)
        }
    }

    /// The inconclusive comparison of no texels.
    pub(super) fn abandon(self, doubt: Doubt, remedies: Remedies) -> Comparison {
        let comparison = self.finish(&Tolerance::UNKNOWN, f64::INFINITY, remedies);
        Comparison { verdict: Verdict::Inconclusive, doubt: Some(doubt), ..comparison }
    }

    /// Draws the verdict. `bound` is the worst texel's bound.
    pub(super) fn finish(
        self,
        tolerance: &Tolerance,
        bound: f64,
        remedies: Remedies,
    ) -> Comparison {
        let doubt = self.doubt().filter(|_| self.mismatches == 0);
        Comparison {
            verdict: match (self.mismatches, doubt) {
                (1.., _) => Verdict::Fail,
                (0, Some(_)) => Verdict::Inconclusive,
                (0, None) => Verdict::Pass,
            },
            doubt,
            texels: self.texels,
            mismatches: self.mismatches,
            at_jumps: self.at_jumps,
            max_error: self.max_error,
            rms_error: (self.squares / self.texels.max(1) as f64).sqrt(),
            tolerance: tolerance.widest(),
            bound,
            worst: self.worst.worst,
            rivers: None,
            heat_map: self.heat_map,
            remedies,
        }
    }
}

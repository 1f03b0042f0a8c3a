//! Judges stored texels against the reference.

use rayon::prelude::*;

use super::comparison::{Tally, Verdict, WorstTexel};
use super::jumps::nudges;
use super::tolerance::{Errors, has_jumps, tolerance};
use crate::plan::Layout;
use crate::recipe::{Bits, Range, Recipe, Units};
use crate::reference::{Nudge, Reference, decode};

/// After this many mismatches the verdict is clear, and no more time is spent looking for jumps.
const ENOUGH_MISMATCHES: u64 = 1000;
/// Texels that are judged together.
const BATCH: usize = 1 << 14;

/// A texel to be judged.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    /// For the report.
    pub(super) texel: [u32; 4],
    pub(super) units: Units,
    pub(super) point: [f64; 4],
    /// What the reference gives, if it is known already.
    pub(super) expected: Option<[f64; 4]>,
}

pub(super) struct Judge {
    pub(super) reference: Reference,
    pub(super) tolerance: f64,
    /// Empty unless the output can jump.
    nudges: Vec<Nudge>,
    channels: usize,
    range: Range,
}

/// How far the stored form of `value` may lie from it: half a step, and the rounding of the f32
/// arithmetic that finds the step.
pub(super) fn quantisation(bits: Bits, range: Range, value: f64) -> f64 {
    match (bits.top(), bits) {
        (Some(top), _) => {
            range.width() / top / 2.0
                + 2.0 * f64::from(f32::EPSILON) * range.low.abs().max(range.high.abs())
        }
        (None, Bits::Half) => 2f64.powf(value.abs().log2().floor().max(-14.0) - 11.0),
        (None, _) => 0.0,
    }
}

impl Judge {
    pub(super) fn new(recipe: &Recipe) -> Self {
        let reference = Reference::new(recipe);
        let errors: Vec<Errors> = recipe
            .fields
            .iter()
            .zip(reference.levels())
            .map(|(field, levels)| Errors::of(field, levels))
            .collect();
        Self {
            reference,
            tolerance: tolerance(recipe, &errors),
            nudges: if has_jumps(recipe) { nudges(recipe, &errors) } else { Vec::new() },
            channels: recipe.channels(),
            range: recipe.range(),
        }
    }

    /// Judges consecutive texels. `subject` takes a texel's number among them, and skips it with `None`.
    pub(super) fn judge(
        &self,
        bytes: &[u8],
        layout: Layout,
        subject: impl Fn(usize) -> Option<Subject> + Sync,
        tally: &mut Tally,
    ) {
        for (batch, bytes) in bytes.chunks(BATCH * layout.texel_bytes()).enumerate() {
            let nudges: &[Nudge] =
                if tally.mismatches() < ENOUGH_MISMATCHES { &self.nudges } else { &[] };
            let judge = |(index, bytes): (usize, &[u8])| {
                Some(self.verdict(subject(batch * BATCH + index)?, bytes, layout.bits, nudges))
            };
            let verdicts: Vec<Option<Verdict>> =
                bytes.par_chunks(layout.texel_bytes()).enumerate().map(judge).collect();
            verdicts.into_iter().flatten().for_each(|verdict| tally.add(verdict));
        }
    }

    fn verdict(&self, subject: Subject, bytes: &[u8], bits: Bits, nudges: &[Nudge]) -> Verdict {
        let evaluate = |nudge: Nudge| self.reference.texel(subject.units, subject.point, nudge);
        let expected = subject.expected.unwrap_or_else(|| evaluate(Nudge::default()));
        let storable = |value: f64| match (bits.top(), bits) {
            (Some(_), _) => value.clamp(self.range.low, self.range.high),
            (None, Bits::Half) => value.clamp(-65504.0, 65504.0),
            (None, _) => value,
        };
        // The worst channel's distance from the values between `low` and `high`.
        let against = |low: [f64; 4], high: [f64; 4]| {
            let of_channel = |channel: usize| {
                let found =
                    decode(&bytes[channel * bits.bytes()..][..bits.bytes()], bits, self.range);
                let distance =
                    (storable(low[channel]) - found).max(found - storable(high[channel]));
                let is_number = found.is_finite() && expected[channel].is_finite();
                let error = if is_number {
                    (distance - quantisation(bits, self.range, found)).max(0.0)
                } else {
                    f64::INFINITY
                };
                Verdict {
                    worst: WorstTexel {
                        texel: subject.texel,
                        channel,
                        expected: expected[channel],
                        found,
                    },
                    error,
                    at_jump: false,
                }
            };
            (1..self.channels).map(of_channel).fold(of_channel(0), |worst, next| {
                if next.error > worst.error { next } else { worst }
            })
        };
        let direct = against(expected, expected);
        if direct.error <= self.tolerance || nudges.is_empty() {
            return direct;
        }
        let (mut low, mut high) = (expected, expected);
        for nudged in nudges.iter().map(|&nudge| evaluate(nudge)) {
            low = std::array::from_fn(|channel| low[channel].min(nudged[channel]));
            high = std::array::from_fn(|channel| high[channel].max(nudged[channel]));
        }
        let excused = against(low, high);
        if excused.error <= self.tolerance { Verdict { at_jump: true, ..excused } } else { direct }
    }
}

//! Judges stored texels against the reference.

use rayon::prelude::*;

use super::bound::{PAIRS, Trials};
use super::comparison::{Comparison, WorstTexel};
use super::tally::{Finding, Standing, Tally};
use super::tolerance::{BASE, Tolerance};
use crate::plan::Layout;
use crate::recipe::{Bits, Range, Recipe, Units};
use crate::reference::{Reference, Rounding, decode};

/// After this many mismatches the verdict is clear, and a texel gets only a few trials.
const ENOUGH_MISMATCHES: u64 = 100;
const HASTY_PAIRS: u64 = 2;
/// Texels that are judged together: few at first, so that garbage is soon known for what it is.
const BATCH: [u64; 2] = [1 << 7, 1 << 14];

/// A texel to be judged.
#[derive(Clone, Copy, Default)]
pub(super) struct Subject {
    /// For the report.
    pub(super) texel: [u32; 4],
    /// The number of its seed on a contact sheet.
    pub(super) seed: usize,
    pub(super) units: Units,
    pub(super) point: [f64; 4],
    /// What the reference gives, if it is known already.
    pub(super) expected: Option<[f64; 4]>,
}

pub(super) struct Judge {
    pub(super) reference: Reference,
    pub(super) tolerance: Tolerance,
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
        Self {
            tolerance: Tolerance::of(recipe, &reference.normalizations()),
            reference,
            channels: recipe.channels(),
            range: recipe.range(),
        }
    }

    /// Judges consecutive texels. `subject` takes a texel's number among them, and skips it with `None`.
    pub(super) fn judge(
        &self,
        mut bytes: &[u8],
        layout: Layout,
        subject: impl Fn(usize) -> Option<Subject> + Sync,
        tally: &mut Tally,
    ) {
        let mut done: usize = 0;
        while !bytes.is_empty() {
            let count = tally.texels().clamp(BATCH[0], BATCH[1]) as usize;
            let (batch, rest) = bytes.split_at(bytes.len().min(count * layout.texel_bytes()));
            let pairs = if tally.mismatches() < ENOUGH_MISMATCHES { PAIRS } else { HASTY_PAIRS };
            let judge = |(index, bytes): (usize, &[u8])| {
                Some(self.finding(subject(done + index)?, bytes, layout.bits, pairs))
            };
            let findings: Vec<Option<Finding>> =
                batch.par_chunks(layout.texel_bytes()).enumerate().map(judge).collect();
            findings.iter().flatten().for_each(|finding| tally.add(finding));
            (bytes, done) = (rest, done + count);
        }
    }

    /// Ends a comparison, with the whole bound of its worst texel.
    pub(super) fn conclude(&self, tally: Tally) -> Comparison {
        let (subject, channel) = tally.worst();
        let mut trials = self.trials(&subject);
        (0..PAIRS).for_each(|_| trials.add_pair());
        tally.finish(&self.tolerance, self.tolerance.at_texel(trials.bound(channel)))
    }

    fn expected(&self, subject: &Subject) -> [f64; 4] {
        let evaluate =
            || self.reference.texel(subject.units, subject.point, &mut Rounding::exact());
        subject.expected.unwrap_or_else(evaluate)
    }

    fn trials(&self, subject: &Subject) -> Trials<'_> {
        Trials::new(&self.reference, subject.units, subject.point, self.expected(subject))
    }

    /// What `bits` would make of a value, short of quantising it.
    fn storable(&self, value: f64, bits: Bits) -> f64 {
        match (bits.top(), bits) {
            (Some(_), _) => value.clamp(self.range.low, self.range.high),
            (None, Bits::Half) => value.clamp(-65504.0, 65504.0),
            (None, _) => value,
        }
    }

    /// Judges one texel. It gets no more trials than it needs, and at most `pairs` pairs.
    fn finding(&self, subject: Subject, bytes: &[u8], bits: Bits, pairs: u64) -> Finding {
        let expected = self.expected(&subject);
        let subject = Subject { expected: Some(expected), ..subject };
        let mut trials = self.trials(&subject);
        let mut finding = Finding { subject, ..Finding::default() };
        for (channel, bytes) in bytes.chunks(bits.bytes()).enumerate().take(self.channels) {
            let found = decode(bytes, bits, self.range);
            let error_against = |value: f64| {
                let distance = (self.storable(value, bits) - found).abs();
                if distance.is_finite() {
                    (distance - quantisation(bits, self.range, found)).max(0.0)
                } else {
                    f64::INFINITY
                }
            };
            let error = error_against(expected[channel]);
            let allowed = |trials: &Trials<'_>| self.tolerance.at_texel(trials.bound(channel));
            while error > allowed(&trials)
                && trials.pairs() < pairs
                && self.tolerance.may_excuse(error)
            {
                trials.add_pair();
            }
            let allowed = allowed(&trials);
            let is_across_jump = || {
                let nearest = trials.across_jump(channel, found);
                self.tolerance.may_excuse(error)
                    && nearest.is_some_and(|value| error_against(value) <= allowed)
            };
            let standing = if error <= allowed.min(self.tolerance.widest()) {
                Standing::Right
            } else if error <= allowed || is_across_jump() {
                Standing::AtJump
            } else {
                Standing::Wrong
            };

            finding.signal[channel] = self.storable(expected[channel], bits);
            let excused = if error > self.tolerance.at_texel(BASE) { error } else { 0.0 };
            finding.excused += excused;
            finding.total_error += if self.tolerance.is_chosen() { excused } else { error };
            let error = if standing == Standing::AtJump { 0.0 } else { error };
            if channel == 0 || (standing, error) > (finding.standing, finding.error) {
                (finding.standing, finding.error) = (standing, error);
                finding.worst = WorstTexel {
                    texel: subject.texel,
                    channel,
                    expected: expected[channel],
                    found,
                };
            }
        }
        finding
    }
}

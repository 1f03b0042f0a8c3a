//! Judges stored texels against the reference.

use super::bound::{PAIRS, Trials};
use super::comparison::{Comparison, Remedies, WorstTexel};
use super::tally::{Mismatch, Standing, Tally, TexelFinding};
use super::tolerance::{BASE, Tolerance};
use crate::internals::*;
use crate::plan::Layout;
use crate::recipe::{Bits, Conversion, Range, Recipe, Units, Window};
use crate::reference::{Batches, Reference, Refit, Rounding, decode};

/// After this many mismatches the verdict is clear, and a texel gets only a few trials.
const ENOUGH_MISMATCHES: u64 = 100;
const HASTY_PAIRS: u64 = 2;
/// Texels that are judged together: few at first, so that garbage is soon known for what it is.
const BATCH: [u64; 2] = [1 << 7, 1 << 14];

/// The pairs of nudges that look for the far side of a jump. A texel may lie on several at once.
const NUDGED_PAIRS: u64 = 32;
/// A texel that this many have not moved lies on no jump. Two jumps can cancel in a single pair.
const FIRST_NUDGED_PAIRS: u64 = 6;
/// A jump is at least this many times as high as the error that is left on its far side.
const LEAST_JUMP: f64 = 64.0;

/// A texel to be judged.
#[derive(Clone, Copy, Default)]
pub(super) struct JudgedTexel {
    /// For the report.
    pub(super) texel: [u32; 4],
    /// The number of its seed on a contact sheet.
    pub(super) seed: usize,
    pub(super) units: Units,
    pub(super) point: [f64; 4],
    /// What the reference gives, if it is known already.
    pub(super) expected: Option<[f64; 4]>,
}

#[derive(Clone)]
pub(super) struct Judge {
    pub(super) reference: Reference,
    pub(super) tolerance: Tolerance,
    channels: usize,
    range: Range,
    remedies: Remedies,
    /// Whether `minmax` has other extremes than the definition's, so that no value is known beforehand.
    is_refitted: bool,
}

/// How far the stored form of `value` may lie from it: half a step, and the rounding of the f32
/// arithmetic that finds the step.
pub(super) fn quantisation(bits: Bits, range: Range, value: f64) -> f64 {
    match (bits.top(), bits) {
        (Some(top), _) => {
            range.width() / top / 2.0
                + 2.0 * f64::from(f32::EPSILON) * range.low().abs().max(range.high().abs())
        }
        (None, Bits::Half) => 2f64.powf(value.abs().log2().floor().max(-14.0) - 11.0),
        (None, _) => 0.0,
    }
}

impl Judge {
    /// `chosen` is a tolerance that replaces each texel's own bound.
    pub(super) fn new<E>(
        recipe: &Recipe,
        conversion: Option<Conversion>,
        chosen: Option<f64>,
        batches: &mut Batches<'_, E>,
    ) -> Result<Self, E> {
        let reference = Reference::measured(recipe, conversion, batches)?;
        let tolerance = Tolerance::of(recipe, conversion, &reference.normalizations());
        Ok(Self {
            tolerance: chosen.into_iter().fold(tolerance, Tolerance::replaced_by),
            reference,
            channels: recipe.channels(),
            range: recipe.range(),
            remedies: Remedies::of(recipe),
            is_refitted: false,
        })
    }

    /// Searches for the extremes of `minmax` that explain these mismatches best.
    pub(super) fn refitted<E>(
        &self,
        window: &Window,
        mismatches: &[Mismatch],
        bits: Bits,
        batches: &mut Batches<'_, E>,
    ) -> Result<Refit<Self>, E> {
        let error = |reference: &Reference, number: u64| {
            let Mismatch { subject, channel, found } = mismatches[number as usize];
            let expected = reference.texel(subject.units, subject.point, &mut Rounding::exact());
            self.error(found, expected[channel], bits)
        };
        let best =
            self.reference.with_best_extremes(window, batches, mismatches.len() as u64, error)?;
        Ok(best.map(|reference| Self { reference, is_refitted: true, ..*self }))
    }

    /// Judges consecutive texels. `subject` takes a texel's number among them, and skips it with `None`.
    pub(super) fn judge<E>(
        &self,
        mut bytes: &[u8],
        layout: Layout,
        subject: impl Fn(usize) -> Option<JudgedTexel> + Sync,
        tally: &mut Tally,
        batches: &mut Batches<'_, E>,
    ) -> Result<(), E> {
        let mut done: usize = 0;
        while !bytes.is_empty() {
            let count = tally.texels().clamp(BATCH[0], BATCH[1]) as usize;
            let (batch, rest) = bytes.split_at(bytes.len().min(count * layout.texel_bytes()));
            let pairs = if tally.mismatches() < ENOUGH_MISMATCHES { PAIRS } else { HASTY_PAIRS };
            let size = layout.texel_bytes();
            let judge = |index: u64| {
                let (subject, bytes) =
                    (subject(done + index as usize)?, &batch[index as usize * size..][..size]);
                Some(self.finding(subject, bytes, layout.bits, pairs))
            };
            let take = |finding: Option<TexelFinding>| {
                finding.iter().for_each(|finding| tally.add(finding))
            };
            batches.for_each((batch.len() / size) as u64, judge, take)?;
            (bytes, done) = (rest, done + count);
        }
        Ok(())
    }

    /// Ends a comparison, with the whole bound of its worst texel.
    pub(super) fn conclude(&self, tally: Tally) -> Comparison {
        let (subject, channel) = tally.worst();
        let mut trials = self.trials(&subject, self.expected(&subject));
        (0..PAIRS).for_each(|_| trials.add_pair());
        tally.finish(&self.tolerance, self.tolerance.at_texel(trials.bound(channel)), self.remedies)
    }

    fn expected(&self, subject: &JudgedTexel) -> [f64; 4] {
        let evaluate =
            || self.reference.texel(subject.units, subject.point, &mut Rounding::exact());
        subject.expected.filter(|_| !self.is_refitted).unwrap_or_else(evaluate)
    }

    fn trials(&self, subject: &JudgedTexel, expected: [f64; 4]) -> Trials<'_> {
        Trials::new(&self.reference, subject.units, subject.point, expected)
    }

    /// What `bits` would make of a value, short of quantising it.
    fn storable(&self, value: f64, bits: Bits) -> f64 {
        match (bits.top(), bits) {
            (Some(_), _) => value.clamp(self.range.low(), self.range.high()),
            (None, Bits::Half) => value.clamp(-65504.0, 65504.0),
            (None, _) => value,
        }
    }

    /// How far a stored value lies from `expected`, beyond what quantisation explains.
    fn error(&self, found: f64, expected: f64, bits: Bits) -> f64 {
        let distance = (self.storable(expected, bits) - found).abs();
        if distance.is_finite() {
            (distance - quantisation(bits, self.range, found)).max(0.0)
        } else {
            f64::INFINITY
        }
    }

    /// If a formula puts a texel right on a jump, as `mod(x, 0.1)` does at x = 0.3, and the device has
    /// landed on its far side: the error against that side. `error_against` takes a side's value.
    fn error_beyond_jump(
        &self,
        subject: &JudgedTexel,
        channel: usize,
        error: f64,
        error_against: impl Fn(f64) -> f64,
    ) -> Option<f64> {
        if error <= LEAST_JUMP * BASE || !self.tolerance.may_excuse(error) {
            return None;
        }
        let mut has_moved = false;
        for number in 0..NUDGED_PAIRS {
            let errors = Rounding::nudged_pair(number).map(|mut nudge| {
                error_against(
                    self.reference.texel(subject.units, subject.point, &mut nudge)[channel],
                )
            });
            let least = errors[0].min(errors[1]);
            if LEAST_JUMP * least <= error {
                return Some(least);
            }
            has_moved |= errors.iter().any(|nudged| (nudged - error).abs() > BASE);
            if !has_moved && number + 1 >= FIRST_NUDGED_PAIRS {
                break;
            }
        }
        None
    }

    /// Judges one texel. It gets no more trials than it needs, and at most `pairs` pairs.
    fn finding(&self, subject: JudgedTexel, bytes: &[u8], bits: Bits, pairs: u64) -> TexelFinding {
        let expected = self.expected(&subject);
        let mut trials = self.trials(&subject, expected);
        let mut finding = TexelFinding { subject, ..TexelFinding::default() };
        for (channel, bytes) in bytes.chunks(bits.bytes()).enumerate().take(self.channels) {
            let found = decode(bytes, bits, self.range);
            let error_against = |value: f64| self.error(found, value, bits);
            let distance = error_against(expected[channel]);
            let beyond_jump = self.error_beyond_jump(&subject, channel, distance, error_against);
            let error = beyond_jump.unwrap_or(distance);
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
            let standing = if beyond_jump.is_none() && error <= allowed.min(self.tolerance.widest())
            {
                Standing::Right
            } else if error <= allowed || is_across_jump() {
                Standing::AtJump
            } else {
                Standing::Wrong
            };

            finding.signal[channel] = self.storable(expected[channel], bits);
            let excused = if error > self.tolerance.at_texel(BASE) { error } else { 0.0 };
            finding.excused += excused;
            finding.jumps += beyond_jump.map_or(0.0, |_| distance);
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

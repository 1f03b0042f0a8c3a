//! Decides whether each stored texel is right, wrong, or on the other side of a jump (a discontinuity).

use super::bound::{PAIRS, Trials};
use super::comparison::{Comparison, Remedies, WorstTexel};
use super::tally::{Mismatch, Tally, TexelFinding, TexelOutcome};
use super::tolerance::{BASE, Tolerance};
use crate::internals::*;
use crate::plan::Layout;
use crate::recipe::{Bits, Conversion, Range, Recipe, Units, Window};
use crate::reference::{Batches, Purpose, Reference, Refit, RiverCheck, Rounding, decode};

/// After this many mismatches the verdict is clear, and a texel gets only a few trials.
const ENOUGH_MISMATCHES: u64 = 100;
/// The most pairs of trials that a texel gets after `ENOUGH_MISMATCHES`.
const HASTY_PAIRS: u64 = 2;
/// The smallest and the largest batch, in texels. Batches start small, so that garbage reaches
/// `ENOUGH_MISMATCHES` before many trials are spent on it.
const BATCH: [u64; 2] = [1 << 7, 1 << 14];

/// The most pairs of nudged evaluations that look for the far side of a jump. It takes many, because a texel
/// may lie on several jumps at once.
const NUDGED_PAIRS: u64 = 32;
/// If this many pairs of nudges have not moved a texel, it lies on no jump. One pair is not enough, because
/// two jumps can cancel in it.
const FIRST_NUDGED_PAIRS: u64 = 6;
/// A step counts as a jump only if it is at least this many times the error that is left on its far side.
const LEAST_JUMP: f64 = 64.0;

/// A texel to be judged.
#[derive(Clone, Copy, Default)]
pub(super) struct JudgedTexel {
    /// The texel's indices, for the report.
    pub(super) texel: [u32; 4],
    /// The index of the texel's seed on a contact sheet.
    pub(super) seed: usize,
    pub(super) units: Units,
    pub(super) point: [f64; 4],
    /// The reference's value, if it is known already.
    pub(super) expected: Option<[f64; 4]>,
}

/// The reference and the tolerance against which the texels of one recipe are judged.
#[derive(Clone)]
pub(super) struct Judge {
    pub(super) reference: Reference,
    pub(super) tolerance: Tolerance,
    pub(super) rivers: Option<RiverCheck>,
    channels: usize,
    range: Range,
    remedies: Remedies,
    /// Whether a retrial has replaced the extremes of `minmax`, which makes cached reference values stale.
    is_refitted: bool,
}

/// The largest quantisation error of `value` when it is stored in `bits`: half a step, plus, for an integer
/// format, the rounding of the f32 arithmetic that finds the step.
pub(super) fn quantisation(bits: Bits, range: Range, value: f64) -> f64 {
    match (bits.largest_integer(), bits) {
        (Some(top), _) => {
            range.width() / top / 2.0
                + 2.0 * f64::from(f32::EPSILON) * range.low().abs().max(range.high().abs())
        }
        (None, Bits::Half) => 2f64.powf(value.abs().log2().floor().max(-14.0) - 11.0),
        (None, _) => 0.0,
    }
}

impl Judge {
    /// Measures the recipe's levels and derives its tolerance. `chosen`, if given, is a fixed tolerance that
    /// replaces each texel's own bound.
    pub(super) fn new<E>(
        recipe: &Recipe,
        conversion: Option<Conversion>,
        chosen: Option<f64>,
        batches: &mut Batches<'_, E>,
    ) -> Result<Self, E> {
        let reference = Reference::measured(recipe, conversion, Purpose::Trials, batches)?;
        let tolerance = Tolerance::of(recipe, conversion, &reference.normalizations());
        Ok(Self {
            tolerance: chosen.into_iter().fold(tolerance, Tolerance::replaced_by),
            rivers: reference.check_rivers(batches)?,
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

    /// Judges the texels in `bytes`, and adds the findings to `tally`. `subject` maps a texel's index in
    /// `bytes` to its description, or to `None` to skip it.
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

    /// Turns a tally into a comparison. The worst texel gets all its trials here, so that its full bound is
    /// reported.
    pub(super) fn conclude(&self, tally: Tally) -> Comparison {
        let (subject, channel) = tally.worst();
        let mut trials = self.trials(&subject, self.expected(&subject));
        (0..PAIRS).for_each(|_| trials.add_pair());
        let bound = self.tolerance.at_texel(trials.bound(channel));
        tally.finish(&self.tolerance, bound, self.remedies).with_rivers(self.rivers)
    }

    fn expected(&self, subject: &JudgedTexel) -> [f64; 4] {
        let evaluate =
            || self.reference.texel(subject.units, subject.point, &mut Rounding::exact());
        subject.expected.filter(|_| !self.is_refitted).unwrap_or_else(evaluate)
    }

    fn trials(&self, subject: &JudgedTexel, expected: [f64; 4]) -> Trials<'_> {
        Trials::new(&self.reference, subject.units, subject.point, expected)
    }

    /// Clamps a value to the range that `bits` can store, without quantising it.
    fn storable(&self, value: f64, bits: Bits) -> f64 {
        match (bits.largest_integer(), bits) {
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

    /// The error against the far side of a jump, if the texel lies exactly on one and the device has landed
    /// on that side. A formula can put a texel there, as `mod(x, 0.1)` does at x = 0.3.
    ///
    /// `error` is the error against the reference, and `error_against` gives the error against any other
    /// value.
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
                TexelOutcome::Right
            } else if error <= allowed || is_across_jump() {
                TexelOutcome::AtJump
            } else {
                TexelOutcome::Wrong
            };

            finding.signal[channel] = self.storable(expected[channel], bits);
            let excused = if error > self.tolerance.at_texel(BASE) { error } else { 0.0 };
            finding.excused += excused;
            finding.jumps += beyond_jump.map_or(0.0, |_| distance);
            finding.total_error += if self.tolerance.is_chosen() { excused } else { error };
            let error = if standing == TexelOutcome::AtJump { 0.0 } else { error };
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

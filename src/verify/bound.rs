//! Finds a texel's bound: how far it may lie from the reference. The bound comes from the reference alone,
//! and never from the output that is being checked.
//!
//! The texel is evaluated again in *trials*, each with random errors of f32's size at every step. Trials come
//! in pairs with opposite errors. Where the output is smooth, both trials of a pair move equally far. At a
//! jump (a discontinuity) only one does. So the smaller move of a pair measures the rounding, and the larger
//! finds the jump.

use std::ops::Range;

use super::tolerance::BASE;
use crate::internals::*;
use crate::recipe::Units;
use crate::reference::{Reference, Rounding};

/// How many pairs of trials make a full bound.
pub(super) const PAIRS: u64 = 128;
/// The safety factor from the trials' `spread` to the bound.
const MARGIN: f64 = 3.0;
/// Trials sample the far side of a jump sparsely, so their range is widened by this fraction of the jump.
const JUMP_SLACK: f64 = 1.0 / 16.0;

/// The trials of one texel so far. A further pair can only widen the bound.
pub(super) struct Trials<'a> {
    reference: &'a Reference,
    units: Units,
    point: [f64; 4],
    expected: [f64; 4],
    pairs: u64,
    /// The least and the greatest result of each channel.
    reach: [[f64; 2]; 4],
    /// For each channel, the furthest that both trials of a pair moved.
    spread: [f64; 4],
}

impl<'a> Trials<'a> {
    pub(super) fn new(
        reference: &'a Reference,
        units: Units,
        point: [f64; 4],
        expected: [f64; 4],
    ) -> Self {
        let reach = expected.map(|value| [value; 2]);
        Self { reference, units, point, expected, pairs: 0, reach, spread: [0.0; 4] }
    }

    pub(super) fn pairs(&self) -> u64 {
        self.pairs
    }

    pub(super) fn add_pair(&mut self) {
        let pair = Rounding::opposite_pair(self.pairs())
            .map(|mut rounding| self.reference.texel(self.units, self.point, &mut rounding));
        for channel in 0..4 {
            let ([a, b], expected) = (pair.map(|result| result[channel]), self.expected[channel]);
            let [low, high] = self.reach[channel];
            self.reach[channel] = [low.min(a).min(b), high.max(a).max(b)];
            self.spread[channel] =
                self.spread[channel].max((a - expected).abs().min((b - expected).abs()));
        }
        self.pairs += 1;
    }

    /// The channels that share a bound with `channel`. A normal is judged as a whole, because errors make a
    /// steep normal steeper, which hardly moves its z.
    fn together_with(&self, channel: usize) -> Range<usize> {
        if self.reference.gives_normals() { 0..3 } else { channel..channel + 1 }
    }

    /// The error that rounding explains without a jump.
    pub(super) fn bound(&self, channel: usize) -> f64 {
        self.spread[self.together_with(channel)]
            .iter()
            .map(|spread| MARGIN * spread)
            .fold(BASE, f64::max)
    }

    /// Clamps `found` to the range that the trials span, with some slack, if any trial moved beyond the
    /// bound, as at a jump or a kink. Otherwise it returns `None`.
    pub(super) fn across_jump(&self, channel: usize, found: f64) -> Option<f64> {
        let moves =
            |channel: usize| self.reach[channel].map(|end| (end - self.expected[channel]).abs());
        let jump = self.together_with(channel).flat_map(moves).fold(0.0, f64::max);
        // A normal that tips over passes through every direction on its way.
        let slack = jump * if self.reference.gives_normals() { 1.0 } else { JUMP_SLACK };
        let [low, high] = self.reach[channel];
        (jump > self.bound(channel)).then(|| found.max(low - slack).min(high + slack))
    }
}

//! The hash behind a formula's `random`. Stored recipes depend on every constant here.

use crate::recipe::SplitMix64;

/// The multipliers of Chris Wellons's `lowbias32`, a 32-bit mixer.
pub(crate) const MULTIPLIERS: [u32; 2] = [0x7feb_352d, 0x846c_a68b];
/// What is added to the seed before it is mixed, because the mixer leaves zero as it is.
pub(crate) const SEED_OFFSET: u32 = 0x9e37_79b9;
/// The furthest cell from zero. Those beyond are clamped to it, so that they convert to an i32 on every device.
pub(crate) const FURTHEST_CELL: f64 = (1 << 30) as f64;

/// A recipe's seed, reduced to the 24 bits that an f32 holds exactly.
pub(crate) fn short_seed(seed: u64) -> f64 {
    (SplitMix64(seed).uniform() * f64::from(1 << 24)).floor()
}

fn scrambled(word: u32) -> u32 {
    let first = (word ^ word >> 16).wrapping_mul(MULTIPLIERS[0]);
    let second = (first ^ first >> 15).wrapping_mul(MULTIPLIERS[1]);
    second ^ second >> 16
}

/// A multiple of 2^-24 in 0..1 for the cell that `point` lies in. `seed` comes from [`short_seed`].
pub(crate) fn random(point: [f64; 3], seed: f64) -> f64 {
    let cells = point.map(|along| along.floor().clamp(-FURTHEST_CELL, FURTHEST_CELL) as i32);
    let start = scrambled((seed as u32).wrapping_add(SEED_OFFSET));
    let hash =
        cells.into_iter().fold(start, |hash, cell| scrambled(hash.wrapping_add_signed(cell)));
    f64::from(hash >> 8) / f64::from(1 << 24)
}

//! Converts between sRGB and linear light in f32. Interpolated look-up tables are accurate to 2e-7, and save
//! a `powf` for each channel.

use std::sync::LazyLock;

use crate::recipe::{LINEAR_TOE, SRGB_TOE, TOE_SLOPE, srgb_power, srgb_root, srgb_to_linear};

const STEPS: usize = 4096;

/// A function sampled at even steps from 0 to 1. An extra entry at the end lets 1 itself be interpolated.
struct CurveTable([f32; STEPS + 2]);

impl CurveTable {
    fn new(function: fn(f64) -> f64) -> Self {
        Self(std::array::from_fn(|step| function(step as f64 / STEPS as f64) as f32))
    }

    #[inline]
    fn at(&self, argument: f32) -> f32 {
        let place = argument * STEPS as f32;
        let whole = place as u16;
        let step = usize::from(whole).min(STEPS);
        self.0[step] + (place - f32::from(whole)) * (self.0[step + 1] - self.0[step])
    }
}

pub(super) struct Srgb {
    /// The decoding curve, from sRGB to linear light.
    power: CurveTable,
    /// The encoding curve. It is indexed by the square root of linear light, which makes it nearly straight.
    root: CurveTable,
    /// The linear light of each 8-bit sRGB value.
    bytes: [f32; 256],
}

pub(super) static SRGB: LazyLock<Srgb> = LazyLock::new(|| Srgb {
    power: CurveTable::new(srgb_power),
    root: CurveTable::new(|root| srgb_root(root * root)),
    bytes: std::array::from_fn(|byte| srgb_to_linear(byte as f64 / 255.0) as f32),
});

impl Srgb {
    #[inline]
    pub(super) fn decode_byte(&self, stored: u8) -> f32 {
        self.bytes[usize::from(stored)]
    }

    #[inline]
    pub(super) fn decode(&self, stored: f32) -> f32 {
        match stored.abs() {
            size if size <= SRGB_TOE as f32 => stored / TOE_SLOPE as f32,
            size if size <= 1.0 => self.power.at(size).copysign(stored),
            size => (srgb_power(size.into()) as f32).copysign(stored),
        }
    }

    #[inline]
    pub(super) fn encode(&self, light: f32) -> f32 {
        match light.abs() {
            size if size <= LINEAR_TOE as f32 => light * TOE_SLOPE as f32,
            size if size <= 1.0 => self.root.at(size.sqrt()).copysign(light),
            size => (srgb_root(size.into()) as f32).copysign(light),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_follow_the_curve_both_ways() {
        for stored in (-20_000..=20_000).map(|step| step as f32 / 16_001.0) {
            let light = srgb_to_linear(stored.into());
            assert!((f64::from(SRGB.decode(stored)) - light).abs() < 2e-7, "{stored}");
            assert!((SRGB.encode(light as f32) - stored).abs() < 2e-7, "{stored}");
        }
        assert_eq!([0.0, 1.0].map(|end| SRGB.encode(SRGB.decode(end))), [0.0, 1.0]);
    }
}

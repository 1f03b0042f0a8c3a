//! The one source of randomness: SplitMix64, by Steele, Lea and Flood.

/// A seeded stream of random numbers. Stored recipes depend on every bit of it.
#[derive(Clone, Debug)]
pub struct SplitMix64(pub u64);

impl SplitMix64 {
    pub(crate) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// The next number from a uniform distribution over 0..1.
    pub fn uniform(&mut self) -> f64 {
        (self.next() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// The next number from a normal distribution, by the Box-Muller transform. It is never zero.
    pub(crate) fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(self.uniform().max(f64::MIN_POSITIVE))).sqrt();
        radius * libm::cos(std::f64::consts::TAU * self.uniform())
    }
}

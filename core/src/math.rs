//! Whole powers, which the standard library's `powi` may round differently on each platform.

use std::ops::Mul;

pub(crate) fn squared<T: Mul<Output = T> + Copy>(number: T) -> T {
    number * number
}

/// Two to the power `exponent`, which must be that of a normal f64.
pub(crate) const fn two_to(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

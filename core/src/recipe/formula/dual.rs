//! Dual numbers, for forward-mode automatic differentiation in f64.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

/// A value, and its derivative along each of `D` axes. Arithmetic carries the derivatives along.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dual<const D: usize> {
    pub(crate) value: f64,
    pub(crate) derivative: [f64; D],
}

impl<const D: usize> Dual<D> {
    /// A constant, whose derivatives are all zero.
    pub(crate) fn flat(value: f64) -> Self {
        Self { value, derivative: [0.0; D] }
    }

    /// The linear function with this `gradient`, evaluated at `offset` from a point where it is zero.
    pub(crate) fn plane(gradient: [f64; D], offset: [f64; D]) -> Self {
        Self { value: dot(gradient, offset), derivative: gradient }
    }

    /// Applies a function by the chain rule, given the function's `value` and its derivative `factor` at
    /// this dual's value.
    pub(crate) fn then(self, value: f64, factor: f64) -> Self {
        Self { value, derivative: self.derivative.map(|derivative| derivative * factor) }
    }

    /// The largest absolute value among the derivatives.
    pub(crate) fn steepest(&self) -> f64 {
        self.derivative.iter().map(|part| part.abs()).fold(0.0, f64::max)
    }

    pub(crate) fn abs(self) -> Self {
        self * if self.value < 0.0 { -1.0 } else { 1.0 }
    }

    pub(crate) fn clamp(self, low: f64, high: f64) -> Self {
        if self.value < low || self.value > high {
            Self::flat(self.value.clamp(low, high))
        } else {
            self
        }
    }
}

pub(crate) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl<const D: usize> Add for Dual<D> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            derivative: from_fn(|axis| self.derivative[axis] + other.derivative[axis]),
        }
    }
}

impl<const D: usize> Sub for Dual<D> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl<const D: usize> Mul for Dual<D> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        // The product rule: each factor varies while the other stays constant.
        Self { value: self.value * other.value, ..Add::add(self * other.value, other * self.value) }
    }
}

impl<const D: usize> Add<f64> for Dual<D> {
    type Output = Self;

    fn add(self, constant: f64) -> Self {
        Self { value: self.value + constant, ..self }
    }
}

impl<const D: usize> Mul<f64> for Dual<D> {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self.then(self.value * factor, factor)
    }
}

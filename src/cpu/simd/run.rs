//! Runs of texels, which the stages hand to each other.

use std::ops::{Deref, DerefMut};

use fearless_simd::Simd;

use super::lanes::{Floats, Lanes, splat};

/// Texels of a row that pass through the stages together. Their state fits in the L1 cache.
pub(crate) const RUN: usize = 128;

/// One number for each texel of a run, aligned to a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Run<T>(pub(crate) [T; RUN]);

impl<T: Copy + Default> Default for Run<T> {
    #[inline(always)]
    fn default() -> Self {
        Self([T::default(); RUN])
    }
}

impl<T> Deref for Run<T> {
    type Target = [T; RUN];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Run<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T> Run<T> {
    /// The run's vector number `index`.
    #[inline(always)]
    pub(crate) fn load<S: Simd, V: Lanes<S, Element = T>>(&self, simd: S, index: usize) -> V {
        V::load(simd, &self.0[index * V::LEN..])
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd, V: Lanes<S, Element = T>>(&mut self, index: usize, vector: V) {
        vector.store(&mut self.0[index * V::LEN..]);
    }
}

/// The vectors that cover `texels` of a run.
#[inline(always)]
pub(crate) fn vectors<S: Simd>(texels: usize) -> std::ops::Range<usize> {
    0..texels.min(RUN).div_ceil(Floats::<S>::LEN)
}

/// Values, and their derivatives along x, y and z, for a run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DualRun {
    pub(crate) value: Run<f32>,
    pub(crate) derivative: [Run<f32>; 3],
}

impl DualRun {
    /// The values for part 0, and then the derivatives.
    #[inline(always)]
    pub(crate) fn part(&self, part: usize) -> &Run<f32> {
        if part == 0 { &self.value } else { &self.derivative[part - 1] }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self, has_derivatives: bool) {
        self.value = Run::default();
        if has_derivatives {
            self.derivative = Default::default();
        }
    }
}

/// The same for one vector. Derivatives that nothing reads are compiled away.
#[derive(Clone, Copy)]
pub(crate) struct Dual<S: Simd> {
    pub(crate) value: Floats<S>,
    pub(crate) derivative: [Floats<S>; 3],
}

impl<S: Simd> Dual<S> {
    #[inline(always)]
    pub(crate) fn flat(value: Floats<S>) -> Self {
        Self { value, derivative: [splat(value.token(), 0.0); 3] }
    }

    #[inline(always)]
    pub(crate) fn scaled(self, factor: f32) -> Self {
        let [x, y, z] = self.derivative;
        Self { value: self.value * factor, derivative: [x * factor, y * factor, z * factor] }
    }
}

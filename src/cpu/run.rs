//! Runs of texels, which the stages hand to each other.

use std::ops::{Deref, DerefMut};

use fearless_simd::Simd;

use super::lanes::{Floats, Lanes, splat};

/// Texels of a row that pass through the stages together. Their state fits in the L1 cache.
pub(super) const RUN: usize = 128;

/// One number for each texel of a run, aligned to a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Run<T>(pub(super) [T; RUN]);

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
    pub(super) fn load<S: Simd, V: Lanes<S, Element = T>>(&self, simd: S, index: usize) -> V {
        V::load(simd, &self.0[index * V::LEN..])
    }

    #[inline(always)]
    pub(super) fn store<S: Simd, V: Lanes<S, Element = T>>(&mut self, index: usize, vector: V) {
        vector.store(&mut self.0[index * V::LEN..]);
    }
}

/// The vectors that cover `texels` of a run.
#[inline(always)]
pub(super) fn vectors<S: Simd>(texels: usize) -> std::ops::Range<usize> {
    0..texels.min(RUN).div_ceil(Floats::<S>::LEN)
}

/// Values, and their slopes along x, y and z, for a run.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Samples {
    pub(super) value: Run<f32>,
    pub(super) slope: [Run<f32>; 3],
}

/// The same for one vector. Slopes that nothing reads are compiled away.
#[derive(Clone, Copy)]
pub(super) struct Sample<S: Simd> {
    pub(super) value: Floats<S>,
    pub(super) slope: [Floats<S>; 3],
}

impl<S: Simd> Sample<S> {
    #[inline(always)]
    pub(super) fn flat(value: Floats<S>) -> Self {
        Self { value, slope: [splat(value.token(), 0.0); 3] }
    }

    #[inline(always)]
    pub(super) fn scaled(self, factor: f32) -> Self {
        let [x, y, z] = self.slope;
        Self { value: self.value * factor, slope: [x * factor, y * factor, z * factor] }
    }
}

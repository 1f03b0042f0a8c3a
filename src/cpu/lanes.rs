//! Runs of texels, and the vectors that kernels cut them into.
//!
//! Every kernel is written once over `S: Simd`. Its helpers must be `#[inline(always)]`, or they
//! are compiled without the instruction set of the kernel that calls them.

use std::ops::{Deref, DerefMut};

use fearless_simd::prelude::*;

/// Texels of a row that pass through the stages together. Their state fits in the L1 cache.
pub(super) const RUN: usize = 128;

pub(super) type Floats<S> = <S as Simd>::f32s;
pub(super) type Ints<S> = <S as Simd>::i32s;
pub(super) type Words<S> = <S as Simd>::u32s;

/// One number for each texel of a run, aligned to a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(super) struct Run<T>(pub(super) [T; RUN]);

impl<T: Copy + Default> Default for Run<T> {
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
    pub(super) fn load<S: Simd, V: SimdBase<S, Element = T>>(&self, simd: S, index: usize) -> V {
        V::from_slice(simd, &self.0[index * V::LEN..][..V::LEN])
    }

    #[inline(always)]
    pub(super) fn store<S: Simd, V: SimdBase<S, Element = T>>(&mut self, index: usize, vector: V) {
        vector.store_slice(&mut self.0[index * V::LEN..][..V::LEN]);
    }
}

/// The vectors that cover `texels` of a run.
#[inline(always)]
pub(super) fn vectors<S: Simd>(texels: usize) -> std::ops::Range<usize> {
    0..texels.min(RUN).div_ceil(Floats::<S>::LEN)
}

#[inline(always)]
pub(super) fn splat<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::<S>::splat(simd, value)
}

#[inline(always)]
pub(super) fn lerp<S: Simd>(near: Floats<S>, far: Floats<S>, weight: Floats<S>) -> Floats<S> {
    weight.mul_add(far - near, near)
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
    pub(super) fn flat(simd: S, value: Floats<S>) -> Self {
        Self { value, slope: [splat(simd, 0.0); 3] }
    }

    #[inline(always)]
    pub(super) fn scaled(self, factor: f32) -> Self {
        let [x, y, z] = self.slope;
        Self { value: self.value * factor, slope: [x * factor, y * factor, z * factor] }
    }
}

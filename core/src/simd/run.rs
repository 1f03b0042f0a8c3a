//! Runs and planes of texels, which the stages hand to each other.

use std::ops::{Deref, DerefMut, Range};

use fearless_simd::{Level, Simd};

use super::lanes::{Floats, Lanes, MOST_LANES, splat};
use super::level::vectorized;

/// The columns and the rows of a block. It is square so that it touches few cells, and so that a
/// mask hides it often. A few of its planes fit in the L1 cache.
pub const SIDE: usize = MOST_LANES;

/// One number for each texel of a row of a block, aligned to a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Run<T>(pub(crate) [T; SIDE]);

/// One number for each texel of a block.
pub(crate) type Plane<T> = [Run<T>; SIDE];

/// `count` planes of zeros.
pub(crate) fn planes<T: Copy + Default>(count: usize) -> Vec<Plane<T>> {
    (0..count).map(|_| [Run::default(); SIDE]).collect()
}

pub(crate) fn plane() -> Box<Plane<f32>> {
    Box::new([Run::default(); SIDE])
}

impl<T: Copy + Default> Default for Run<T> {
    #[inline(always)]
    fn default() -> Self {
        Self([T::default(); SIDE])
    }
}

impl<T> Deref for Run<T> {
    type Target = [T; SIDE];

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
        V::load(simd, &self.0[index * V::LEN % SIDE..])
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd, V: Lanes<S, Element = T>>(&mut self, index: usize, vector: V) {
        vector.store(&mut self.0[index * V::LEN % SIDE..]);
    }
}

impl Run<f32> {
    /// Adds `vector * weight` to vector number `index`.
    #[inline(always)]
    pub(crate) fn add<S: Simd>(&mut self, index: usize, vector: Floats<S>, weight: f32) {
        let before: Floats<S> = self.load(vector.token(), index);
        self.store::<S, _>(index, vector.mul_add(weight, before));
    }
}

/// The vectors that cover `texels` of a run.
#[inline(always)]
pub(crate) fn vectors<S: Simd>(texels: usize) -> Range<usize> {
    0..texels.clamp(1, SIDE).div_ceil(Floats::<S>::LEN)
}

/// The part of a block that is in use. Other lanes hold finite numbers that nothing reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub(crate) columns: usize,
    pub(crate) rows: usize,
}

impl Extent {
    /// What a list of things takes up, row by row.
    pub(crate) fn of_list(count: usize) -> Self {
        Self { columns: count.min(SIDE), rows: count.div_ceil(SIDE) }
    }

    #[inline(always)]
    pub(crate) fn rows(self) -> Range<usize> {
        0..self.rows.min(SIDE)
    }

    #[inline(always)]
    pub(crate) fn vectors<S: Simd>(self) -> Range<usize> {
        vectors::<S>(self.columns)
    }
}

/// Values, and their derivatives along the first few axes, for a block.
pub(crate) struct DualPlane {
    pub(crate) value: Box<Plane<f32>>,
    pub(crate) derivatives: Vec<Box<Plane<f32>>>,
}

impl DualPlane {
    pub(crate) fn new(derivatives: usize) -> Self {
        Self { value: plane(), derivatives: (0..derivatives).map(|_| plane()).collect() }
    }

    /// The values for part 0, and then the derivatives.
    #[inline(always)]
    pub(crate) fn part(&mut self, part: usize) -> &mut Box<Plane<f32>> {
        if part == 0 { &mut self.value } else { &mut self.derivatives[part - 1] }
    }

    pub(crate) fn read(&self, part: usize) -> &Plane<f32> {
        if part == 0 { &self.value } else { &self.derivatives[part - 1] }
    }

    pub(crate) fn clear(&mut self, level: Level, extent: Extent, parts: Range<usize>) {
        for part in parts {
            let runs = &mut self.part(part)[extent.rows()];
            vectorized!(level, _simd => runs.fill(Run::default()));
        }
    }
}

/// A row of a plane, or the one run that stands for all its rows.
#[inline(always)]
pub(crate) fn row_of(runs: &[Run<f32>], row: usize) -> &Run<f32> {
    &runs[row & (runs.len() - 1)]
}

/// A value and its derivatives, for one vector of texels. Derivatives that nothing reads are compiled away.
#[derive(Clone, Copy)]
pub(crate) struct DualVector<S: Simd> {
    pub(crate) value: Floats<S>,
    pub(crate) derivative: [Floats<S>; 3],
}

impl<S: Simd> DualVector<S> {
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

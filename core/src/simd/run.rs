//! The buffers that the CPU stages hand to each other: a run is one row of a block, and a plane is all its
//! rows.

use std::ops::{Deref, DerefMut, Range};

use fearless_simd::{Level, Simd};

use super::lanes::{Floats, Lanes, MOST_LANES, splat};
use super::level::vectorized;

/// The width and height of a block, in texels. A block is square so that it touches few cells, and so that a
/// formula's mask often hides all of it. A few of its planes fit in the L1 cache.
pub const SIDE: usize = MOST_LANES;

/// One number for each texel of a row of a block, aligned to a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Run<T>(pub(crate) [T; SIDE]);

/// One number for each texel of a block.
pub(crate) type Plane<T> = [Run<T>; SIDE];

/// Allocates `count` planes of zeros.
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
    /// Loads vector number `index` of the run. The index counts whole vectors, not lanes.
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
    /// Adds `vector` to vector number `index`.
    #[inline(always)]
    pub(crate) fn accumulate<S: Simd>(&mut self, index: usize, vector: Floats<S>) {
        let before: Floats<S> = self.load(vector.token(), index);
        self.store::<S, _>(index, before + vector);
    }

    /// Adds `vector * weight` to vector number `index`.
    #[inline(always)]
    pub(crate) fn add<S: Simd>(&mut self, index: usize, vector: Floats<S>, weight: f32) {
        let before: Floats<S> = self.load(vector.token(), index);
        self.store::<S, _>(index, vector.mul_add(weight, before));
    }
}

/// The indices of the vectors that cover the first `texels` of a run. There is always at least one.
#[inline(always)]
pub(crate) fn vectors<S: Simd>(texels: usize) -> Range<usize> {
    0..texels.clamp(1, SIDE).div_ceil(Floats::<S>::LEN)
}

/// The columns and rows of a block that are in use. The lanes outside them hold finite numbers that nothing
/// reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub(crate) columns: usize,
    pub(crate) rows: usize,
}

impl Extent {
    /// The extent that covers a list of `count` items, packed into a block row by row.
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

/// The destination of a block: its row `n` starts at `bytes[n * pitch]`.
pub(crate) struct Rows<'a> {
    pub(crate) bytes: &'a mut [u8],
    pub(crate) pitch: usize,
}

/// A plane of values for a block, and a plane of derivatives for each of the first few axes.
pub(crate) struct DualPlane {
    pub(crate) value: Box<Plane<f32>>,
    pub(crate) derivatives: Vec<Box<Plane<f32>>>,
}

impl DualPlane {
    pub(crate) fn new(derivatives: usize) -> Self {
        Self { value: plane(), derivatives: (0..derivatives).map(|_| plane()).collect() }
    }

    /// One of the planes: part 0 is the values, and parts 1 to 3 are the derivatives along x, y and z.
    #[inline(always)]
    pub(crate) fn part(&mut self, part: usize) -> &mut Box<Plane<f32>> {
        if part == 0 { &mut self.value } else { &mut self.derivatives[part - 1] }
    }

    /// Like `part`, but read-only.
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

/// Row number `row` of `runs`, which is either a whole plane or a single run that is broadcast to every row.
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
    /// A value whose derivatives are all zero.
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

//! The numbers that define each basis: gradient sets, scales and bounds.

use super::field::{Basis, Cellular, Field};
use super::kinds::{Distance, Fade, Feature, Fractal, Gradients};
use super::random::SplitMix64;

/// Ken Perlin's gradients of 2002: the 12 edges of a cube, and 4 of them again.
const EDGES_3D: [[i8; 3]; 16] = [
    [1, 1, 0],
    [-1, 1, 0],
    [1, -1, 0],
    [-1, -1, 0],
    [1, 0, 1],
    [-1, 0, 1],
    [1, 0, -1],
    [-1, 0, -1],
    [0, 1, 1],
    [0, -1, 1],
    [0, 1, -1],
    [0, -1, -1],
    [1, 1, 0],
    [0, -1, 1],
    [-1, 1, 0],
    [0, -1, -1],
];

/// The three axes on which each group of eight 4D gradients is not zero.
const EDGES_4D_AXES: [[usize; 3]; 4] = [[0, 1, 2], [3, 0, 1], [2, 3, 0], [1, 2, 3]];

const DIAGONALS: [[i8; 2]; 4] = [[1, 1], [-1, 1], [-1, -1], [1, -1]];

/// One quadrant of the 2D simplex gradients: whole numbers of four bits, within 2% of one length
/// and spread almost evenly, so that a kernel unpacks a gradient from one byte.
const SIMPLEX_QUADRANT: [[i8; 2]; 4] = [[7, 1], [6, 4], [4, 6], [1, 7]];

/// Sets the sub-lattices of simplex noise apart in the table: sub-lattice `k` adds `31k` to X.
pub(crate) const SUBLATTICE_STRIDE: u32 = 31;

/// 2^32 over the first three powers of the root of `x^4 = x + 1`. A hash times these, read as a
/// signed fraction of 2^32, spreads feature points evenly over a cell.
pub(crate) const JITTER_MULTIPLIERS: [u32; 3] = [0xd1b5_4a33, 0xabc9_8389, 0x8cb9_2ba7];

/// The gradient that `hash` picks from the edges of a cube in 2 to 4 dimensions.
pub(crate) fn edge(dims: usize, hash: u8) -> [i8; 4] {
    let mut gradient: [i8; 4] = [0; 4];
    if dims == 4 {
        for (axis, bit) in EDGES_4D_AXES[usize::from(hash & 31) >> 3].into_iter().zip([4, 2, 1]) {
            gradient[axis] = if hash & bit != 0 { 1 } else { -1 };
        }
    } else {
        gradient[..dims].copy_from_slice(&EDGES_3D[usize::from(hash & 15)][..dims]);
    }
    gradient
}

pub(crate) fn diagonal(hash: u8) -> [i8; 4] {
    let [x, y] = DIAGONALS[usize::from(hash & 3)];
    [x, y, 0, 0]
}

pub(crate) fn simplex_gradient(dims: usize, hash: u8) -> [i8; 4] {
    if dims > 2 {
        return edge(dims, hash);
    }
    let [x, y] = SIMPLEX_QUADRANT[usize::from(hash & 3)];
    [if hash & 4 != 0 { -x } else { x }, if hash & 8 != 0 { -y } else { y }, 0, 0]
}

/// 256 random unit vectors of `dims` numbers each, end to end.
pub(crate) fn unit_vectors(seed: u64, dims: usize) -> Vec<f64> {
    // The complement keeps this stream apart from the one that shuffles the table.
    let mut random = SplitMix64(!seed);
    let mut vectors: Vec<f64> = (0..256 * dims).map(|_| random.normal()).collect();
    for vector in vectors.chunks_mut(dims.max(1)) {
        let length = vector.iter().map(|part| part * part).sum::<f64>().sqrt();
        vector.iter_mut().for_each(|part| *part /= length);
    }
    vectors
}

/// The bump around each simplex vertex is `(radius_squared - |d|^2)^power`.
#[derive(Clone, Copy)]
pub(crate) struct SimplexKernel {
    /// The squared height of the flattest simplex, so that no bump reaches beyond its simplices.
    pub(crate) radius_squared: f64,
    pub(crate) power: i32,
    /// Just under the inverse of the largest possible sum, which a numerical search found.
    pub(crate) scale: f64,
}

pub(crate) const fn simplex_kernel(dims: usize) -> SimplexKernel {
    match dims {
        2 => SimplexKernel { radius_squared: 0.8, power: 4, scale: 1.5568 },
        3 => SimplexKernel { radius_squared: 0.5, power: 3, scale: 31.259 },
        _ => SimplexKernel { radius_squared: 0.5, power: 3, scale: 27.443 },
    }
}

impl Distance {
    pub(crate) fn length(self, vector: &[f64]) -> f64 {
        let parts = vector.iter().map(|part| part.abs());
        match self {
            Self::Euclidean => parts.map(|part| part * part).sum::<f64>().sqrt(),
            Self::Manhattan => parts.sum(),
            Self::Chebyshev => parts.fold(0.0, f64::max),
        }
    }
}

impl Cellular {
    /// A distance `d` becomes the value `d * gain - 1`, which seldom exceeds 1.
    pub(crate) fn gain(self) -> f64 {
        let feature_reach = if self.feature == Feature::F2 { 1.25 } else { 1.0 };
        let metric_reach = if self.distance == Distance::Manhattan { 1.5 } else { 1.0 };
        2.0 / (feature_reach * metric_reach)
    }

    /// F1 is greatest at a cell's corner. F2 is greatest there or at the cell's centre.
    fn bound(self, dims: usize) -> f64 {
        let stray = self.jitter / 2.0;
        let from_corner = self.distance.length(&[0.5 + stray; 3][..dims]);
        let from_centre = self.distance.length(&[1.0 + stray, stray, stray][..dims]);
        let farthest = match self.feature {
            Feature::Value => 0.0,
            Feature::F1 => from_corner,
            Feature::F2 | Feature::F2MinusF1 => from_corner.max(from_centre),
        };
        (farthest * self.gain() - 1.0).max(1.0)
    }
}

impl Field {
    /// The largest magnitude of one octave of the basis. The figures for edges in 3D and 4D come
    /// from a numerical search with the worst gradient at every corner, rounded up.
    pub(crate) fn basis_bound(&self) -> f64 {
        match (self.basis, self.dims, self.fade) {
            (Basis::Perlin(Gradients::Unit), dims, _) => (dims as f64).sqrt() / 2.0,
            (Basis::Perlin(_), 1, _) => 0.5,
            (Basis::Perlin(_), 3, Fade::Linear) => 1.064_828_162_343_5,
            (Basis::Perlin(_), 3, Fade::Cubic) => 1.044_905_189_609_9,
            (Basis::Perlin(_), 3, Fade::Quintic) => 1.036_353_811_211_9,
            (Basis::Perlin(_), 4, Fade::Linear) => 1.565_313_239_720_6,
            (Basis::Perlin(_), 4, Fade::Cubic) => 1.545_199_921_528,
            (Basis::Perlin(_), 4, Fade::Quintic) => 1.536_582_334_046_9,
            (Basis::Cellular(cellular), dims, _) => cellular.bound(dims),
            _ => 1.0,
        }
    }

    /// The largest magnitude of the amplitude-normalised sum.
    pub(crate) fn bound(&self) -> f64 {
        match self.fractal {
            Fractal::Fbm | Fractal::Hybrid => self.basis_bound(),
            Fractal::Billow => (2.0 * self.basis_bound() - 1.0).max(1.0),
            Fractal::Ridged | Fractal::PingPong => 1.0,
        }
    }
}

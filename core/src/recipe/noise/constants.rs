//! The numbers that define each basis: gradient sets, scales and bounds.

use crate::recipe::{Distance, SplitMix64};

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

/// One quadrant of the 2D simplex gradients. Their components are four-bit integers, so that a kernel can
/// unpack a gradient from one byte. They are within 2% of the same length, and spread almost evenly.
const SIMPLEX_QUADRANT: [[i8; 2]; 4] = [[7, 1], [6, 4], [4, 6], [1, 7]];

/// Separates the sub-lattices of simplex noise in the permutation table: sub-lattice `k` adds `31k` to X.
pub const SUBLATTICE_STRIDE: u32 = 31;

/// The multipliers that turn a hash into a feature point's jitter along each axis. The products, read as
/// signed fractions of 2^32, spread the points evenly over a cell. The multipliers are 2^32 divided by the
/// first three powers of the positive root of `x^4 = x + 1`.
pub const JITTER_MULTIPLIERS: [u32; 3] = [0xd1b5_4a33, 0xabc9_8389, 0x8cb9_2ba7];

/// How far the wave of one feature point reaches in stripes and in Gabor noise, in cells. Given their jitter,
/// every texel is reached by at least one point, and by none outside the cells that touch its own.
pub(crate) const WAVE_REACH: f64 = 1.2;

/// The number of wavelengths in one cell of Gabor noise.
pub(crate) const WAVES_A_CELL: f64 = 2.0;

/// The multipliers that turn a hash into the phase, the turn and the tilt of a wave of Gabor noise, as
/// `JITTER_MULTIPLIERS` turn it into jitter. They are 2^32 times the fractions of the golden ratio and of the
/// square roots of 2 and 7, made odd.
pub const WAVE_MULTIPLIERS: [u32; 3] = [0x9e37_79b9, 0x6a09_e667, 0xa54f_f53b];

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

/// The radial falloff around each simplex vertex, which is `(radius_squared - |d|^2)^power`.
#[derive(Clone, Copy)]
pub struct SimplexKernel {
    /// The squared height of the flattest simplex, so that no vertex has an effect beyond its own simplices.
    pub radius_squared: f64,
    pub(crate) power: i32,
    /// The factor that keeps the noise within -1..1. It is just under the inverse of the largest possible
    /// sum, which a numerical search found.
    pub scale: f64,
}

/// The radius and the scale of simplex noise in this many dimensions.
pub const fn simplex_kernel(dims: usize) -> SimplexKernel {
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

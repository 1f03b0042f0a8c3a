//! The kinds of noise, and everything about each that the reference, the CPU and the GPU have in common.

use std::ops::RangeInclusive;

use super::constants::WAVE_REACH;
use crate::error::{Result, message, require, setting_to};
use crate::math::squared;
use crate::recipe::{Distance, Fade, Feature, Gradients, Settings, named};

named! {
    /// The kind of noise that each octave is made of.
    #[derive(Default)]
    Noise {
        /// Ken Perlin's improved gradient noise, in 1 to 4 dimensions.
        #[default]
        Perlin = "perlin",
        /// A random value at each lattice point, blended, in 1 to 4 dimensions.
        Value = "value",
        /// A random value in each cell, not blended, in 1 to 4 dimensions.
        White = "white",
        /// Gradient noise on a lattice of simplices, in 2 to 4 dimensions.
        Simplex = "simplex",
        /// Worley noise: distances to feature points, one in each cell, in 2 or 3 dimensions.
        Cellular = "cellular",
        /// Gabor noise: patches of waves with a direction, in 2 or 3 dimensions.
        Gabor = "gabor",
    }
}

/// The noise of one octave: a kind of noise, with the settings that only that kind has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    /// Gradient noise on a square lattice, with this set of gradients.
    Perlin(Gradients),
    /// Random values at the lattice points, blended.
    Value,
    /// One random value for each cell.
    White,
    /// Gradient noise on a lattice of simplices.
    Simplex,
    /// Distances to one feature point in each cell.
    Cellular(Cellular),
    /// A blend of plane waves, one through each feature point of `Cellular::OF_WAVES`.
    Gabor(Gabor),
    /// The stripes that erosion carves with: a blend of plane waves with a wavelength of one cell, one
    /// through each feature point of `Cellular::OF_WAVES`. The fraction along z gives the direction in
    /// which the stripes run, in turns. The value is the waves' cosine, and their sine takes the place of the
    /// derivative along x.
    Stripes,
}

/// The settings of cellular noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cellular {
    /// What the noise reports about the nearest feature points.
    pub feature: Feature,
    /// The distance metric.
    pub distance: Distance,
    pub(crate) jitter: f64,
}

/// The settings of Gabor noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gabor {
    /// The mean direction of the wave vectors, in turns from x towards y. It lies in 0..1.
    pub(crate) direction: f64,
    /// How far the wave vectors stray from that direction, from 0 (not at all) to 1 (any direction).
    pub(crate) spread: f64,
}

/// What a lattice point holds: the kind of value or gradient that its hash selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contents {
    /// A value in -1..1, or whatever the kernel makes of the hash itself.
    Value,
    /// Like `Value`, but in the plane z = 0 of 3D noise, which takes one more look-up.
    ValueInPlane,
    /// The gradient of 1D noise.
    Slope,
    /// A gradient towards the middle of a cube's edge.
    Edge,
    /// Like `Edge`, but in the plane z = 0 of 3D noise, which takes one more look-up.
    EdgeInPlane,
    Diagonal,
    UnitVector,
    /// One of the 16 gradients of 2D simplex noise.
    Spoke,
}

/// The properties of a basis that the rest of the program needs.
#[derive(Clone, Copy, Debug)]
pub struct Traits {
    pub(crate) contents: Contents,
    /// The largest magnitude of one octave.
    pub bound: f64,
    /// Whether the basis interpolates between the corners of a cell, so that it can be walked on a grid.
    pub(crate) is_separable: bool,
    /// Whether a value is as likely as its negative.
    pub(crate) is_symmetric: bool,
    /// Whether the value jumps from one flat patch to the next.
    pub is_patchy: bool,
    /// Whether the derivatives jump.
    pub has_creases: bool,
    /// The basis's steepest derivative and its greatest curvature, as multiples of Perlin noise's.
    pub roughness: [f64; 2],
    /// The rounding error of one octave in f32, as a multiple of Perlin noise's.
    pub rounding: f64,
    /// The cost of a look-up, as a multiple of Perlin noise's.
    pub(crate) cost: u64,
    /// Parameters for the basis's shader, which reads them from `field_settings().basis`.
    pub numbers: [f64; 4],
}

impl Noise {
    pub(crate) fn dims(self) -> RangeInclusive<usize> {
        match self {
            Self::Perlin | Self::Value | Self::White => 1..=4,
            Self::Simplex => 2..=4,
            Self::Cellular | Self::Gabor => 2..=3,
        }
    }

    fn check_2d_or_3d(self, dims: usize) -> Result<()> {
        let reason =
            format!("{self} noise has 2 or 3 dimensions, and this needs {dims}; use perlin");
        require(self.dims().contains(&dims), "noise", reason)
    }
}

impl Basis {
    /// Reads the basis from `settings`, and writes the defaults that it used back into them.
    pub(super) fn resolve(settings: &mut Settings, noise: Noise) -> Self {
        match noise {
            Noise::Perlin => Self::Perlin(*settings.gradients.get_or_insert_default()),
            Noise::Value => Self::Value,
            Noise::White => Self::White,
            Noise::Simplex => Self::Simplex,
            Noise::Cellular => Self::Cellular(Cellular {
                feature: *settings.feature.get_or_insert_default(),
                distance: *settings.distance.get_or_insert_default(),
                jitter: *settings.jitter.get_or_insert(1.0),
            }),
            Noise::Gabor => Self::Gabor(Gabor {
                direction: (*settings.angle.get_or_insert(0.0) / 360.0).rem_euclid(1.0),
                spread: *settings.spread.get_or_insert(0.0),
            }),
        }
    }

    /// Refuses a number of dimensions, a tiling or a mix of settings that this basis does not support.
    pub(super) fn check(self, dims: usize, is_tiled: bool) -> Result<()> {
        match self {
            Self::Simplex => {
                let reason = message!(
                    "simplex noise has 2 to 4 dimensions; use {} for 1",
                    setting_to("noise", "perlin")
                );
                require(Noise::Simplex.dims().contains(&dims), "dims", reason)?;
                let reason = message!(
                    "4D simplex noise can neither tile nor loop; use {}",
                    setting_to("noise", "perlin")
                );
                require(dims < 4 || !is_tiled, "tile", reason)
            }
            Self::Cellular(kind) => {
                let has_planes =
                    kind.feature != Feature::Edge || kind.distance == Distance::Euclidean;
                let reason = message!(
                    "edge measures to straight borders; use {}, or {}",
                    setting_to("distance", "euclidean"),
                    setting_to("feature", "f2-f1")
                );
                require(has_planes, "feature", reason)?;
                Noise::Cellular.check_2d_or_3d(dims)
            }
            Self::Gabor(_) => Noise::Gabor.check_2d_or_3d(dims),
            Self::Perlin(Gradients::Diagonals) => {
                let reason =
                    format!("diagonals are 2D, and this noise is {dims}D; use edges or unit");
                require(dims == 2, "gradients", reason)
            }
            Self::Perlin(Gradients::Edges | Gradients::Unit)
            | Self::Value
            | Self::White
            | Self::Stripes => Ok(()),
        }
    }

    pub(crate) fn traits(self, dims: usize, fade: Fade) -> Traits {
        let smooth = Traits {
            contents: Contents::Value,
            bound: 1.0,
            is_separable: false,
            is_symmetric: true,
            is_patchy: false,
            has_creases: false,
            roughness: [1.0, 1.0],
            rounding: 1.0,
            cost: 1,
            numbers: [0.0; 4],
        };
        let blended = Traits { is_separable: true, has_creases: fade == Fade::Linear, ..smooth };
        match self {
            Self::Perlin(Gradients::Edges) => Traits {
                contents: [Contents::Slope, Contents::EdgeInPlane]
                    .get(dims - 1)
                    .copied()
                    .unwrap_or(Contents::Edge),
                bound: bound_with_edges(dims, fade),
                ..blended
            },
            Self::Perlin(Gradients::Diagonals) => {
                Traits { contents: Contents::Diagonal, ..blended }
            }
            Self::Perlin(Gradients::Unit) => Traits {
                contents: Contents::UnitVector,
                bound: (dims as f64).sqrt() / 2.0,
                ..blended
            },
            Self::Value => Traits { roughness: [2.0, 2.0], ..blended },
            Self::Stripes => Traits {
                contents: Contents::ValueInPlane,
                cost: 6,
                numbers: [Cellular::OF_WAVES.jitter, squared(WAVE_REACH).recip(), 0.0, 0.0],
                ..smooth
            },
            // A wave's phase turns by 4 pi a cell, which magnifies its slopes and its rounding errors.
            Self::Gabor(kind) => Traits {
                roughness: [8.0, 32.0],
                rounding: 8.0,
                cost: 8,
                numbers: [
                    Cellular::OF_WAVES.jitter,
                    squared(WAVE_REACH).recip(),
                    kind.direction,
                    kind.spread,
                ],
                ..smooth
            },
            Self::White => Traits { is_patchy: true, ..smooth },
            Self::Simplex => Traits {
                contents: if dims == 2 { Contents::Spoke } else { Contents::Edge },
                roughness: [2.5, 5.0],
                ..smooth
            },
            Self::Cellular(kind) => Traits {
                bound: kind.bound(dims),
                is_symmetric: false,
                is_patchy: kind.feature == Feature::Value,
                has_creases: true,
                roughness: [2.0, if kind.distance == Distance::Euclidean { 5.0 } else { 2.0 }],
                cost: 6,
                numbers: [kind.jitter, kind.gain(), 1.0 - kind.jitter, 0.0],
                ..smooth
            },
        }
    }
}

/// The largest magnitude of Perlin noise with edge gradients. The figures for 3D and 4D come from a numerical
/// search with the worst gradient at every corner, and are rounded up.
fn bound_with_edges(dims: usize, fade: Fade) -> f64 {
    match (dims, fade) {
        (1, _) => 0.5,
        (2, _) => 1.0,
        (3, Fade::Linear) => 1.064_828_162_343_5,
        (3, Fade::Cubic) => 1.044_905_189_609_9,
        (3, Fade::Quintic) => 1.036_353_811_211_9,
        (_, Fade::Linear) => 1.565_313_239_720_6,
        (_, Fade::Cubic) => 1.545_199_921_528,
        (_, Fade::Quintic) => 1.536_582_334_046_9,
    }
}

impl Cellular {
    /// The settings that place the feature points of `Basis::Stripes` and `Basis::Gabor`.
    pub(crate) const OF_WAVES: Self =
        Self { feature: Feature::F1, distance: Distance::Euclidean, jitter: 0.6 };

    /// The factor that turns a distance `d` into the value `d * gain - 1`, which seldom exceeds 1.
    pub(crate) fn gain(self) -> f64 {
        let feature_reach = match self.feature {
            Feature::F1 | Feature::F2MinusF1 | Feature::Value | Feature::Offset => 1.0,
            Feature::F2 => 1.25,
            Feature::Edge => 0.5,
        };
        let metric_reach = if self.distance == Distance::Manhattan { 1.5 } else { 1.0 };
        2.0 / (feature_reach * metric_reach)
    }

    /// The largest magnitude of the value. F1 is greatest at a cell's corner, and F2 there or at the cell's
    /// centre. The distance to a border is at most the mean of the two.
    fn bound(self, dims: usize) -> f64 {
        let stray = self.jitter / 2.0;
        let from_corner = self.distance.length(&[0.5 + stray; 3][..dims]);
        let from_centre = self.distance.length(&[1.0 + stray, stray, stray][..dims]);
        let farthest = match self.feature {
            Feature::Value | Feature::Offset => 0.0,
            Feature::F1 => from_corner,
            Feature::F2 | Feature::F2MinusF1 | Feature::Edge => from_corner.max(from_centre),
        };
        (farthest * self.gain() - 1.0).max(1.0)
    }
}

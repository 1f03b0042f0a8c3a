//! A sphere, and the image that it is laid out in.

use std::f64::consts::{PI, TAU};

use crate::error::{Result, message, require, setting, setting_to};
use crate::recipe::{Projection, Sampling, Window};

/// For each face of a cube map as Vulkan orients it: the axis at its centre, that along its rows and
/// that down its columns.
pub const FACES: [[[i8; 3]; 3]; 6] = [
    [[1, 0, 0], [0, 0, -1], [0, -1, 0]],
    [[-1, 0, 0], [0, 0, 1], [0, -1, 0]],
    [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
    [[0, -1, 0], [1, 0, 0], [0, 0, -1]],
    [[0, 0, 1], [1, 0, 0], [0, -1, 0]],
    [[0, 0, -1], [-1, 0, 0], [0, -1, 0]],
];

/// Towards a pole, texels narrow until their difference drowns in rounding. So it is taken over at
/// least this share of their width at the equator.
pub(crate) const NARROWEST_TEXEL: f64 = 0.125;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sphere {
    pub(crate) projection: Projection,
    /// The width and the height of the image or of one face, as spans in texels.
    pub(crate) spans: [f64; 2],
    /// 0.5 at texel centres, and 0 otherwise.
    pub(crate) phase: f64,
    pub(crate) frame: Frame,
}

/// What right and down mean on a cube map. On an equirect map the two are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Frame {
    Image,
    /// East and south, which do not turn from one face to the next.
    Compass,
}

/// What a graph can read of the image's layout at a texel. `along` is 0 for right and 1 for down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Differential {
    /// A component of the unit vector that way.
    Tangent { along: usize, axis: usize },
    /// The distance to the next texel that way, in radii.
    Pitch { along: usize },
}

/// Where a texel lies on the unit sphere, and the layout there.
#[derive(Clone, Copy)]
pub(crate) struct Surface<T> {
    pub(crate) point: [T; 3],
    pub(crate) tangents: [[T; 3]; 2],
    pub(crate) pitches: [T; 2],
}

impl<T: Copy> Surface<T> {
    pub(crate) fn read(&self, part: Differential) -> T {
        match part {
            Differential::Tangent { along, axis } => self.tangents[along][axis],
            Differential::Pitch { along } => self.pitches[along],
        }
    }
}

impl Sphere {
    /// From one texel to the next along x and y, in radii: at the equator, or at the centre of a face.
    pub(crate) fn pitches(&self) -> [f64; 2] {
        let whole = match self.projection {
            Projection::Equirect => [TAU, PI],
            Projection::Cube => [2.0; 2],
        };
        [0, 1].map(|axis| whole[axis] / self.spans[axis])
    }
}

impl Window {
    pub(crate) fn sphere(&self) -> Option<Sphere> {
        let (spans, is_centred) =
            ([0, 1].map(|axis| self.span(axis).into()), self.sampling == Sampling::Center);
        self.projection.map(|projection| Sphere {
            projection,
            spans,
            frame: Frame::Image,
            phase: if is_centred { 0.5 } else { 0.0 },
        })
    }

    /// Refuses what a sphere does not have.
    pub(super) fn check_sphere(&self) -> Result<()> {
        let (Some(projection), size) = (self.projection, self.size) else { return Ok(()) };
        require(
            size.depth().is_none(),
            "projection",
            message!("a sphere is a surface; give a {} without a depth", setting("size")),
        )?;
        let reason = format!(
            "a cube's faces are square, and {size} is not; use one number, such as {}",
            size.height()
        );
        require(projection != Projection::Cube || size.width() == size.height(), "size", reason)?;
        let reason = message!(
            "a sphere has no edges to repeat, and no seam; use {}",
            setting_to("tile", "none")
        );
        require(!(0..3).any(|axis| self.tile.has(axis)), "tile", reason)?;
        self.check_origin_on_sphere(self.origin)
    }

    pub(crate) fn check_origin_on_sphere(&self, origin: [i64; 4]) -> Result<()> {
        let reason = message!(
            "a sphere has no neighbours; bake a part with {}, or move through the noise with {}",
            setting("crop"),
            setting("offset")
        );
        require(self.projection.is_none() || origin[..3] == [0; 3], "origin", reason)
    }
}

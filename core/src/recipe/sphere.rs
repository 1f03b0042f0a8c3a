//! Bakes on a sphere: how its surface is laid out as an equirectangular map or a cube map.

use std::f64::consts::{PI, TAU};

use crate::error::{Error, Result, message, require, setting, setting_to};
use crate::recipe::{Projection, Sampling, Window};

/// Three directions for each face of a cube map, as Vulkan orients it: towards the face's centre, rightwards
/// along its rows, and down its columns.
pub const FACES: [[[i8; 3]; 3]; 6] = [
    [[1, 0, 0], [0, 0, -1], [0, -1, 0]],
    [[-1, 0, 0], [0, 0, 1], [0, -1, 0]],
    [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
    [[0, -1, 0], [1, 0, 0], [0, 0, -1]],
    [[0, 0, 1], [1, 0, 0], [0, -1, 0]],
    [[0, 0, -1], [-1, 0, 0], [0, -1, 0]],
];

/// The smallest step of a texel difference along a line of latitude, as a share of a texel's width at the
/// equator. Texels narrow towards a pole, where their difference would be lost in rounding.
pub(crate) const NARROWEST_TEXEL: f64 = 0.125;

/// How the texels of a window map onto the unit sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sphere {
    pub(crate) projection: Projection,
    /// The `Window::span` of the image or of one face along x and y, in texels.
    pub(crate) spans: [f64; 2],
    /// Where in a texel the sample lies: 0.5 at its centre, or 0 at its vertex.
    pub(crate) phase: f64,
    pub(crate) frame: Frame,
}

/// The tangent frame of a cube map: which directions count as right and down. On an equirect map the two
/// choices agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Frame {
    /// Along the rows and the columns of each face.
    Image,
    /// East and south, which are continuous from one face to the next.
    Compass,
}

/// One number of the sphere's local geometry at a texel, which a graph can read. `along` is 0 for right and 1
/// for down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Differential {
    /// One component of the unit tangent in the direction `along`.
    Tangent { along: usize, axis: usize },
    /// The distance to the next texel in the direction `along`, in radii.
    Pitch { along: usize },
}

/// A texel's point on the unit sphere, with the tangents and the texel spacing there, rightwards and down.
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
    /// The texel spacing along x and y, in radii, at the equator or at the centre of a face.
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

    /// If the window is a sphere, refuses a depth, cube faces that are not square, tiling in space and an
    /// origin in space.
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
        // The sampler calls this for each chunk, and must not allocate a message that it will not use.
        if self.projection.is_none() || origin[..3] == [0; 3] {
            return Ok(());
        }
        let reason = message!(
            "a sphere has no neighbours; bake a part with {}, or move through the noise with {}",
            setting("crop"),
            setting("offset")
        );
        Err(Error::invalid("origin", reason))
    }
}

//! The grid of texels: which part of the endless field a bake covers.

use super::settings::values::AXIS_NAMES;
use crate::error::{Message, Notation, Result, message, only_in, require, setting, setting_to};
use crate::recipe::{Axes, Crop, Face, Projection, Rows, Sampling, Settings, Size, limits};

/// The time axis of an animation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    pub(crate) frames: u32,
    /// The frame rate in frames a second, for formats that play an animation.
    pub fps: u32,
    /// The one frame to bake, or `None` for all of them.
    pub only: Option<u32>,
}

/// The texels that a recipe describes: their size, origin and frames.
///
/// The axes are x, y, then z for a volume, and then time. A sphere's axes are the columns, the rows, the
/// faces and then time, whatever its projection.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    /// The size of the whole image, even if it is cropped.
    pub size: Size,
    /// The part that is baked, or `None` for the whole.
    pub crop: Option<Crop>,
    /// Where in a texel the noise is sampled.
    pub sampling: Sampling,
    /// The first texel's place in the endless field, in texels.
    pub origin: [i64; 4],
    /// The axes along which the noise repeats. They include the time axis of a loop.
    pub tile: Axes,
    /// The time axis, if the window is an animation.
    pub time: Option<Time>,
    /// The order in which rows are stored.
    pub rows: Rows,
    /// How the sphere is laid out, if the window is a sphere.
    pub projection: Option<Projection>,
    /// The one face of a cube map to bake, or `None` for all of them.
    pub face: Option<Face>,
}

impl Window {
    /// Reads the window from `settings`, and writes the defaults that it used back into them.
    pub(super) fn resolve(settings: &mut Settings, default_sampling: Sampling) -> Result<Self> {
        let (projection, face) = (settings.projection, settings.face);
        let given = settings.size.get_or_insert(1024.into());
        let size = match (projection, given.is_one_number()) {
            (Some(Projection::Equirect), true) => [given.width(), given.width().div_ceil(2)].into(),
            _ => given.spelled_out(),
        };
        // A sphere's size stays one number in the recipe's text, so that it suits the other projection too.
        if projection.is_none() {
            *given = size;
        }
        let sampling = *settings.sampling.get_or_insert(default_sampling);
        let origin = settings.origin.get_or_insert([0, 0].into()).clone();
        let mut tile = *settings.tile.get_or_insert_default();
        let time = settings.frames.map(|frames| Time {
            frames,
            fps: *settings.fps.get_or_insert(25),
            only: settings.frame,
        });
        if let Some(Time { frames, only, .. }) = time {
            let reason = message!(
                "frames are counted from 0, so the last is {}; pick another, or {}",
                (frames - 1).to_string(),
                setting_to("frame", "all")
            );
            require(only.is_none_or(|frame| frame < frames), "frame", reason)?;
            if *settings.looping.get_or_insert(false) {
                tile = tile | Axes::single(if projection.is_some() { 3 } else { size.axes() });
            }
        }
        let origin: [i64; 4] = std::array::from_fn(|axis| origin.or_zero(axis));
        let (crop, rows) = (settings.crop, settings.rows.unwrap_or_default());
        let window = Self { size, crop, sampling, origin, tile, time, rows, projection, face };
        window.check_sphere()?;

        for axis in window.axes()..4 {
            let name = AXIS_NAMES[axis];
            let absent = message!(
                "the output has no {} axis; give {} a depth (as in 64x64x64) or add {}",
                name.to_string(),
                setting("size"),
                setting("frames")
            );
            require(
                !tile.has(axis),
                "tile",
                message!("it is {}, but {}", tile.to_string(), absent.clone()),
            )?;
            let reason = message!("{}, or pick a slice with {}", absent, setting("offset"));
            require(origin[axis] == 0, "origin", reason)?;
        }
        if let Some(crop) = crop {
            let form = if size.axes() == 2 { "X,Y,WxH" } else { "X,Y,Z,WxHxD" };
            require(
                crop.size.axes() == size.axes(),
                "crop",
                format!("for a size of {size}, write {form}"),
            )?;
            let fits =
                |((first, count), side): ((u32, u32), u32)| count <= side.saturating_sub(first);
            let reason = message!(
                "{} reaches beyond the size of {}; move it, or use {}",
                crop.to_string(),
                size.to_string(),
                setting_to("crop", "none")
            );
            require(
                crop.corner.into_iter().zip(crop.size.sides()).zip(size.sides()).all(fits),
                "crop",
                reason,
            )?;
        }
        let by_origin = message!("use several, each with its own {}", setting("origin"));
        let in_tiles = only_in(Notation::Flags, "bake tiles with --grid", by_origin);
        window.check_texels(crop.map_or(size, |crop| crop.size), in_tiles)?;
        Ok(window)
    }

    /// Refuses a bake of this `size` if it has too many texels over all its frames and faces.
    pub(super) fn check_texels(&self, size: Size, advice: impl Into<Message>) -> Result<()> {
        let counts =
            size.sides().into_iter().chain(self.time.map(|time| time.frames)).chain(self.faces());
        let texels: u128 = counts.map(u128::from).product();
        let reason = message!(
            "{} texels are more than the limit of 2^38; {}",
            texels.to_string(),
            advice.into()
        );
        require(texels <= u128::from(limits::TEXELS), "size", reason)
    }

    /// The number of axes of the output, including time.
    pub fn axes(&self) -> usize {
        self.time_axis() + usize::from(self.time.is_some())
    }

    /// The index of the time axis, which comes after all others. It is also the number of axes before time.
    pub fn time_axis(&self) -> usize {
        if self.projection.is_some() { 3 } else { self.size.axes() }
    }

    /// How many faces the whole sphere has, if the window is a sphere.
    fn faces(&self) -> Option<u32> {
        self.projection.map(|projection| if projection == Projection::Cube { 6 } else { 1 })
    }

    /// The number of spatial axes that a formula can read and warp along. A still image is a slice of a
    /// volume, and so has a z.
    pub(crate) fn axes_of_space(&self) -> usize {
        if self.time.is_some() { self.time_axis() } else { 3 }
    }

    /// This window without its crop, and with all its faces and frames.
    pub fn whole(&self) -> Self {
        Self {
            crop: None,
            face: None,
            time: self.time.map(|time| Time { only: None, ..time }),
            ..self.clone()
        }
    }

    /// The number of texels, faces or frames along each axis, ignoring any crop. Unused axes count 1.
    pub fn counts(&self) -> [u32; 4] {
        let mut counts = self.size.sides();
        counts.extend(self.faces());
        counts.extend(self.time.map(|time| time.frames));
        std::array::from_fn(|axis| counts.get(axis).copied().unwrap_or(1))
    }

    /// The distance in texels from this window to its neighbour along `axis`. With vertex sampling the two
    /// share an edge row, so it is one less than the size.
    pub fn span(&self, axis: usize) -> u32 {
        let shares_edge = self.sampling == Sampling::Vertex && axis < self.size.axes();
        (self.counts()[axis] - u32::from(shares_edge)).max(1)
    }

    /// The coordinates in the window of the texel that is stored at `indices`.
    pub fn point(&self, indices: [u32; 4]) -> [f64; 4] {
        std::array::from_fn(|axis| self.stored_at(axis, indices[axis]).into())
    }

    /// The change in coordinate from one stored texel to the next along `axis`: -1 for rows that are stored
    /// bottom-up, and otherwise 1.
    pub(crate) fn step(&self, axis: usize) -> i64 {
        if axis == 1 && self.rows == Rows::Up { -1 } else { 1 }
    }

    /// The coordinate of the texel that is stored at `index` along `axis`. The two differ only for rows that
    /// are stored bottom-up.
    pub fn stored_at(&self, axis: usize, index: u32) -> u32 {
        if axis == 1 && self.rows == Rows::Up { self.size.height() - 1 - index } else { index }
    }
}

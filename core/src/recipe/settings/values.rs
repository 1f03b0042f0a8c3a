//! The compound values of a recipe: sizes, crops, per-axis lists, axis sets, ranges and shapes.

use std::fmt;
use std::hash::{Hash, Hasher};

/// The names of the axes, in order.
pub(crate) const AXIS_NAMES: [char; 4] = ['x', 'y', 'z', 'w'];

/// The size of an image or a volume, in texels. Made from `1024`, `[1920, 1080]` or `[128, 128, 64]`, or
/// parsed from `"1920x1080"`. One number means a square, except in an
/// [equirectangular](crate::Projection::Equirect) recipe, where it is the width and the height is half of it.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Size {
    width: u32,
    height: u32,
    depth: Option<u32>,
    is_one_number: bool,
}

impl PartialEq for Size {
    fn eq(&self, other: &Self) -> bool {
        (self.width, self.height, self.depth) == (other.width, other.height, other.depth)
    }
}

impl Hash for Size {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.width, self.height, self.depth).hash(state);
    }
}

impl Size {
    /// The number of texels along x.
    pub fn width(self) -> u32 {
        self.width
    }

    /// The number of texels along y.
    pub fn height(self) -> u32 {
        self.height
    }

    /// The number of texels along z, or `None` if this is not a volume.
    pub fn depth(self) -> Option<u32> {
        self.depth
    }

    pub(crate) fn is_one_number(self) -> bool {
        self.is_one_number
    }

    /// This size as if each side had been given separately.
    pub(crate) fn spelled_out(self) -> Self {
        Self { is_one_number: false, ..self }
    }

    pub(crate) fn sides(self) -> Vec<u32> {
        [self.width, self.height].into_iter().chain(self.depth).collect()
    }

    pub(crate) fn axes(self) -> usize {
        2 + usize::from(self.depth.is_some())
    }
}

impl From<u32> for Size {
    fn from(side: u32) -> Self {
        Self { is_one_number: true, ..[side, side].into() }
    }
}

impl From<[u32; 2]> for Size {
    fn from([width, height]: [u32; 2]) -> Self {
        Self { width, height, depth: None, is_one_number: false }
    }
}

impl From<[u32; 3]> for Size {
    fn from([width, height, depth]: [u32; 3]) -> Self {
        Self { width, height, depth: Some(depth), is_one_number: false }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides: Vec<String> = self.sides().iter().map(u32::to_string).collect();
        formatter.pad(&sides.join("x"))
    }
}

/// A part of an image or a volume: its first texel, and its size. Made from `([x, y], [width,
/// height])` or `([x, y, z], [width, height, depth])`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Crop {
    pub(crate) corner: [u32; 3],
    pub(crate) size: Size,
}

impl From<([u32; 2], [u32; 2])> for Crop {
    fn from(([x, y], size): ([u32; 2], [u32; 2])) -> Self {
        Self { corner: [x, y, 0], size: size.into() }
    }
}

impl From<([u32; 3], [u32; 3])> for Crop {
    fn from((corner, size): ([u32; 3], [u32; 3])) -> Self {
        Self { corner, size: size.into() }
    }
}

impl fmt::Display for Crop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let corner = self.corner[..self.size.axes()].iter().map(|first| format!("{first},"));
        formatter.pad(&format!("{}{}", corner.collect::<String>(), self.size))
    }
}

/// A number for each axis, starting with x. Made from one number or from an array.
#[derive(Clone, Debug, PartialEq)]
pub struct PerAxis<T>(pub(crate) Vec<T>);

impl<T: Copy + Default> PerAxis<T> {
    /// The number given for `axis`, or zero.
    pub(crate) fn or_zero(&self, axis: usize) -> T {
        self.0.get(axis).copied().unwrap_or_default()
    }
}

impl<T> From<T> for PerAxis<T> {
    fn from(number: T) -> Self {
        Self(vec![number])
    }
}

impl<T, const N: usize> From<[T; N]> for PerAxis<T> {
    fn from(numbers: [T; N]) -> Self {
        Self(numbers.into())
    }
}

/// A set of axes. Combine them with `|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Axes(u8);

impl Axes {
    /// No axis.
    pub const NONE: Self = Self(0);
    /// The x axis, which runs to the right.
    pub const X: Self = Self(1);
    /// The y axis, which runs down.
    pub const Y: Self = Self(2);
    /// The z axis, which runs through the slices of a volume or the frames of an image.
    pub const Z: Self = Self(4);
    /// The w axis, which runs through the frames of a volume.
    pub const W: Self = Self(8);
    /// Both axes of an image.
    pub const XY: Self = Self(3);
    /// All axes of a volume.
    pub const XYZ: Self = Self(7);

    pub(crate) fn single(axis: usize) -> Self {
        Self(1 << axis)
    }

    pub(crate) fn has(self, axis: usize) -> bool {
        self.0 >> axis & 1 == 1
    }
}

impl std::ops::BitOr for Axes {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl fmt::Display for Axes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: String =
            (0..4).filter(|&axis| self.has(axis)).map(|axis| AXIS_NAMES[axis]).collect();
        formatter.pad(if names.is_empty() { "none" } else { &names })
    }
}

/// The values that an integer format stores as 0 and as its largest number. Made from
/// `[low, high]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Range {
    pub(crate) const SIGNED: Self = Self { low: -1.0, high: 1.0 };
    pub(crate) const COLOUR: Self = Self { low: 0.0, high: 1.0 };

    /// The value stored as 0.
    pub fn low(self) -> f64 {
        self.low
    }

    /// The value stored as the largest number.
    pub fn high(self) -> f64 {
        self.high
    }

    pub(crate) fn width(self) -> f64 {
        self.high - self.low
    }
}

impl From<[f64; 2]> for Range {
    fn from([low, high]: [f64; 2]) -> Self {
        Self { low, high }
    }
}

/// The function that folds or steps the normalised value `v`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// `v` unchanged.
    #[default]
    None,
    /// `1 - |v|`.
    Ridge,
    /// `|v|`.
    Abs,
    /// Quantises `v` to this many flat steps, from -1 to 1.
    Terrace(u32),
    /// 1 where `v` reaches this value, and -1 elsewhere.
    Threshold(f64),
}

impl Shape {
    /// The value of `SHAPE` in `fractal.wgsl`, and its parameter: the number of steps, or the threshold.
    pub(crate) fn for_shader(self) -> (u32, f32) {
        match self {
            Self::None => (0, 0.0),
            Self::Ridge => (1, 0.0),
            Self::Abs => (2, 0.0),
            Self::Terrace(steps) => (3, steps as f32),
            Self::Threshold(threshold) => (4, threshold as f32),
        }
    }

    /// Whether the value jumps between flat steps.
    pub(crate) fn has_steps(self) -> bool {
        matches!(self, Self::Terrace(_) | Self::Threshold(_))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => write!(formatter, "none"),
            Self::Ridge => write!(formatter, "ridge"),
            Self::Abs => write!(formatter, "abs"),
            Self::Terrace(levels) => write!(formatter, "terrace:{levels}"),
            Self::Threshold(level) => write!(formatter, "threshold:{level}"),
        }
    }
}

//! The named choices of a recipe. One list per choice drives the flags, the files and the tests.

use crate::error::{Message, message, quoted};

/// Declares an enum whose variants have names, which are parsed in either letter case. `further` variants can
/// be parsed but are not in `ALL`. An `unlisted` variant can be printed but not parsed.
#[doc(hidden)]
#[macro_export]
macro_rules! named {
    (
        $(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $text:literal,)+ }
        $(further { $($(#[$further_doc:meta])* $further:ident = $further_text:literal,)+ })?
        $(unlisted { $(#[$other_doc:meta])* $other:ident = $other_text:literal, })?
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$doc])* #[serde(rename = $text)] $variant,)+
            $($($(#[$further_doc])* #[serde(rename = $further_text)] $further,)+)?
            $($(#[$other_doc])* #[serde(rename = $other_text)] $other,)?
        }

        impl $name {
            /// Every choice, except those in `FURTHER` if the type has that constant.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];
            /// The names of [`Self::ALL`], in the same order.
            pub const NAMES: &'static [&'static str] = &[$($text),+];
            /// The name of every choice that can be parsed.
            #[doc(hidden)]
            pub const ACCEPTED_NAMES: &'static [&'static str] = &[$($text),+ $($(, $further_text)+)?];

            $(
                /// The choices that are accepted but not listed in [`Self::ALL`].
                pub const FURTHER: &'static [Self] = &[$(Self::$further),+];
            )?

            /// The choice's name on the command line and in files.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                    $($(Self::$further => $further_text,)+)?
                    $(Self::$other => $other_text,)?
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                $crate::internal::recipe::choice_among(text, Self::ACCEPTED_NAMES)
                    .map(|index| [$(Self::$variant),+ $($(, Self::$further)+)?][index])
            }
        }
    };
}

/// The index of `text` in `names`, ignoring letter case, or an error that says what to write.
pub fn choice_among(text: &str, names: &[&str]) -> crate::Result<usize> {
    position_of(text, names).map_err(crate::Error::unreadable_with)
}

/// The index of `text` in `names`, ignoring letter case, or a message that says what to write.
pub(crate) fn position_of(text: &str, names: &[&str]) -> Result<usize, Message> {
    names.iter().position(|name| name.eq_ignore_ascii_case(text.trim())).ok_or_else(|| {
        let advice = crate::recipe::parse::synonyms::advice(text)
            .unwrap_or(message!("use one of {}", names.join(", ")));
        message!("{} is not known; {}", quoted(text), advice)
    })
}

named! {
    /// The curve that blends lattice points.
    #[derive(Default)]
    Fade {
        /// `t`: creases along the lattice.
        Linear = "linear",
        /// `t^2 (3 - 2t)`: smooth values, creased normals.
        Cubic = "cubic",
        /// `6t^5 - 15t^4 + 10t^3`: smooth values and normals.
        #[default]
        Quintic = "quintic",
    }
}

named! {
    /// The gradients of Perlin noise.
    #[derive(Default)]
    Gradients {
        /// Towards the midpoints of a cube's edges, as Perlin chose in 2002.
        #[default]
        Edges = "edges",
        /// The four diagonals of a square, as in many 2D tutorials.
        Diagonals = "diagonals",
        /// Seeded random unit vectors.
        Unit = "unit",
    }
}

named! {
    /// What cellular noise reports.
    #[derive(Default)]
    Feature {
        /// The distance to the nearest feature point: pits.
        #[default]
        F1 = "f1",
        /// The distance to the second nearest feature point: facets.
        F2 = "f2",
        /// The second nearest distance minus the nearest: cracks.
        F2MinusF1 = "f2-f1",
        /// A random value for each feature point: flat patches.
        Value = "value",
        /// The distance to the border of the nearest point's cell: cracks of an even width.
        Edge = "edge",
    }
    unlisted {
        /// The vector from the nearest feature point, in place of the derivatives. A formula's `cell` reads it.
        #[doc(hidden)]
        Offset = "offset",
    }
}

named! {
    /// How cellular noise measures distance.
    #[derive(Default)]
    Distance {
        /// Straight-line distance: round cells.
        #[default]
        Euclidean = "euclidean",
        /// The sum of the distances along the axes: diamonds.
        Manhattan = "manhattan",
        /// The largest distance along any axis: squares.
        Chebyshev = "chebyshev",
    }
}

named! {
    /// What happens to each octave's value `n` before it is summed.
    #[derive(Default)]
    Fractal {
        /// `n` unchanged: plain fractional Brownian motion.
        #[default]
        Fbm = "fbm",
        /// `2|n| - 1`: puffs.
        Billow = "billow",
        /// `2(1 - |n|)^2 - 1`: sharp crests.
        Ridged = "ridged",
        /// `4|n - round(n)| - 1`: nested contours.
        PingPong = "pingpong",
        /// Low ground damps the finer octaves: smooth valleys, rough peaks.
        Hybrid = "hybrid",
    }
}

impl Fractal {
    /// The steepest slope of the function that this fractal applies to an octave's value.
    pub(crate) fn steepest_fold(self) -> f64 {
        match self {
            Self::Fbm => 1.0,
            Self::Billow | Self::Hybrid => 2.0,
            Self::Ridged | Self::PingPong => 4.0,
        }
    }
}

named! {
    /// How the sum of the octaves is scaled.
    #[derive(Default)]
    Normalize {
        /// Divides the sum by the total of the weights' magnitudes.
        #[default]
        Amplitude = "amplitude",
        /// Leaves the sum unscaled.
        None = "none",
        /// Divides the sum by its true bound, so that it never leaves -1..1.
        Bound = "bound",
        /// Stretches the sum so that about 99.9% of all texels fill -1..1. Chunks still join.
        Contrast = "contrast",
        /// Stretches the sum so that this bake spans exactly -1..1. The bake is computed twice.
        MinMax = "minmax",
        /// Bends the values by a smooth rising curve, so that they spread evenly over -1..1. Chunks still join.
        Equalize = "equalize",
    }
}

named! {
    /// What a texel holds.
    #[derive(Default)]
    Map {
        /// The value of the noise or the formula.
        #[default]
        Value = "value",
        /// The derivative along each axis of the output, per lattice cell.
        Gradient = "gradient",
        /// The unit normal of the value taken as a height.
        Normal = "normal",
        /// The curl: a flow without sources or sinks.
        Curl = "curl",
        /// The value taken as a height and lit from the upper left, in grey or over the ramp.
        Shade = "shade",
    }
}

named! {
    /// How the derivatives of a map are found.
    Slopes {
        /// Exact derivatives at the texel's own point.
        Analytic = "analytic",
        /// Central differences between the neighbouring texels of the endless field.
        Texel = "texel",
    }
}

named! {
    /// Where the green channel of a normal map points.
    #[derive(Default)]
    Green {
        /// Up the picture, as in OpenGL, Unity, Godot and Blender.
        #[default]
        Up = "up",
        /// Down the picture, as in DirectX and Unreal.
        Down = "down",
    }
}

named! {
    /// The axes along which a sphere's normals are stored.
    #[derive(Default)]
    NormalSpace {
        /// Tangent space: the image's right, the perpendicular to that in the surface, and outwards.
        #[default]
        Tangent = "tangent",
        /// Object space: the sphere's own x, y and z.
        Object = "object",
    }
    unlisted {
        /// The image's right and down, which are not perpendicular on a cube. This frame serves only to
        /// verify the files that were baked in it.
        #[doc(hidden)]
        Skewed = "skewed",
    }
}

named! {
    /// The colour space in which a file's channels are stored.
    ColorSpace {
        /// sRGB-encoded colours, as they are written in a ramp. Their mips are averaged in linear light.
        Srgb = "srgb",
        /// Colours that are converted to linear light, and in EXR premultiplied by alpha.
        Linear = "linear",
        /// Plain numbers, such as heights and masks.
        Data = "data",
    }
}

named! {
    /// The header of a DDS file.
    #[derive(Default)]
    DdsHeader {
        /// The Direct3D 10 header, which can name any texel format and mark it as sRGB.
        #[default]
        Dx10 = "dx10",
        /// The Direct3D 9 header, for readers such as three.js. Every texel is then 8-bit BGRA.
        Legacy = "legacy",
    }
}

named! {
    /// How a sphere is laid out flat.
    Projection {
        /// Longitude across and latitude down, in one image.
        Equirect = "equirect",
        /// The six square faces of a cube map.
        Cube = "cube",
    }
}

named! {
    /// A face of a cube map, in the order in which they are stored.
    Face {
        /// +X.
        PositiveX = "px",
        /// -X.
        NegativeX = "nx",
        /// +Y, with the north pole.
        PositiveY = "py",
        /// -Y.
        NegativeY = "ny",
        /// +Z, with the middle of an equirectangular map.
        PositiveZ = "pz",
        /// -Z.
        NegativeZ = "nz",
    }
}

named! {
    /// Where in a texel the noise is sampled.
    #[derive(Default)]
    Sampling {
        /// At the texel's centre, as in a texture.
        #[default]
        Center = "center",
        /// At the texel's corner, so that neighbouring heightmaps share their edge row.
        Vertex = "vertex",
    }
}

named! {
    /// The order in which rows are stored.
    #[derive(Default)]
    Rows {
        /// The top row first.
        #[default]
        Down = "down",
        /// The bottom row first.
        Up = "up",
    }
}

named! {
    /// How one channel of a texel is stored.
    Bits {
        /// An 8-bit integer that spans the recipe's range.
        U8 = "8",
        /// A 16-bit integer that spans the recipe's range.
        U16 = "16",
        /// A 16-bit float.
        Half = "half",
        /// A 32-bit float.
        F32 = "32",
    }
}

impl Bits {
    /// The bytes that one channel takes.
    #[inline]
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 | Self::Half => 2,
            Self::F32 => 4,
        }
    }

    /// The largest stored integer, or `None` for floats.
    pub(crate) fn largest_integer(self) -> Option<f64> {
        match self {
            Self::U8 => Some(255.0),
            Self::U16 => Some(65535.0),
            Self::Half | Self::F32 => None,
        }
    }
}

named! {
    /// How a file is compressed: without loss in PNG and EXR, or as blocks for the GPU in DDS and KTX2.
    #[derive(Default)]
    Compression {
        /// The quickest bake.
        #[default]
        Fast = "fast",
        /// A smaller file.
        Small = "small",
    }
    further {
        /// Colours without alpha, in 4 bits a texel.
        Bc1 = "bc1",
        /// Colours with alpha, in 8 bits a texel.
        Bc3 = "bc3",
        /// One channel, in 4 bits a texel.
        Bc4 = "bc4",
        /// Two channels, or the x and y of a normal map, in 8 bits a texel.
        Bc5 = "bc5",
        /// Colours with or without alpha, in 8 bits a texel and at the highest quality.
        Bc7 = "bc7",
    }
}

impl Compression {
    /// Whether this is one of the lossy formats of 4x4 blocks.
    pub(crate) fn makes_blocks(self) -> bool {
        Self::FURTHER.contains(&self)
    }
}

named! {
    /// A game engine whose conventions become the defaults.
    Target {
        /// Unity.
        Unity = "unity",
        /// Unreal Engine.
        Unreal = "unreal",
        /// Godot.
        Godot = "godot",
    }
}

named! {
    /// The name of the only channel of a grey EXR file.
    ChannelName {
        /// Luminance, which viewers show as grey.
        Y = "Y",
        /// Red, which Godot keeps as one channel.
        R = "R",
    }
}

named! {
    /// A channel of a packed texture.
    Channel {
        /// Red, the first channel.
        R = "r",
        /// Green, the second channel.
        G = "g",
        /// Blue, the third channel.
        B = "b",
        /// Alpha, the fourth channel.
        A = "a",
    }
}

named! {
    /// The unit in which the coordinates of a point are given.
    #[derive(Default)]
    Units {
        /// Texels from the recipe's origin: (3, 5) is what a bake holds in column 3 of row 5.
        #[default]
        Texels = "texels",
        /// Lattice cells from the recipe's offset, whatever its scale and origin.
        Cells = "cells",
    }
}

named! {
    /// What an image layer takes from its image.
    #[derive(Default)]
    ImageChannel {
        /// The mean of red, green and blue.
        #[default]
        Grey = "grey",
        /// Red.
        R = "r",
        /// Green.
        G = "g",
        /// Blue.
        B = "b",
        /// Alpha.
        A = "a",
        /// All channels, as a colour.
        Color = "color",
    }
}

named! {
    /// How a raster is read between its samples. Each way passes through the samples.
    #[derive(Default)]
    Interpolation {
        /// A Catmull-Rom spline, whose slopes are smooth too.
        #[default]
        Cubic = "cubic",
        /// Bilinear, which never overshoots the samples.
        Linear = "linear",
        /// The nearest sample.
        Nearest = "nearest",
    }
}

named! {
    /// What lies beyond the edge of a raster.
    Edge {
        /// The samples on the edge.
        Clamp = "clamp",
        /// The raster again.
        Repeat = "repeat",
        /// The raster's mirror image.
        Mirror = "mirror",
    }
}

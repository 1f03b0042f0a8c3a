#![doc = include_str!("../README.md")]
// Recipes have a few parts that only files use. The build with that feature finds real dead code.
#![cfg_attr(not(feature = "files"), allow(dead_code, unreachable_pub))]

#[cfg(target_endian = "big")]
compile_error!("noisebake shares bytes with GPUs and files, which are little-endian");

mod batches;
mod cpu;
mod error;
#[cfg(feature = "files")]
mod files;
#[doc(hidden)]
pub mod internal;
mod lints;
mod math;
mod message;
mod plan;
mod progress;
mod recipe;
mod reference;
mod rivers;
mod sampler;
mod scatter;
mod simd;
mod survey;

pub use error::{Error, Result};

pub use message::{Advice, Message, Notation};
pub use progress::Progress;
pub use recipe::{
    Amount, Axes, Bits, Channel, ChannelName, Color, ColorSpace, Compression, Correction, Crop,
    DdsHeader, Distance, Edge, Face, Fade, Feature, Format, Formula, Fractal, GodotLimit,
    Gradients, Green, Image, ImageChannel, Interpolation, Key, Map, Noise, NormalSpace, Normalize,
    Parameter, PerAxis, Permutation, Points, Preset, Projection, Ramp, Range, Recipe,
    RecipeBuilder, Rows, Sampling, Seeds, Shape, Size, Slopes, Target, Units, Warning, limits,
};
pub use reference::{Reference, RiverCheck, UnitGradientNoise};
pub use sampler::{Sampler, SamplerCache};
pub use scatter::{Scatter, Spacing};
pub use simd::level::SimdLevel;

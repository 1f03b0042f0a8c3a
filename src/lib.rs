//! Bakes noise textures, heightmaps and volumes on any GPU or CPU, and shows that they are right.
//!
//! ```
//! use noisebake::{Axes, Baker, Device, Recipe};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("noise.png");
//! let recipe = Recipe::builder().size(512).warp(1.0).tile(Axes::XY).build()?;
//! let baker = Baker::new(Device::Auto)?;
//! baker.save(&recipe, path)?;
//! let values: Vec<f32> = baker.bake(&recipe)?;
//! # assert_eq!(values.len(), 512 * 512);
//! # Ok::<(), noisebake::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | say what to bake | [`Recipe`], [`RecipeBuilder`], [`Preset`] |
//! | combine noises | [`RecipeBuilder::layer`], [`RecipeBuilder::formula`] |
//! | read your own pictures and heightmaps | [`Image`], [`RecipeBuilder::supply_image`] |
//! | cut valleys that drain, and save terrain as a mesh | [`RecipeBuilder::rivers`], [`Format::Glb`], [`RecipeBuilder::for_mesh`] |
//! | name numbers and colours that can change at run time | [`Parameter`], [`Sampler::with`] |
//! | bake all the files of a material or a level | [`RecipeBuilder::output`], [`Part::save_together`] |
//! | bake into memory, a file, a wgpu buffer or a texture, or at points | [`Baker`] |
//! | bake some rows, columns or frames, with the bits of the whole | [`Excerpt`], [`Levels`] |
//! | stream chunks and points on a game's own threads | [`Sampler`] |
//! | bake a world of tiles, or numbered frames | [`FileSet`], [`Tiles`] |
//! | evaluate the definition in f64 | [`Reference`] |
//! | check a device or a file | [`Verifier`], [`Case`], [`BakedFile`] |
//! | time a device, and compare runs | [`Benchmark`], [`Standings`] |
//! | evaluate a recipe in a game's own shader | [`ShaderExport`] |
//!
//! The library returns errors. It neither prints nor panics on any input. An error or a warning displays
//! settings as flags, and its [`Message`] has them as data for a program that spells them otherwise. With
//! `default-features = false` it builds without the dependencies of the command line and the preview.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

// The command line names the library as any other program does.
#[cfg(feature = "embedded-command")]
extern crate self as noisebake;

mod bake;
mod bench;
#[cfg(feature = "embedded-command")]
mod cli;
/// What the command's preview asks of the library. It is no part of the API, and may change in any release.
#[cfg(feature = "editor")]
#[doc(hidden)]
pub mod editor;
mod export;
mod gpu;
mod output;
mod platform;
mod verify;
mod wgsl;

pub use bake::{Baker, BakerOptions, Device, DeviceInfo, DeviceKind, Excerpt, Levels, devices};
pub use bench::{
    Benchmark, Implementation, Measurement, SavedMeasurement, Standings, Timer, Workload,
};
pub use export::{ExportedShader, Language, ShaderExport, ShaderTexture};
pub use gpu::{Backend, Census};
// The core's inner interface. It gives its modules the same paths here as they have there.
use noisebake_core::internal::{
    cpu, error, files, internals, plan, progress, recipe, reference, survey,
};
pub use noisebake_core::{
    Advice, Amount, Axes, Bits, Channel, ChannelName, Color, ColorSpace, Compression, Correction,
    Crop, DdsHeader, Distance, Edge, Error, Face, Fade, Feature, Format, Formula, Fractal,
    GodotLimit, Gradients, Green, Image, ImageChannel, Interpolation, Key, Map, Message, Noise,
    NormalSpace, Normalize, Notation, Parameter, PerAxis, Permutation, Points, Preset, Progress,
    Projection, Ramp, Range, Recipe, RecipeBuilder, Reference, Result, RiverCheck, Rows, Sampler,
    SamplerCache, Sampling, Scatter, Seeds, Shape, SimdLevel, Size, Slopes, Spacing, Target,
    UnitGradientNoise, Units, Warning, limits,
};
pub use output::{
    BakedFile, FileSet, Part, PointFormat, ReportFile, SaveOptions, Saved, Tiles,
    remove_unfinished_files,
};
#[cfg(target_family = "wasm")]
#[doc(hidden)]
pub use platform::Host;
pub use verify::{Case, Comparison, Doubt, Verdict, Verifier, WorstTexel};
/// The version of wgpu whose types this crate's functions take.
pub use wgpu;
pub use wgsl::Tuning;

/// Runs a command line, whose first word is the program, and returns the exit status. It is no part of the API.
#[cfg(feature = "embedded-command")]
#[doc(hidden)]
pub fn run_command(words: Vec<std::ffi::OsString>) -> u8 {
    cli::run(words)
}

//! The members of public types that belong to the inner interface.
//!
//! A public inherent method would be visible to every user of its type, so each type has a trait instead.
//! Each method forwards to the field or the crate-private method of the same name, which has the
//! documentation.

use std::collections::BTreeMap;
use std::path::Path;

use fearless_simd::Level;

use crate::RiverCheck;
use crate::batches::Batches;
#[cfg(feature = "files")]
use crate::files::format::Abilities;
#[cfg(feature = "files")]
use crate::files::readers::reader::In;
use crate::plan::Bands;
#[cfg(feature = "files")]
use crate::recipe::Format;
#[cfg(feature = "files")]
use crate::recipe::Provenance;
use crate::recipe::builder::given::Given;
use crate::recipe::parse::file::FileLoader;
use crate::recipe::parse::places::Table;
use crate::recipe::ramp::Stop;
use crate::recipe::settings::key::Slider;
use crate::recipe::settings::rules::Need;
use crate::recipe::{
    Conversion, Graph, Mapping, Normalization, Output, Scope, Settings, Survey, Window,
};
use crate::reference::{Purpose, Refit, Rounding};
use crate::{
    Axes, Bits, Crop, Error, Formula, Fractal, Image, Key, Message, Noise, Parameter, PerAxis,
    Permutation, Points, Preset, Ramp, Range, Recipe, RecipeBuilder, Reference, Result, Sampler,
    Seeds, Shape, SimdLevel, Size, Units, Warning,
};

/// Declares a trait with these methods, and implements it for one type.
macro_rules! internals {
    ($($(#[$meta:meta])* impl $name:ident for $type:ty {
        $(fn $method:ident $(<$generic:ident>)? ($($parameter:tt)*) $(-> $result:ty)? $body:block)+
    })+) => {$(
        $(#[$meta])*
        pub trait $name: Sized {
            $(fn $method $(<$generic>)? ($($parameter)*) $(-> $result)?;)+
        }

        $(#[$meta])*
        impl $name for $type {
            $(#[inline] fn $method $(<$generic>)? ($($parameter)*) $(-> $result)? $body)+
        }
    )+};
}

internals! {
    impl AxesInternals for Axes {
        fn has(self, axis: usize) -> bool { self.has(axis) }
    }

    impl BitsInternals for Bits {
        fn largest_integer(self) -> Option<f64> { self.largest_integer() }
    }

    impl CropInternals for Crop {
        fn corner(self) -> [u32; 3] { self.corner }
    }

    impl ErrorInternals for Error {
        fn invalid(setting: &'static str, reason: impl Into<Message>) -> Self { Self::invalid(setting, reason) }
        fn unreadable_with(reason: Message) -> Self { Self::unreadable_with(reason) }
        fn reading(source: std::io::Error) -> Self { Self::reading(source) }
        fn unreadable(reason: impl ToString) -> Self { Self::unreadable(reason) }
        fn writing(self, file: &Path) -> Self { self.writing(file) }
    }

    #[cfg(feature = "files")]
    impl FormatInternals for Format {
        fn abilities(self) -> Abilities { self.abilities() }
        fn embedded(self, file: &mut In) -> Result<(Recipe, Provenance)> { self.embedded(file) }
        fn holds_recipe(self, file: &mut In) -> bool { matches!(self.reader().recipe(file), Ok(Some(_))) }
        fn of_signature(start: &[u8]) -> Option<Self> { Self::of_signature(start) }
        fn those_that(can: impl Fn(&Abilities) -> bool) -> String { Self::those_that(can) }
    }

    impl FormulaInternals for Formula {
        fn mentions(&self, name: &str) -> bool { self.mentions(name) }
    }

    impl FractalInternals for Fractal {
        fn steepest_fold(self) -> f64 { self.steepest_fold() }
    }

    impl ImageInternals for Image {
        fn file(&self) -> Option<&Path> { self.file() }
        fn loaded_bytes(&self) -> usize { self.loaded_bytes() }
        fn named(name: &str) -> Self { Self::named(name) }
        fn named_like(self, other: &Self) -> Self { self.named_like(other) }
        fn seen_from(&self, folder: Option<&Path>) -> Self { self.seen_from(folder) }
    }

    impl KeyInternals for Key {
        fn clear(&self, settings: &mut Settings) { (self.clear)(settings) }
        fn is_set(&self, settings: &Settings) -> bool { (self.is_set)(settings) }
        fn write(&self, settings: &Settings) -> Option<String> { (self.write)(settings) }
        fn read_checked(&self, settings: &mut Settings, text: &str) -> Result<(), Message> {
            self.read_checked(settings, text)
        }
        fn is_of_erosion(&self) -> bool { self.is_of_erosion() }
        fn is_of_rivers(&self) -> bool { self.is_of_rivers() }
        fn is_only_of_layers(&self) -> bool { self.is_only_of_layers() }
        fn is_of_images(&self) -> bool { self.is_of_images() }
        fn need(&self) -> Option<Need> { self.need }
        fn scope(&self) -> Scope { self.scope }
        fn slider(&self) -> Option<Slider> { self.slider }
        fn suggestions(&self) -> &'static [&'static str] { self.suggestions }
        fn undo(&self) -> Option<&'static str> { self.undo }
        fn find(name: &str) -> Result<&'static Self, Message> { Self::find(name) }
        fn is_of_noise(&self) -> bool { self.is_of_noise() }
        fn suits(&self, table: &Table) -> bool { self.suits(table) }
        fn of_any_table() -> &'static [Self] { Self::of_any_table() }
        fn spelled(name: &str) -> String { Self::spelled(name) }
        fn typed(&self, settings: &Settings) -> Option<String> { self.typed(settings) }
    }

    impl NoiseInternals for Noise {
        fn dims(self) -> std::ops::RangeInclusive<usize> { self.dims() }
    }

    impl OriginInternals for PerAxis<i64> {
        fn from_list(numbers: Vec<i64>) -> Self { Self(numbers) }
    }

    impl ParameterInternals for Parameter {
        fn slots(self) -> Vec<f64> { self.slots() }
        fn slot_count(self) -> usize { self.slot_count() }
        fn to_toml(self, name: &str) -> String { self.to_toml(name) }
    }

    impl PermutationInternals for Permutation {
        fn size(&self) -> usize { self.size() }
    }

    impl PointsInternals for Points {
        fn coordinates(&self) -> &[[f64; 4]] { &self.coordinates }
        fn units(&self) -> Units { self.units }
        fn check_against(&self, recipe: &Recipe) -> Result<()> { self.check_against(recipe) }
    }

    impl PresetInternals for Preset {
        fn text(self) -> &'static str { self.text() }
    }

    impl SamplerInternals for Sampler {
        fn next_band(&self, bands: &mut Bands) -> Option<Vec<f32>> { self.next_band(bands) }
    }

    impl RampInternals for Ramp {
        fn stops(&self) -> &[Stop] { &self.stops }
        fn colour(&self, value: f64) -> [f64; 4] { self.colour(value) }
    }

    impl RangeInternals for Range {
        fn width(self) -> f64 { self.width() }
    }

    impl RecipeInternals for Recipe {
        fn given(&self) -> &Given { &self.given }
        fn settings(&self) -> &Settings { &self.settings }
        fn window(&self) -> &Window { &self.window }
        fn graph(&self) -> &Graph { &self.graph }
        fn mapping(&self) -> &Mapping { &self.mapping }
        fn with_rows_down(&self) -> Self { self.with_rows_down() }
        fn first_texel(&self) -> Self { self.first_texel() }
        fn axes(&self, units: Units) -> usize { self.axes(units) }
        fn check_length(&self, values: usize) -> Result<()> { self.check_length(values) }
        fn check_images(&self) -> Result<()> { self.check_images() }
        fn has_changed_images(&self) -> Result<bool> { self.has_changed_images() }
        fn check_one_seed(&self) -> Result<()> { self.check_one_seed() }
        fn irreplaceable_inputs(&self) -> impl Iterator<Item = &Path> { self.irreplaceable_inputs() }
        fn with_heights_of(&self, name: &str) -> Result<Self> { self.with_heights_of(name) }
        fn is_output_beside(&self, other: &Self) -> bool { self.is_output_beside(other) }
        fn is_heightmap(&self) -> bool { self.is_heightmap() }
        fn mask_warning(&self) -> Option<Warning> { self.mask_warning() }
        fn seed_count(&self) -> u32 { self.seed_count() }
        fn warnings_for_tiles(&self, tiles: [u32; 3]) -> Vec<Warning> { self.warnings_for_tiles(tiles) }
        fn with_nth_seed(&self, index: u32) -> Result<Self> { self.with_nth_seed(index) }
        fn resolved_outputs(&self) -> &[Output] { &self.outputs }
        fn warnings_of_outputs(&self, more: impl Fn(&Output) -> Vec<Warning>, tiles: [u32; 3]) -> Vec<Warning> {
            self.warnings_of_outputs(more, tiles)
        }
    }

    impl RecipeBuilderInternals for RecipeBuilder {
        fn from_toml_with(bytes: &[u8], file: Option<&Path>, load_file: FileLoader<'_>) -> Result<Self> {
            Self::from_toml_with(bytes, file, load_file)
        }
        fn layers_mut(&mut self) -> &mut BTreeMap<String, Settings> { &mut self.layers }
        fn locate(&self, error: Error) -> Error { self.places.locate(error) }
        fn with_override(
            self,
            path: &str,
            read: impl FnOnce(&Key, &mut Settings) -> Result<(), Message>,
        ) -> Result<Self> {
            self.with_override(path, read)
        }
        fn on_top_of(given: Given) -> Self { Self::on_top_of(given) }
    }

    impl ReferenceInternals for Reference {
        fn gives_normals(&self) -> bool { self.gives_normals() }
        fn measured<E>(
            recipe: &Recipe,
            conversion: Option<Conversion>,
            purpose: Purpose,
            batches: &mut Batches<'_, E>,
        ) -> Result<Self, E> {
            Self::measured(recipe, conversion, purpose, batches)
        }
        fn check_rivers<E>(&self, batches: &mut Batches<'_, E>) -> Result<Option<RiverCheck>, E> {
            self.check_rivers(batches)
        }
        fn normalizations(&self) -> Vec<Normalization> { self.normalizations() }
        fn texel(&self, units: Units, point: [f64; 4], rounding: &mut Rounding) -> [f64; 4] {
            self.texel(units, point, rounding)
        }
        fn with_best_extremes<E>(
            &self,
            window: &Window,
            batches: &mut Batches<'_, E>,
            count: u64,
            error: impl Fn(&Self, u64) -> f64 + Sync,
        ) -> Result<Refit<Self>, E> {
            self.with_best_extremes(window, batches, count, error)
        }
        fn with_survey(recipe: &Recipe, survey: &Survey) -> Self {
            Self::with_survey(recipe, survey)
        }
    }

    impl SeedsInternals for Seeds {
        fn nth(&self, index: u32) -> u64 { self.nth(index) }
    }

    impl ShapeInternals for Shape {
        fn for_shader(self) -> (u32, f32) { self.for_shader() }
        fn has_steps(self) -> bool { self.has_steps() }
    }

    impl SimdLevelInternals for SimdLevel {
        fn not_available(self) -> Error { self.not_available() }
        fn token(self) -> Option<Level> { self.token() }
    }

    impl SizeInternals for Size {
        fn axes(self) -> usize { self.axes() }
        fn sides(self) -> Vec<u32> { self.sides() }
    }

    impl WarningInternals for Warning {
        fn landscape_size(total: Size, tile: Option<Size>) -> Self { Self::LandscapeSize { total, tile } }
        fn unknown_placeholder(text: String) -> Self { Self::UnknownPlaceholder { text } }
    }
}

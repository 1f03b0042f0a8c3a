//! The inner interface: all that the crate `noisebake` uses of this one, beyond the public API.
//!
//! This module is not part of the public API, and may change in any release. The two crates are released
//! together. Items are listed here by module. The members that `noisebake` needs of *public* types are in
//! [`internals`], so that users of those types never see them.

pub mod internals;
mod raster_work;

/// The SIMD kernels, for one thread.
pub mod cpu {
    pub use crate::cpu::prepared::{Demand, Prepared};
    pub use crate::cpu::worker::Worker;
    pub use crate::simd::run::SIDE;
    pub use crate::{SimdLevel, vectorized};
}

/// Helpers that make errors and their messages.
pub mod error {
    pub use crate::error::{failed, quoted, require};
    pub use crate::message::{filled, gaps_in, only_in, setting, setting_to};
    pub use crate::{Error, Message, Notation, Result, message};
}

/// The layout of baked files, and how they are read.
#[cfg(feature = "files")]
pub mod files {
    pub use crate::Format;
    pub use crate::files::image::{Decoded, decode_image, read_image};
    pub use crate::files::open::{load, read_text};
    pub use crate::files::paths::{folder_of, link_target};
    pub use crate::files::readers::reader::{In, RECIPE_KEY};
    pub use crate::files::readers::{dds, exr, gif, glb, ktx2, picture, png, raw, svg};
    pub use crate::files::sheet::Sheet;
    pub use crate::files::sidecar;
    pub use crate::files::stored::StoredFile;
    pub use crate::files::texture::{BLOCK_SIDE, BlockFormat};
}

/// A recipe as the numbers and operations that an engine runs.
pub mod plan {
    pub use crate::plan::axis_map::{CellSpan, Coord};
    pub use crate::plan::codes::{Code, Codes};
    pub use crate::plan::job::{Clamped, Job, Sink, filling};
    pub use crate::plan::product::{Layout, Product};
    pub use crate::plan::raster::{FURTHEST_SAMPLE, RasterCoord, RasterPlan};
    pub use crate::plan::region::{Bands, Budget, Region};
    pub use crate::plan::tape::masks::{Hider, Masks, Skipping};
    pub use crate::plan::tape::{
        Coordinate, Leaf, LeafSource, MOST_MARGIN, Op, Operand, Reading, Slots, Step, Tape,
    };
    pub use crate::plan::zoom::Zoom;
    pub use crate::plan::{FieldPlan, Input, OctavePlan, Plan};
}

/// Progress and cancellation.
pub mod progress {
    pub use crate::Progress;
    pub use crate::progress::{Meter, Observer};
}

/// The parts of a recipe, as given and as resolved.
pub mod recipe {
    pub use crate::recipe::builder::given::Given;
    pub use crate::recipe::builder::outputs::Output;
    pub use crate::recipe::conversion::{
        Conversion, LINEAR_TOE, SRGB_TOE, TOE_SLOPE, srgb_power, srgb_root, srgb_to_linear,
    };
    pub use crate::recipe::formula::definition::LARGEST;
    pub use crate::recipe::formula::function::CALLEES;
    pub use crate::recipe::graph::Graph;
    pub use crate::recipe::graph::erosion::Erosion;
    pub use crate::recipe::graph::layers::check_name;
    pub use crate::recipe::graph::survey::Survey;
    pub use crate::recipe::limits;
    pub use crate::recipe::mapping::Mapping;
    pub use crate::recipe::mesh::{MaterialMap, MeshRecipe};
    pub use crate::recipe::noise::basis::{Basis, Cellular};
    pub use crate::recipe::noise::constants::{
        JITTER_MULTIPLIERS, SUBLATTICE_STRIDE, WAVE_MULTIPLIERS, simplex_kernel,
    };
    pub use crate::recipe::noise::field::Field;
    pub use crate::recipe::noise::normalization::Normalization;
    pub use crate::recipe::noise::octaves::Octave;
    pub use crate::recipe::noise::random::SplitMix64;
    pub use crate::recipe::parse::places::Table;
    pub use crate::recipe::parse::text::decode;
    pub use crate::recipe::ramp::Stop;
    pub use crate::recipe::raster::{Raster, RasterAxis, Samples};
    pub use crate::recipe::rivers::Landscape;
    pub use crate::recipe::settings::key::{Scope, Slider};
    pub use crate::recipe::settings::kinds::choice_among;
    pub use crate::recipe::settings::list::Settings;
    pub use crate::recipe::settings::overlay::{drop_idle, overlay};
    pub use crate::recipe::sphere::FACES;
    pub use crate::recipe::window::{Time, Window};
    pub use crate::{
        Bits, ColorSpace, Compression, Correction, Crop, Distance, Face, Fade, Feature, Fractal,
        Image, Interpolation, Key, Map, Noise, Normalize, Parameter, PerAxis, Points, Preset,
        Projection, Ramp, Range, Recipe, RecipeBuilder, Rows, Sampling, Shape, Size, Target, Units,
        Warning, named,
    };
}

/// The f64 definition, with the trials that bound its errors.
pub mod reference {
    pub use crate::batches::{Batches, Threads, uninterrupted};
    pub use crate::reference::extremes::Refit;
    pub use crate::reference::raster::Purpose;
    pub use crate::reference::rounding::Rounding;
    pub use crate::reference::store::{decode, encode};
    pub use crate::{Reference, RiverCheck};
}

/// The making of levels and rasters.
pub mod survey {
    pub use super::raster_work::RasterWork;
    pub use crate::survey::{SurveyCache, Surveyor};
}

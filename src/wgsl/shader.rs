//! Joins the WGSL files into the shader for one kind of work, and picks its `override` values.
//!
//! Each new set of values costs a full compile, so overrides only select code. Seeds and scales
//! go in buffers.

use naga::back::pipeline_constants::process_overrides;
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::kernel::{WalkLayout, WalkedBasis};
use super::passes::{Formula, Pass};
use super::prune::prune;
use super::tables::TableMap;
use super::tuning::Tuning;
use crate::internals::*;
use crate::plan::{FieldPlan, Input, Leaf, Plan, Product};
use crate::recipe::{
    Basis, JITTER_MULTIPLIERS, Mapping, Normalization, Raster, SUBLATTICE_STRIDE, WAVE_MULTIPLIERS,
    simplex_kernel,
};

macro_rules! wgsl {
    ($name:literal) => {
        include_str!(concat!("../../shaders/", $name, ".wgsl"))
    };
}

/// The result of composing a shader. Any failure is a bug, so the error only needs to be printable.
pub(crate) type Composed<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binding {
    Uniform,
    Read,
    Write,
    /// A texture of f32 that is loaded without a sampler.
    Texture,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shader {
    /// The WGSL files to join. Each is rendered as a Minijinja template, though most have no template syntax.
    files: Vec<&'static str>,
    /// WGSL that was generated for this shader alone. It follows the files, and is not rendered
    /// as a template.
    generated: String,
    /// Values that must be `const` and not `override`, because they size an array or a workgroup. The
    /// templates can read them too.
    constants: Vec<(&'static str, u32)>,
    /// The name and value of each `override`. A value is stored as the bits of an f64, so that it
    /// can be hashed.
    overrides: Vec<(&'static str, u64)>,
    pub(crate) bindings: &'static [Binding],
}

impl Shader {
    /// The functions that evaluate a field, without a kernel around them.
    pub(crate) fn field(plan: &FieldPlan, tables: &TableMap, is_displaced: bool) -> Self {
        let field = &plan.field;
        let (shape, _) = field.shape.for_shader();
        let shader = Self {
            files: vec![wgsl!("lattice"), wgsl!("perlin"), wgsl!("fractal")],
            ..Self::default()
        }
        .with("DIMS", field.dims as u32)
        .with("TILED", field.is_tiled())
        .with("TABLE_SIZE", field.table.size() as u32)
        .with("HAS_SQUARES", tables.has_squares())
        .with("HAS_VECTORS", !plan.vectors.is_empty())
        .with("FADE", field.fade as u32)
        .with("FRACTAL", field.fractal as u32)
        .with("NORMALIZED", plan.normalization != Normalization::IDENTITY)
        .with("INVERTED", field.invert)
        .with("SHAPE", shape)
        .with("WARP_AXES", field.spatial_axes as u32)
        .with("WARPED", field.warp.is_some())
        .with("DISPLACED", is_displaced)
        .with("ONE_OCTAVE", field.basis == Basis::Stripes)
        .with("MEANING", plan.codes.meaning as u32)
        .with("CODES_AT", tables.basis.codes)
        .with("SQUARES_AT", tables.basis.squares)
        .with("WARP_MEANING", plan.warp_codes.as_ref().unwrap_or(&plan.codes).meaning as u32)
        .with("WARP_CODES_AT", tables.warp.codes)
        .with("WARP_SQUARES_AT", tables.warp.squares);
        let shader = shader.and(wgsl!("field"));
        match field.basis {
            Basis::Perlin(_) | Basis::Value => shader.and(wgsl!("basis_blended")),
            Basis::White => shader.and(wgsl!("white")),
            Basis::Simplex => shader
                .and(wgsl!("simplex"))
                .with("SIMPLEX_RADIUS_SQUARED", simplex_kernel(field.dims).radius_squared)
                .with("SIMPLEX_SCALE", simplex_kernel(field.dims).scale)
                .with("SUBLATTICE_STRIDE", SUBLATTICE_STRIDE),
            Basis::Stripes => shader.and_jitter().and(wgsl!("waves")).and(wgsl!("stripes")),
            Basis::Gabor(_) => shader
                .and_jitter()
                .and(wgsl!("waves"))
                .and(wgsl!("gabor"))
                .with("WAVE_PHASE", WAVE_MULTIPLIERS[0])
                .with("WAVE_TURN", WAVE_MULTIPLIERS[1])
                .with("WAVE_TILT", WAVE_MULTIPLIERS[2]),
            Basis::Cellular(kind) => shader
                .and_jitter()
                .and(wgsl!("cellular"))
                .with("FEATURE", kind.feature as u32)
                .with("DISTANCE", kind.distance as u32),
        }
    }

    /// The functions that read a raster, without a kernel around them.
    pub(crate) fn raster(raster: &Raster) -> Self {
        Self::default().and(wgsl!("raster")).with("INTERPOLATION", raster.interpolation as u32)
    }

    /// The functions for a tape's operations, without a kernel around them.
    pub(crate) fn ops() -> Self {
        Self::default().and(wgsl!("ops"))
    }

    pub(crate) fn of_pass(plan: &Plan, pass: &Pass, tuning: Tuning) -> Self {
        match pass {
            Pass::Walks(walk, leaves) => {
                Self::walk(plan, leaves[0].leaf, *walk, tuning).with("LONE", leaves.len() == 1)
            }
            Pass::Raster(own) => Self::raster_kernel(plan, own.leaf, tuning),
            Pass::Formula(formula) => Self::formula(plan, formula, tuning),
        }
    }

    /// The functions that evaluate a leaf from a pass's buffers, without a kernel around them. A raster has none.
    pub(super) fn noise(plan: &Plan, leaf: usize) -> Self {
        let is_displaced = !plan.tape.leaves[leaf].displacement.is_empty();
        let of_field = |field: &FieldPlan| {
            Self::field(field, &TableMap::for_baking(field), is_displaced).and(wgsl!("noises"))
        };
        plan.field_of(leaf).map(of_field).unwrap_or_default()
    }

    fn formula(
        plan: &Plan,
        &Formula { ref code, ref noises, share: [columns, rows], .. }: &Formula,
        tuning: Tuning,
    ) -> Self {
        use Binding::{Read, Uniform, Write};
        let look_up = |&leaf: &usize| {
            Self::noise(plan, leaf).and(wgsl!("look_up")).with("POINTS", plan.input != Input::Grid)
        };
        Self {
            constants: vec![
                ("WORKGROUP", tuning.workgroup(columns)),
                ("COLUMNS", columns),
                ("ROWS", rows),
            ],
            bindings: &[Uniform, Read, Write, Write, Uniform, Uniform, Uniform, Uniform, Write],
            ..noises.first().map(look_up).unwrap_or_default()
        }
        .and(wgsl!("ops"))
        .and(wgsl!("signature"))
        .and(wgsl!("formula"))
        .and_generated(code)
    }

    /// Adds the functions with which a leaf's kernel writes its values, and any derivatives that are read.
    fn and_band(self, leaf: &Leaf) -> Self {
        let parts = (0..4).filter(|&part| leaf.is_read[part]).map(|part| 1 << part).sum::<u32>();
        self.and(wgsl!("signature")).and(wgsl!("band")).with("PARTS", parts)
    }

    fn raster_kernel(plan: &Plan, leaf: usize, tuning: Tuning) -> Self {
        use Binding::{Read, Texture, Uniform, Write};
        let (raster, leaf) = (plan.raster_of(leaf), &plan.tape.leaves[leaf]);
        Self {
            constants: vec![("WORKGROUP", tuning.workgroup(1))],
            bindings: &[Uniform, Read, Write, Write, Uniform, Texture],
            ..raster.map(|own| Self::raster(&own.raster)).unwrap_or_default()
        }
        .and_band(leaf)
        .and(wgsl!("raster_kernel"))
        .with("POINTS", plan.input != Input::Grid)
        .with("DISPLACED", !leaf.displacement.is_empty())
    }

    pub(super) fn walk(plan: &Plan, leaf: usize, walk: WalkLayout, tuning: Tuning) -> Self {
        use Binding::{Read, Uniform, Write};
        Self {
            constants: vec![
                ("WORKGROUP", tuning.workgroup(walk.columns)),
                ("WALKED", walk.walked),
                ("UNROLLED", walk.unrolled),
                ("COLUMNS", walk.columns),
            ],
            bindings: &[Uniform, Read, Write, Write, Uniform, Uniform, Uniform],
            ..Self::noise(plan, leaf)
        }
        .and_band(&plan.tape.leaves[leaf])
        .and(wgsl!("walk"))
        .and(match walk.basis {
            WalkedBasis::Blended => wgsl!("walk_blended"),
            WalkedBasis::Simplex => wgsl!("walk_simplex"),
            WalkedBasis::Cellular => wgsl!("walk_cellular"),
        })
        .with("UNSETTLED", walk.basis == WalkedBasis::Cellular)
        .with("KEEPS_TRACKS", tuning.has_registers_to_spare())
        .with("NESTED", plan.field_of(leaf).is_some_and(|field| field.warp_depth() > 1))
        .with("LEFT_OVER", walk.left_over)
    }

    /// The function that turns the tape's outputs into channels, without a kernel around it.
    pub(crate) fn map(product: &Product) -> Self {
        let mapping: u32 = match product.recipe.mapping() {
            Mapping::Values
            | Mapping::Color
            | Mapping::Ramp(_)
            | Mapping::Light
            | Mapping::LitRamp(_)
            | Mapping::ObjectNormal => 0,
            Mapping::Gradient(_) => 1,
            Mapping::Normal(_) => 2,
            Mapping::Curl(_) => 3,
        };
        Self::default()
            .and(wgsl!("map"))
            .with("MAPPING", mapping)
            .with("OUTPUTS", product.outputs.len() as u32)
    }

    /// The last kernel of a band, which maps, quantises and packs one product.
    pub(crate) fn store(product: &Product, tuning: Tuning) -> Self {
        use Binding::{Read, Uniform, Write};
        Self {
            constants: vec![
                ("WORKGROUP", tuning.workgroup(1)),
                ("ITERATIONS", tuning.packing_iterations()),
                ("STORED_CHANNELS", product.layout.channels as u32),
                ("CHANNEL_BITS", 8 * product.layout.bits.bytes() as u32),
            ],
            bindings: &[Uniform, Uniform, Read, Write, Write],
            ..Self::map(product)
        }
        .and(wgsl!("signature"))
        .and(wgsl!("store"))
        .with("BITS", product.layout.bits as u32)
        .with("CHANNELS", product.recipe.channels() as u32)
        .with("DERIVATIVES", product.needs_derivatives())
    }

    /// The textbook Perlin kernel, which is the benchmark's baseline.
    pub(crate) fn textbook(dims: usize, warped: bool) -> Self {
        use Binding::{Read, Uniform, Write};
        Self { bindings: &[Uniform, Read, Write, Write], ..Self::default() }
            .and(wgsl!("signature"))
            .and(wgsl!("textbook"))
            .with("DIMS", dims as u32)
            .with("WARPED", warped)
    }

    fn and_jitter(self) -> Self {
        let [x, y, z] = JITTER_MULTIPLIERS;
        self.and(wgsl!("jitter")).with("JITTER_X", x).with("JITTER_Y", y).with("JITTER_Z", z)
    }

    fn and(mut self, file: &'static str) -> Self {
        if !self.files.contains(&file) {
            self.files.push(file);
        }
        self
    }

    fn with(mut self, name: &'static str, value: impl Into<f64>) -> Self {
        self.overrides.push((name, value.into().to_bits()));
        self
    }

    pub(crate) fn and_generated(mut self, wgsl: &str) -> Self {
        self.generated += wgsl;
        self
    }

    /// The module for a driver, with its overrides applied and the code that they rule out removed.
    pub(crate) fn module(&self) -> Composed<naga::Module> {
        let module = naga::front::wgsl::parse_str(&self.source()?)?;
        let info =
            Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module)?;
        let values = self
            .overrides
            .iter()
            .map(|&(name, bits)| (name.to_owned(), f64::from_bits(bits)))
            .collect();
        let entry_point = Some((naga::ShaderStage::Compute, "main"));
        let mut module = process_overrides(&module, &info, entry_point, &values)?.0.into_owned();
        prune(&mut module);
        Ok(module)
    }

    pub(crate) fn source(&self) -> Composed<String> {
        let mut source = String::new();
        let mut templates = minijinja::Environment::new();
        templates.set_undefined_behavior(minijinja::UndefinedBehavior::Strict);
        templates.add_function("range", |count: u32| Vec::from_iter(0..count));
        for &(name, value) in &self.constants {
            source += &format!("const {name}: u32 = {value}u;\n");
            templates.add_global(name, value);
        }
        for file in &self.files {
            source += &(templates.render_str(file, ())? + "\n");
        }
        Ok(source + &self.generated)
    }
}

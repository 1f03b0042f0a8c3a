//! Exports a recipe as a shader function, from the same WGSL that bakes it.

mod body;
mod dialect;
mod family;
mod parameters;
mod piece;
mod simplify;
mod source;
mod tables;
mod textures;

use std::ops::ControlFlow;

use naga::back::{glsl, hlsl, msl, spv, wgsl};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use piece::Storage;
pub use textures::ShaderTexture;

use crate::bake::{Baker, Device, Meter, Progress};
use crate::error::{Error, Result, message, quoted, require, setting_to};
use crate::internals::*;
use crate::plan::{Input, Layout};
use crate::recipe::{Bits, Recipe, Units, named};

/// The most entries of a permutation table that is written into a shader.
const LARGEST_TABLE: usize = 4096;

/// The prefixes of the names that naga generates for its own helper functions and types.
const NAGAS_HELPERS: [&str; 6] =
    ["naga_", "Construct", "ret_", "ZeroValue", "type_", "DefaultConstructible"];

named! {
    /// A shading language.
    Language {
        /// WGSL functions.
        Wgsl = "wgsl",
        /// GLSL functions, for version 330, ES 300 and later.
        Glsl = "glsl",
        /// HLSL functions, for shader model 5 and later.
        Hlsl = "hlsl",
        /// Metal functions.
        Msl = "msl",
        /// A whole SPIR-V compute shader. It reads positions at binding 0 and writes values at
        /// binding 1, four floats each.
        SpirV = "spirv",
        /// Functions in the shading language of Godot 4, for a `.gdshaderinc` file.
        Godot = "godot",
    }
}

impl Language {
    /// The usual file extension for this language, without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Wgsl | Self::Glsl | Self::Hlsl => self.name(),
            Self::Msl => "metal",
            Self::SpirV => "spv",
            Self::Godot => "gdshaderinc",
        }
    }
}

/// Exports a recipe as a self-contained shader function of position, with its tables embedded.
///
/// The function takes a float or a vector, with one component for each dimension of the noise. It returns a
/// float or a vector, with one component for each channel. Every other name that the shader declares begins
/// with the function's name.
///
/// If the recipe has parameters, `NAME` keeps their values, and `NAME_with(position, parameters)` takes them in
/// the struct `NAME_Parameters`. `NAME_parameters()` returns that struct with the recipe's values.
///
/// If the recipe has images or filters, the shader declares a texture for each raster.
/// [`export_with_textures`](Self::export_with_textures) gives their texels too.
#[derive(Clone, Debug)]
pub struct ShaderExport {
    language: Language,
    name: String,
    units: Units,
}

/// An exported shader, with the textures that it reads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExportedShader {
    /// UTF-8 text, or little-endian words for SPIR-V.
    pub code: Vec<u8>,
    /// One texture for each raster.
    pub textures: Vec<ShaderTexture>,
}

impl ShaderExport {
    /// Creates an export to `language`. By default the function is named `noisebake`, and its position is in
    /// texels.
    pub fn new(language: Language) -> Self {
        Self { language, name: "noisebake".into(), units: Units::default() }
    }

    /// Sets the function's name.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Sets the units of the function's position: texels or lattice cells.
    #[must_use]
    pub fn units(self, units: Units) -> Self {
        Self { units, ..self }
    }

    /// Returns the shader for `recipe`: UTF-8 text, or little-endian words for SPIR-V.
    pub fn export(&self, recipe: &Recipe) -> Result<Vec<u8>> {
        self.export_with_progress(recipe, &|_| ControlFlow::Continue(()))
    }

    /// Like [`export`](Self::export), but reports progress to `observer` while levels and rasters are
    /// made. If `observer` returns `Break`, the export ends with [`Error::Cancelled`].
    pub fn export_with_progress(
        &self,
        recipe: &Recipe,
        observer: &dyn Fn(Progress) -> ControlFlow<()>,
    ) -> Result<Vec<u8>> {
        Ok(self.export_with_textures(recipe, observer)?.code)
    }

    /// Like [`export_with_progress`](Self::export_with_progress), but returns the shader's textures with it.
    pub fn export_with_textures(
        &self,
        recipe: &Recipe,
        observer: &dyn Fn(Progress) -> ControlFlow<()>,
    ) -> Result<ExportedShader> {
        let name = self.name.as_str();
        let is_word = |word: &str| {
            word.starts_with(|first: char| first.is_ascii_alphabetic())
                && word.chars().all(|letter| letter.is_ascii_alphanumeric())
        };
        let bad_name = || {
            Error::invalid(
                "name",
                format!(
                    "{} cannot name a function in every language; use one such as terrain_height",
                    quoted(name)
                ),
            )
        };
        if name.len() > 64 || !name.split('_').all(is_word) {
            return Err(bad_name());
        }
        let fits = recipe.graph().fields.iter().all(|field| field.table.size() <= LARGEST_TABLE);
        require(
            fits,
            "table-size",
            message!(
                "a shader holds a table of at most {} entries; add {}",
                LARGEST_TABLE.to_string(),
                setting_to("table-size", 256)
            ),
        )?;

        let layout = Layout::new(recipe, Bits::F32);
        let plan = Baker::new(Device::Cpu)?.plan(
            recipe,
            Input::Points(self.units),
            layout,
            &mut Meter::new(0, Some(observer)),
        )?;
        // In cells, a position on a sphere is a direction, which has no neighbouring texels.
        let has_texels = self.units == Units::Texels || recipe.window().projection.is_none();
        let plan = if has_texels { plan.reading_neighbours() } else { plan };
        let storage = if matches!(self.language, Language::Wgsl | Language::SpirV) {
            Storage::Private
        } else {
            Storage::Constant
        };
        let main = if self.language == Language::SpirV {
            source::entry_point(&plan, name)
        } else {
            source::anchor(&plan, name)
        };
        let textures = ShaderTexture::all_of(&plan, name);
        let source =
            source::module(&plan, name, storage, &textures).map_err(untranslatable)? + &main;
        // A parse error must be the name's fault: the rest of the source does not depend on it, and is
        // tested.
        let mut module = naga::front::wgsl::parse_str(&source).map_err(|_| bad_name())?;
        validate(&module)?;
        let public = ["", "_with", "_parameters"].map(|suffix| format!("{name}{suffix}"));
        simplify::simplify(&mut module, |own| public.iter().any(|public| public == own))
            .map_err(untranslatable)?;
        parameters::name_members(&mut module, &plan, name);
        if self.language == Language::SpirV {
            let words = spv::write_vec(
                &module,
                &validate(&module)?,
                &spv::Options { force_loop_bounding: false, ..Default::default() },
                None,
            );
            return Ok(ExportedShader {
                code: bytemuck::cast_slice(&words.map_err(untranslatable)?).to_vec(),
                textures,
            });
        }

        // naga gives its helpers the same names in every shader, so they get the function's name as a prefix.
        // It also renames a language's reserved words, so check that the function has kept its name.
        let is_helper = |word: &str| NAGAS_HELPERS.iter().any(|start| word.starts_with(start));
        let text = dialect::renamed(
            &textures::named_in_glsl(&self.translate(module)?, &textures),
            |word| is_helper(word).then(|| format!("{name}_{word}")),
        );
        if !defines(&text, name) {
            return Err(bad_name());
        }
        let recipe: String =
            recipe.to_toml().lines().map(|line| format!("//   {line}\n")).collect();
        let is_on_faces =
            plan.recipe().window().projection.is_some() && self.units == Units::Texels;
        let axes = if is_on_faces { " (any z is the face, and any w the frame)" } else { "" };
        let (units, comments) =
            (self.units, String::from_iter(textures.iter().map(ShaderTexture::comment)));
        let head = format!(
            "// {name}(position): noise at a position in {units}{axes}. Made by noisebake from this recipe:"
        );
        Ok(ExportedShader {
            code: format!("{head}\n{recipe}{comments}\n{text}").into_bytes(),
            textures,
        })
    }

    /// Translates the module's functions to the export's language, and leaves out the entry point.
    fn translate(&self, mut module: naga::Module) -> Result<String> {
        if !matches!(self.language, Language::Glsl | Language::Godot) {
            module.entry_points.clear();
        }
        let info = validate(&module)?;
        let mut text = String::new();
        match self.language {
            Language::Glsl | Language::Godot => {
                // ES 310 is the oldest version with compute shaders. The functions need nothing that 330
                // lacks.
                let options =
                    glsl::Options { version: glsl::Version::new_gles(310), ..Default::default() };
                let pipeline = glsl::PipelineOptions {
                    shader_stage: naga::ShaderStage::Compute,
                    entry_point: "main".into(),
                    multiview: None,
                };
                let writer = glsl::Writer::new(
                    &mut text,
                    &module,
                    &info,
                    &options,
                    &pipeline,
                    Default::default(),
                );
                writer.and_then(|mut writer| writer.write()).map_err(untranslatable)?;
                text = if self.language == Language::Godot {
                    dialect::godot(&text)
                } else {
                    dialect::glsl(&text)
                };
            }
            Language::Hlsl => {
                let options = hlsl::Options { force_loop_bounding: false, ..Default::default() };
                hlsl::Writer::new(&mut text, &options, &Default::default())
                    .write(&module, &info, None)
                    .map_err(untranslatable)?;
                text = dialect::hlsl(&text);
            }
            Language::Msl => {
                let options = msl::Options {
                    lang_version: (2, 0),
                    force_loop_bounding: false,
                    ..Default::default()
                };
                text = msl::write_string(&module, &info, &options, &Default::default())
                    .map_err(untranslatable)?
                    .0;
            }
            Language::Wgsl | Language::SpirV => {
                text = wgsl::write_string(&module, &info, wgsl::WriterFlags::empty())
                    .map_err(untranslatable)?
            }
        }
        Ok(text)
    }
}

/// Whether `text` defines a function called `name`. A cast or a call of a built-in with that name does not
/// count.
fn defines(text: &str, name: &str) -> bool {
    let head = format!(" {name}(");
    text.lines().any(|line| !line.starts_with(' ') && !line.contains('=') && line.contains(&head))
}

/// The index of `item` in a list without duplicates, to which it is added if it is new.
fn number_among<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|own| *own == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

fn validate(module: &naga::Module) -> Result<ModuleInfo> {
    Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(module)
        .map_err(untranslatable)
}

fn untranslatable(error: impl std::fmt::Display) -> Error {
    Error::invalid(
        "lang",
        format!("naga cannot translate this recipe ({error}); try another language"),
    )
}

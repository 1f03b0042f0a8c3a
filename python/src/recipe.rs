//! The native `Recipe` class, which is built from settings given as text.

use std::path::PathBuf;

use noisebake::{Key, Points, Preset, RecipeBuilder, Result, Units};
use pyo3::prelude::*;

use crate::call::{detached, warning_text};
use crate::rasters::Image;

/// A setting's key, its value, and whether that names a file to read.
type Setting = (String, String, bool);

#[derive(FromPyObject)]
enum Base {
    Recipe(Py<Recipe>),
    Text {
        #[pyo3(item)]
        text: String,
    },
    Preset {
        #[pyo3(item)]
        preset: String,
    },
    File {
        #[pyo3(item)]
        path: PathBuf,
    },
}

#[pyclass(frozen, eq, module = "noisebake._native")]
#[derive(PartialEq)]
pub(crate) struct Recipe(pub(crate) noisebake::Recipe);

fn apply(builder: RecipeBuilder, prefix: &str, settings: &[Setting]) -> Result<RecipeBuilder> {
    settings.iter().try_fold(builder, |builder, (name, value, is_file)| {
        match (Key::all().iter().find(|key| *is_file && key.name() == name), prefix) {
            (Some(key), "") => builder.set_flag(key, value.as_ref()),
            (Some(_), _) => builder.set_flag_in(&format!("{prefix}{name}"), value),
            (None, _) => builder.set(&format!("{prefix}{name}"), value),
        }
    })
}

#[pymethods]
impl Recipe {
    /// Builds a recipe from `base` with `settings` on top. `layers`, `channels` and `outputs` hold the name and
    /// the settings of each. `images` has the samples of some layers.
    #[new]
    #[expect(clippy::too_many_arguments, reason = "each is one kind of table")]
    fn new(
        py: Python<'_>,
        base: Option<Base>,
        settings: Vec<Setting>,
        layers: Vec<(String, Vec<Setting>)>,
        channels: Vec<(String, Vec<Setting>)>,
        parameters: Vec<(String, String)>,
        outputs: Vec<(String, Vec<Setting>)>,
        images: Vec<(String, Py<Image>)>,
    ) -> PyResult<Self> {
        detached(py, |_| {
            let base = match &base {
                Some(Base::Recipe(recipe)) => recipe.get().0.to_builder(),
                Some(Base::Text { text }) => RecipeBuilder::from_toml(text)?,
                Some(Base::Preset { preset }) => preset.parse::<Preset>()?.builder()?,
                Some(Base::File { path }) => RecipeBuilder::open(path)?,
                None => RecipeBuilder::default(),
            };
            let mut builder = apply(base, "", &settings)?;
            for (name, image) in &images {
                let image = image.get().0.clone();
                builder = if builder.images().any(|(layer, _)| layer.eq_ignore_ascii_case(name)) {
                    builder.supply_image(name, image)?
                } else {
                    builder.layer(name, RecipeBuilder::default().image(image))
                };
            }
            for (name, settings) in &layers {
                let prefix = &format!("layer.{name}.");
                builder = if builder.has_layer(name) {
                    apply(builder, prefix, settings)?
                } else {
                    // A new layer's settings are applied twice. The first pass has the prefix, so that an
                    // error names the layer. The second adds the layer itself, which is then kept even if no
                    // formula uses it.
                    apply(RecipeBuilder::default(), prefix, settings)?;
                    builder.layer(name, apply(RecipeBuilder::default(), "", settings)?)
                };
            }
            for (name, settings) in &channels {
                builder = apply(builder, &format!("channel.{name}."), settings)?;
            }
            for (name, settings) in &outputs {
                if !builder.has_output(name) {
                    builder = builder.output(name, RecipeBuilder::default());
                }
                builder = apply(builder, &format!("output.{name}."), settings)?;
            }
            for (name, value) in &parameters {
                builder = builder.set_parameter(name, value)?;
            }
            builder.build().map(Self)
        })
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    /// The lengths of the axes in a `.npy` file's order: frames, slices or faces, rows, columns and channels.
    /// An axis that the file would not have is `None`.
    fn axes(&self) -> [Option<u32>; 5] {
        let (recipe, size) = (&self.0, self.0.size());
        let channels = Some(recipe.channels() as u32).filter(|&channels| channels > 1);
        [
            recipe.frames(),
            size.depth().or(recipe.faces()),
            Some(size.height()),
            Some(size.width()),
            channels,
        ]
    }

    /// The name of each parameter, and its value as text.
    fn parameters(&self) -> Vec<(String, String)> {
        self.0.parameters().map(|(name, value)| (name.into(), value.to_string())).collect()
    }

    fn outputs(&self) -> Vec<&str> {
        self.0.outputs().collect()
    }

    fn output(&self, py: Python<'_>, name: &str) -> PyResult<Self> {
        detached(py, |_| self.0.output(name).map(Self))
    }

    /// The name and the serialised samples of each image layer that has any.
    fn images(&self, py: Python<'_>) -> PyResult<Vec<(&str, Vec<u8>)>> {
        let supplied = || self.0.images().filter(|(_, image)| image.is_supplied());
        detached(py, |_| supplied().map(|(name, image)| Ok((name, image.to_bytes()?))).collect())
    }

    fn has_rasters(&self) -> bool {
        self.0.has_rasters()
    }

    fn has_minmax(&self) -> bool {
        self.0.has_minmax()
    }

    /// The warning, if any, for sampling at points that have only this many `coordinates`. The missing ones
    /// are zero.
    fn warning_for_points(&self, py: Python<'_>, coordinates: usize) -> PyResult<Option<String>> {
        let point: [f64; 4] = std::array::from_fn(|axis| f64::from(axis < coordinates));
        detached(py, |_| {
            Ok(Points::new(Units::Texels, &[point])?
                .warning(&self.0)
                .map(|warning| warning_text(&warning, &self.0)))
        })
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        detached(py, |_| {
            Ok(self.0.warnings().iter().map(|warning| warning_text(warning, &self.0)).collect())
        })
    }
}

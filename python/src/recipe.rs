//! A recipe, built from the text of its settings.

use std::path::PathBuf;

use noisebake::{Key, Points, Preset, RecipeBuilder, Result, Units};
use pyo3::prelude::*;

use crate::call::{detached, warning_text};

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
    /// `layers` and `channels` have each one's name and settings.
    #[new]
    fn new(
        py: Python<'_>,
        base: Option<Base>,
        settings: Vec<Setting>,
        layers: Vec<(String, Vec<Setting>)>,
        channels: Vec<(String, Vec<Setting>)>,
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
            for (name, settings) in &layers {
                let prefix = &format!("layer.{name}.");
                builder = if builder.has_layer(name) {
                    apply(builder, prefix, settings)?
                } else {
                    // With the prefix, a mistake names its layer. Without it, a layer is kept although no formula uses it.
                    apply(RecipeBuilder::default(), prefix, settings)?;
                    builder.layer(name, apply(RecipeBuilder::default(), "", settings)?)
                };
            }
            for (name, settings) in &channels {
                builder = apply(builder, &format!("channel.{name}."), settings)?;
            }
            builder.build().map(Self)
        })
    }

    fn to_toml(&self) -> String {
        self.0.to_toml()
    }

    /// The frames, the slices or faces, the rows, the columns and the channels, where a `.npy` file has them.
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

    fn has_minmax(&self) -> bool {
        self.0.has_minmax()
    }

    /// What is amiss with points of so few coordinates, whose others are zero.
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

//! The compiled part of the Python package. It takes settings as text, and arrays without converting them.
//! `python/noisebake` wraps it in an idiomatic Python API.

mod baker;
mod call;
mod rasters;
mod recipe;

use std::ffi::OsString;

use noisebake::{Key, Notation, Preset};
use pyo3::prelude::*;
use serde_json::json;

/// The settings and the presets, as JSON.
#[pyfunction]
fn catalogue() -> String {
    let key = |key: &Key| {
        json!({
            "name": key.name(),
            "group": key.group(),
            "help": key.help(),
            "placeholder": key.placeholder(),
            "choices": key.choices(),
            "names_file": key.names_file(),
        })
    };
    let preset = |preset: &Preset| [preset.name(), preset.description()];
    let (keys, presets) = (Key::all().iter().map(key), Preset::ALL.iter().map(preset));
    json!({ "keys": Vec::from_iter(keys), "presets": Vec::from_iter(presets) }).to_string()
}

/// A suggestion for an unknown keyword, if it is another tool's word for a setting, or is spelled nearly like
/// a setting or one of `other_keywords`.
#[pyfunction]
fn suggestion_for(word: &str, other_keywords: Vec<String>) -> Option<String> {
    let others: Vec<&str> = other_keywords.iter().map(String::as_str).collect();
    Key::suggestion_for(word, &others).map(|advice| advice.written_in(Notation::Python))
}

/// The devices, as JSON.
#[pyfunction]
fn devices(py: Python<'_>) -> PyResult<String> {
    call::detached(py, |_| noisebake::devices()).map(|devices| json!(devices).to_string())
}

/// Runs the `noisebake` command, and returns its exit status.
#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<OsString>) -> PyResult<u8> {
    call::detached(py, |_| Ok(noisebake::run_command(words)))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::baker::Baker;
    #[pymodule_export]
    use super::rasters::{Image, Levels};
    #[pymodule_export]
    use super::recipe::Recipe;
    #[pymodule_export]
    use super::{catalogue, devices, run_command, suggestion_for};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

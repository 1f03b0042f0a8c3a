//! The compiled part of the Python package. It takes settings as text and arrays as they are, and
//! `python/noisebake` gives that the manners of Python.

mod baker;
mod call;
mod recipe;

use std::ffi::OsString;

use noisebake::{Key, Preset};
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

/// What to write for another tool's word.
#[pyfunction]
fn advice_for(word: &str) -> Option<String> {
    Key::advice_for(word)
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
    use super::recipe::Recipe;
    #[pymodule_export]
    use super::{advice_for, catalogue, devices, run_command};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

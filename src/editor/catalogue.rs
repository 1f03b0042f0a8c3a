//! What the page can offer, whatever the recipe.

use serde_json::{Value, json};

use crate::export::Language;
use crate::output::Format;
use crate::recipe::formula::function::CALLEES;
use crate::recipe::sphere::FACES;
use crate::recipe::{Face, Key, Preset};

pub(super) fn catalogue() -> Value {
    let key = |key: &Key| {
        json!({
            "name": key.name(),
            "group": key.group(),
            "help": key.help(),
            "placeholder": key.placeholder(),
            "choices": key.choices(),
            "suggestions": key.suggestions,
            "slider": key.slider,
        })
    };
    let preset = |preset: &Preset| json!({ "name": preset, "description": preset.description(), "text": preset.text() });
    let face = |(name, axes)| json!({ "name": name, "axes": axes });
    json!({
        "keys": Vec::from_iter(Key::all().iter().map(key)),
        "presets": Vec::from_iter(Preset::ALL.iter().map(preset)),
        "functions": Vec::from_iter(CALLEES.iter().map(|(_, usage)| usage)),
        "faces": Vec::from_iter(Face::NAMES.iter().zip(FACES).map(face)),
        "formats": Format::NAMES,
        "languages": Language::NAMES,
    })
}

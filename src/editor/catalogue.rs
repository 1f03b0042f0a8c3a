//! The lists that the page builds its controls from: settings, presets, ramps, functions, cube faces, formats
//! and shading languages. None depends on the recipe.

use serde::Serialize;

use crate::Color;
use crate::export::Language;
use crate::files::Format;
use crate::internals::*;
use crate::recipe::{CALLEES, FACES, Face, Key, Preset, Ramp, Slider, Stop};

type Names = &'static [&'static str];

#[derive(Serialize)]
pub(super) struct Catalogue {
    keys: Vec<Control>,
    presets: Vec<PresetEntry>,
    ramps: Vec<NamedRamp>,
    functions: Vec<&'static str>,
    faces: Vec<FaceAxes>,
    formats: Names,
    languages: Vec<ShaderFile>,
}

#[derive(Serialize)]
struct ShaderFile {
    language: Language,
    extension: &'static str,
}

#[derive(Serialize)]
struct Control {
    name: &'static str,
    group: &'static str,
    help: &'static str,
    placeholder: Option<&'static str>,
    choices: Names,
    suggestions: Names,
    slider: Option<Slider>,
}

/// A preset, with its recipe's text.
#[derive(Serialize)]
struct PresetEntry {
    name: Preset,
    description: &'static str,
    text: &'static str,
}

/// A ready ramp, with the value and the colour of each stop.
#[derive(Serialize)]
struct NamedRamp {
    name: &'static str,
    stops: Vec<(f64, String)>,
}

impl NamedRamp {
    fn new(name: &'static str) -> Option<Self> {
        let spelled = |stop: &Stop| {
            let [red, green, blue, _] = stop.colour().map(|part| (255.0 * part).round() as u8);
            (stop.value, Color::from([red, green, blue]).to_string())
        };
        Some(Self { name, stops: name.parse::<Ramp>().ok()?.stops().iter().map(spelled).collect() })
    }
}

/// A face of a cube map, with the vectors to its centre, along its rows and down its columns.
#[derive(Serialize)]
struct FaceAxes {
    name: Face,
    axes: [[i8; 3]; 3],
}

impl Catalogue {
    pub(super) fn new() -> Self {
        let control = |key: &Key| Control {
            name: key.name(),
            group: key.group(),
            help: key.help(),
            placeholder: key.placeholder(),
            choices: key.choices(),
            suggestions: key.suggestions(),
            slider: key.slider(),
        };
        let ready = |&name: &Preset| PresetEntry {
            name,
            description: name.description(),
            text: name.text(),
        };
        let ramps = Key::find("ramp").map(|key| key.suggestions()).unwrap_or_default();
        Self {
            keys: Key::of_any_table().iter().map(control).collect(),
            presets: Preset::ALL.iter().map(ready).collect(),
            ramps: ramps.iter().copied().filter_map(NamedRamp::new).collect(),
            functions: CALLEES.iter().map(|&(_, usage)| usage).collect(),
            faces: Face::ALL
                .iter()
                .zip(FACES)
                .map(|(&name, axes)| FaceAxes { name, axes })
                .collect(),
            formats: Format::NAMES,
            languages: Language::ALL
                .iter()
                .map(|&language| ShaderFile { language, extension: language.extension() })
                .collect(),
        }
    }
}

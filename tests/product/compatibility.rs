//! What users have stored must open in every later release and give the same noise.
//!
//! The values under `tests/data/version-1` are what noisebake 0.1 gave. They show that nothing has
//! changed since, and not that it was right: `definition.rs` and `.ci/definition.py` do that.
//!
//! The files under `tests/data/version-1` are never regenerated. If one fails, the code is wrong.

use std::path::{Path, PathBuf};

use noisebake::{BakedFile, Format, Noise, Preset, RecipeBuilder, Reference, Units, Verifier};

use crate::CPU;

fn stored(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/version-1").join(folder);
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Each recipe ends with a comment that lists the values of its bake.
#[test]
fn stored_recipes_give_their_stored_values() {
    let mut texts = String::new();
    for path in stored("recipes") {
        let text = std::fs::read_to_string(&path).unwrap();
        let expected: Vec<f32> = text
            .split_once("# values:")
            .unwrap()
            .1
            .split_whitespace()
            .map(|value| value.parse().unwrap())
            .collect();
        let recipe = RecipeBuilder::open(&path).unwrap().build().unwrap();
        assert!(expected.iter().any(|&value| value != expected[0]), "{}", path.display());
        let verifier = Verifier::new(&recipe).with_tolerance(1e-6).unwrap();
        assert!(verifier.check_values(&expected).unwrap().passed(), "{}", path.display());
        assert!(Verifier::new(&recipe).check(&CPU).unwrap().passed(), "{}", path.display());
        assert!(
            (Reference::new(&recipe).value(Units::Texels, [0.0]) - f64::from(expected[0])).abs()
                < 1e-6
        );
        texts += &text;
    }
    // A recipe may name a preset, so presets are part of the format.
    let names = Noise::NAMES.iter().chain(Preset::NAMES);
    assert!(names.into_iter().all(|name| texts.contains(&format!("\"{name}\""))));
}

#[test]
fn stored_files_open_with_their_recipes_and_verify() {
    let mut formats = Vec::new();
    for path in stored("baked").into_iter().filter(|path| path.extension().unwrap() != "toml") {
        let file = BakedFile::open(&path).unwrap();
        let settings = if file.format() == Format::Svg { "dims=1" } else { "warp=1 tile=xy" };
        assert_eq!(
            *file.recipe(),
            crate::common::recipe(&format!("size=12x7 seed=18446744073709551615 {settings}"))
        );
        assert!(
            matches!(file.format(), Format::Jpeg | Format::Svg)
                || file.verify(None).unwrap().passed(),
            "{}",
            path.display()
        );
        formats.push(file.format());
    }
    assert!(Format::ALL.iter().all(|format| formats.contains(format)));
}

//! The text of exported shaders. The tests of the devices run them.

use noisebake::{Case, Language, Preset, Recipe, ShaderExport};

use crate::common::recipe;

fn glsl(recipe: &Recipe) -> String {
    String::from_utf8(ShaderExport::new(Language::Glsl).export(recipe).unwrap()).unwrap()
}

#[test]
fn every_kind_of_noise_and_operation_can_be_exported() {
    for case in Case::all().unwrap() {
        let exported = ShaderExport::new(Language::SpirV).export(case.recipe());
        let error = exported.err().map(|error| error.to_string());
        assert!(
            error.as_ref().is_none_or(|error| error.contains("a table of at most")),
            "{}: {error:?}",
            case.name()
        );
    }
}

#[test]
fn an_export_holds_only_what_its_recipe_computes() {
    let fbm = glsl(&recipe(""));
    assert!(fbm.len() <= 6_000, "{fbm}");
    assert!(!fbm.contains("struct") && !fbm.contains("derivative"), "{fbm}");
    assert!(glsl(&Preset::Island.builder().unwrap().build().unwrap()).len() <= 60_000);
}

#[test]
fn noises_of_one_kind_share_their_code() {
    let layers = glsl(&recipe("formula=a+b+c a.cells=3 b.octaves=2 c.gain=0.3"));
    assert_eq!(layers.matches("while").count(), 1, "{layers}");
}

#[test]
fn texel_differences_evaluate_their_heights_in_one_place() {
    for settings in ["map=normal slopes=texel", "map=shade ramp=terrain slopes=texel"] {
        let text = glsl(&recipe(settings));
        assert_eq!(text.matches("= noisebake_n0_value(").count(), 1, "{text}");
    }
}

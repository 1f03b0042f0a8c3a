//! Parameters: named numbers and colours, which can change after a recipe is planned.

use noisebake::{Color, Language, Parameter, Recipe, RecipeBuilder, Sampler, ShaderExport, limits};

use crate::CPU;
use crate::common::bits;
use crate::program::Folder;

const POOLS: &str = r##"version = 1
size = 40
formula = "mix(water, 0.5 + 0.4 * hills * Wear, smoothstep(sea, sea + 0.05, warp(hills, drift, 0)))"

[param]
sea = { value = -0.1, min = -1, max = 1 }
wear = 0.4
water = "#2060c0"
drift = 0

[layer.hills]
octaves = 3
"##;

fn pools() -> RecipeBuilder {
    RecipeBuilder::from_toml(POOLS).unwrap()
}

fn chunk(sampler: &Sampler) -> Vec<u32> {
    let mut values = vec![0.0; 40 * 40 * 3];
    sampler.fill([0, 0], &mut values).unwrap();
    bits(&values)
}

#[test]
fn a_parameter_gives_what_its_value_would_in_its_place() {
    let spelt = "mix('#2060c0', 0.5 + 0.4 * hills * 0.4, smoothstep(-0.1, -0.05, hills))";
    let [named, spelt] =
        [pools(), pools().formula(spelt)].map(|it| CPU.bake(&it.build().unwrap()).unwrap());
    assert!(crate::distance(&named, &spelt) < 2e-5);
}

#[test]
fn a_recipe_keeps_its_parameters_with_their_order_and_their_limits() {
    let recipe = pools().parameter("SEA", 0.3).build().unwrap();
    assert_eq!(
        Vec::from_iter(recipe.parameters().map(|(name, _)| name)),
        ["sea", "wear", "water", "drift"]
    );
    assert_eq!(recipe.parameters().next().unwrap().1, Parameter::between(0.3, -1.0, 1.0));
    assert_eq!(Recipe::from_toml(recipe.to_toml()).unwrap(), recipe);
    assert_ne!(recipe, pools().build().unwrap());
}

#[test]
fn a_sampler_with_another_value_has_the_bits_of_that_recipe_and_leaves_the_first_alone() {
    let sampler = Sampler::new(&pools().build().unwrap()).unwrap();
    let (before, lime) = (chunk(&sampler), Color::from([0, 255, 0]));
    for (name, value) in
        [("sea", Parameter::from(0.2)), ("drift", 0.37.into()), ("water", lime.into())]
    {
        let changed = sampler.with(name, value).unwrap().with("wear", 1.0).unwrap();
        let recipe = pools().parameter(name, value).parameter("wear", 1.0).build().unwrap();
        assert!(chunk(&changed) == bits(&CPU.bake(&recipe).unwrap()), "{name}");
        assert_eq!(changed.at([3.0, 9.5]), Sampler::new(&recipe).unwrap().at([3.0, 9.5]));
        assert!(chunk(&changed) != before && chunk(&sampler) == before, "{name}");
    }
}

#[test]
fn levels_do_not_follow_a_change_at_run_time() {
    let builder = Recipe::builder().size(8).formula("height * x").parameter("height", 1.0);
    let sampler =
        Sampler::new(&builder.set("normalize", "minmax").unwrap().build().unwrap()).unwrap();
    assert_eq!(sampler.at([7.0, 0.0]), 1.0);
    assert!(sampler.with("height", 0.5).unwrap().at([7.0, 0.0]) < 0.0);
}

#[test]
fn a_sampler_refuses_a_value_that_the_recipe_does_not_allow() {
    let sampler = Sampler::new(&pools().build().unwrap()).unwrap();
    for (name, value, words) in [
        ("sea", Parameter::from(2.0), "sea: 2.0 is out of range; use -1.0 to 1.0"),
        ("wear", f64::NAN.into(), "out of range"),
        ("see", 0.0.into(), "the nearest is 'sea'"),
        ("sea", Color::from([0; 3]).into(), "it takes a number"),
        ("water", 0.0.into(), "it takes a colour"),
        ("water", Color::from([0; 4]).into(), "it has no alpha"),
    ] {
        let message = sampler.with(name, value).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn set_changes_or_adds_a_parameter_and_a_baked_file_remembers_it() {
    let folder = Folder::new();
    folder.write("a.toml", POOLS);
    folder.succeed("bake a.toml --set sea=0.2 --set water=#f80 -o a.png");
    let remembered = folder.succeed("recipe a.png").text();
    assert!(
        remembered.contains(
            "sea = { value = 0.2, min = -1.0, max = 1.0 }\nwear = 0.4\nwater = \"#ff8800\""
        )
    );
    folder.succeed("verify a.png");
    assert!(
        folder
            .succeed("recipe --formula noise*scale --set scale=2")
            .text()
            .contains("[param]\nscale = { value = 2.0 }")
    );
    for (flag, words) in [
        ("sea=5", "--set: sea: 5.0 is out of range; use -1.0 to 1.0"),
        ("sae=0", "no formula uses the parameter sae; the nearest is 'sea'"),
        ("octaves=3", "for the setting, write --octaves"),
        ("sea=high", "neither a number nor a colour"),
        ("water=#12345", "not a colour"),
        ("hills=1", "to replace it, give --set hills.formula"),
        ("water=0.5", "it takes a colour"),
        ("sea.max=2", "gets its limits in a recipe file"),
        ("water.octaves=2", "both a layer and a parameter"),
    ] {
        folder.run(&format!("recipe a.toml --set {flag}")).assert_failed(2, &[words]);
    }
}

#[test]
fn a_mistake_among_the_parameters_names_its_line() {
    for (entry, words) in [
        ("a = { value = 2, max = 1 }", "a: 2.0 is out of range"),
        ("a = { value = 2, min = 3, max = 1 }", "its max must be above its min"),
        ("a = { min = 0 }", "has no value"),
        ("a = { value = 1, step = 2 }", "unknown key 'step'"),
        ("a = { value = '#fff', min = 0 }", "a colour has no min or max"),
        ("a = #803020", "# starts a comment"),
        ("a = 'noise * 2'", "neither a number nor a colour"),
        ("a = nan", "neither a number nor a colour"),
        ("x = 1", "cannot name a parameter"),
        ("size = 512", "move it above the first [table]"),
        ("map = 'normal'", "move it above the first [table]"),
    ] {
        let message =
            Recipe::from_toml(format!("version = 1\n[param]\n{entry}")).unwrap_err().to_string();
        assert!(message.starts_with("line 3: ") && message.contains(words), "{message}");
    }
}

#[test]
fn the_limit_on_parameters_can_be_reached_and_not_passed() {
    let with = |count: usize| {
        let names = Vec::from_iter((0..count).map(|number| format!("p{number}")));
        let builder = Recipe::builder().size(4).formula(names.join(" + "));
        names
            .iter()
            .fold(builder, |builder, name| builder.parameter(name, Color::from([255; 4])))
            .build()
    };
    assert_eq!(CPU.bake(&with(limits::PARAMETERS).unwrap()).unwrap()[3], limits::PARAMETERS as f32);
    assert!(with(limits::PARAMETERS + 1).unwrap_err().to_string().contains("limit of 256"));
}

#[test]
fn a_layer_may_still_be_called_param_or_like_a_new_function() {
    let text = "version = 1\nformula = 'param + rgb * at'\n[layer]\nrgb = 2\nat = 3\n[layer.param]\nformula = 1";
    let recipe = RecipeBuilder::from_toml(text).unwrap().size(1).set("param.formula", "4").unwrap();
    assert_eq!(CPU.bake(&recipe.build().unwrap()).unwrap(), [10.0]);
}

#[test]
fn an_export_takes_parameters_of_any_name_in_every_language() {
    let names = ["float", "loop", "2x", "_a__b", "sea1", "sea1_"];
    let builder = Recipe::builder().octaves(1).formula(names.join(" + ") + " + depth * noise");
    let builder =
        names.iter().fold(builder.parameter("depth", 0.5), |it, name| it.parameter(name, 1.0));
    let recipe = builder.build().unwrap();
    for language in [Language::Wgsl, Language::Glsl, Language::Hlsl, Language::Msl, Language::Godot]
    {
        let text =
            String::from_utf8(ShaderExport::new(language).name("ground").export(&recipe).unwrap())
                .unwrap();
        for part in ["struct ground_Parameters", " ground_parameters(", " ground_with(", ".depth"] {
            assert!(text.contains(part), "{language} lacks {part}");
        }
    }
}

#[test]
fn what_is_unused_and_named_like_a_setting_still_reads_back() {
    let recipe = Recipe::builder()
        .parameter("gain", 0.5)
        .parameter("ramp", Color::from([9; 3]))
        .build()
        .unwrap();
    assert_eq!(Recipe::from_toml(recipe.to_toml()).unwrap(), recipe);
    assert!(
        Recipe::from_toml("version = 1\nformula = 'x'\n[layer]\nface = 'step(0, noise)'").is_ok()
    );
}

#[test]
fn a_parameter_that_is_added_to_a_preset_must_be_used() {
    let refusal =
        Recipe::from_toml("version = 1\npreset = 'island'\n[param]\nsea = 0.5").unwrap_err();
    assert!(refusal.to_string().contains("no formula uses the parameter sea"));
}

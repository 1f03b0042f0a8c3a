//! The outputs of a recipe, as recipes and as files.

use std::ops::ControlFlow;

use noisebake::{
    BakedFile, Error, FileSet, Part, Preset, Recipe, RecipeBuilder, SaveOptions, limits,
};

use crate::CPU;
use crate::common::{builder, recipe};
use crate::program::Folder;

const LEVEL: &str = r#"version = 1
size = 24
octaves = 2
formula = "ground"
relief = 0.12

[param]
sea = 0.1

[layer]
ground = "max(noise, sea)"
wet = "step(noise, sea)"

[output.height]
bits = 16

[output.Normal]
map = "normal"

[output.splat]
formula = "rgba(wet, 1 - wet, 0, 1)"
color-space = "data"
format = "ktx2"
mips = true
"#;

fn level() -> RecipeBuilder {
    RecipeBuilder::from_toml(LEVEL).unwrap()
}

fn with_level() -> Folder {
    let folder = Folder::new();
    folder.write("level.toml", LEVEL);
    folder
}

#[test]
fn an_output_is_an_ordinary_recipe_that_inherits_from_the_top() {
    let level = level().build().unwrap();
    assert_eq!(Vec::from_iter(level.outputs()), ["height", "Normal", "splat"]);
    assert_eq!(level.warnings(), []);

    let ground = "size=24 octaves=2 formula=max(noise,0.1)";
    let normal = level.output("normal").unwrap();
    assert_eq!(normal.outputs().len(), 0);
    assert_eq!(
        CPU.bake(&normal).unwrap(),
        crate::bake(&format!("{ground} map=normal relief=0.12"))
    );
    assert_eq!(CPU.bake(&level).unwrap(), crate::bake(ground));
}

#[test]
fn a_recipe_with_outputs_survives_its_own_text() {
    let presets = Preset::ALL.iter().map(|preset| preset.builder().unwrap());
    for recipe in presets.chain([level()]).map(|builder| builder.build().unwrap()) {
        let outputs = recipe.outputs().map(|name| recipe.output(name).unwrap());
        for recipe in outputs.chain([recipe.clone()]) {
            let read = RecipeBuilder::from_toml(recipe.to_toml()).unwrap().build().unwrap();
            assert_eq!(read, recipe);
        }
    }
}

#[test]
fn all_outputs_cover_the_same_ground_under_any_target() {
    for target in noisebake::Target::NAMES {
        let asset = builder(&format!("size=33 octaves=2 target={target}"))
            .output("height", builder("formula=x"))
            .output("color", builder("formula=rgb(x,0,0)"))
            .build()
            .unwrap();
        let [height, color] =
            ["height", "color"].map(|name| CPU.bake(&asset.output(name).unwrap()).unwrap());
        assert!(height.iter().eq(color.iter().step_by(3)), "{target}");
    }
}

#[test]
fn each_file_of_a_set_is_what_only_gives_and_rebakes_and_verifies_by_itself() {
    let folder = with_level();
    let ended = folder.succeed("bake level.toml --device cpu -o out/{output}.png");
    assert!(!ended.stderr.contains("warning"), "{}", ended.stderr);
    for (name, extension) in [("height", "png"), ("Normal", "png"), ("splat", "ktx2")] {
        let file = format!("out/{name}.{extension}");
        folder.succeed(&format!("bake level.toml --device cpu --only {name} -o alone.png"));
        let rebaked = folder.succeed(&format!("bake {file} --device cpu -o again.{extension}"));
        assert!(!rebaked.stderr.contains("warning"), "{}", rebaked.stderr);
        for other in ["alone", "again"] {
            assert!(folder.read(&format!("{other}.{extension}")) == folder.read(&file), "{file}");
        }
        folder.succeed(&format!("verify {file}"));
    }
}

#[test]
fn outputs_combine_with_tiles_and_seeds_and_resume() {
    let folder = with_level();
    let command = "bake level.toml --device cpu --only height,normal --grid 2x1 --seeds 3,4 --resume \
                   -o {output}_{seed}_{x}.png";
    folder.succeed(command);
    assert_eq!(folder.names().len(), 1 + 8);
    let last = folder.read("Normal_4_1.png");
    let tile = level().seed(4).origin([24, 0]).build().unwrap().output("normal").unwrap();
    assert_eq!(*BakedFile::open(folder.path("Normal_4_1.png")).unwrap().recipe(), tile);

    std::fs::remove_file(folder.path("Normal_4_1.png")).unwrap();
    let resumed = folder.succeed(command);
    assert!(resumed.stderr.contains("1 baked and 3 there already"), "{}", resumed.stderr);
    assert!(folder.read("Normal_4_1.png") == last);
}

#[test]
fn flags_reach_the_outputs_that_they_have_an_effect_on() {
    let folder = with_level();
    folder.succeed(
        "bake level.toml --device cpu --only height,normal --green down --bits 8 --set sea=0 \
         --set normal.relief=0.3 -o {output}.png",
    );
    let text = |name: &str| BakedFile::open(folder.path(name)).unwrap().recipe().to_toml();
    for line in ["green = \"down\"", "bits = 8", "sea = 0.0", "relief = 0.3"] {
        assert!(text("Normal.png").contains(line), "{line}");
    }
    assert!(text("height.png").contains("bits = 8") && !text("height.png").contains("green"));
}

/// A flag would change the other outputs too, and spoil them.
#[test]
fn advice_about_one_output_changes_only_that_output() {
    let folder = with_level();
    let command = "bake level.toml --device cpu --set output.wet.formula=wet -o {output}.png";
    let (warned, normals) = (folder.succeed(command).stderr, folder.read("Normal.png"));
    let advice = "--set output.wet.range=0,1";
    assert!(warned.contains(advice), "{warned}");
    assert!(!folder.succeed(&format!("{command} {advice}")).stderr.contains("warning"));
    assert!(folder.read("Normal.png") == normals);
}

#[test]
fn a_formula_for_several_outputs_replaces_only_that_of_the_top() {
    let formula_of = |builder: RecipeBuilder, name: &str| {
        let text = builder.build().unwrap().output(name).unwrap().to_toml();
        text.lines().find(|line| line.starts_with("formula")).unwrap().to_owned()
    };
    let changed = || level().formula("noise / 2");
    assert!(formula_of(changed().every_output(), "height").contains("noise / 2"));
    assert!(formula_of(changed().every_output(), "splat").contains("rgba"));
    assert!(formula_of(changed().only(&["splat"]), "splat").contains("noise / 2"));
}

#[test]
fn only_serves_the_other_commands() {
    let folder = with_level();
    let sampled = folder.run_with_input("sample level.toml --device cpu --only splat", "1 2");
    assert_eq!(sampled.text().split(',').count(), 4, "{sampled:?}");
    let shader = folder.succeed("shader level.toml --only normal --lang glsl").text();
    assert!(shader.contains("map = \"normal\""));
    let verified = folder.succeed("verify level.toml --only height,splat --device cpu").text();
    assert!(verified.contains("all 2 cases pass"), "{verified}");
    let timed = folder.succeed("bench level.toml --only height,splat --device cpu --runs 1").text();
    assert!(timed.contains("height") && timed.contains("splat"), "{timed}");
}

#[test]
fn a_failed_output_loses_no_old_file() {
    let folder = with_level();
    let command = "bake level.toml --device cpu -o {output}.png";
    folder.succeed(command);
    let old = ["height.png", "Normal.png"].map(|name| folder.read(name));

    std::fs::remove_file(folder.path("splat.ktx2")).unwrap();
    std::fs::create_dir(folder.path("splat.ktx2")).unwrap();
    let names = folder.names();
    assert_ne!(folder.run(&format!("{command} --seed 9")).status, Some(0));
    assert!(["height.png", "Normal.png"].map(|name| folder.read(name)) == old);
    assert_eq!(folder.names(), names);
}

/// The last file's name is taken while the bake runs, so the others have been replaced when that one fails.
#[test]
fn a_failure_or_a_cancellation_at_the_end_brings_the_old_files_back() {
    for cancels in [true, false] {
        let folder = Folder::new();
        folder.write("height.png", "old heights");
        let set = FileSet::new(&level().build().unwrap(), folder.path("{output}.png"), None);
        let parts = set.unwrap().groups().next().unwrap().unwrap();
        let observer = |_| {
            std::fs::create_dir_all(folder.path("splat.ktx2/inside")).unwrap();
            if cancels { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let saved = Part::save_together(&parts, &CPU, SaveOptions::default().progress(&observer));
        assert_eq!(matches!(saved.unwrap_err(), Error::Cancelled), cancels);
        assert_eq!(folder.read("height.png"), b"old heights");
        assert_eq!(folder.names(), ["height.png", "splat.ktx2"]);
    }
}

#[test]
fn files_of_different_recipes_are_not_saved_together() {
    let folder = Folder::new();
    let part = |settings: &str, name: &str| {
        let set = FileSet::new(&recipe(settings), folder.path(name), None).unwrap();
        set.parts().next().unwrap().unwrap()
    };
    let parts = [part("size=8", "a.png"), part("size=9", "b.png")];
    assert!(Part::save_together(&parts, &CPU, SaveOptions::default()).is_err());
    assert!(folder.names().is_empty());
}

#[test]
fn mistakes_in_outputs_get_a_line_and_advice() {
    let many: String = (0..=limits::OUTPUTS).map(|index| format!("[output.o{index}]\n")).collect();
    for (text, words) in [
        ("[output.a]\n[output.a]", "line 3: two outputs have this name"),
        ("[output.a]\n[output.A]", "line 3: this key is given twice"),
        ("[output.a]\nsize = 3", "line 3: size: all outputs share this setting"),
        ("[output.a]\nformula = 'nois'", "line 3: formula: unknown name 'nois'"),
        ("[output.a]\nrelief = 3", "line 3: relief: it has no effect"),
        ("[output.a]\nformat = 'pgn'", "png"),
        ("[output.'a/b']", "cannot name an output"),
        ("format = 'png'", "only an [output] table has one"),
        ("preset = 'bricks'\nwear = 1", "line 3: wear is a parameter; move it under [param]"),
        ("preset = 'bricks'\n[param]\nwaer = 1", "line 4: no formula uses the parameter waer"),
        (&many, "more than the limit of 16 outputs"),
    ] {
        let built =
            RecipeBuilder::from_toml(format!("version = 1\n{text}")).and_then(|b| b.build());
        let error = built.unwrap_err().to_string();
        assert!(error.contains(words), "{text}: {error}");
    }

    let folder = with_level();
    let run = |flags: &str| folder.run(&format!("bake level.toml --device cpu {flags}"));
    run("--only nromal -o a.png").assert_failed(2, &["the nearest is 'Normal'"]);
    run("--only normal,splat -o a.png").assert_failed(2, &["put {output} in it"]);
    run("--set output.hieght.bits=8 -o {output}.png")
        .assert_failed(2, &["the nearest is 'height'"]);
    run("--invert -o {output}.png").assert_failed(2, &["--invert: ", "(in [output.splat])"]);
    folder.run("shader level.toml -o {output}.wgsl").assert_failed(2, &["--only"]);

    assert_eq!(folder.names(), ["level.toml"]);
    let error = Recipe::builder().build().unwrap().output("height").unwrap_err();
    assert!(error.to_string().contains("the recipe has none"), "{error}");
}

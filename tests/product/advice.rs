//! Errors and warnings carry their advice as data, and each front end spells it in its own way.

use noisebake::{FileSet, Format, Key, Message, Notation, Recipe, RecipeBuilder};

use crate::program::Folder;

/// The error or the warnings for these settings, if they are saved under this name.
fn messages(settings: &[(&str, &str)], name: &str) -> Vec<Message> {
    let format = Format::of_path(name).unwrap();
    let set = |builder: RecipeBuilder, (key, value): &(&str, &str)| builder.set(key, value);
    let warnings = settings.iter().try_fold(Recipe::builder(), set).and_then(|builder| {
        let recipe = builder.build()?;
        format.check(&recipe)?;
        let warnings = FileSet::new(&recipe, name, None)?.warnings(format);
        Ok(warnings.iter().map(|warning| warning.message(&recipe)).collect())
    });
    warnings.unwrap_or_else(|error| vec![error.message()])
}

#[test]
fn advice_has_the_setting_the_layer_and_the_value() {
    let settings = [("size", "64"), ("formula", "dx(grit)"), ("grit.octaves", "9")];
    let message = messages(&settings, "a.exr").remove(0);
    let advice = message.advice().map(|it| (it.setting, it.layer.as_deref(), it.value.as_deref()));
    assert_eq!(
        Vec::from_iter(advice),
        [("octaves", Some("grit"), Some("5")), ("size", None, None)]
    );
    for (notation, ending) in [
        (Notation::Flags, "use --set grit.octaves=5, or a larger --size"),
        (Notation::Python, "use layers={'grit': {'octaves': 5}}, or a larger size"),
        (Notation::Recipe, "use octaves = 5 in the layer grit, or a larger 'size'"),
    ] {
        assert!(message.written_in(notation).ends_with(ending), "{message}");
    }
}

#[test]
fn advice_about_a_world_that_repeats_names_the_layer() {
    let builder = Recipe::builder().formula("noise + grit").set("grit.cells", "100").unwrap();
    let recipe = builder.build().unwrap();
    let world = FileSet::new(&recipe, "{x}.png", Some([4, 1].into())).unwrap();
    let text = world.warnings(Format::Png)[0].explain(&recipe);
    assert!(text.ends_with("or raise --set grit.table-size"), "{text}");
}

#[test]
fn only_the_command_line_hears_of_flags() {
    let bases: [&[(&str, &str)]; 5] = [
        &[],
        &[("target", "godot"), ("frames", "3"), ("tile", "xy")],
        &[("projection", "cube"), ("map", "normal")],
        &[("formula", "x * hills"), ("hills.cells", "900")],
        &[("noise", "simplex"), ("size", "16777216x16384")],
    ];
    let mut naming_flags = 0;
    for (base, key) in bases.iter().flat_map(|base| Key::all().iter().map(move |key| (base, key))) {
        let values = ["1", "4", "1,0", "1e9", "true", "worley"].iter().chain(key.choices());
        for (value, name) in
            values.flat_map(|value| ["a.png", "{x}.exr", "a.dds"].map(|name| (value, name)))
        {
            for path in [key.name(), &format!("hills.{}", key.name())] {
                for message in messages(&[base, &[(path, *value)][..]].concat(), name) {
                    naming_flags += usize::from(message.to_string().contains("--"));
                    for notation in [Notation::Python, Notation::Recipe] {
                        let text = message.written_in(notation);
                        assert!(!text.contains("--"), "{text}");
                    }
                }
            }
        }
    }
    assert!(naming_flags > 1000, "{naming_flags}");
    assert!(Key::all().iter().all(|key| !key.help().contains("--")));
}

#[test]
fn a_misspelt_layer_gets_the_same_words_in_a_file_as_in_a_flag() {
    let words = "no formula uses the layer peeks; the nearest is 'peaks'";
    let folder = Folder::new();
    folder.run("recipe --preset island --set peeks.octaves=3").assert_failed(2, &[words]);
    // A stored recipe must open, so there it is a warning.
    let warnings = |rest: &str| {
        let recipe = Recipe::from_toml(format!("version = 1\npreset = 'island'\n{rest}")).unwrap();
        Vec::from_iter(recipe.warnings().iter().map(|warning| warning.explain(&recipe)))
    };
    assert_eq!(warnings("[layer.peeks]\noctaves = 3"), [words]);
    assert_eq!(warnings("formula = 'peeks'\n[layer.peeks]\noctaves = 3"), [""; 0]);
    assert_eq!(warnings("formula = 'hills'\n[layer.peaks]\noctaves = 3"), [""; 0]);
}

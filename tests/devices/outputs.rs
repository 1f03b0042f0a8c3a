//! Outputs that are baked together.

use noisebake::{BakedFile, Baker, FileSet, Part, Preset, Recipe, SaveOptions};
use proptest::prelude::*;

use crate::common::builder;
use crate::common::graphs;
use crate::common::random::{check, valid};
use crate::properties::cases;

crate::tests![
    every_output_of_every_preset_verifies,
    random_outputs_have_the_same_bits_together_as_alone,
];

fn save_together(baker: &Baker, recipe: &Recipe, folder: &tempfile::TempDir) -> Vec<Part> {
    let set = FileSet::new(recipe, folder.path().join("{output}.npy"), None).unwrap();
    let parts = set.groups().next().unwrap().unwrap();
    Part::save_together(&parts, baker, SaveOptions::default()).unwrap();
    parts
}

fn every_output_of_every_preset_verifies(baker: &Baker) {
    let folder = tempfile::tempdir().unwrap();
    let presets = Preset::ALL.iter().map(|preset| preset.builder().unwrap().build().unwrap());
    for whole in presets.filter(|recipe| recipe.outputs().len() > 0) {
        let small = whole.to_builder().size(40);
        let small = if whole.frames().is_some() { small.frames(2) } else { small };
        let small =
            if whole.has_rivers() { small.set("land.resolution", "65").unwrap() } else { small };
        let floats = small.inherit().set("bits", "32").unwrap().every_output().build().unwrap();
        for part in save_together(baker, &floats, &folder) {
            let comparison = BakedFile::open(&part.path).unwrap().verify(None).unwrap();
            assert!(comparison.passed(), "{}{:?}", part.recipe.to_toml(), comparison.worst);
        }
    }
}

fn random_outputs_have_the_same_bits_together_as_alone(baker: &Baker) {
    let kinds = vec![
        "invert=false",
        "map=normal",
        "map=gradient slopes=texel",
        "map=shade ramp=terrain",
        "formula=f shape=abs",
        "formula=p map=normal",
        "formula=rgba(tint*q,f)",
        "formula=slope(f)+p normalize=minmax",
        "formula=q*p rows=up",
    ];
    let window = proptest::sample::select(&[
        "size=150x37",
        "size=70x19 tile=xy origin=-9,4",
        "size=9x7x4",
        "size=21x9 frames=2",
        "size=9 projection=cube",
    ]);
    let asset = |settings: &str, kinds: &[&str]| {
        let named = kinds.iter().zip(["a", "b", "c", "d"]);
        named.fold(builder(settings), |top, (own, name)| top.output(name, builder(own))).build()
    };
    let settings = valid(vec![graphs::any(), window.prop_map(str::to_owned).boxed()]);
    let assets = (settings, proptest::sample::subsequence(kinds, 2..=4))
        .prop_filter("the outputs must combine", |(settings, kinds)| {
            asset(settings, kinds).is_ok()
        });
    let folder = tempfile::tempdir().unwrap();
    check(cases(baker) / 4, assets, |(settings, kinds)| {
        for part in save_together(baker, &asset(&settings, &kinds).unwrap(), &folder) {
            let together = std::fs::read(&part.path).unwrap();
            part.save(baker, SaveOptions::default()).unwrap();
            assert!(std::fs::read(&part.path).unwrap() == together, "{:?}", part.output());
        }
    });
}

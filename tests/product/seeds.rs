//! `--seeds`: a file for each, or a contact sheet.

use noisebake::{BakedFile, Recipe, Sampler};

use crate::common::{bits, builder, recipe};
use crate::program::Folder;
use crate::{CPU, bake};

#[test]
fn each_seed_gets_the_file_that_it_gets_alone() {
    let folder = Folder::new();
    let flags = "bake --preset terrain --size 9 --cells 1 --device cpu";
    folder.succeed(&format!("{flags} --seeds 9..11,18446744073709551615 -o s{{seed:02}}.png"));
    assert_eq!(folder.names(), ["s09.png", "s10.png", "s11.png", "s18446744073709551615.png"]);
    folder.succeed(&format!("{flags} --seed 10 -o alone.png"));
    let [one_of_many, alone] =
        ["s10.png", "alone.png"].map(|name| BakedFile::open(folder.path(name)).unwrap());
    assert_eq!(one_of_many.recipe(), alone.recipe());
    assert!(one_of_many.verify(None).unwrap().passed());
}

#[test]
fn a_contact_sheet_holds_each_seed_row_by_row_and_verifies() {
    let (folder, settings) = (Folder::new(), "size=5x2 normalize=minmax");
    CPU.save(
        &recipe(&format!("{settings} seeds=3..7 atlas=true atlas-columns=3")),
        folder.path("a.f32"),
    )
    .unwrap();
    let mut sheet: Vec<f32> = bytemuck::pod_collect_to_vec(&folder.read("a.f32"));
    for place in 0..5 {
        let rows = (0..2).flat_map(|row| &sheet[(place / 3 * 2 + row) * 15 + place % 3 * 5..][..5]);
        assert!(
            bits(&Vec::from_iter(rows.copied()))
                == bits(&bake(&format!("{settings} seed={}", 3 + place)))
        );
    }
    folder.succeed("verify a.f32");
    folder.succeed("bake a.f32 --seed 4 --device cpu -o b.f32");
    assert_eq!(
        BakedFile::open(folder.path("b.f32")).unwrap().recipe(),
        &recipe(&format!("{settings} seed=4"))
    );
    sheet[3 * 15 + 9] += 0.01;
    folder.write("a.f32", bytemuck::cast_slice(&sheet));
    assert_eq!(folder.run("verify a.f32").status, Some(1));
}

#[test]
fn what_holds_one_seed_refuses_several() {
    let several = Recipe::builder().size(4).seeds(1..=3).build().unwrap();
    assert_eq!(Recipe::from_toml(several.to_toml()).unwrap(), several);
    assert!(CPU.bake(&several).is_err() && Sampler::new(&several).is_err());
    assert_eq!(several.each_seed().last().unwrap().unwrap(), recipe("size=4 seed=3"));
    assert!(builder("seed=1 seeds=2,3").build().is_err());

    let folder = Folder::new();
    for (flags, word) in [
        ("1..3 -o a.png", "{seed}"),
        ("3..1 -o {seed}.png", "upwards"),
        ("1..3,2 -o {seed}.png", "twice"),
        ("1-3 -o {seed}.png", "1..12"),
        ("0..18446744073709551615 -o {seed}.png", "limit"),
        ("1..2000 --atlas -o a.png", "at most 1024"),
    ] {
        folder.run(&format!("bake --size 4 --seeds {flags}")).assert_failed(2, &["--seeds", word]);
    }
    assert!(folder.names().is_empty());
}

#[test]
fn seeds_that_change_nothing_get_a_warning() {
    let warnings = |settings: &str| {
        Vec::from_iter(
            recipe(&format!("seeds=0..2 {settings}")).warnings().iter().map(ToString::to_string),
        )
    };
    for settings in ["formula=x", "r.seed=1 g.seed=2"] {
        assert!(warnings(settings)[0].contains("seeds"), "{settings}");
    }
    assert!(warnings("formula=hills hills.cells=3").is_empty());
}

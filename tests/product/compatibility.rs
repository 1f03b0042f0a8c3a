//! What users have stored must open in every later release and give the same noise.
//!
//! The values under `tests/data` are what noisebake itself gave when each folder was added. They show
//! that nothing has changed since, and not that it was right: `definition.rs`, `formulas.rs` and
//! `.ci/definition.py` do that.
//!
//! Those files are never regenerated. If one fails, the code is wrong. The one exception is the values of
//! `cube-normals.toml`, which have the correction of that name; `version-1-uncorrected` has files without it.

use std::path::{Path, PathBuf};

use noisebake::{BakedFile, Format, Noise, Preset, RecipeBuilder, Reference, Units, Verifier};

use crate::CPU;

fn stored(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(folder);
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// The numbers that follow `label` in a recipe's comments.
fn values_after(label: &str, text: &str) -> Vec<f32> {
    let words = text.split_once(label).unwrap().1.split('#').next().unwrap().split_whitespace();
    words.map(|value| value.parse().unwrap()).collect()
}

/// Each recipe ends with comments that list the values of its bake, and those of each output.
#[test]
fn stored_recipes_give_their_stored_values() {
    let mut texts = String::new();
    for path in [
        "version-1",
        "version-1-layers",
        "version-1-worlds",
        "version-1-assets",
        "version-1-rasters",
        "version-1-rivers",
    ]
    .into_iter()
    .flat_map(|folder| stored(&format!("{folder}/recipes")))
    {
        let text = std::fs::read_to_string(&path).unwrap();
        let top = RecipeBuilder::open(&path).unwrap().build().unwrap();
        assert_eq!(top.outputs().len(), text.matches("# values of").count());
        let outputs =
            top.outputs().map(|name| (format!("# values of {name}:"), top.output(name).unwrap()));
        for (label, recipe) in outputs.chain([("# values:".into(), top.clone())]) {
            let (expected, place) = (values_after(&label, &text), (&path, &label));
            assert!(expected.iter().any(|&value| value != expected[0]), "{place:?}");
            let verifier = Verifier::new(&recipe).with_tolerance(1e-6).unwrap();
            assert!(verifier.check_values(&expected).unwrap().passed(), "{place:?}");
            assert!(Verifier::new(&recipe).check(&CPU).unwrap().passed(), "{place:?}");
            let first = Reference::new(&recipe).value(Units::Texels, [0.0]);
            assert!(text.contains("crop") || (first - f64::from(expected[0])).abs() < 1e-6);
        }
        texts += &text;
    }
    // A recipe may name a preset, so presets are part of the format.
    let names = Noise::NAMES.iter().chain(Preset::NAMES);
    assert!(names.into_iter().all(|name| texts.contains(&format!("\"{name}\""))));
}

#[test]
fn stored_files_with_layers_open_whole_and_verify() {
    let island = crate::common::island().size(33).crop(([9, 8], [12, 7]));
    let island = island
        .set("land.formula", "0.3 - length(x - 0.5, y - 0.5) # \"caf\u{e9}\"\n + shore / 4")
        .unwrap();
    let files = stored("version-1-layers/baked");
    assert_eq!(files.len(), 5);
    for path in files.into_iter().filter(|path| path.extension().unwrap() != "toml") {
        let file = BakedFile::open(&path).unwrap();
        assert_eq!(*file.recipe(), island.clone().build().unwrap());
        assert!(file.verify(None).unwrap().passed(), "{}", path.display());
    }
}

#[test]
fn stored_cube_maps_and_contact_sheets_open_whole_and_verify() {
    let files = stored("version-1-worlds/baked");
    assert_eq!(files.len(), 6);
    for path in files.into_iter().filter(|path| path.extension().unwrap() != "toml") {
        let settings = match Format::of_path(&path).unwrap() {
            Format::Png => "size=5x3 seeds=1..3,9 atlas=true",
            Format::Npy => "size=3 projection=cube frames=2",
            _ => "size=5 projection=cube mips=true",
        };
        let file = BakedFile::open(&path).unwrap();
        assert_eq!(*file.recipe(), crate::common::recipe(settings));
        assert!(file.verify(None).unwrap().passed(), "{}", path.display());
    }
}

#[test]
fn stored_outputs_and_compressed_files_open_whole_and_verify() {
    let asset =
        stored("version-1-assets/recipes").into_iter().find(|path| path.ends_with("outputs.toml"));
    let asset = RecipeBuilder::open(asset.unwrap()).unwrap().build().unwrap();
    let mut files = stored("version-1-assets/baked");
    files.retain(|path| path.extension().unwrap() != "toml");
    assert_eq!(files.len(), asset.outputs().len());
    for path in files {
        let (file, name) = (BakedFile::open(&path).unwrap(), path.file_stem().unwrap());
        assert_eq!(*file.recipe(), asset.output(name.to_str().unwrap()).unwrap());
        assert!(file.verify(None).unwrap().passed(), "{}", path.display());
    }
}

/// A verdict of PASS needs the image to have the digest that the file stores.
#[test]
fn stored_files_find_their_images_and_verify() {
    let files = stored("version-1-rasters/baked");
    assert_eq!(files.len(), 3);
    for path in files.into_iter().filter(|path| path.extension().unwrap() != "toml") {
        let file = BakedFile::open(&path).unwrap();
        assert_eq!(file.recipe().images().count(), 3);
        assert!(file.verify(None).unwrap().passed(), "{}", path.display());
    }
}

/// The hashes cover every bit of every sample, at the default resolution too.
#[test]
fn rivers_stay_where_they_are() {
    for (settings, stored) in [
        (
            "size=1025 sampling=vertex octaves=2 land.rivers=noise+0.1 land.sea=0",
            4_263_328_376_502_021_286,
        ),
        (
            "size=200x120 tile=xy land.rivers=noise land.resolution=200 land.strength=x+0.3 land.lakes=1",
            15_492_794_002_306_877_499,
        ),
    ] {
        let values = crate::bake(&format!("{settings} formula=rgb(land,flow(land),lake(land))"));
        let step = |hash: u64, bits: u32| (hash ^ u64::from(bits)).wrapping_mul(0x100_0000_01b3);
        let hash: u64 = crate::common::bits(&values).into_iter().fold(1, step);
        assert_eq!(hash, stored, "{settings}");
    }
}

#[test]
fn a_stored_mesh_opens_with_its_outputs_and_is_rebaked_as_it_was() {
    let [path] = &stored("version-1-rivers/baked")[..] else { panic!("one file is expected") };
    let (file, folder) = (BakedFile::open(path).unwrap(), crate::program::Folder::new());
    assert_eq!((file.format(), file.recipe().outputs().len()), (Format::Glb, 6));
    CPU.save(file.recipe(), folder.path("again.glb")).unwrap();
    let [old, new] = [path, &folder.path("again.glb")]
        .map(|path| crate::meshes::Mesh::parse(&std::fs::read(path).unwrap()));
    assert_eq!(old.triangles, new.triangles);
    assert!(crate::distance(old.positions.as_flattened(), new.positions.as_flattened()) < 1e-6);
}

#[test]
fn scattered_points_stay_where_they_are() {
    let folder = crate::program::Folder::new();
    for (flags, points) in [
        (
            "--size 12 --seed 7 --density 0.8",
            "6.109375,2.03515625 0.1875,6.61328125 5.4609375,8.71875",
        ),
        (
            "--size 9 --tile xy --variant 2 --origin -9000000000000,5",
            "-8999999999996.445,7.87109375 -8999999999991.879,7.046875 -8999999999997.668,11.96484375",
        ),
    ] {
        let listed = folder.succeed(&format!("scatter --spacing 4 {flags}")).text();
        assert!(listed.lines().skip(1).eq(points.split(' ')), "{listed}");
    }
}

#[test]
fn stored_files_open_with_their_recipes_and_verify() {
    let mut formats = Vec::new();
    for path in
        stored("version-1/baked").into_iter().filter(|path| path.extension().unwrap() != "toml")
    {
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
    formats.push(Format::Glb);
    assert!(Format::ALL.iter().all(|format| formats.contains(format)));
}

#[test]
fn files_from_before_a_correction_verify_as_they_were_meant_and_are_rebaked_with_it() {
    let files = stored("version-1-uncorrected/baked");
    assert_eq!(files.len(), 6);
    for path in files.iter().filter(|path| path.extension().unwrap() != "toml") {
        let (folder, old) = (crate::program::Folder::new(), BakedFile::open(path).unwrap());
        assert!(
            old.verify(None).unwrap().passed() && old.warning().is_some(),
            "{}",
            path.display()
        );

        for path in &files {
            std::fs::copy(path, folder.path(path.file_name().unwrap().to_str().unwrap())).unwrap();
        }
        let name = path.file_name().unwrap().to_str().unwrap();
        let resumed = folder.succeed(&format!("bake {name} --device cpu --resume -o {name}"));
        assert!(resumed.stderr.contains("lacked a correction"), "{name}");
        let new = BakedFile::open(folder.path(name)).unwrap();
        assert!(new.verify(None).unwrap().passed() && new.warning().is_none(), "{name}");
        assert_eq!(new.recipe(), old.recipe());

        // The record is what tells the two apart.
        if let Ok(sidecar) = std::fs::read(path.with_added_extension("toml")) {
            folder.write(&format!("{name}.toml"), sidecar);
            assert_eq!(folder.run(&format!("verify {name}")).status, Some(1), "{name}");
        }
    }
}

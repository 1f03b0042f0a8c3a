//! Image layers: what their settings mean, and how baked files remember them.

use std::io::Cursor;

use noisebake::{BakedFile, Doubt, Image, Recipe, RecipeBuilder, Reference, Sampler, Units};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::common::random::check;
use crate::common::{bits, builder, recipe};
use crate::program::Folder;
use crate::{CPU, bake, distance};

fn with_image(image: Image, settings: &str) -> noisebake::Result<Recipe> {
    let layered = builder("formula=i").layer("i", Recipe::builder().image(image));
    let mut pairs = settings.split_whitespace().filter_map(|pair| pair.split_once('='));
    pairs.try_fold(layered, |builder, (name, value)| builder.set(name, value))?.build()
}

fn read(image: Image, settings: &str) -> Vec<f32> {
    CPU.bake(&with_image(image, settings).unwrap()).unwrap()
}

#[test]
fn range_channel_and_rows_pick_the_numbers() {
    let image = || Image::from_u8([1, 2], &[255, 0, 51, 102, 0, 0, 0, 255]).unwrap();
    for (settings, expected) in [
        ("", &[0.4, 0.0][..]),
        ("i.channel=r i.range=-10,30", &[30.0, -10.0]),
        ("i.channel=b i.rows=up", &[0.0, 0.2]),
        ("i.channel=a i.invert=true", &[-0.4, -1.0]),
        ("i.channel=color", &[1.0, 0.0, 0.2, 0.4, 0.0, 0.0, 0.0, 1.0]),
        ("i.normalize=minmax", &[1.0, -1.0]),
    ] {
        assert_eq!(read(image(), &format!("size=1x2 {settings}")), expected, "{settings}");
    }
    assert_eq!(read(Image::from_u16(1, &[13107]).unwrap(), "size=1 i.channel=color"), [0.2; 3]);
}

#[test]
fn edges_and_filters_say_what_lies_beyond_and_between_the_samples() {
    let image = || Image::from_f32([4, 1], &[0.0, 1.0, 4.0, 9.0]).unwrap();
    for (settings, expected) in [
        ("origin=-2,0", [0.0, 0.0, 0.0, 1.0]),
        ("origin=-2,0 tile=x", [4.0, 9.0, 0.0, 1.0]),
        ("origin=2,0 i.edge=mirror", [4.0, 9.0, 9.0, 4.0]),
        ("origin=2,0 i.edge=mirror sampling=vertex", [4.0, 9.0, 4.0, 1.0]),
        ("formula=warp(i,1/8,0) i.filter=linear", [0.5, 2.5, 6.5, 9.0]),
        ("formula=warp(i,0.15,0) i.filter=nearest", [1.0, 4.0, 9.0, 9.0]),
        // A Catmull-Rom spline follows a parabola exactly, away from the edges.
        ("formula=warp(i,1/8,0)", [0.3125, 2.25, 6.6875, 9.3125]),
    ] {
        let recipe = with_image(image(), &format!("size=4x1 {settings}")).unwrap();
        assert_eq!(CPU.bake(&recipe).unwrap(), expected, "{settings}");
        let (reference, sampler) = (Reference::new(&recipe), Sampler::new(&recipe).unwrap());
        assert_eq!(
            [0.0, 1.0, 2.0, 3.0].map(|x| reference.value(Units::Texels, [x]) as f32),
            expected,
            "{settings}"
        );
        assert_eq!([0.0, 1.0, 2.0, 3.0].map(|x| sampler.at([x])), expected, "{settings}");
    }
}

#[test]
fn a_missing_sample_takes_the_nearest_valid_value() {
    check(
        200,
        (1..9usize, proptest::collection::vec(proptest::bool::weighted(0.2), 64)),
        |(width, is_valid)| {
            let (height, place) = (64 / width, |index: usize| {
                [index % width, index / width].map(|along| along as i32)
            });
            let valid = Vec::from_iter((0..width * height).filter(|&index| is_valid[index]));
            let values = Vec::from_iter(
                (0..width * height)
                    .map(|index| if is_valid[index] { index as f32 } else { f32::NAN }),
            );
            let Ok(image) = Image::from_f32([width as u32, height as u32], &values) else {
                return assert!(valid.is_empty());
            };
            let apart = |[a, b]: [i32; 2], [c, d]: [i32; 2]| (a - c).pow(2) + (b - d).pow(2);
            for (index, source) in
                read(image, &format!("size={width}x{height}")).into_iter().enumerate()
            {
                let least = valid.iter().map(|&other| apart(place(index), place(other))).min();
                assert!(
                    is_valid[source as usize]
                        && Some(apart(place(index), place(source as usize))) == least
                );
            }
        },
    );
}

#[test]
fn samples_that_a_geotiff_marks_as_missing_are_filled_with_a_warning() {
    let (folder, mut file) = (Folder::new(), Cursor::new(Vec::new()));
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<colortype::GrayI16>(4, 1).unwrap();
    image.encoder().write_tag(Tag::GdalNodata, "-32768").unwrap();
    image.write_data(&[-32768, -12, 800, -32768]).unwrap();
    folder.write("dem.tif", file.into_inner());
    let recipe =
        with_image(Image::from_file(folder.path("dem.tif")), "size=4x1 i.range=0,9").unwrap();
    assert_eq!(CPU.bake(&recipe).unwrap(), [-12.0, -12.0, 800.0, 800.0]);
    let warnings = Vec::from_iter(recipe.warnings().iter().map(ToString::to_string));
    assert!(
        warnings[0].contains("in 2 of its texels") && warnings[1].contains("as they are"),
        "{warnings:?}"
    );
}

#[test]
fn a_file_that_was_baked_gives_back_what_was_baked() {
    let (folder, noise) = (Folder::new(), "size=33x17 octaves=2");
    for (name, storage, error) in [
        ("a.png", "bits=16 range=-2,3 rows=up", 4e-5),
        ("a.r16", "target=unity sampling=center", 2e-5),
        ("a.exr", "bits=32", 0.0),
        ("a.npy", "rows=up", 0.0),
        ("a.tga", "", 4e-3),
    ] {
        CPU.save(&recipe(&format!("{noise} {storage}")), folder.path(name)).unwrap();
        let values = read(Image::from_file(folder.path(name)), "size=33x17");
        assert!(distance(&values, &bake(noise)) <= error, "{name}");
    }
}

#[test]
fn bare_texels_are_a_square_unless_their_size_is_given() {
    let folder = Folder::new();
    folder.write("a.R16", [0, 0, 255, 255, 0, 0, 51, 51]);
    folder.write("b.r8", [0, 255, 51]);
    let file = |name: &str| Image::from_file(folder.path(name));
    assert_eq!(read(file("a.R16"), "size=2 i.rows=up"), [0.0, 0.2, 0.0, 1.0]);
    assert_eq!(read(file("a.R16"), "size=4x1 i.image-size=4x1"), [0.0, 1.0, 0.0, 0.2]);
    assert!(
        with_image(file("b.r8"), "")
            .unwrap_err()
            .to_string()
            .contains("give its --set i.image-size")
    );
}

const ISLAND: &str = "version = 1\nsize = 24\nformula = 'distance(sketch)'\n[layer.sketch]\nimage = 'art\\coast.png'\n";

fn folder_with_island() -> Folder {
    let folder = Folder::new();
    ["level/art", "out"]
        .iter()
        .for_each(|name| std::fs::create_dir_all(folder.path(name)).unwrap());
    folder.write("level/island.toml", ISLAND);
    folder.succeed("bake --device cpu --size 16 -o level/art/coast.png");
    folder
}

#[test]
fn a_baked_file_finds_its_image_and_notices_a_change() {
    let folder = folder_with_island();
    for name in ["out/a.exr", "out/a.r16"] {
        folder.succeed(&format!("bake --device cpu level/island.toml -o {name}"));
        assert!(folder.succeed(&format!("verify {name}")).text().starts_with("PASS"));
        assert!(
            !folder
                .succeed(&format!("bake --device cpu {name} -o again.npy"))
                .stderr
                .contains("warning")
        );
    }
    assert!(
        String::from_utf8(folder.read("out/a.r16.toml"))
            .unwrap()
            .contains("\"../level/art/coast.png\"")
    );
    let before = folder.read("again.npy");

    folder.succeed("bake --device cpu --size 16 --seed 1 -o level/art/coast.png");
    let verified = folder.run("verify out/a.exr");
    assert!(
        verified.text().starts_with("INCONCLUSIVE")
            && verified.text().contains("image has changed")
    );
    assert_eq!(
        BakedFile::open(folder.path("out/a.r16")).unwrap().verify(None).unwrap().doubt,
        Some(Doubt::ImageChanged)
    );
    for stored in ["out/a.exr", "out/a.r16.toml"] {
        let again = folder.succeed(&format!("bake --device cpu {stored} -o again.npy"));
        assert!(
            again.stderr.contains("sketch has changed") && folder.read("again.npy") != before,
            "{stored}"
        );
    }

    std::fs::rename(folder.path("level/art/coast.png"), folder.path("moved.png")).unwrap();
    folder.run("verify out/a.exr").assert_failed(2, &["sketch.image", "coast.png"]);
    folder.succeed("bake --device cpu out/a.exr --set sketch.image=moved.png -o again.npy");
}

#[test]
fn resuming_bakes_tiles_again_only_if_their_image_has_changed() {
    let (folder, command) = (
        folder_with_island(),
        "bake --device cpu level/island.toml --split 2x2 --resume -o out/{x}{y}.png",
    );
    folder.succeed(command);
    assert!(folder.succeed(command).stderr.contains("0 baked"));
    folder.succeed("bake --device cpu --size 16 --seed 1 -o level/art/coast.png");
    assert!(folder.succeed(command).stderr.contains("4 of the files held another recipe"));
}

#[test]
fn no_bake_replaces_its_own_image() {
    let folder = folder_with_island();
    let old = folder.read("level/art/coast.png");
    assert_eq!(
        folder.run("bake --device cpu level/island.toml -o level/art/coast.png").status,
        Some(2)
    );
    assert!(folder.read("level/art/coast.png") == old);
}

#[test]
fn a_text_opens_no_file_and_takes_its_samples_from_the_caller() {
    let text = RecipeBuilder::from_toml(ISLAND).unwrap();
    assert_eq!(
        Vec::from_iter(text.images().map(|(layer, image)| (layer, image.path()))),
        [("sketch", Some("art\\coast.png"))]
    );
    assert!(text.clone().build().unwrap_err().to_string().contains("supply the image"));

    let image = Image::from_f32([2, 1], &[-1.0, 1.0]).unwrap();
    let recipe = text.supply_image("Sketch", image.clone()).unwrap().build().unwrap();
    let without_samples = Recipe::from_toml(recipe.to_toml()).unwrap();
    assert_eq!(without_samples, recipe);
    assert!(
        Sampler::new(&without_samples).is_err()
            && Reference::new(&without_samples).value(Units::Texels, [0.0]).is_nan()
    );
    let again =
        without_samples.to_builder().supply_image("sketch", image).unwrap().build().unwrap();
    assert!(bits(&CPU.bake(&again).unwrap()) == bits(&CPU.bake(&recipe).unwrap()));
}

#[test]
fn eight_bits_get_a_warning_where_they_are_heights() {
    let folder = Folder::new();
    folder.succeed("bake --device cpu --size 16 --bits 8 -o low.png");
    for (flags, warnings) in [
        ("--formula h -o a.r16", 1),
        ("--formula h --map normal --strength 0.1 -o a.png", 1),
        ("--formula h+dx(h)/99 -o a.r16", 1),
        ("--formula h --bits 8 -o a.png", 0),
        ("--formula blur(h,0.1)+distance(h) -o a.r16", 0),
    ] {
        let ended =
            folder.succeed(&format!("bake --device cpu --size 16 --set h.image=low.png {flags}"));
        assert_eq!(ended.stderr.matches("terraces").count(), warnings, "{flags}");
    }
}

#[test]
fn hidden_colours_skipped_samples_and_streaks_get_warnings() {
    let folder = Folder::new();
    folder.succeed("bake --device cpu --size 64 --ramp #fff0,#ffff --bits 16 -o cut.png");
    folder.succeed("bake --device cpu --size 64 --bits 16 -o grey.png");
    for (flags, advice) in [
        ("i --set i.image=cut.png", "--set i.channel=a"),
        ("i --set i.image=cut.png --set i.channel=grey", ""),
        ("blur(i,0.1) --set i.image=grey.png", "--raster 64"),
        ("blur(i,0.1) --set i.image=grey.png --raster 16", ""),
        ("distance(i) --set i.image=grey.png", ""),
        ("blur(x,0.1) --grid 2x1", "--split"),
        ("i --set i.image=grey.png --grid 1x2", "--split"),
        ("i --set i.image=grey.png --set i.edge=mirror --grid 1x2", ""),
        ("blur(x,0.1) --split 2x1", ""),
    ] {
        let name =
            if flags.contains("x1") || flags.contains("x2") { "{x}{y}.exr" } else { "a.exr" };
        let said = folder
            .succeed(&format!("bake --device cpu --size 16 --formula {flags} -o {name}"))
            .stderr;
        assert!(
            said.contains(advice) && said.contains("warning") != advice.is_empty(),
            "{flags}: {said}"
        );
    }
}

#[test]
fn a_printed_recipe_finds_its_images_from_the_working_folder_and_needs_none() {
    let folder = folder_with_island();
    folder.succeed("bake --device cpu level/island.toml -o out/a.exr");
    folder.write("printed.toml", folder.succeed("recipe out/a.exr").text());
    folder.succeed("verify printed.toml --against out/a.exr");

    std::fs::remove_dir_all(folder.path("level")).unwrap();
    assert!(folder.succeed("recipe out/a.exr").text().contains("coast.png"));
    folder
        .run("bake out/a.exr -o b.exr")
        .assert_failed(2, &["remembers this image", "its new path"]);
    folder.run("bake --set a.image=out/a.exr -o b.exr").assert_failed(2, &["no formula"]);
}

#[test]
fn mistakes_in_image_layers_name_their_cause() {
    let folder = folder_with_island();
    for (layer, cause) in [
        ("image = 'gone.png'", "line 4: image: level/gone.png: cannot be read"),
        ("image = 'art'", "no ordinary file"),
        ("image = \"art\\coast.png\"", "single quotes"),
        ("image = \"art\\new.png\"", "single quotes"),
        ("image = 'art/coast.png'\nchannel = 'a'", "line 5: channel: the image has no alpha"),
        ("image = 'art/coast.png'\nimage-size = 9", "it is 16x16"),
        ("image = 'art/coast.png'\noctaves = 2", "does not take this"),
        ("image = 'art/coast.png'\nchannel = 'color'\ninvert = true", "this gives a colour"),
        ("image = 'art/coast.png'\nimage-digest = 'x'", "remove the line"),
        ("edge = 'mirror'", "no effect without"),
        ("range = [0, 1]", "all layers share this setting"),
    ] {
        folder.write("level/a.toml", format!("version = 1\nformula = 'a'\n[layer.a]\n{layer}"));
        folder.run("bake --device cpu level/a.toml -o a.png").assert_failed(2, &[cause]);
    }
    folder
        .run("bake --image a.png -o b.png")
        .assert_failed(2, &["only a layer reads an image", "--set sketch.image"]);
    assert!(Image::from_u8([2, 2], &[0; 5]).is_err() && Image::from_f32(1, &[f32::NAN]).is_err());
}

#[test]
fn layers_may_still_have_the_names_of_the_new_settings_and_functions() {
    let text = "version = 1\nformula = 'blur + distance'\n[layer]\nblur = 1\ndistance = 'blur(x, 0)'\nimage = 'x'\nraster = 8\n";
    assert!(Recipe::from_toml(text).is_ok());
}

#[test]
fn the_command_writes_a_shaders_textures_beside_it() {
    let folder = folder_with_island();
    folder.succeed("shader level/island.toml --formula sketch+distance(sketch) --lang glsl --name land -o out/a.glsl");
    let shader = String::from_utf8(folder.read("out/a.glsl")).unwrap();
    for (texture, settings) in
        [("land_r0_samples", "--size 16 --formula sketch"), ("land_r1_samples", "")]
    {
        assert!(shader.contains(&format!("sampler2D {texture};")), "{shader}");
        let file = texture.replace("land", "a");
        folder.succeed(&format!("verify level/island.toml {settings} --against out/{file}.exr"));
    }
    assert!(folder.succeed("shader level/island.toml").stderr.contains("name one with --output"));
}

//! Images from other programs, which `verify --against` reads. `.ci/readers.py` has more kinds of them.

use std::io::Cursor;

use noisebake::{Verdict, Verifier};
use proptest::prelude::*;
use tiff::encoder::{Compression, TiffEncoder, colortype};

use crate::common::random::check;
use crate::common::recipe;
use crate::program::Folder;
use crate::{CPU, bake};

const NOISE: &str = "size=21x10 octaves=2 normalize=contrast";

fn levels(top: f32) -> impl Iterator<Item = f32> {
    bake(NOISE).into_iter().map(move |value| ((value.clamp(-1.0, 1.0) + 1.0) / 2.0 * top).round())
}

fn png(color: png::ColorType, depth: png::BitDepth, bytes: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 21, 10);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_source_gamma(png::ScaledFloat::new(0.4));
    if color == png::ColorType::Indexed {
        encoder.set_palette(Vec::from_iter((0..=255).rev().flat_map(|grey| [grey; 3])));
    }
    encoder.write_header().unwrap().write_image_data(bytes).unwrap();
    file
}

fn tiff<C: colortype::ColorType>(compression: Compression, samples: &[C::Inner]) -> Vec<u8>
where
    [C::Inner]: tiff::encoder::TiffValue,
{
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap().with_compression(compression);
    encoder.write_image::<C>(21, 10, samples).unwrap();
    file.into_inner()
}

fn npy(header: &str, bytes: &[u8]) -> Vec<u8> {
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), bytes]
        .concat()
}

/// Files that all hold `NOISE`. Several have a misleading name.
fn files() -> Vec<(&'static str, Vec<u8>)> {
    use png::{BitDepth, ColorType};
    let (values, words) = (bake(NOISE), Vec::from_iter(levels(65535.0).map(|level| level as u16)));
    let with_alpha =
        Vec::from_iter(words.iter().flat_map(|word| [word.to_be_bytes(), [9; 2]]).flatten());
    let indices = Vec::from_iter(levels(255.0).map(|level| 255 - level as u8));
    let columns =
        (0..210).flat_map(|index| f64::from(values[index % 10 * 21 + index / 10]).to_be_bytes());
    let mut files = vec![
        ("alpha.PNG", png(ColorType::GrayscaleAlpha, BitDepth::Sixteen, &with_alpha)),
        ("palette.jpg", png(ColorType::Indexed, BitDepth::Eight, &indices)),
        ("lzw.tif", tiff::<colortype::Gray16>(Compression::Lzw, &words)),
        (
            "deflate",
            tiff::<colortype::Gray32Float>(Compression::Deflate(Default::default()), &values),
        ),
        (
            "columns.npy",
            npy(
                "{'descr': '>f8', 'fortran_order': True, 'shape': (10, 21), }",
                &Vec::from_iter(columns),
            ),
        ),
    ];
    let folder = Folder::new();
    for name in ["a.exr", "a.webp", "a.tga", "a.r16", "a.npy"] {
        CPU.save(&recipe(&format!("{NOISE} compression=small")), folder.path(name)).unwrap();
        files.push((name, folder.read(name)));
    }
    files
}

fn verdict(settings: &str, name: &str, bytes: &[u8]) -> noisebake::Result<Verdict> {
    let folder = Folder::new();
    folder.write(name, bytes);
    Ok(Verifier::new(&recipe(settings)).check_image(folder.path(name))?.verdict)
}

#[test]
fn images_of_every_kind_pass_against_their_recipe_and_fail_against_another() {
    for (name, bytes) in files() {
        assert_eq!(verdict(NOISE, name, &bytes).unwrap(), Verdict::Pass, "{name}");
        assert_eq!(
            verdict(&format!("{NOISE} seed=1"), name, &bytes).unwrap(),
            Verdict::Fail,
            "{name}"
        );
    }
}

#[test]
fn colours_normals_and_atlases_are_held_to_what_a_bake_stores() {
    let folder = Folder::new();
    for more in [
        "ramp=#f004,#0ff color-space=linear",
        "map=normal signed=false",
        "frames=3 atlas=true",
        "g.seed=1",
    ] {
        for name in ["a.png", "a.exr", "a.tiff"] {
            let recipe = recipe(&format!("size=21x10 octaves=2 {more}"));
            CPU.save(&recipe, folder.path(name)).unwrap();
            let comparison = Verifier::new(&recipe).check_image(folder.path(name)).unwrap();
            assert!(comparison.passed(), "{more} {name}");
        }
    }
}

#[test]
fn damaged_images_never_panic() {
    let (mut files, folder) = (files(), Folder::new());
    CPU.save(&recipe(NOISE), folder.path("a.jpg")).unwrap();
    files.push(("a.jpg", folder.read("a.jpg")));
    // Its size is wrong, so a file that decodes is refused without a comparison.
    let verifier = Verifier::new(&recipe("size=1x777"));
    let changes = proptest::collection::vec((any::<proptest::sample::Index>(), any::<u8>()), 1..5);
    check(3000, (0..files.len(), changes, 0..8), |(number, changes, cut)| {
        let (name, mut bytes) = files[number].clone();
        changes.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        bytes.truncate(if cut == 0 { changes[0].0.index(bytes.len()) } else { bytes.len() });
        folder.write(name, bytes);
        assert!(verifier.check_image(folder.path(name)).is_err());
    });
}

#[test]
fn no_image_that_is_cut_in_half_is_read() {
    let (mut files, folder) = (files(), Folder::new());
    CPU.save(&recipe("size=200"), folder.path("a.jpg")).unwrap();
    let jpeg = folder.read("a.jpg");
    let with_thumbnail =
        [&jpeg[..2], b"\xff\xe5\0\x06\xff\xda\xff\xd9", &jpeg[2..], b"trailer"].concat();
    files.extend([("a.jpg", jpeg), ("a.jpg", with_thumbnail)]);
    for (name, bytes) in files {
        let read = |bytes: &[u8]| {
            folder.write(name, bytes);
            let layer =
                noisebake::Recipe::builder().image(noisebake::Image::from_file(folder.path(name)));
            let layer = if name == "a.r16" { layer.set("image-size", "21x10")? } else { layer };
            crate::common::builder("formula=i").layer("i", layer).build()
        };
        assert!(read(&bytes).is_ok() && read(&bytes[..bytes.len() / 2]).is_err(), "{name}");
    }
}

#[test]
fn what_cannot_be_read_gets_its_cause() {
    let array = |shape: &str| {
        npy(&format!("{{'descr': '<f4', 'fortran_order': False, 'shape': {shape}}}"), &[0; 9])
    };
    let mut huge = Vec::new();
    drop(png::Encoder::new(&mut huge, 60000, 60000).write_header());
    for (name, bytes, cause) in [
        ("a.png", huge, "60000x60000 is more than the limit"),
        ("a.npy", array("(99999, 3)"), "more than the limit"),
        ("a.npy", array("(9000, 9000)"), "cut short"),
        ("a.npy", array("(7,)"), "is no image"),
        ("a.npy", array("(10, 21, 5)"), "5 channels"),
        ("a.png", Vec::new(), "empty"),
        ("a.png", b"8BPS and more".to_vec(), "Photoshop"),
        ("a.png", b"some text".to_vec(), "no image"),
        ("a.r16", vec![0; 99], "it has 99 bytes"),
        ("a.tif", tiff::<colortype::CMYK8>(Compression::Uncompressed, &[0; 840]), "CMYK"),
    ] {
        let error = verdict(NOISE, name, &bytes).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains(name), "{error}");
    }
}

#[test]
fn the_command_says_why_an_image_fails() {
    let folder = Folder::new();
    folder.succeed("bake --device cpu --size 32 --rows up -o up.png");
    let flipped = folder.run("verify --size 32 --against up.png");
    assert_eq!(flipped.status, Some(1));
    assert!(flipped.stderr.contains("--rows up"), "{}", flipped.stderr);
    assert!(
        folder.succeed("verify --size 32 --rows up --against up.png").text().starts_with("PASS")
    );

    folder.run("verify --size 33 --against up.png").assert_failed(2, &["it is 32x32", "33x33"]);
    folder.run("verify --size 32 --frames 2 --against up.png").assert_failed(2, &["--frame"]);
    folder.run("verify --against up.png").assert_failed(2, &["name the recipe"]);
    let old = folder.read("up.png");
    assert_eq!(folder.run("verify --size 32 --against up.png --diff up.png").status, Some(2));
    assert!(folder.read("up.png") == old);
}

//! A default never outlives its reason: a channel or a rebake equals the same settings given afresh.

use noisebake::{BakedFile, Channel, Recipe};

use crate::common::{builder, recipe};
use crate::program::Folder;
use crate::{CPU, bake};

#[test]
fn a_rebake_is_the_same_file_as_the_same_flags_given_afresh() {
    let folder = Folder::new();
    let cases = [
        ("", "--noise white", "--noise white"),
        ("--noise white", "--noise perlin", ""),
        ("--octaves 6 --cells 4", "--noise white", "--octaves 6 --cells 4 --noise white"),
        ("--noise white --octaves 1", "--noise value", "--noise value --octaves 1"),
        ("--frames 3", "--noise white", "--frames 3 --noise white"),
        ("--frames 3 --noise white", "--frames 4", "--frames 4 --noise white"),
        (
            "--target unity --preset terrain",
            "--ramp none",
            "--target unity --preset terrain --ramp none",
        ),
        ("--target unity", "--target none", ""),
        ("--target unity --sampling vertex", "--target none", "--sampling vertex"),
        ("--target unreal --map normal", "--target none", "--map normal"),
    ];
    for (format, (first, change, afresh)) in
        ["png", "npy"].into_iter().flat_map(|format| cases.map(|case| (format, case)))
    {
        folder.succeed(&format!("bake --device cpu --size 33 {first} -o old.{format}"));
        folder.succeed(&format!("bake --device cpu old.{format} {change} -o new.{format}"));
        folder.succeed(&format!("bake --device cpu --size 33 {afresh} -o afresh.{format}"));
        let [new, afresh] = ["new", "afresh"].map(|name| folder.read(&format!("{name}.{format}")));
        assert!(new == afresh, "{first}, then {change}");
    }
}

#[test]
fn a_sidecar_and_a_file_of_the_first_release_rebake_like_any_other() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/version-1/baked/noise");
    for name in ["png", "r16.toml"] {
        let rebaked = noisebake::RecipeBuilder::open(format!("{stored}.{name}"))
            .unwrap()
            .set("noise", "white");
        assert_eq!(
            rebaked.unwrap().build().unwrap(),
            recipe("size=12x7 seed=18446744073709551615 warp=1 tile=xy noise=white")
        );
    }
}

#[test]
fn a_channel_takes_the_defaults_of_its_own_noise_also_through_text() {
    let folder = Folder::new();
    for (top, own) in
        [("", "noise=white"), ("noise=white", "noise=perlin"), ("cells=3", "noise=white")]
    {
        let window = "size=9x5 frames=2";
        let packed =
            builder(&format!("{window} {top}")).channel(Channel::G, builder(own)).build().unwrap();
        let alone = [bake(&format!("{window} {top}")), bake(&format!("{window} {top} {own}"))];
        let expected: Vec<f32> =
            alone[0].iter().zip(&alone[1]).flat_map(|(&r, &g)| [r, g]).collect();
        CPU.save(&packed, folder.path("a.npy")).unwrap();
        let stored = BakedFile::open(folder.path("a.npy")).unwrap();
        for recipe in [&packed, &Recipe::from_toml(packed.to_toml()).unwrap(), stored.recipe()] {
            assert_eq!((recipe, &CPU.bake(recipe).unwrap()), (&packed, &expected));
        }
    }
}

/// The first release wrote its leaked defaults into the file, where they describe its texels.
#[test]
fn a_file_that_was_baked_with_leaked_defaults_keeps_its_texels() {
    let folder = Folder::new();
    let blocks = "size=9x5 noise=white octaves=6 cells=4 table-size=256";
    folder.write("a.f32", bytemuck::cast_slice(&bake(blocks)));
    folder.write(
        "a.f32.toml",
        "version = 1\nsize = '9x5'\ncells = 4.0\ntable-size = 256\noctaves = 6\n\
         [channel.r]\nnoise = 'white'\n[file]\nformat = 'f32'\n",
    );
    folder.succeed("verify a.f32");
}

#[test]
fn white_noise_is_new_in_every_frame() {
    for settings in ["", "loop=true", "cells=2"] {
        let values = bake(&format!("noise=white size=8 frames=24 {settings}"));
        let frames: std::collections::HashSet<_> =
            values.chunks(64).map(crate::common::bits).collect();
        assert_eq!(frames.len(), 24, "{settings}");
    }
}

#[test]
fn a_setting_that_is_switched_off_needs_nothing() {
    assert_eq!(recipe("map=normal ramp=none loop=false atlas=false"), recipe("map=normal"));
    assert!(builder("map=normal ramp=fire").build().is_err());
}

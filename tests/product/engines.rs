//! What game engines and their importers expect.

use noisebake::{BakedFile, Format, SaveOptions};

use crate::common::{crop, recipe};
use crate::program::Folder;
use crate::{CPU, bake};

fn written(settings: &str, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    CPU.write(&recipe(settings), &mut bytes, SaveOptions::default().format(format)).unwrap();
    bytes
}

#[test]
fn every_map_of_a_tile_covers_the_ground_of_its_heights() {
    let folder = Folder::new();
    let cases = [("unity", 64), ("godot", 64), ("unreal", 65), ("unreal --sampling vertex", 64)];
    for (target, step) in cases {
        for map in ["map=value", "map=gradient", "ramp=fire"] {
            let flag = map.replace('=', " ");
            folder.succeed(&format!(
                "bake --device cpu --target {target} --size 65 --scale 32 --{flag} --grid 3x2 -o {{x}}_{{y}}.f32"
            ));
            let world = recipe(&format!("size=200x130 scale=32 sampling=vertex {map}"));
            let tile = crop(&CPU.bake(&world).unwrap(), &world, [2 * step, step, 0], [65, 65, 1]);
            assert!(
                folder.read("2_1.f32") == bytemuck::cast_slice::<f32, u8>(&tile),
                "{target} {map}"
            );
        }
    }
}

#[test]
fn a_repeating_texture_for_an_engine_has_no_doubled_edge() {
    for settings in ["", "scale=8 mips=true"] {
        let texture = format!("size=32 tile=xy map=normal green=up {settings}");
        assert_eq!(bake(&format!("{texture} target=unreal")), bake(&texture));
    }
}

#[test]
fn a_strip_that_repeats_along_one_axis_still_lies_on_its_vertices() {
    let strip = "size=33 tile=x map=normal";
    assert_eq!(bake(&format!("{strip} target=unity")), bake(&format!("{strip} sampling=vertex")));
}

#[test]
fn ktx2_gives_its_orientation() {
    for (settings, expected) in
        [("size=4", None), ("size=4 rows=up", Some("ru\0")), ("size=4x4x4 rows=up", Some("rui\0"))]
    {
        let reader = ktx2::Reader::new(written(settings, Format::Ktx2)).unwrap();
        let found = reader.key_value_data().find(|(key, _)| *key == "KTXorientation");
        assert_eq!(found.map(|(_, value)| value), expected.map(str::as_bytes));
    }
}

#[test]
fn colours_are_marked_as_srgb_and_nothing_else_is() {
    for (settings, is_srgb) in [("ramp=fire", true), ("map=normal", false)] {
        for bits in ["8", "16", "half"] {
            let reader =
                ktx2::Reader::new(written(&format!("size=4 {settings} bits={bits}"), Format::Ktx2))
                    .unwrap();
            assert_eq!(reader.transfer_function() == Some(ktx2::TransferFunction::SRGB), is_srgb);
            assert_eq!(
                reader.header().format == Some(ktx2::Format::R8G8B8A8_SRGB),
                is_srgb && bits == "8"
            );
        }
        let decoder = dds::Decoder::new(std::io::Cursor::new(written(
            &format!("size=4 {settings}"),
            Format::Dds,
        )));
        assert_eq!(decoder.unwrap().header().is_srgb(), is_srgb);
    }
}

#[test]
fn colours_that_were_baked_without_the_mark_still_verify() {
    let folder = Folder::new();
    // Where each header names the format, and the number of plain 8-bit RGBA there.
    for (name, at, plain) in [("a.ktx2", 12, 37), ("a.dds", 128, 28)] {
        CPU.save(&recipe("size=4 ramp=fire mips=true"), folder.path(name)).unwrap();
        let mut bytes = folder.read(name);
        assert_ne!(std::mem::replace(&mut bytes[at], plain), plain);
        folder.write(name, bytes);
        assert!(BakedFile::open(folder.path(name)).unwrap().verify(None).unwrap().passed());
    }
}

#[test]
fn a_tiffs_directory_and_values_lie_at_even_offsets() {
    for settings in [
        "size=3 bits=8",
        "size=3 bits=8 seed=10",
        "size=3 bits=8 map=normal",
        "size=2000x700 seed=10",
    ] {
        let bytes = written(settings, Format::Tiff);
        let number = |at: usize, length: usize| {
            bytes[at..][..length].iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte))
        };
        let directory = number(4, 4);
        let mut offsets = vec![directory];
        for entry in (0..number(directory, 2)).map(|index| directory + 2 + 12 * index) {
            let length = [0, 1, 1, 2, 4, 8][number(entry + 2, 2)] * number(entry + 4, 4);
            offsets.extend((length > 4).then(|| number(entry + 8, 4)));
        }
        assert!(
            offsets.len() > 3 && offsets.iter().all(|offset| offset % 2 == 0),
            "{settings}: {offsets:?}"
        );
    }
}

//! The comparison must be able to fail.

use noisebake::{BakedFile, Verifier};

use crate::common::recipe;
use crate::program::Folder;
use crate::{CPU, bake};

fn mismatches(settings: &str, spoil: impl Fn(&mut [f32])) -> u64 {
    let mut values = bake(settings);
    spoil(&mut values);
    Verifier::new(&recipe(settings)).check_values(&values).unwrap().mismatches
}

#[test]
fn one_wrong_texel_is_found_and_named() {
    let mut values = bake("size=9x7x3");
    values[2 * 63 + 4 * 9 + 5] += 3e-6;
    let comparison = Verifier::new(&recipe("size=9x7x3")).check_values(&values).unwrap();
    assert_eq!((comparison.mismatches, comparison.worst.texel), (1, [5, 4, 2, 0]));
    assert!(comparison.rms_error < comparison.max_error / 10.0);
}

#[test]
fn nan_and_infinity_are_mismatches() {
    for settings in ["size=9", "size=9 shape=threshold:0", "size=9 map=normal"] {
        assert_eq!(
            mismatches(settings, |values| [values[7], values[40]] = [f32::NAN, f32::INFINITY]),
            2
        );
    }
}

#[test]
fn the_other_side_of_a_jump_is_excused_only_at_the_jump() {
    let values = bake("size=64");
    let settings = format!("size=64 shape=threshold:{}", values[100]);
    assert_eq!(Verifier::new(&recipe(&settings)).tolerance(), 2e-6);
    assert_eq!(mismatches(&settings, |values| values[100] = 1.0), 0);
    assert_eq!(mismatches(&settings, |values| values[100] = -1.0), 0);
    assert_eq!(mismatches(&settings, |values| values[101] *= -1.0), 1);
    for settings in [
        "size=64 noise=cellular feature=value warp=1",
        "size=64 noise=white",
        "size=64 shape=terrace:9",
    ] {
        assert_eq!(mismatches(settings, |values| values[777] += 1e-5), 1, "{settings}");
    }
}

#[test]
fn a_rougher_recipe_gets_a_wider_tolerance() {
    let tolerance = |settings: &str| Verifier::new(&recipe(settings)).tolerance();
    let rising = ["", "warp=0.5", "warp=1", "warp=1 gain=0.7", "warp=1 gain=0.7 warp-depth=2"]
        .map(tolerance);
    assert!(rising.is_sorted_by(|a, b| a < b), "{rising:?}");
    assert_eq!(
        ["noise=simplex", "noise=cellular", "dims=4", "tile=xy", "octaves=1"].map(tolerance),
        [2e-6; 5]
    );
}

#[test]
fn a_file_with_one_changed_texel_fails() {
    let folder = Folder::new();
    let files = [
        ("a.r8", ""),
        ("a.r16", ""),
        ("a.f32", ""),
        ("a.npy", ""),
        ("a.exr", ""),
        ("a.ktx2", "bits=half"),
        ("a.dds", "mips=true bits=16"),
        ("a.tga", ""),
        ("a.tiff", ""),
    ];
    for (name, settings) in files {
        CPU.save(&recipe(&format!("size=16 {settings}")), folder.path(name)).unwrap();
        let mut bytes = folder.read(name);
        // TIFF's texels come first, and in DDS the last bytes are the smallest mip.
        let at = if name == "a.tiff" { 100 } else { bytes.len() - 2 };
        bytes[at] ^= 4;
        folder.write(name, bytes);
        assert_eq!(
            BakedFile::open(folder.path(name)).unwrap().verify(None).unwrap().mismatches,
            1,
            "{name}"
        );
    }
}

#[test]
fn a_png_that_an_editor_changed_by_one_step_fails() {
    let folder = Folder::new();
    folder.succeed("bake --size 32 --device cpu -o a.png");
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(folder.read("a.png"))).read_info().unwrap();
    let mut texels = vec![0; 32 * 32];
    reader.next_frame(&mut texels).unwrap();
    for (change, status) in [(0, 0), (1, 1)] {
        texels[3 * 32 + 9] += change;
        let encoder = png::Encoder::with_info(
            std::fs::File::create(folder.path("b.png")).unwrap(),
            reader.info().clone(),
        );
        encoder.unwrap().write_header().unwrap().write_image_data(&texels).unwrap();
        let ended = folder.run("verify b.png");
        assert_eq!(ended.status, Some(status), "{ended:?}");
        assert!(change == 0 || ended.text().contains("worst texel (9, 3, 0, 0)"));
    }
}

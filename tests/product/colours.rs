//! What files hold for colours and normals: colour spaces, mips, alpha and the legacy DDS header.

use noisebake::{BakedFile, Format, SaveOptions};

use crate::common::{builder, recipe};
use crate::program::Folder;
use crate::{CPU, bake, distance};

/// Two texels: the ramp's first colour and its last.
const PAIR: &str = "size=2x1 formula=2*step(0.5,x)-1";

fn file(settings: &str, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    CPU.write(&recipe(settings), &mut bytes, SaveOptions::default().format(format)).unwrap();
    bytes
}

/// A DDS ends with its smallest level.
fn last_mip(settings: &str) -> [u8; 4] {
    *file(&format!("{PAIR} mips=true {settings}"), Format::Dds).last_chunk().unwrap()
}

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytemuck::pod_collect_to_vec(bytes)
}

#[test]
fn the_mips_of_colours_are_means_of_light_weighted_by_alpha() {
    assert_eq!(last_mip("ramp=#000,#fff"), [188, 188, 188, 255]);
    assert_eq!(last_mip("ramp=#00000000,#ffffffff"), [255, 255, 255, 128]);
    assert_eq!(last_mip("ramp=#ff000040,#0000ffc0"), [137, 0, 225, 128]);
    // Where all is clear, the colour does not turn black.
    assert_eq!(last_mip("ramp=#ff800000,#ff800000"), [255, 128, 0, 0]);
    assert_eq!(last_mip("ramp=#000,#fff color-space=linear"), [128, 128, 128, 255]);
    assert_eq!(last_mip("ramp=#00000000,#808080ff color-space=linear"), [55, 55, 55, 128]);
    assert_eq!(last_mip("ramp=#00000000,#ffffffff color-space=data"), [128; 4]);
    assert_eq!([last_mip("")[3], last_mip("color-space=srgb")[3]], [128, 188]);
}

#[test]
fn linear_colours_are_converted_and_in_exr_premultiplied() {
    let settings = format!("{PAIR} ramp=#80808080,#0a00ffff color-space=linear");
    let (grey, alpha, dark) = (0.215_860_5, 128.0 / 255.0, 0.003_035_27);
    let straight = floats(&file(&settings, Format::F32));
    assert!(distance(&straight, &[grey, grey, grey, alpha, dark, 0.0, 1.0, 1.0]) < 3e-7);
    // The only row of an EXR comes last, as A, B, G and R.
    let exr = file(&settings, Format::Exr);
    let (planes, lit) = (floats(&exr[exr.len() - 32..]), grey * alpha);
    assert!(distance(&planes, &[alpha, 1.0, lit, 1.0, lit, 0.0, lit, dark]) < 3e-7, "{planes:?}");
    assert_eq!(file(&settings, Format::R8), [55, 55, 55, 128, 1, 0, 255, 255]);
    // It is a storage setting, so the values in memory stay as written.
    assert_eq!(bake(&settings), bake(&settings.replace("linear", "srgb")));
}

#[test]
fn only_srgb_is_marked_as_such() {
    for (settings, is_marked) in [
        ("ramp=fire", true),
        ("color-space=srgb", true),
        ("ramp=fire color-space=data", false),
        ("ramp=fire color-space=linear", false),
        ("", false),
    ] {
        let settings = format!("size=4 {settings}");
        let png = file(&settings, Format::Png);
        let png = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
        let ktx2 = ktx2::Reader::new(file(&settings, Format::Ktx2)).unwrap();
        let marks = [
            png.info().srgb.is_some(),
            ktx2.transfer_function() == Some(ktx2::TransferFunction::SRGB),
        ];
        assert_eq!(marks, [is_marked; 2], "{settings}");
    }
    let refusal = builder("map=normal color-space=linear").build().unwrap_err();
    assert!(refusal.to_string().contains("no effect"));
}

#[test]
fn unsigned_normals_run_from_0_to_1_in_floats_and_are_the_same_in_integers() {
    let [signed, unsigned] =
        ["", "signed=false"].map(|extra| format!("size=8 octaves=1 map=normal {extra}"));
    let expected = Vec::from_iter(bake(&signed).iter().map(|part| 0.5 * part + 0.5));
    assert_eq!(floats(&file(&unsigned, Format::F32)), expected);
    assert_eq!(file(&unsigned, Format::R16), file(&signed, Format::R16));
    let mips = file(&format!("{unsigned} mips=true bits=32"), Format::Dds);
    let last = floats(&mips[mips.len() - 16..]);
    let length: f32 = last[..3].iter().map(|part| (2.0 * part - 1.0).powi(2)).sum();
    assert!((length - 1.0).abs() < 1e-6 && last[3] == 1.0, "{last:?}");
}

#[test]
fn a_legacy_dds_has_the_old_header_and_bgra_texels() {
    let colour = file(&format!("{PAIR} ramp=#10203040,#50607080 dds-header=legacy"), Format::Dds);
    assert_eq!(colour[128..], [0x30, 0x20, 0x10, 0x40, 0x70, 0x60, 0x50, 0x80]);
    let header = ddsfile::Dds::read(&colour[..]).unwrap();
    assert!(
        header.header10.is_none() && header.get_d3d_format() == Some(ddsfile::D3DFormat::A8R8G8B8)
    );
    let grey = file(&format!("{PAIR} mips=true dds-header=legacy"), Format::Dds);
    assert_eq!(grey[128..], [0, 0, 0, 255, 255, 255, 255, 255, 128, 128, 128, 255]);
    assert!(Format::Dds.check(&recipe("dds-header=legacy bits=16")).unwrap_err().is_bad_input());
}

#[test]
fn every_way_to_store_them_verifies_and_no_damaged_byte_of_a_texel_does() {
    let folder = Folder::new();
    let clear = "ramp=#0000,#f808,#fff";
    let mut cases: Vec<(String, &str)> = vec![
        (format!("{clear} color-space=linear"), "exr"),
        ("ramp=fire color-space=linear".into(), "gif"),
        ("ramp=fire color-space=linear frames=3 atlas=true atlas-columns=2".into(), "png"),
        ("color-space=linear range=-0.5,0.5".into(), "png"),
        ("map=normal signed=false bits=32".into(), "tiff"),
        ("mips=true dds-header=legacy".into(), "dds"),
        ("mips=true dds-header=legacy map=curl strength=0.2".into(), "dds"),
        ("mips=true dds-header=legacy ramp=fire projection=cube size=3".into(), "dds"),
        ("mips=true map=normal normal-space=object projection=cube size=3".into(), "dds"),
    ];
    for bits in ["8", "16", "half", "32"] {
        for kind in [
            clear,
            &format!("{clear} color-space=linear"),
            "color-space=srgb",
            "map=normal signed=false",
        ] {
            cases.push((format!("mips=true bits={bits} {kind}"), "dds"));
        }
    }
    for (settings, extension) in cases {
        let (name, settings) =
            (format!("a.{extension}"), format!("size=7x5 cells=2 octaves=1 {settings}"));
        let saved = CPU.save(&recipe(&settings), folder.path(&name)).unwrap();
        let passes = || BakedFile::open(folder.path(&name)).unwrap().verify(None).unwrap().passed();
        assert!(passes(), "{settings}");
        if extension != "dds" {
            continue;
        }
        let (whole, bytes) = (folder.read(&name), saved.bits.bytes());
        let first = if settings.contains("legacy") { 128 } else { 148 };
        let channels = (0..saved.channels).map(|channel| channel * bytes);
        for at in channels.flat_map(|offset| [first + offset + bytes - 1, whole.len() - 1 - offset])
        {
            folder.write(&name, [&whole[..at], &[whole[at] ^ 0x40], &whole[at + 1..]].concat());
            assert!(!passes(), "{settings}: byte {at}");
        }
    }
}

#[test]
fn a_linear_exr_is_rebaked_as_an_srgb_png() {
    let folder = Folder::new();
    folder.succeed("bake --device cpu --size 8 --ramp fire --color-space linear -o a.exr");
    folder.succeed("bake a.exr --device cpu -o a.png");
    assert_eq!(folder.read("a.png"), file("size=8 ramp=fire", Format::Png));
}

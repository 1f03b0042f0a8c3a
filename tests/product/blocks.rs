//! Files of BCn blocks. `.ci/readers.py` decodes them with other people's programs.

use noisebake::{BakedFile, Compression, Verdict};

use crate::CPU;
use crate::common::recipe;
use crate::program::Folder;

/// Each codec, the bytes of one of its blocks, and something that it suits.
const CODECS: [(&str, usize, &str); 6] = [
    ("bc1", 8, "ramp=terrain"),
    ("bc3", 16, "formula=rgba(x,y,0.5+noise/2,0.5-noise/2)"),
    ("bc4", 8, ""),
    ("bc5", 16, "g.seed=1"),
    ("bc7", 16, "ramp=#f000,#0f8,#00f"),
    ("bc7", 16, "g.seed=1 b.seed=2"),
];

fn verdict(folder: &Folder, name: &str) -> Verdict {
    BakedFile::open(folder.path(name)).unwrap().verify(None).unwrap().verdict
}

#[test]
fn every_codec_verifies_in_both_formats_and_every_layout() {
    let folder = Folder::new();
    let layouts =
        ["size=20x12", "size=13x7 mips=true", "size=8x5x3 mips=true", "size=8 projection=cube"];
    for ((codec, _, content), layout) in CODECS.iter().flat_map(|codec| layouts.map(|l| (codec, l)))
    {
        let settings = format!("{layout} cells=1 octaves=1 compression={codec} {content}");
        for name in ["a.dds", "a.ktx2"] {
            let saved = CPU.save(&recipe(&settings), folder.path(name)).unwrap();
            assert_eq!(saved.blocks.map(Compression::name), Some(*codec));
            assert_eq!(*BakedFile::open(folder.path(name)).unwrap().recipe(), recipe(&settings));
            assert_eq!(verdict(&folder, name), Verdict::Pass, "{name} {settings}");
        }
    }
}

#[test]
fn two_swapped_blocks_fail() {
    let folder = Folder::new();
    for (codec, bytes, content) in CODECS {
        let settings = format!("size=64 octaves=1 compression={codec} {content}");
        CPU.save(&recipe(&settings), folder.path("a.dds")).unwrap();
        let mut file = folder.read("a.dds");
        let start = file.len() - 256 * bytes;
        let (first, second) = file[start..].split_at_mut(128 * bytes);
        first[18 * bytes..][..bytes].swap_with_slice(&mut second[45 * bytes..][..bytes]);
        folder.write("a.dds", file);
        assert_eq!(verdict(&folder, "a.dds"), Verdict::Fail, "{settings}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_an_error() {
    let folder = Folder::new();
    for name in ["a.dds", "a.ktx2"] {
        CPU.save(&recipe("size=16 compression=bc7"), folder.path(name)).unwrap();
        let file = folder.read(name);
        folder.write(name, &file[..file.len() - 5]);
        assert!(BakedFile::open(folder.path(name)).and_then(|file| file.verify(None)).is_err());
    }
}

/// The wide image is compressed in several batches and pieces.
#[test]
fn a_block_depends_only_on_its_own_texels() {
    let folder = Folder::new();
    let blocks = |crop: &str, count: usize| {
        let settings = format!("size=1100x520 octaves=2 compression=bc4 {crop}");
        CPU.save(&recipe(&settings), folder.path("a.dds")).unwrap();
        let file = folder.read("a.dds");
        file[file.len() - 8 * count..].to_vec()
    };
    assert_eq!(blocks("", 200), blocks("crop=300,516,800x4", 200));
}

#[test]
fn a_codec_that_would_lose_a_channel_is_refused_with_advice() {
    let folder = Folder::new();
    for (flags, words) in [
        ("--compression bc7 -o a.png", "use .dds or .ktx2"),
        ("--compression bc7 --bits 16 -o a.dds", "use --bits 8"),
        ("--compression bc5 -o a.dds", "use --compression bc7"),
        ("--compression bc4 --ramp fire -o a.dds", "bc4 holds one channel"),
        ("--compression bc1 --ramp #f000,#00f -o a.dds", "bc1 holds no alpha"),
    ] {
        folder.run(&format!("bake --device cpu --size 8 {flags}")).assert_failed(2, &[words]);
    }
    assert!(folder.names().is_empty());
    let odd = folder.succeed("bake --device cpu --size 10 --compression bc4 -o a.dds");
    assert!(odd.stderr.contains("multiples of 4"), "{}", odd.stderr);
}

//! `--split`, which cuts one image into tiles.

use noisebake::{FileSet, Tiles};

use crate::CPU;
use crate::common::{bits, crop, recipe};
use crate::program::Folder;

#[test]
fn each_tile_is_its_part_of_the_whole() {
    // The steps between tiles, and the size of one.
    for (settings, counts, steps, size) in [
        ("size=24x12 tile=xy normalize=minmax", "3x2", [8, 6, 0], [8, 6, 1]),
        ("size=25x13 sampling=vertex map=normal slopes=texel", "3x2", [8, 6, 0], [9, 7, 1]),
        ("size=24x12 target=unreal", "3x2", [8, 6, 0], [8, 6, 1]),
        ("size=40 crop=5,9,24x12", "3x2", [8, 6, 0], [8, 6, 1]),
        ("size=24 projection=equirect", "3x2", [8, 6, 0], [8, 6, 1]),
        ("size=6x4x4", "3x2x2", [2, 2, 2], [2, 2, 2]),
    ] {
        let whole = recipe(&format!("{settings} formula=noise+x*y"));
        let values = CPU.bake(&whole).unwrap();
        let tiles = Tiles::Split(counts.parse().unwrap());
        let set = FileSet::with_tiles(&whole, "{x}_{y}_{z}.npy", Some(tiles)).unwrap();
        assert_eq!(set.parts().len(), if size[2] == 1 { 6 } else { 12 });
        for (number, part) in set.parts().enumerate() {
            let (part, place) = (part.unwrap(), [number % 3, number / 3 % 2, number / 6]);
            assert_eq!(
                part.path.to_str().unwrap(),
                format!("{}_{}_{}.npy", place[0], place[1], place[2])
            );
            let expected =
                crop(&values, &whole, [0, 1, 2].map(|axis| place[axis] * steps[axis]), size);
            assert!(bits(&CPU.bake(&part.recipe).unwrap()) == bits(&expected), "{settings}");
        }
    }
}

#[test]
fn shards_and_outputs_make_one_set_that_resumes() {
    let folder = Folder::new();
    let command =
        "bake --preset dissolve --device cpu --size 128 --split 2x2 -o {output}_{x}_{y}.png";
    folder.succeed(&format!("{command} --shard 2/2"));
    assert_eq!(folder.names(), ["burn_1_0.png", "burn_1_1.png", "mask_1_0.png", "mask_1_1.png"]);
    let resumed = folder.succeed(&format!("{command} --resume")).stderr;
    assert!(resumed.contains("2 baked and 2 there already, each 64x64"), "{resumed}");
    folder.succeed("verify mask_0_1.png");
}

#[test]
fn an_engine_is_warned_about_the_size_of_a_tile() {
    let warnings = |size: &str, counts: &str| {
        let whole = recipe(&format!("size={size} target=unity"));
        let tiles = Some(Tiles::Split(counts.parse().unwrap()));
        FileSet::with_tiles(&whole, "{x}_{y}.r16", tiles).unwrap().warnings(noisebake::Format::R16)
    };
    assert_eq!(warnings("1537", "3x3"), []);
    assert_eq!(warnings("1025", "2x4").len(), 1);
}

#[test]
fn a_size_that_does_not_divide_gets_one_that_does() {
    let folder = Folder::new();
    let run = |flags: &str| folder.run(&format!("bake --device cpu {flags} -o {{x}}_{{y}}.png"));
    run("--size 100 --split 3x1").assert_failed(2, &["--split", "--size to 99"]);
    run("--size 64 --sampling vertex --split 4x4")
        .assert_failed(2, &["share their edges", "to 65"]);
    run("--size 2 --split 1x5").assert_failed(2, &["to 5"]);
    run("--size 8 --split 2x2x2").assert_failed(2, &["a depth"]);
    run("--size 8 --split 2x2 --grid 2x2").assert_failed(2, &["--grid"]);
    assert!(folder.names().is_empty());
}

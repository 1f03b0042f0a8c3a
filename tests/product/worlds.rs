//! Bakes that span many files.

use crate::common::{crop, recipe};
use crate::program::Folder;

const WORLD: &str = "bake --device cpu --size 17 --sampling vertex --scale 13 --warp 1 --origin -20,5 --normalize contrast --grid 3x2 -o t_{x}_{y}.f32";

#[test]
fn tiles_are_parts_of_one_field_and_share_their_edges() {
    let folder = Folder::new();
    folder.succeed(WORLD);
    let whole =
        recipe("size=49x33 sampling=vertex scale=13 warp=1 origin=-20,5 normalize=contrast");
    let values = crate::CPU.bake(&whole).unwrap();
    for (x, y) in (0..3).flat_map(|x| [(x, 0), (x, 1)]) {
        assert_eq!(
            folder.read(&format!("t_{x}_{y}.f32")),
            bytemuck::cast_slice::<f32, u8>(&crop(
                &values,
                &whole,
                [16 * x, 16 * y, 0],
                [17, 17, 1]
            ))
        );
    }
}

#[test]
fn a_world_in_four_shards_equals_the_world_in_one() {
    let (one, four) = (Folder::new(), Folder::new());
    one.succeed(WORLD);
    let mut counts = Vec::new();
    for shard in 1..=4 {
        four.succeed(&format!("{WORLD} --shard {shard}/4"));
        counts.push(four.names().len() / 2);
    }
    assert_eq!((counts, four.names()), (vec![2, 4, 5, 6], one.names()));
    assert!(one.names().iter().all(|name| one.read(name) == four.read(name)));
}

#[test]
fn resume_bakes_only_what_is_missing_cut_short_or_of_another_recipe() {
    let folder = Folder::new();
    let world = WORLD.replace(".f32", ".png");
    folder.succeed(&world);
    let whole = folder.read("t_1_1.png");
    std::fs::remove_file(folder.path("t_0_0.png")).unwrap();
    folder.write("t_1_1.png", &whole[..whole.len() - 20]);
    folder.write("t_2_1.png", folder.read("t_2_0.png"));
    assert!(
        folder.succeed(&format!("{world} --resume")).stderr.contains("3 baked and 3 there already")
    );
    assert_eq!(folder.read("t_1_1.png"), whole);
    let said = folder.succeed(&format!("{world} --resume --seed 1")).stderr;
    assert!(said.contains("6 files") && said.contains("6 of the files held another recipe"));
}

#[test]
fn numbered_frames_are_the_frames_of_the_animation() {
    let folder = Folder::new();
    let animation = "bake --device cpu --size 9x5 --frames 3 --loop --normalize minmax";
    folder.succeed(&format!("{animation} -o all.f32"));
    for shard in ["1/2", "2/2"] {
        folder.succeed(&format!("{animation} -o f{{frame:03}}.f32 --shard {shard}"));
    }
    assert_eq!(
        ["f000.f32", "f001.f32", "f002.f32"].map(|name| folder.read(name)).concat(),
        folder.read("all.f32")
    );
    folder.succeed("verify f002.f32");
}

#[test]
fn folders_that_count_tiles_are_created() {
    let folder = Folder::new();
    folder.succeed("bake --device cpu --size 4 --grid 2x2 -o tiles/{x}/{y}.png");
    folder.succeed("verify tiles/1/0.png");
}

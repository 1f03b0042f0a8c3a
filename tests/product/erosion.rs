//! What an erosion does to the ground, and what it refuses.

use crate::common::{bits, builder};
use crate::program::Folder;
use crate::{bake, distance};

fn eroded(ground: &str, settings: &str) -> Vec<f32> {
    bake(&format!("size=128 formula=cut cut.erode={ground} {settings}"))
}

#[test]
fn gullies_run_down_the_slope() {
    for (ground, [down, across]) in [("x", [1, 128]), ("y", [128, 1]), ("x+y", [129, 127])] {
        let change =
            bake(&format!("size=128 formula=cut-({ground}) cut.erode={ground} cut.octaves=1"));
        let roughness = |step: usize| {
            let inside = (0..change.len() - 129).filter(|texel| (1..127).contains(&(texel % 128)));
            inside.map(|texel| (change[texel + step] - change[texel]).abs()).sum::<f32>()
        };
        assert!(roughness(across) > 3.0 * roughness(down), "{ground}");
    }
}

#[test]
fn level_ground_and_no_strength_change_nothing() {
    assert!(eroded("0.25+0*x", "").iter().all(|&height| height == 0.25));
    assert!(bits(&eroded("noise", "cut.strength=0")) == bits(&bake("size=128")));
}

#[test]
fn erosion_has_no_unit_of_height() {
    let scaled: Vec<f32> =
        eroded("noise", "octaves=2").iter().map(|height| 1024.0 * height).collect();
    assert!(bits(&eroded("1024*noise", "octaves=2")) == bits(&scaled));
}

#[test]
fn each_setting_changes_the_gullies() {
    let plain = eroded("x", "");
    for setting in [
        "seed=1",
        "cut.seed=1",
        "cut.cells=7",
        "cut.octaves=2",
        "cut.gain=0.7",
        "cut.strength=2",
        "cut.lacunarity=3",
        "cut.offset=0.5",
    ] {
        assert!(distance(&plain, &eroded("x", setting)) > 1e-3, "{setting}");
    }
}

#[test]
fn mistakes_name_the_layer_and_the_fix() {
    for (settings, words) in [
        ("cut.erode=noise size=8x8x8", "flat images"),
        ("cut.erode=noise projection=cube", "flat images"),
        ("cut.erode=cut", "cut -> cut"),
        ("cut.erode=nose", "noise"),
        ("cut.erode=noise cut.fractal=ridged", "give it to the layer that is eroded"),
        ("cut.erode=noise cut.strength=-1", "0 to 100"),
        ("cut.erode=noise map=normal slopes=analytic", "use texel"),
        ("cut.strength=2", "only a layer that erodes"),
        ("cut.erode=noise erode=noise", "only a layer can erode"),
    ] {
        let message = builder(&format!("formula=cut {settings}")).build().unwrap_err().to_string();
        assert!(message.contains(words), "{settings}: {message}");
    }
    let folder = Folder::new();
    folder.write("a.toml", "version = 1\n[layer.cut]\ncells = 3\nerode = 'hils'\n[layer.hills]\n");
    let message = folder.run("bake a.toml -o a.png").stderr;
    assert!(["line 4", "erode", "hills"].iter().all(|word| message.contains(word)), "{message}");
}

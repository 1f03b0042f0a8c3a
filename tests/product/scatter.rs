//! Scattered points: their spacing, their chunks, their density and their files.

use std::ops::ControlFlow;

use noisebake::{Preset, RecipeBuilder, Sampler, Scatter, Spacing};

use crate::common::random::check;
use crate::common::{builder, recipe};
use crate::program::Folder;

fn rows_of(
    recipe: RecipeBuilder,
    spacing: Spacing,
    density: &str,
    values: &[&str],
) -> Vec<Vec<f64>> {
    let observer = &|_| ControlFlow::Continue(());
    let (scatter, mut all) =
        (Scatter::new(recipe, spacing, density, values, observer).unwrap(), Vec::new());
    let width = scatter.columns().len();
    let take = &mut |rows: &[f64]| {
        all.extend(rows.chunks(width).map(<[f64]>::to_vec));
        Ok(())
    };
    scatter.for_each(observer, take).unwrap();
    sorted(all)
}

fn rows(settings: &str, spacing: f64, density: &str) -> Vec<Vec<f64>> {
    rows_of(builder(settings), Spacing::texels(spacing), density, &["noise"])
}

fn sorted(mut rows: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    rows.sort_by(|a, b| a.partial_cmp(b).unwrap());
    rows
}

/// The least distance between two of the `sorted` points, if it is below `reach`.
fn nearest(sorted: &[Vec<f64>], reach: f64) -> f64 {
    let from = |(index, a): (usize, &Vec<f64>)| {
        let near = sorted[index + 1..].iter().take_while(|b| b[0] - a[0] < reach);
        near.map(|b| (a[0] - b[0]).hypot(a[1] - b[1])).fold(reach, f64::min)
    };
    sorted.iter().enumerate().map(from).fold(reach, f64::min)
}

#[test]
fn points_keep_their_spacing_and_fill_the_image() {
    // The first has several pieces each way.
    for (side, spacing) in [(700.0, 3.0), (40.0, 0.25), (3000.0, 41.7)] {
        let points = rows(&format!("size={side}"), spacing, "1");
        assert!((spacing..1.01 * spacing).contains(&nearest(&points, 2.0 * spacing)));
        let per_square = points.len() as f64 * (spacing / side).powi(2);
        assert!((0.55..0.6).contains(&per_square), "{per_square}");
        assert!(
            points
                .iter()
                .all(|point| point[..2].iter().all(|along| (-0.5..side - 0.5).contains(along)))
        );
    }
}

#[test]
fn any_cut_gives_the_same_points_with_the_same_values() {
    let cases = (0.5..9.0, 2..58i64, 2..38i64, -9_000_000_000_000..9_000_000_000_000i64, 0..2i64);
    check(24, cases, |(spacing, x, y, far, shared)| {
        let world = format!("scale=30 warp=1 sampling={}", ["center", "vertex"][shared as usize]);
        let whole = rows(&format!("{world} size=60x40 origin={far},-7"), spacing, "0.6 + noise");
        let (mut chunks, mut crops) = (Vec::new(), Vec::new());
        for (left, width) in [(0, x + shared), (x, 60 - x)] {
            for (top, height) in [(0, y + shared), (y, 40 - y)] {
                let chunk =
                    format!("{world} size={width}x{height} origin={},{}", far + left, top - 7);
                let crop = format!(
                    "{world} size=60x40 origin={far},-7 crop={left},{top},{width}x{height}"
                );
                chunks.extend(rows(&chunk, spacing, "0.6 + noise"));
                crops.extend(rows(&crop, spacing, "0.6 + noise"));
            }
        }
        assert!(!whole.is_empty() && sorted(chunks) == whole && sorted(crops) == whole);
    });
}

#[test]
fn a_sampler_gives_the_points_of_the_list_chunk_by_chunk() {
    let sampler = Sampler::new(&recipe("size=32 scale=50 seed=3 formula=0.5+noise")).unwrap();
    let chunks = [[-32, 0], [0, 0], [-32, 32], [0, 32]]
        .map(|at| sampler.scatter(at, Spacing::texels(2.5)).unwrap());
    let listed = rows_of(
        builder("size=64 scale=50 seed=3 origin=-32,0"),
        Spacing::texels(2.5),
        "0.5 + noise",
        &[],
    );
    assert_eq!(sorted(chunks.concat().into_iter().map(Vec::from).collect()), listed);
}

#[test]
fn points_on_a_tile_keep_their_spacing_across_its_edges() {
    for spacing in [3.3, 19.0, 30.0] {
        let [own, right] =
            [0, 50].map(|left| rows(&format!("size=50x31 tile=xy origin={left},0"), spacing, "1"));
        assert!(
            own.len() == right.len()
                && own.iter().zip(&right).all(|(a, b)| a[0] + 50.0 == b[0] && a[1] == b[1])
        );
        let below = own.iter().chain(&right).map(|point| vec![point[0], point[1] + 31.0]);
        let four = sorted(below.chain(own.clone()).chain(right.clone()).collect());
        assert!(!own.is_empty() && nearest(&four, spacing) >= spacing);
    }
}

#[test]
fn a_density_keeps_its_share_of_the_points_and_moves_none() {
    let [all, some] = ["2", "0.3 * step(0.5, x)"].map(|density| rows("size=400", 2.0, density));
    assert!(some.iter().all(|point| point[0] >= 199.5
        && all.binary_search_by(|own| own.partial_cmp(point).unwrap()).is_ok()));
    assert!((some.len() as f64 / all.len() as f64 - 0.15).abs() < 0.01);
}

#[test]
fn seeds_and_variants_give_other_points() {
    let places = |settings, variant| {
        rows_of(builder(settings), Spacing::texels(4.0).variant(variant), "1", &[])
    };
    let lists = [places("size=40", 0), places("size=40 seed=1", 0), places("size=40", 1)];
    for (a, b) in [(0, 1), (0, 2), (1, 2)] {
        assert!(lists[a].iter().all(|point| !lists[b].contains(point)));
    }
}

#[test]
fn value_is_what_the_recipe_bakes() {
    let presets = [Preset::Mountains, Preset::Island]
        .map(|preset| preset.builder().unwrap().size(65).seed(5));
    for ground in presets
        .into_iter()
        .chain([builder("size=65 formula=noise+x normalize=contrast invert=true")])
    {
        let sampler = Sampler::new(&ground.clone().build().unwrap()).unwrap();
        for row in
            rows_of(ground.set("ramp", "terrain").unwrap(), Spacing::texels(9.0), "1", &["value"])
        {
            assert!((row[2] - f64::from(sampler.at([row[0], row[1]]))).abs() < 1e-5);
        }
    }
}

#[test]
fn the_command_writes_the_same_points_as_csv_and_npy() {
    let folder = Folder::new();
    let command = "scatter --size 50 --spacing 4 --density step(0,wet) --set wet.cells=2 --values h=noise,max(x,y) --values c=rgb(x,y,1)";
    let text = folder.succeed(command).text();
    assert_eq!(text.lines().next(), Some("x,y,h,\"max(x,y)\",c_r,c_g,c_b"));
    folder.succeed(&format!("{command} --threads 1 -o a.CSV"));
    assert!(folder.read("a.CSV") == text.as_bytes());

    let numbers = Vec::from_iter(
        text.lines()
            .skip(1)
            .flat_map(|line| line.split(','))
            .map(|number| number.parse::<f32>().unwrap()),
    );
    folder.succeed(&format!("{command} -o a.npy"));
    let array = folder.read("a.npy");
    assert!(
        String::from_utf8_lossy(&array[..128])
            .contains(&format!("'shape': ({}, 7)", numbers.len() / 7))
    );
    assert!(
        array[128..]
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from_le_bytes(bytes) as f32)
            .eq(numbers)
    );

    // `sample` reads the list, and finds the same noise there.
    let heights = text.lines().skip(1).map(|line| line.split(',').nth(2).unwrap());
    assert!(folder.succeed("sample --size 50 --points a.CSV").text().lines().eq(heights));
}

#[test]
fn mistakes_name_their_flag() {
    let folder = Folder::new();
    for (flags, words) in [
        ("--spacing 0", ["--spacing", "0.25"]),
        ("--spacing nan", ["--spacing", "out of range"]),
        ("--spacing 70 --tile x", ["--spacing", "next tile"]),
        ("--spacing 4 --density noize", ["--density", "^^^^^"]),
        ("--spacing 4 --density rgb(x,y,0)", ["--density", "one number"]),
        ("--spacing 4 --values h=1+", ["--values", "^"]),
        ("--spacing 4 --values x", ["--values", "NAME=FORMULA"]),
        ("--spacing 4 --frames 2", ["--frames", "animation"]),
        ("--spacing 4 --projection cube", ["--projection", "sphere"]),
        ("--spacing 4 --values c=rgb(1,0,0),c_r=1", ["--values", "'c_r'"]),
        ("--spacing 4 --origin 20000000000000,0", ["--origin", "1e13"]),
        ("--spacing 4 -o a.png", ["--output", ".csv"]),
    ] {
        let ended = folder.run(&format!("scatter --size 64 {flags}"));
        assert!(
            ended.status == Some(2) && words.iter().all(|word| ended.stderr.contains(word)),
            "{flags}: {}",
            ended.stderr
        );
    }
    assert!(
        folder.succeed("scatter --size 64 --spacing 4 --density 0").stderr.contains("no points")
    );
}

#[test]
fn a_list_can_be_cancelled() {
    let go_on = &|_| ControlFlow::Continue(());
    let scatter =
        Scatter::new::<&str>(builder("size=500000"), Spacing::texels(1.0), "1", &[], go_on)
            .unwrap();
    let ended = scatter.for_each(&|_| ControlFlow::Break(()), &mut |_| Ok(()));
    assert!(matches!(ended, Err(noisebake::Error::Cancelled)));
}

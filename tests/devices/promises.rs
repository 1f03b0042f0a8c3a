//! The four promises: right, chunks join, no far lands, any size.

use noisebake::{Baker, Bits, Case, Excerpt, Points, Recipe, Reference, Units, Verifier};

use crate::common::{bits, builder, crop, recipe};

crate::tests![
    every_kernel_matches_the_reference,
    fbm_is_within_2e_6_and_warp_within_2e_5,
    a_wrong_table_fails_the_comparison,
    chunks_join_to_the_bit,
    coarse_noise_has_the_same_bits_in_a_crop_of_any_width,
    a_vertex_tile_repeats_its_edge_to_the_bit,
    far_lands_keep_their_detail,
    awkward_sizes_are_right_at_every_bit_depth,
    no_device_limit_shows_through,
    the_deepest_recipe_runs,
    sampled_points_give_what_was_baked,
    minmax_spans_the_range_exactly,
    an_excerpt_has_the_bits_of_the_whole,
];

pub(crate) fn assert_right(baker: &Baker, recipe: &Recipe) {
    let comparison = Verifier::new(recipe).check(baker).unwrap();
    assert!(
        comparison.passed(),
        "on {}: {:?}, tolerance {}\n{}",
        baker.device(),
        comparison.worst,
        comparison.tolerance,
        recipe.to_toml()
    );
    assert_eq!(comparison.texels, recipe.texels());
}

fn every_kernel_matches_the_reference(baker: &Baker) {
    static CASES: std::sync::LazyLock<Vec<Case>> =
        std::sync::LazyLock::new(|| Case::all().unwrap());
    for case in CASES.iter() {
        let comparison = case.check(baker).unwrap();
        assert!(
            comparison.passed(),
            "{} on {}: {:?}",
            case.name(),
            baker.device(),
            comparison.worst
        );
    }
}

fn fbm_is_within_2e_6_and_warp_within_2e_5(baker: &Baker) {
    for (settings, promise) in
        [("size=515x259 scale=173.3", 2e-6), ("size=515x259 scale=173.3 warp=1", 2e-5)]
    {
        let comparison = Verifier::new(&recipe(settings)).check(baker).unwrap();
        assert_eq!(comparison.tolerance, promise);
        assert!(0.0 < comparison.max_error && comparison.max_error <= promise);
    }
}

fn a_wrong_table_fails_the_comparison(baker: &Baker) {
    let mut table: Vec<u32> = (0..256).map(|entry| entry * 77 % 256).collect();
    let with = |table: &[u32]| {
        builder("size=131x37")
            .permutation(noisebake::Permutation::new(table).unwrap())
            .build()
            .unwrap()
    };
    let verifier = Verifier::new(&with(&table));
    assert!(verifier.check_values(&baker.bake(&with(&table)).unwrap()).unwrap().passed());
    table.swap(1, 2);
    let comparison = verifier.check_values(&baker.bake(&with(&table)).unwrap()).unwrap();
    assert!(!comparison.passed() && comparison.max_error > 0.01);
}

fn chunks_join_to_the_bit(baker: &Baker) {
    for noise in ["scale=173.3", "scale=2.7", "scale=33 warp=1", "scale=33 noise=simplex"] {
        for origin in [-70i64, 999_999_999_999_000] {
            let at = |x: i64, y: i64, size: &str| {
                recipe(&format!("{noise} size={size} origin={},{}", origin + x, origin + y))
            };
            let whole = at(0, 0, "301x700");
            let expected = crop(&baker.bake(&whole).unwrap(), &whole, [133, 251, 0], [77, 300, 1]);
            assert!(
                bits(&baker.bake(&at(133, 251, "77x300")).unwrap()) == bits(&expected),
                "{noise} at {origin}"
            );
        }
    }
    let whole = recipe("size=33x19x11 scale=8.3");
    let part = baker.bake(&recipe("size=9x5x3 scale=8.3 origin=20,7,6")).unwrap();
    assert_eq!(
        bits(&part),
        bits(&crop(&baker.bake(&whole).unwrap(), &whole, [20, 7, 6], [9, 5, 3]))
    );
}

/// The CPU sweeps a wide crop, stores whole vectors of a narrow one directly, and takes the rest block by block.
fn coarse_noise_has_the_same_bits_in_a_crop_of_any_width(baker: &Baker) {
    for noise in [
        "scale=81.3",
        "scale=2.5 octaves=1",
        "scale=99 rows=up dims=3 normalize=bound",
        "cells=1 octaves=3 tile=xy noise=value origin=5,200",
        "scale=50 octaves=2 dims=4 gradients=unit",
    ] {
        let whole = recipe(&format!("size=333x301 {noise}"));
        let values = baker.bake(&whole).unwrap();
        for [width, height] in [[16, 37], [64, 290], [37, 70], [65, 5]] {
            let part = recipe(&format!("size=333x301 {noise} crop=251,7,{width}x{height}"));
            let top = if noise.contains("rows=up") { 301 - 7 - height } else { 7 };
            let expected = crop(&values, &whole, [251, top, 0], [width, height, 1]);
            assert!(
                bits(&baker.bake(&part).unwrap()) == bits(&expected),
                "{noise}, {width}x{height}"
            );
        }
    }
}

fn a_vertex_tile_repeats_its_edge_to_the_bit(baker: &Baker) {
    for noise in ["lacunarity=1.93 cells=6,7", "warp=1", "noise=simplex warp=1 cells=5,3"] {
        let tile = recipe(&format!("size=131x37 tile=xy sampling=vertex {noise}"));
        let values = baker.bake(&tile).unwrap();
        let part = |start, size| bits(&crop(&values, &tile, start, size));
        assert_eq!(part([0, 0, 0], [131, 1, 1]), part([0, 36, 0], [131, 1, 1]), "{noise}");
        assert_eq!(part([0, 0, 0], [1, 37, 1]), part([130, 0, 0], [1, 37, 1]), "{noise}");
    }
}

fn far_lands_keep_their_detail(baker: &Baker) {
    // With these scales the noise repeats every 256 cells, so the far value is known without the reference.
    let near = baker.bake(&recipe("size=131x37 scale=32 origin=5,-9 offset=0.25,0.5")).unwrap();
    let period = 256 * 32 * 122_070_312_499i64;
    let far = format!(
        "size=131x37 scale=32 origin={},{} offset=10000000000000.25,-9999999999999.5",
        period + 5,
        -period - 9
    );
    let far = baker.bake(&recipe(&far)).unwrap();
    assert!(near.iter().zip(&far).all(|(near, far)| (near - far).abs() < 1e-6));
    // A clock in milliseconds as the offset.
    assert_right(
        baker,
        &recipe(
            "size=131x37 scale=31.7 offset=1797724800123,-1797724800123.37 origin=-1000000000000000,1000000000000000",
        ),
    );
}

fn awkward_sizes_are_right_at_every_bit_depth(baker: &Baker) {
    for size in ["1x1", "1x300", "3x2", "63x3", "65x3", "513x2", "1009x2", "2x3x70"] {
        for bits in Bits::NAMES {
            assert_right(baker, &recipe(&format!("size={size} scale=32 bits={bits}")));
        }
    }
}

/// More than 65,535 workgroups' worth along each axis, and more than one band holds.
fn no_device_limit_shows_through(baker: &Baker) {
    for (size, last) in [
        ("9000000x1", [8_999_999.0, 0.0, 0.0]),
        ("1x70000", [0.0, 69_999.0, 0.0]),
        ("1x2x70000", [0.0, 1.0, 69_999.0]),
    ] {
        let recipe = recipe(&format!("size={size} scale=173.3 octaves=1"));
        let values = baker.bake(&recipe).unwrap();
        let expected = Reference::new(&recipe).value(Units::Texels, last);
        assert!((f64::from(values[values.len() - 1]) - expected).abs() < 2e-6, "{size}");
    }
    assert_right(baker, &recipe("size=140000x2 scale=173.3 octaves=1 bits=8"));
}

fn the_deepest_recipe_runs(baker: &Baker) {
    assert_right(baker, &recipe("size=9x11x3 octaves=32 warp=0.1 warp-octaves=16 warp-depth=8"));
    assert_right(baker, &recipe("size=40x300 octaves=32 warp=0.1 warp-depth=8"));
}

fn sampled_points_give_what_was_baked(baker: &Baker) {
    let recipe = recipe("size=131x37 warp=1 tile=xy origin=-1000,4000");
    let texels: Vec<[f64; 2]> =
        (0..131 * 37).map(|index| [index % 131, index / 131].map(f64::from)).collect();
    let sampled = baker.sample(&recipe, &Points::new(Units::Texels, &texels).unwrap()).unwrap();
    assert_eq!(sampled.len(), texels.len());
    assert!(
        sampled
            .iter()
            .zip(baker.bake(&recipe).unwrap())
            .all(|(sampled, baked)| (sampled - baked).abs() < 2e-5)
    );
    // This stops compiling, as users' code would, if the library ever links serde_json.
    // This compiles only while the library links no JSON crate, as the type inference of its users needs.
    #[cfg(not(feature = "embedded-command"))]
    assert_eq!(baker.sample(&recipe, &Points::new::<2>(Units::Cells, &[]).unwrap()).unwrap(), []);
}

fn minmax_spans_the_range_exactly(baker: &Baker) {
    let values = baker.bake(&recipe("size=131x37 normalize=minmax")).unwrap();
    let reach = |sign: f32| crate::common::largest(values.iter().map(|value| sign * value));
    assert_eq!([reach(-1.0), reach(1.0)], [1.0; 2]);
}

fn an_excerpt_has_the_bits_of_the_whole(baker: &Baker) {
    for (settings, slices, frames) in [
        ("size=515x90 scale=173.3 crop=3,2,500x80 rows=up normalize=minmax", &[0][..], &[0][..]),
        ("size=500x80 scale=173.3 frames=3", &[0], &[2, 0]),
        ("size=500x80x3 scale=173.3 frames=2 ramp=fire", &[1, 2], &[1]),
    ] {
        let recipe = recipe(settings);
        let (whole, channels, depth) =
            (baker.bake(&recipe).unwrap(), recipe.channels(), recipe.size().depth().unwrap_or(1));
        let every = |step: usize, end: u32| Vec::from_iter((1..end).step_by(step));
        for (columns, rows) in [
            (every(1, 500), every(1, 9)),
            (every(3, 500), every(40, 80)),
            (vec![499, 7, 7, 6, 300], vec![5, 4, 79]),
        ] {
            let images = frames
                .iter()
                .flat_map(|frame| slices.iter().map(move |slice| frame * depth + slice));
            let starts =
                images.flat_map(|image| rows.iter().map(move |row| (image * 80 + row) * 500));
            let texels = starts
                .flat_map(|start| columns.iter().map(move |column| (start + column) as usize));
            let expected = Vec::from_iter(
                texels.flat_map(|texel| &whole[texel * channels..][..channels]).copied(),
            );
            let mut found = vec![f32::NAN; expected.len()];
            baker
                .bake_excerpt_into(
                    &recipe,
                    Excerpt::new(&columns, &rows).slices(slices).frames(frames),
                    &mut found,
                )
                .unwrap();
            assert!(bits(&found) == bits(&expected), "{settings}");
        }
    }
}

//! `at`, `rotate`, `random`, `cell`, Gabor noise and `equalize`.

use crate::common::{builder, crop, recipe};
use crate::{bake, distance};

#[test]
fn at_reads_a_formula_at_other_coordinates() {
    let swapped = bake("size=16 formula=at(noise+x,y,x)");
    let plain = bake("size=16 formula=noise+x");
    let transposed = Vec::from_iter((0..256).map(|texel| plain[texel % 16 * 16 + texel / 16]));
    assert!(distance(&swapped, &transposed) < 1e-5);
}

#[test]
fn rotate_turns_the_picture_clockwise_and_keeps_its_aspect() {
    // What was at the left of the middle square is then at its top.
    let (plain, turned) = (bake("size=32x16"), bake("size=32x16 formula=rotate(noise,90)"));
    for (row, column) in (0..16).flat_map(|row| (0..16).map(move |column| (row, column))) {
        let error = turned[32 * row + 8 + column] - plain[32 * (15 - column) + 8 + row];
        assert!(error.abs() < 1e-5, "{row}, {column}");
    }
    let on_sphere = builder("projection=cube formula=rotate(noise,9)").build().unwrap_err();
    assert!(on_sphere.to_string().contains("a sphere has no centre"));
}

#[test]
fn random_gives_the_numbers_that_its_definition_does() {
    // A program of a few lines, written from docs/noise.md, gave these.
    for (settings, numerator) in [
        ("formula=random(0)", 10827487),
        ("formula=random(3.7,-2.5)", 10322569),
        ("formula=random(3,-3,1e20) seed=7", 14623628),
    ] {
        assert_eq!(
            bake(&format!("size=1 {settings}")),
            [numerator as f32 / 16_777_216.0],
            "{settings}"
        );
    }
    assert_eq!(recipe("formula=random(9*x) seed=7").warnings(), []);
}

#[test]
fn random_is_even_and_its_neighbours_are_unrelated() {
    let values = bake("size=256 formula=random(256*x-99,256*y)");
    let mut tenths = [0; 10];
    values.iter().for_each(|value| tenths[(10.0 * value) as usize] += 1);
    assert!(tenths.iter().all(|count| (6250..6850).contains(count)), "{tenths:?}");
    for offset in [1, 255, 256, 257] {
        let products = values.iter().zip(&values[offset..]).map(|(a, b)| (a - 0.5) * (b - 0.5));
        let correlation = 12.0 * products.sum::<f32>() / 65536.0;
        assert!(correlation.abs() < 0.015, "{offset}: {correlation}");
    }
}

/// A twin of the layer, with the feature `value`, tells its cells apart.
#[test]
fn cell_is_constant_within_each_cell_and_reads_at_its_feature_point() {
    for more in ["", "c.warp=0.4", "c.distance=manhattan", "origin=-90,7"] {
        let ground = format!("size=48x32 c.noise=cellular c.cells=5 c.octaves=1 {more}");
        let cells = bake(&format!("{ground} c.feature=value formula=c"));
        let values = bake(&format!("{ground} formula=cell(x+3*y,c)"));
        let pairs = || cells.windows(2).zip(values.windows(2));
        assert!(pairs().filter(|(cells, _)| cells[0] != cells[1]).count() > 100);
        for (cells, values) in pairs() {
            assert_eq!(cells[0] == cells[1], (values[0] - values[1]).abs() < 1e-5, "{more}");
        }
    }
    // The distance to the nearest feature point is 0 at a feature point, which is stored as -1.
    let at_points = bake("size=32 c.noise=cellular c.octaves=1 formula=cell(c,c)");
    assert!(distance(&at_points, &[-1.0; 1024]) < 1e-4);
}

#[test]
fn cell_refuses_what_has_no_cells() {
    for formula in ["cell(c,noise)", "cell(x,c+1)", "cell(c,2)"] {
        let error = builder(&format!("c.noise=cellular formula={formula}")).build().unwrap_err();
        assert!(error.to_string().contains("this is no cellular noise"), "{error}");
    }
}

/// The direction in which values change most, in degrees clockwise from x, and how much of the change lies along it,
/// from 0 for no direction to 1.
fn grain(settings: &str) -> (f32, f32) {
    let slopes = bake(&format!("size=128 noise=gabor cells=12 octaves=1 map=gradient {settings}"));
    let sum = |term: fn(f32, f32) -> f32| slopes.chunks(2).map(|g| term(g[0], g[1])).sum::<f32>();
    let (cosine, sine) = (sum(|x, y| x * x - y * y), sum(|x, y| 2.0 * x * y));
    (sine.atan2(cosine).to_degrees() / 2.0, sine.hypot(cosine) / sum(|x, y| x * x + y * y))
}

#[test]
fn gabor_waves_run_along_their_angle_until_they_are_spread() {
    for angle in [0.0, 30.0, -71.0] {
        let (found, share) = grain(&format!("angle={angle}"));
        assert!((found - angle).abs() < 1.0 && share > 0.9, "{angle}: {found}, {share}");
    }
    let [some, all] = ["spread=0.5", "spread=1"].map(|spread| grain(spread).1);
    assert!((0.4..0.8).contains(&some) && all < 0.15, "{some}, {all}");
}

#[test]
fn gabor_noise_tiles_at_any_angle_and_stays_within_one() {
    let waves = "size=40x24 noise=gabor angle=37.3 spread=0.1 cells=5,3 octaves=2 tile=xy";
    let tile = bake(waves);
    assert_eq!(bake(&format!("{waves} origin=40,-24")), tile);
    let shifted = bake(&format!("{waves} origin=39,0"));
    let column = |values: &[f32], x| crop(values, &recipe(waves), [x, 0, 0], [1, 24, 1]);
    assert_eq!(column(&shifted, 1), column(&tile, 0));

    let most = bake("size=256 noise=gabor cells=40 octaves=1 spread=1");
    let most = crate::common::largest(most.iter().map(|value| value.abs()));
    assert!((0.99..=1.000001).contains(&most), "{most}");
}

/// Released recipes may have layers of these names that no formula uses.
#[test]
fn layers_may_still_be_called_angle_and_spread() {
    let text = "version = 1\n[layer]\nangle = \"x\"\nspread = \"y\"";
    noisebake::RecipeBuilder::from_toml(text).unwrap().build().unwrap();
}

#[test]
fn equalize_evens_the_histogram_and_keeps_the_order() {
    for noise in ["", "noise=cellular", "fractal=ridged", "formula=noise^3+0.3*abs(noise)"] {
        let ground = format!("size=256 cells=60 octaves=2 {noise}");
        let (plain, even) = (bake(&ground), bake(&format!("{ground} normalize=equalize")));
        let mut tenths = [0; 10];
        even.iter().for_each(|value| tenths[((5.0 * value + 5.0) as usize).min(9)] += 1);
        assert!(tenths.iter().all(|count| (5900..7200).contains(count)), "{noise}: {tenths:?}");

        let mut pairs = Vec::from_iter(plain.into_iter().zip(even));
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(pairs.windows(2).all(|pair| pair[1].1 > pair[0].1 - 1e-5), "{noise}");
    }
}

#[test]
fn equalize_does_not_depend_on_the_window() {
    let ground = "scale=16 normalize=equalize";
    let whole = format!("{ground} size=64");
    let part = crop(&bake(&whole), &recipe(&whole), [20, 30, 0], [9, 5, 1]);
    assert_eq!(bake(&format!("{ground} size=9x5 origin=20,30")), part);
}

//! `at`, `rotate` and `random`.

use crate::common::{builder, recipe};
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

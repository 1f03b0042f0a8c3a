//! What holds for any recipe.

use noisebake::{Baker, DeviceKind, Verdict, Verifier};
use proptest::prelude::*;

use crate::common::random::{check, finish, noise, recipes, rough, size, valid};
use crate::common::{bits, crop, recipe};

crate::tests![
    random_recipes_match_the_reference,
    no_warp_is_so_rough_that_a_right_device_fails,
    random_chunks_join,
    random_tiles_repeat,
    random_bounds_hold
];

/// On an adapter, nearly every recipe is a shader to compile.
pub(crate) fn cases(baker: &Baker) -> u32 {
    if baker.device().kind() == DeviceKind::Cpu { 100 } else { 6 }
}

fn random_recipes_match_the_reference(baker: &Baker) {
    let (all, passed) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    check(2 * cases(baker), recipes(), |(_, recipe)| {
        let comparison = Verifier::new(&recipe).check(baker).unwrap();
        assert_ne!(comparison.verdict, Verdict::Fail, "{:?}", comparison.worst);
        assert_eq!(comparison.texels, recipe.texels());
        all.set(all.get() + 1);
        passed.set(passed.get() + usize::from(comparison.passed()));
    });
    // A few are chaotic: the normals of nine rough octaves under a nested warp, for one.
    assert!(passed.get() >= all.get() * 19 / 20, "{passed:?} of {all:?} are conclusive");
}

fn no_warp_is_so_rough_that_a_right_device_fails(baker: &Baker) {
    let window = proptest::sample::select(&["size=24x16", "size=9x7x3 normalize=minmax"]);
    let parts = vec![noise(), rough(), finish(), window.prop_map(str::to_owned).boxed()];
    check(cases(baker), valid(parts), |settings| {
        let comparison = Verifier::new(&recipe(&settings)).check(baker).unwrap();
        assert_ne!(comparison.verdict, Verdict::Fail, "{:?}", comparison.worst);
    });
}

fn random_chunks_join(baker: &Baker) {
    let whole = Just("size=150x40".to_owned()).boxed();
    check(
        cases(baker),
        (valid(vec![noise(), finish(), whole]), 0..149usize, 0..39usize, -1e15..1e15),
        |(settings, x, y, far): (_, _, _, f64)| {
            let origin = far as i64;
            let whole = recipe(&format!("{settings} origin={origin},-7"));
            let part = recipe(&format!(
                "{settings} size={}x{} origin={},{}",
                150 - x,
                40 - y,
                origin + x as i64,
                y as i64 - 7
            ));
            let expected =
                crop(&baker.bake(&whole).unwrap(), &whole, [x, y, 0], [150 - x, 40 - y, 1]);
            assert!(bits(&baker.bake(&part).unwrap()) == bits(&expected));
        },
    );
}

fn random_tiles_repeat(baker: &Baker) {
    let tiled = Just("tile=xy sampling=center".to_owned()).boxed();
    check(
        cases(baker),
        (valid(vec![noise(), finish(), size(), tiled]), -9..9i64),
        |(settings, turns)| {
            let tile = recipe(&settings);
            let [width, height] = [tile.size().width(), tile.size().height()].map(i64::from);
            let elsewhere =
                recipe(&format!("{settings} origin={},{}", turns * width, 1_000_000_007 * height));
            assert!(bits(&baker.bake(&tile).unwrap()) == bits(&baker.bake(&elsewhere).unwrap()));
        },
    );
}

fn random_bounds_hold(baker: &Baker) {
    check(
        cases(baker),
        valid(vec![noise(), size(), Just("normalize=bound".to_owned()).boxed()]),
        |settings| {
            // `bound` clamps, which would hide a bound that is too low. So its factor is found from
            // a texel well inside, and applied to the same bake without the clamp.
            let plain = baker.bake(&recipe(&format!("{settings} normalize=amplitude"))).unwrap();
            let bounded = baker.bake(&recipe(&settings)).unwrap();
            let inside =
                plain.iter().zip(&bounded).find(|pair| (1e-2..0.99).contains(&pair.1.abs()));
            let factor = inside.map_or(1.0, |(plain, bounded)| bounded / plain);
            assert!(plain.iter().all(|value| (value * factor).abs() <= 1.0 + 1e-5));
        },
    );
}

//! What holds for any recipe.

use noisebake::{Baker, DeviceKind};
use proptest::prelude::*;

use crate::common::random::{check, finish, noise, recipes, size, valid};
use crate::common::{bits, crop, recipe};
use crate::promises::assert_right;

crate::tests![
    random_recipes_match_the_reference,
    random_chunks_join,
    random_tiles_repeat,
    random_bounds_hold
];

/// On an adapter, nearly every recipe is a shader to compile.
fn cases(baker: &Baker) -> u32 {
    if baker.device().kind() == DeviceKind::Cpu { 100 } else { 6 }
}

fn random_recipes_match_the_reference(baker: &Baker) {
    check(2 * cases(baker), recipes(), |(_, recipe)| assert_right(baker, &recipe));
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
            assert!(baker.bake(&recipe(&settings)).unwrap().iter().all(|value| value.abs() <= 1.0));
        },
    );
}

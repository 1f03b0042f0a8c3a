//! Chunks and points on the caller's threads.

use noisebake::{Baker, Device, Points, Recipe, Sampler, SimdLevel, Units, Verifier};
use proptest::prelude::*;

use crate::common::random::{check, recipes, valid};
use crate::common::{bits, graphs, recipe};

fn room(recipe: &Recipe) -> Vec<f32> {
    vec![f32::NAN; recipe.texels() as usize * recipe.channels()]
}

fn any_settings() -> impl Strategy<Value = String> {
    prop_oneof![2 => recipes().prop_map(|(settings, _)| settings), 1 => valid(vec![graphs::any(), graphs::window()])]
}

#[test]
fn a_chunk_has_the_bits_of_a_bake_at_its_origin_on_every_instruction_set() {
    for level in SimdLevel::available() {
        let baker = Baker::new(Device::Simd(level)).unwrap();
        let origins = (
            prop_oneof![-99..99i64, -2_000_000_000_000_000..2_000_000_000_000_000i64],
            -999..999i64,
        );
        let settings = any_settings()
            .prop_filter("a bake measures minmax anew", |settings| !settings.contains("minmax"));
        check(80, (settings, origins), |(settings, (x, y))| {
            let (recipe, [x, y]) =
                (recipe(&settings), if settings.contains("projection") { [0, 0] } else { [x, y] });
            let (sampler, mut chunk) =
                (Sampler::with_level(&recipe, level).unwrap(), room(&recipe));
            // What an earlier chunk leaves behind must not show.
            sampler.fill([y, x], &mut chunk).unwrap();
            sampler.fill([x, y], &mut chunk).unwrap();
            let moved = recipe.to_builder().origin([x, y]).build().unwrap();
            assert!(bits(&chunk) == bits(&baker.bake(&moved).unwrap()), "on {level}");
        });
    }
}

#[test]
fn a_point_has_the_same_bits_alone_as_among_others_near_and_far() {
    let coordinate = || prop_oneof![4 => -300.0..300.0, 1 => -1e9..1e9, 1 => -2e15..2e15];
    let plain = proptest::sample::select(&[
        "size=9",
        "size=9x9x9 octaves=20 gain=0.9",
        "size=9 table-size=1024",
    ]);
    for level in SimdLevel::available() {
        let baker = Baker::new(Device::Simd(level)).unwrap();
        let settings = prop_oneof![4 => any_settings(), 1 => plain.clone().prop_map(str::to_owned)];
        check(
            60,
            (settings, proptest::collection::vec([coordinate(), coordinate()], 1..300)),
            |(settings, points)| {
                let recipe = recipe(&settings);
                let sampler = Sampler::with_level(&recipe, level).unwrap();
                let mut values = vec![f32::NAN; points.len() * recipe.channels()];
                sampler.sample(&points, &mut values).unwrap();
                let baked =
                    baker.sample(&recipe, &Points::new(Units::Texels, &points).unwrap()).unwrap();
                assert!(bits(&values) == bits(&baked), "on {level}");
                for (&point, texel) in points.iter().zip(values.chunks(recipe.channels())).take(20)
                {
                    assert_eq!(
                        sampler.at(point).to_bits(),
                        texel[0].to_bits(),
                        "{point:?} on {level}"
                    );
                }
            },
        );
    }
}

#[test]
fn points_match_the_reference_on_both_sides_of_the_reach_of_an_f64() {
    let recipe = recipe("size=9x9x9 scale=7.3 octaves=3 gain=1 origin=999999999999999,0,-5");
    let points: Vec<[f64; 3]> =
        (0..2000).map(|step| 1.0175f64.powi(step)).map(|far| [far, -0.7 * far, 3.3]).collect();
    let mut values = vec![f32::NAN; points.len()];
    Sampler::new(&recipe).unwrap().sample(&points, &mut values).unwrap();
    let expected = Baker::new(Device::Reference)
        .unwrap()
        .sample(&recipe, &Points::new(Units::Texels, &points).unwrap())
        .unwrap();
    for ((point, value), expected) in points.iter().zip(values).zip(expected) {
        assert!((value - expected).abs() < 2e-6, "{point:?}");
    }
}

#[test]
fn nothing_is_allocated_after_the_first_call_whichever_that_was() {
    check(60, any_settings(), |settings| {
        let recipe = recipe(&settings);
        let (sampler, mut chunk) = (Sampler::new(&recipe).unwrap(), room(&recipe));
        let (points, mut values) = ([[0.5, 1e14]; 700], vec![0.0; 700 * recipe.channels()]);
        assert!(allocation_counter::measure(|| _ = sampler.at([1.0, 2.0])).count_total > 0);
        let later = allocation_counter::measure(|| {
            sampler
                .fill(
                    if settings.contains("projection") { [0; 2] } else { [-7, 1 << 40] },
                    &mut chunk,
                )
                .unwrap();
            sampler.sample(&points, &mut values).unwrap();
            sampler.clone().at([3.0, 4.0]);
        });
        assert_eq!(later.count_total, 0);
    });
}

#[test]
fn threads_that_share_a_sampler_bake_chunks_that_are_right_and_join() {
    let chunk = crate::common::island()
        .size(65)
        .set("peaks.normalize", "contrast")
        .unwrap()
        .build()
        .unwrap();
    let sampler = Sampler::new(&chunk).unwrap();
    let chunks = std::thread::scope(|scope| {
        let threads = [0, 1, 2, 3].map(|number| {
            let (sampler, mut values) = (&sampler, room(&chunk));
            scope.spawn(move || {
                sampler.fill([0, 64 * number], &mut values).map(|()| values).unwrap()
            })
        });
        threads.map(|thread| thread.join().unwrap())
    });
    assert!(Verifier::new(&chunk).check_values(&chunks[0]).unwrap().passed());
    assert!(chunks.windows(2).all(|pair| pair[0][64 * 65..] == pair[1][..65]));
}

#[test]
fn minmax_is_measured_once_at_the_recipes_own_origin() {
    let recipe = recipe("size=40x40 normalize=minmax");
    let (sampler, mut own, mut lower) =
        (Sampler::new(&recipe).unwrap(), room(&recipe), room(&recipe));
    sampler.fill([0, 0], &mut own).unwrap();
    sampler.fill([0, 30], &mut lower).unwrap();
    assert_eq!(own, crate::CPU.bake(&recipe).unwrap());
    assert_eq!(own[30 * 40..], lower[..10 * 40]);
}

#[test]
fn bad_input_is_an_error_that_leaves_the_values_alone() {
    let (sampler, values) = (Sampler::new(&recipe("size=2x2")).unwrap(), &mut [7.0; 4]);
    for (result, words) in [
        (sampler.fill([0, 0], &mut values[..3]), "gives 4 values, and the slice holds 3"),
        (sampler.fill([i64::MIN, 0], values), "out of range"),
        (sampler.fill([0, 0, 1], values), "no z axis"),
        (sampler.sample(&[[0.0]; 3], values), "give 3 values, and the slice holds 4"),
        (sampler.sample(&[[0.0], [1.0], [f64::NAN], [2.0]], values), "point 2"),
        (sampler.sample(&[[0.0, 0.0, 1.0]; 4], values), "z coordinate"),
    ] {
        let error = result.unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{error}");
    }
    assert_eq!(*values, [7.0; 4]);
    assert!(
        [[f64::INFINITY, 0.0, 0.0], [0.0, 3e15, 0.0], [0.0, 0.0, 1.0]]
            .iter()
            .all(|&point| sampler.at(point).is_nan())
    );
    sampler.sample::<2>(&[], &mut []).unwrap();
}

//! Random valid recipes, from a fixed seed.

use noisebake::{Distance, Fade, Feature, Fractal, Gradients, Recipe};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Runs `test` on `cases` values. `PROPTEST_CASES` asks for more.
pub(crate) fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(2002),
        failure_persistence: None,
        max_shrink_iters: 32,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap();
}

pub(crate) fn one_of(name: &'static str, names: &'static [&'static str]) -> BoxedStrategy<String> {
    select(names).prop_map(move |value| format!("{name}={value}")).boxed()
}

pub(crate) fn sometimes(
    settings: impl Strategy<Value = String> + 'static,
) -> BoxedStrategy<String> {
    prop_oneof![2 => Just(String::new()), 1 => settings].boxed()
}

pub(crate) fn joined(parts: Vec<BoxedStrategy<String>>) -> BoxedStrategy<String> {
    parts.prop_map(|parts| parts.join(" ")).boxed()
}

/// Settings that leave the window open: no size, origin or tiling.
pub(crate) fn noise() -> BoxedStrategy<String> {
    let kind = prop_oneof![
        3 => joined(vec![sometimes(one_of("fade", Fade::NAMES)), sometimes(one_of("gradients", Gradients::NAMES))]),
        1 => joined(vec![one_of("noise", &["value"]), one_of("fade", Fade::NAMES)]),
        1 => one_of("noise", &["white"]),
        2 => one_of("noise", &["simplex"]),        1 => (-360.0..360.0, 0.0..=1.0).prop_map(|(angle, spread)| format!("noise=gabor angle={angle} spread={spread}")),

        2 => joined(vec![
            one_of("noise", &["cellular"]),
            one_of("feature", Feature::NAMES),
            one_of("distance", Distance::NAMES),
            sometimes((0.0..=1.0).prop_map(|jitter| format!("jitter={jitter}"))),
        ]),
    ];
    let warp = (-2.0..2.0, 1..5, 0.2..2.0, 1..3).prop_map(|(cells, octaves, frequency, depth)| {
        format!("warp={cells} warp-octaves={octaves} warp-frequency={frequency} warp-depth={depth}")
    });
    joined(vec![
        kind.boxed(),
        (any::<u64>(), 1..10, prop_oneof![0.3..4.0, 4.0..300.0])
            .prop_map(|(seed, octaves, scale)| {
                format!("seed={seed} octaves={octaves} scale={scale}")
            })
            .boxed(),
        sometimes(
            (1.1..3.0, -0.9..0.9)
                .prop_map(|(lacunarity, gain)| format!("lacunarity={lacunarity} gain={gain}")),
        ),
        sometimes((-1e13..1e13, -9.0..9.0).prop_map(|(x, y)| format!("offset={x},{y}"))),
        sometimes(warp),
        sometimes(one_of("dims", &["1", "2", "3", "4"])),
        sometimes(one_of("table-size", &["256", "1024"])),
        sometimes(one_of("fractal", Fractal::NAMES)),
        sometimes(one_of("aligned-octaves", &["true"])),
        sometimes(one_of("sampling", &["vertex"])),
        sometimes(one_of("normalize", &["none", "bound"])),
    ])
}

/// Sometimes a warp that is anything from rough to chaotic.
pub(crate) fn rough() -> BoxedStrategy<String> {
    sometimes((0.0..3.0, 1..=8u32).prop_map(|(power, depth): (f64, u32)| {
        format!("warp={} warp-depth={depth}", 10f64.powf(power))
    }))
}

/// What can be done with the sum.
pub(crate) fn finish() -> BoxedStrategy<String> {
    joined(vec![
        sometimes(one_of("shape", &["ridge", "abs", "terrace:5", "threshold:0.1"])),
        sometimes(one_of("invert", &["true"])),
        sometimes(prop_oneof![
            one_of("map", &["gradient", "normal", "curl"]),
            one_of("ramp", &["terrain", "#f00,#00f8"])
        ]),
    ])
}

pub(crate) fn size() -> BoxedStrategy<String> {
    prop_oneof![
        (2..150, 2..40).prop_map(|(width, height)| format!("size={width}x{height}")),
        (2..20, 2..12, 2..7)
            .prop_map(|(width, height, depth)| format!("size={width}x{height}x{depth}")),
    ]
    .boxed()
}

/// The valid ones among the combinations of `parts`.
pub(crate) fn valid(parts: Vec<BoxedStrategy<String>>) -> impl Strategy<Value = String> {
    joined(parts).prop_filter("the settings must combine", |settings| {
        super::builder(settings).build().is_ok()
    })
}

/// Recipes of every kind.
pub(crate) fn recipes() -> impl Strategy<Value = (String, Recipe)> {
    let window = vec![
        sometimes((-1e15..1e15, -99..99).prop_map(|(x, y): (f64, i32)| format!("origin={},{y}", x.round()))),
        sometimes(one_of("tile", &["x", "y", "xy", "xyz"])),
        sometimes(one_of("rows", &["up"])),
        sometimes(one_of("bits", &["8", "16", "half"])),
        prop_oneof![7 => Just(""), 1 => Just("frames=2 duration=0.7"), 1 => Just("frames=3 loop=true")].prop_map(str::to_owned).boxed(),
    ];
    valid([vec![noise(), finish(), size()], window].concat())
        .prop_map(|settings| (settings.clone(), super::recipe(&settings)))
}

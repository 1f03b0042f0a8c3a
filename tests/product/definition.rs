//! The reference against outside values, against the words of the manual, and against itself.

use noisebake::{Fade, Permutation, Reference, UnitGradientNoise, Units};

use crate::common::random::{check, noise, size, valid};
use crate::common::{builder, largest, recipe};
use crate::{CPU, bake};

fn at<const N: usize>(settings: &str, point: [f64; N]) -> f64 {
    Reference::new(&recipe(settings)).value(Units::Cells, point)
}

/// Points that cover many cells evenly.
fn spread(count: u32) -> impl Iterator<Item = [f64; 4]> {
    (0..count).map(|index| {
        [0.856_674_88, 0.733_891_86, 0.628_706_72, 0.538_597_26]
            .map(|step| (f64::from(index) * step).fract() * 97.0 - 40.0)
    })
}

#[test]
fn one_octave_is_perlins_function_to_1e_15() {
    let (volume, plane) =
        (Reference::new(&recipe("dims=3 octaves=1")), Reference::new(&recipe("octaves=1")));
    let rows: Vec<Vec<f64>> = include_str!("../data/improved-noise.csv")
        .lines()
        .skip(2)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert_eq!(rows.len(), 200);
    for row in rows {
        assert!(
            (volume.value(Units::Cells, [row[0], row[1], row[2]]) - row[3]).abs() <= 1e-15,
            "{row:?}"
        );
        assert!(
            row[2] != 0.0 || (plane.value(Units::Cells, [row[0], row[1]]) - row[3]).abs() <= 1e-15,
            "{row:?}"
        );
    }
}

#[test]
fn seed_1_shuffles_the_table_as_published() {
    // White noise in 1D shows each entry as a level.
    let entries = bake("noise=white dims=1 table-size=256 seed=1 size=8x1")
        .into_iter()
        .map(|level| (level + 1.0) * 128.0 - 0.5);
    assert_eq!(entries.collect::<Vec<_>>(), [86.0, 84.0, 62.0, 52.0, 122.0, 157.0, 182.0, 140.0]);
}

#[test]
fn corner_gradients_are_those_of_the_manual() {
    // With the identity table, the hash of a corner is the sum of its coordinates.
    let identity = Permutation::new(&(0..256).collect::<Vec<_>>()).unwrap();
    let gradient = |settings: &str, hash: f64| {
        let reference = Reference::new(
            &builder(settings).octaves(1).permutation(identity.clone()).build().unwrap(),
        );
        [0, 1, 2, 3].map(|axis| {
            let mut point = [hash, 0.0, 0.0, 0.0];
            point[axis] += 1e-6;
            (reference.value(Units::Cells, point) / 1e-6 * 256.0).round() / 256.0
        })
    };
    assert_eq!(gradient("dims=1", 200.0)[0], 200.5 / 128.0 - 1.0);
    let diagonals =
        [0.0, 1.0, 2.0, 3.0].map(|hash| gradient("gradients=diagonals", hash)[..2].to_vec());
    assert_eq!(diagonals, [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]]);
    let in_4d = [4.0, 12.0, 18.0, 25.0].map(|hash| gradient("dims=4", hash));
    assert_eq!(
        in_4d,
        [
            [1.0, -1.0, -1.0, 0.0],
            [-1.0, -1.0, 0.0, 1.0],
            [-1.0, 0.0, -1.0, 1.0],
            [0.0, -1.0, -1.0, 1.0]
        ]
    );
}

#[test]
fn octaves_and_warp_compose_as_the_manual_says() {
    let one = Reference::new(&recipe("octaves=1"));
    let field = |number: f64, base: f64, octaves: i32, [x, y]: [f64; 2]| {
        let octave = |k: i32| {
            let shift = |step: f64| 256.0 * ((32.0 * number + f64::from(k)) * step).fract();
            let frequency = base * 2f64.powi(k);
            0.5f64.powi(k)
                * one.value(
                    Units::Cells,
                    [
                        x * frequency + shift(0.754_877_666_246_692_7),
                        y * frequency + shift(0.569_840_290_998_053_2),
                    ],
                )
        };
        (0..octaves).map(octave).sum::<f64>() / (2.0 - 0.5f64.powi(octaves - 1))
    };
    let p = [1.37, -2.81];
    let warp = |level: f64, r: [f64; 2]| {
        [
            p[0] + 0.7 * field(1.0 + 4.0 * level, 0.5, 4, r),
            p[1] + 0.7 * field(2.0 + 4.0 * level, 0.5, 4, r),
        ]
    };
    assert!((at("", p) - field(0.0, 1.0, 6, p)).abs() < 1e-12);
    assert!(
        (at("warp=0.7 warp-depth=2", p) - field(0.0, 1.0, 6, warp(1.0, warp(0.0, p)))).abs()
            < 1e-12
    );
    assert!((at("normalize=none", p) - 1.968_75 * at("", p)).abs() < 1e-15);
    let aligned = at("octaves=1", p) + 0.5 * at("octaves=1", p.map(|part| 2.0 * part));
    assert!((at("octaves=2 aligned-octaves=true normalize=none", p) - aligned).abs() < 1e-15);
}

#[test]
fn texels_lie_where_the_manual_says() {
    let cases = [
        ("size=100x50 cells=5", [3.5 / 20.0, 7.5 / 20.0]),
        ("size=101x51 cells=5 sampling=vertex", [3.0 / 20.0, 7.0 / 20.0]),
        ("size=100x50 cells=5,10", [3.5 / 20.0, 7.5 / 5.0]),
        ("size=100x50 frequency=0.25,0.125 origin=-10,20", [-6.5 / 4.0, 27.5 / 8.0]),
    ];
    for (settings, p) in cases {
        assert!(
            (Reference::new(&recipe(settings)).value(Units::Texels, [3.0, 7.0]) - at("", p)).abs()
                < 1e-14,
            "{settings}"
        );
    }
    assert_eq!(
        Reference::new(&recipe("dims=3 offset=1,2,0.25")).value(Units::Cells, [0.5, 0.5]),
        at("dims=3", [1.5, 2.5, 0.25])
    );
    assert!(at("", [f64::NAN]).is_nan() && at("", [1e300]).is_nan());
}

#[test]
fn a_frame_is_a_slice_along_the_next_axis() {
    assert_eq!(
        bake("size=9x7 frames=8 duration=2")[3 * 63..4 * 63],
        bake("size=9x7 dims=3 offset=0,0,0.75")
    );
    assert_eq!(
        bake("size=9x7x2 frames=8 duration=2 frame=3"),
        bake("size=9x7x2 dims=4 offset=0,0,0,0.75")
    );
    // A loop leaves out the frame that would equal the first.
    let looped = Reference::new(&recipe("size=9 frames=8 duration=2.6 loop=true"));
    let frame = |index: f64| looped.value(Units::Texels, [2.0, 3.0, index]);
    assert!((frame(0.0) - frame(8.0)).abs() < 1e-14 && (frame(0.0) - frame(7.0)).abs() > 1e-3);
}

#[test]
fn fades_folds_and_shapes_follow_their_formulas() {
    let t = 0.3f64;
    for (fade, weight) in Fade::NAMES.iter().zip([
        t,
        t * t * (3.0 - 2.0 * t),
        6.0 * t.powi(5) - 15.0 * t.powi(4) + 10.0 * t.powi(3),
    ]) {
        let value = |x: f64| at(&format!("noise=value dims=1 octaves=1 fade={fade}"), [x]);
        assert!((value(t) - (value(0.0) + weight * (value(1.0) - value(0.0)))).abs() < 1e-15);
    }
    for point in spread(50) {
        let n = at("octaves=1", point);
        let formulas = [
            ("fractal=billow", 2.0 * n.abs() - 1.0),
            ("fractal=ridged", 2.0 * (1.0 - n.abs()).powi(2) - 1.0),
            ("fractal=pingpong", 4.0 * (n - n.round()).abs() - 1.0),
            ("shape=ridge", 1.0 - n.abs()),
            ("shape=abs invert=true", -n.abs()),
            ("shape=threshold:0.2", if n >= 0.2 { 1.0 } else { -1.0 }),
            ("shape=terrace:5", ((n + 1.0) * 2.5).floor() / 2.0 - 1.0),
        ];
        for (settings, expected) in formulas {
            assert!(
                (at(&format!("octaves=1 {settings}"), point) - expected).abs() < 1e-15,
                "{settings}"
            );
        }
        let second = at("octaves=2 normalize=none", point) - n;
        assert!(
            (at("octaves=2 normalize=none fractal=hybrid", point)
                - (n + second * (n + 0.75).clamp(0.0, 1.0)))
            .abs()
                < 1e-14
        );
    }
}

#[test]
fn derivatives_match_finite_differences() {
    let kinds = [
        "",
        "dims=1",
        "dims=4",
        "noise=value fade=cubic",
        "gradients=unit fade=linear",
        "noise=simplex",
        "noise=simplex dims=4",
        "noise=cellular",
        "noise=cellular feature=f2-f1 distance=manhattan",
        "noise=cellular feature=f2 distance=chebyshev",
        "fractal=billow",
        "fractal=ridged",
        "fractal=pingpong",
        "fractal=hybrid",
        "shape=ridge invert=true normalize=contrast",
        "warp=1 warp-depth=3",
        "warp=0.5 tile=xy noise=simplex cells=2.6",
    ];
    for (kind, size) in kinds.iter().flat_map(|kind| [(kind, "9x9"), (kind, "9x9x9")]) {
        let settings = format!("size={size} octaves=3 {kind}");
        let (height, gradient) = (
            Reference::new(&recipe(&settings)),
            Reference::new(&recipe(&format!("{settings} map=gradient"))),
        );
        for point in spread(40).skip(1) {
            for (axis, slope) in gradient.channels(Units::Cells, point).into_iter().enumerate() {
                let moved = |by: f64| {
                    height.value(
                        Units::Cells,
                        std::array::from_fn::<_, 4, _>(|other| {
                            point[other] + if other == axis { by } else { 0.0 }
                        }),
                    )
                };
                let difference = (moved(1e-7) - moved(-1e-7)) / 2e-7;
                assert!(
                    (slope - difference).abs() < 1e-5 * (1.0 + slope.abs()),
                    "{settings}: {slope} is not {difference}"
                );
            }
        }
    }
}

#[test]
fn normals_lean_away_from_the_slope_and_green_picks_its_side() {
    let channels =
        |settings: &str| Reference::new(&recipe(settings)).channels(Units::Cells, [0.3, 1.9]);
    let slope = channels("map=gradient strength=2");
    let length = (slope[0] * slope[0] + slope[1] * slope[1] + 1.0).sqrt();
    for (green, sign) in [("up", 1.0), ("down", -1.0)] {
        let expected = [-slope[0] / length, sign * slope[1] / length, 1.0 / length];
        assert!(
            channels(&format!("map=normal strength=2 green={green}"))
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 1e-15)
        );
    }
}

#[test]
fn a_curl_has_no_divergence() {
    for settings in ["size=64 cells=2,5", "size=64x64x64 cells=2,3,5"] {
        let flow = Reference::new(&recipe(&format!("{settings} map=curl warp=0.5 octaves=2")));
        let point = [11.3, 20.7, 5.1];
        let change = |axis: usize| {
            let moved = |by: f64| {
                flow.channels(
                    Units::Texels,
                    std::array::from_fn::<_, 3, _>(|other| {
                        point[other] + if other == axis { by } else { 0.0 }
                    }),
                )[axis]
            };
            (moved(1e-4) - moved(-1e-4)) / 2e-4
        };
        let changes: Vec<f64> =
            (0..flow.channels(Units::Texels, point).len()).map(change).collect();
        assert!(changes[0].abs() > 1e-3 && changes.iter().sum::<f64>().abs() < 1e-7, "{changes:?}");
    }
}

#[test]
fn the_true_bound_is_never_needed_as_a_clamp() {
    check(150, valid(vec![noise(), size()]), |settings| {
        // Amplitude and bound differ by one factor, unless the clamp at -1 and 1 has acted.
        let [plain, bounded] =
            ["amplitude", "bound"].map(|how| bake(&format!("{settings} normalize={how}")));
        let smallest = (0..plain.len())
            .filter(|&at| plain[at].abs() > 1e-3)
            .min_by(|&a, &b| plain[a].abs().total_cmp(&plain[b].abs()));
        let factor = smallest.map_or(1.0, |at| bounded[at] / plain[at]);
        assert!(plain.iter().all(|value| (value * factor).abs() <= 1.0 + 1e-5));
    });
    // The bounds are tight enough to be useful.
    for kind in ["", "dims=1", "noise=simplex", "noise=simplex dims=3", "noise=value"] {
        let values = bake(&format!("{kind} size=1500 scale=6.1 octaves=1 normalize=bound"));
        let peak = largest(values.into_iter().map(f32::abs));
        assert!(peak > 0.8, "{kind}: {peak}");
    }
}

#[test]
fn contrast_fills_the_range_and_ignores_the_window() {
    for kind in ["", "fractal=ridged", "noise=cellular octaves=2", "noise=simplex warp=1"] {
        let values = bake(&format!("{kind} size=1000 scale=4.3 normalize=contrast"));
        let outside =
            values.iter().filter(|value| value.abs() > 1.0).count() as f64 / values.len() as f64;
        assert!((0.0003..0.003).contains(&outside), "{kind}: {outside}");
        assert_eq!(
            bake(&format!("{kind} size=5x1 origin=7,3 scale=4.3 normalize=contrast")),
            values[3007..3012]
        );
    }
}

#[test]
fn unit_gradient_noise_exists_in_any_number_of_dimensions() {
    let (three, seven) = (UnitGradientNoise::<3>::new(9), UnitGradientNoise::<7>::new(9));
    let mut peak = 0.0f64;
    for [x, y, z, w] in spread(200) {
        assert!(
            (three.at([x, y, z]) - at("gradients=unit dims=3 octaves=1 seed=9", [x, y, z])).abs()
                < 1e-14
        );
        peak = largest([peak, seven.at([x, y, z, w, x + y, y - z, w * 0.7]).abs()]);
    }
    assert!(0.1 < peak && peak <= 7f64.sqrt() / 2.0);
    assert_eq!(seven.at([1.0, -2.0, 3.0, 4.0, 5.0, 6.0, 7.0]), 0.0);
}

#[test]
fn a_larger_table_moves_the_repeat() {
    for (size, period) in [(256, 256.0), (4096, 4096.0)] {
        let value = |x: f64| at(&format!("octaves=1 table-size={size}"), [x + 0.25, 0.5]);
        assert!((0..9).all(|x| value(f64::from(x)) == value(f64::from(x) + period)));
        assert!((0..9).any(|x| value(f64::from(x)) != value(f64::from(x) + period / 2.0)));
    }
}

#[test]
fn each_packed_channel_is_the_noise_it_would_be_alone() {
    use noisebake::Channel::{B, R};
    let packed = builder("size=9x5 seed=3")
        .channel(R, builder("noise=cellular"))
        .channel(B, builder("scale=2 invert=true"));
    let packed = CPU.bake(&packed.build().unwrap()).unwrap();
    for (channel, alone) in ["noise=cellular", "", "scale=2 invert=true"].into_iter().enumerate() {
        assert_eq!(
            packed.iter().skip(channel).step_by(3).copied().collect::<Vec<_>>(),
            bake(&format!("size=9x5 seed=3 {alone}"))
        );
    }
}

#[test]
fn the_edge_is_a_true_distance_and_is_zero_where_two_points_are_equally_near() {
    for size in ["64", "24x24x9"] {
        let cells = format!("size={size} noise=cellular octaves=1 cells=7");
        let gradients = crate::bake(&format!("{cells} feature=edge map=gradient"));
        for gradient in gradients.chunks(if size == "64" { 2 } else { 3 }) {
            assert!(
                (gradient.iter().map(|part| part * part).sum::<f32>().sqrt() - 4.0).abs() < 1e-5
            );
        }
        // Half of f2 - f1 is the distance to a border that lies straight ahead, and less than any other.
        let [edge, cracks] =
            ["edge", "f2-f1"].map(|feature| crate::bake(&format!("{cells} feature={feature}")));
        assert!(edge.iter().zip(cracks).all(|(edge, cracks)| *edge >= cracks - 1e-6));
    }
    let grid = crate::bake(
        "size=8x1 noise=cellular octaves=1 cells=1 jitter=0 feature=edge sampling=center offset=0,0.4375",
    );
    assert_eq!(grid, [-0.75, -0.25, 0.25, 0.75, 0.75, 0.25, -0.25, -0.75]);
}

//! What formulas mean.

use std::f64::consts::PI;

use noisebake::{Axes, Baker, Device, Map, Recipe, Reference, Units, Warning};
use proptest::prelude::*;

use crate::common::random::{check, valid};
use crate::common::{bits, builder, graphs, recipe};
use crate::{CPU, bake};

/// Formulas of `v`, a value of it, and the result.
const VALUES: &[(&str, f64, f64)] = &[
    ("1 + 2 * v - 8 / 4 / 2", 3.0, 6.0),
    ("-v^2", 2.0, -4.0),
    ("v^3^2", 2.0, 512.0),
    ("v^-2 * - -3", 2.0, 0.75),
    ("v * PI # not * 2\n + .5e1", 1.0, PI + 5.0),
    ("abs(v) + floor(v)", -1.25, -0.75),
    ("fract(v)", -1.25, 0.75),
    ("mod(v, 3)", -1.0, 2.0),
    ("mod(v, -3)", 1.0, -2.0),
    ("mod(v, 7) + mod(-v, 7)", 49.0, 0.0),
    ("mod(v, 100)", -1e-9, 100.0),
    ("sqrt(v) + pow(v, 1.5)", 4.0, 10.0),
    ("exp(v)", 1.0, std::f64::consts::E),
    ("log(v)", 10.0, std::f64::consts::LN_10),
    ("sin(v * pi / 6) + 2 * cos(v * pi / 3)", 1.0, 1.5),
    ("atan2(v, -1)", -1.0, -0.75 * PI),
    ("atan2(v, -1)", 0.0, PI),
    ("min(3, v, 2) + max(v, 7, 5)", 1.0, 8.0),
    ("length(v, 3, 6)", 2.0, 7.0),
    ("length(v * 3e20, v * 4e20) / 1e20", 1.0, 5.0),
    ("clamp(v, -1, 2) + mix(2, 4, v)", 3.0, 10.0),
    ("step(1, v) + 2 * step(1.5, v)", 1.0, 1.0),
    ("smoothstep(0, 4, v)", 1.0, 0.156_25),
    ("smoothstep(4, 0, v)", 1.0, 0.843_75),
    ("smoothstep(1, 1, v)", 2.0, 1.0),
    ("remap(v, 1, 2, 10, 20)", 4.0, 40.0),
    ("smin(v, 1.5, 1)", 1.0, 0.9375),
    ("smax(v, 1.5, 1)", 1.0, 1.5625),
    ("smin(v, 1, 0)", 1.0, 1.0),
    ("curve(v, 0, 0, 2, 4)", 0.5, 1.0),
    ("curve(v, 0, 3, 2, 4)", -9.0, 3.0),
    ("curve(v, 0, 3, 2, 4)", 9.0, 4.0),
    ("curve(v, 0, 0, 1, 0, 2, 1, 3, 1)", 1.25, 0.156_25),
    ("terrace(v, 4, 0)", 0.3125, 0.3125),
    ("terrace(v, 4, 1)", 0.3125, 0.5),
    ("terrace(v, 4, 0.75)", -0.875, -1.0),
    ("terrace(v, 4, 0.5)", 0.25, 0.25),
    // Outside their domains.
    ("1 / v + mod(1, v) + log(v) + v^-1 + atan2(v, v)", 0.0, 0.0),
    ("sqrt(v) + log(v) + v^0.5 + pow(v, 2 + 0 * x)", -2.0, 0.0),
    ("v^3 + v^-2 + v^(1 + 1)", -2.0, -3.75),
    ("v^65", -1.0, -1.0),
    ("v^0", 0.0, 1.0),
    ("exp(v) * 9", 1000.0, 1e30),
    ("-v * 1e30 * 1e30 / 2", 9.0, -5e29),
];

#[test]
fn each_function_gives_its_value_on_the_engine_on_the_reference_and_as_a_constant() {
    let reference = Baker::new(Device::Reference).unwrap();
    for &(formula, v, expected) in VALUES {
        for v in [format!("{v}"), format!("{v} + 0 * x")] {
            let builder = Recipe::builder().size(1).layer("v", Recipe::builder().formula(&v));
            let recipe = builder.formula(formula).build().unwrap();
            for found in [&*CPU, &reference].map(|baker| f64::from(baker.bake(&recipe).unwrap()[0]))
            {
                assert!(
                    (found - expected).abs() <= 3e-7 * expected.abs(),
                    "{formula} at {v} is {found}"
                );
            }
        }
    }
}

#[test]
fn coordinates_run_from_0_to_1_across_the_window_and_on_across_the_next() {
    assert_eq!(bake("size=4x1 formula=x"), [0.125, 0.375, 0.625, 0.875]);
    assert_eq!(bake("size=1x3 sampling=vertex origin=0,2 rows=up formula=y"), [2.0, 1.5, 1.0]);
    assert_eq!(
        bake("size=1x1x2 frames=2 origin=0,0,0,2 formula=z+10*t"),
        [10.25, 10.75, 15.25, 15.75]
    );
    assert_eq!(bake("size=1 frames=4 formula=t+z"), [0.0, 0.25, 0.5, 0.75]);
    assert_eq!(bake("size=1 formula=t+z+1"), [1.0]);
}

#[test]
fn a_warp_moves_noises_and_coordinates_in_spans_of_the_window() {
    let ground = "size=40x20 origin=999999999999000,0 hills.cells=2.3 both.formula=hills+noise*y";
    let moved = bake(&format!("{ground} formula=warp(both,0.25,-1)"));
    assert!(
        bits(&moved) == bits(&bake(&format!("{ground} formula=both origin=999999999999010,-20")))
    );
    let displaced = bake(&format!("{ground} formula=warp(both,0.25+0*y,-1+0*y)"));
    assert!(moved.iter().zip(displaced).all(|(a, b)| (a - b).abs() < 1e-5));
    // The inner warp's own arguments are read at the moved point.
    assert_eq!(bake("size=1 formula=warp(warp(x,y,0),1,2)"), [4.0]);
}

#[test]
fn derivatives_count_the_window_in_formulas_and_the_recipes_cells_in_maps() {
    let plane = "size=8x2 cells=2 plane.formula=3*x+y";
    assert_eq!(bake(&format!("{plane} formula=dx(plane)+10*dy(plane)+dz(plane)"))[0], 13.0);
    // The image is four times as wide as it is high.
    assert_eq!(bake(&format!("{plane} formula=slope(plane)"))[0], 5.0);
    assert_eq!(bake(&format!("{plane} formula=plane map=gradient"))[..2], [1.5, 2.0]);
    assert_eq!(bake(&format!("{plane} formula=plane map=gradient relief=0.5"))[..2], [1.5, 2.0]);
    let normal = bake("size=8 cells=3 formula=x map=normal relief=0.75");
    assert!((normal[0] + 0.6).abs() < 1e-6 && (normal[2] - 0.8).abs() < 1e-6, "{normal:?}");
    assert!((bake("size=8 formula=dx(dx(x^2))")[3] - 2.0).abs() < 1e-5);
}

#[test]
fn analytic_derivatives_of_random_graphs_match_differences() {
    let window = proptest::sample::select(&["size=64x48", "size=64x48x32"]).prop_map(str::to_owned);
    check(
        200,
        (valid(vec![graphs::smooth(), window.boxed()]), [0.0..30.0, 0.0..30.0, 0.0..30.0]),
        |(settings, mut point): (_, [f64; 3])| {
            let values = Reference::new(&recipe(&settings));
            let gradient = builder(&settings).map(Map::Gradient).build().unwrap();
            point[gradient.channels()..].fill(0.0);
            for (axis, analytic) in
                Reference::new(&gradient).channels(Units::Texels, point).into_iter().enumerate()
            {
                let [after, before] = [1e-6, -1e-6].map(|step| {
                    let mut moved = point;
                    moved[axis] += step;
                    values.value(Units::Texels, moved)
                });
                // A cell has 16 texels.
                let difference = 16.0 * (after - before) / 2e-6;
                assert!(
                    (analytic - difference).abs() < 1e-4 * (1.0 + analytic.abs() + after.abs()),
                    "{analytic} {difference}"
                );
            }
        },
    );
}

#[test]
fn slopes_are_texel_differences_wherever_there_is_no_analytic_derivative() {
    for stepped in [
        "shape=terrace:5",
        "noise=white table-size=256",
        "formula=floor(9*noise)",
        "formula=dx(noise)",
        "formula=terrace(noise,9,1)",
    ] {
        let usual = bake(&format!("size=24 {stepped} map=normal"));
        assert!(usual == bake(&format!("size=24 {stepped} map=normal slopes=texel")), "{stepped}");
        assert!(usual.chunks(3).any(|normal| normal[2] < 1.0), "{stepped}");
    }
    let smooth = "size=24 formula=terrace(noise,9,0.5)+floor(2.5) map=normal";
    assert!(bake(smooth) == bake(&format!("{smooth} slopes=analytic")));
    assert!(bake(smooth) != bake(&format!("{smooth} slopes=texel")));
}

#[test]
fn beside_a_formula_the_stretch_and_the_shape_act_on_its_result() {
    assert_eq!(bake("size=3x1 formula=5*x normalize=minmax invert=true"), [1.0, 0.0, -1.0]);
    assert_eq!(bake("size=2x1 formula=x-1 shape=ridge"), [0.25, 0.75]);
    for shape in ["ridge", "abs", "terrace:5", "threshold:0.1"] {
        let plain = bake(&format!("size=24 shape={shape} invert=true"));
        assert_eq!(
            bake(&format!("size=24 shape={shape} invert=true formula=noise+0")),
            plain,
            "{shape}"
        );
    }
    let sparse = bake("size=256 cells=32 formula=step(0.45,noise) normalize=contrast");
    assert!(sparse.contains(&1.0) && sparse.iter().any(|&value| value < 1.0));
    let stretched =
        bake("size=256 cells=24 formula=7+noise*hills hills.cells=31 normalize=contrast");
    let outside = stretched.iter().filter(|value| value.abs() > 1.0).count();
    assert!((10..300).contains(&outside), "{outside}");
}

#[test]
fn a_formula_of_tiled_noise_tiles_and_only_coordinates_that_break_it_are_warned_of() {
    let tiled = "size=32 tile=xy formula=warp(noise,a/5,0.3)*dx(a) a.cells=3";
    assert!(bits(&bake(tiled)) == bits(&bake(&format!("{tiled} origin=64,-32"))));
    let seams = |formula: &str| {
        let builder =
            builder("size=512 frames=30 duration=4 loop=true").tile(Axes::XY).formula(formula);
        let warnings = builder.build().unwrap().warnings();
        warnings
            .iter()
            .filter_map(|warning| {
                if let Warning::Seam { coordinate, .. } = warning {
                    Some(*coordinate)
                } else {
                    None
                }
            })
            .collect::<String>()
    };
    assert_eq!(seams("noise + x"), "x");
    assert_eq!(seams("noise * sin(3 * y) + t"), "yt");
    assert_eq!(seams("warp(noise, 0, t / 2)"), "t");
    for harmless in
        ["noise * sin(2 * pi * x)", "fract(4 * y)", "warp(noise, 0, t)", "length(x - 0.5, y - 0.5)"]
    {
        assert_eq!(seams(harmless), "", "{harmless}");
    }
}

#[test]
fn skipping_what_a_mask_hides_changes_no_bit() {
    // A single column has small blocks, in which a mask is far more often the same throughout.
    let island = crate::common::island().size([300, 40]);
    for builder in [island.clone(), island.map(Map::Normal)] {
        let whole = CPU.bake(&builder.clone().build().unwrap()).unwrap();
        for x in (0..300).step_by(13) {
            let column = builder.clone().crop(([x, 0], [1, 40])).build().unwrap();
            let texels = whole.chunks(column.channels()).skip(x as usize).step_by(300);
            assert!(
                bits(&CPU.bake(&column).unwrap())
                    == bits(&texels.flatten().copied().collect::<Vec<_>>()),
                "{x}"
            );
        }
    }
}

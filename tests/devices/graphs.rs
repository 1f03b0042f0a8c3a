//! What holds for any layers and formulas.

use noisebake::{Baker, Map, Points, Preset, Recipe, Size, Units, Verdict, Verifier};
use proptest::prelude::*;

use crate::common::graphs::{self, SMOOTH, WILD, formula};
use crate::common::random::{check, valid};
use crate::common::{bits, builder, crop, recipe};
use crate::properties::cases;
use crate::tally::Tally;

crate::tests![
    the_island_and_its_normal_map_verify,
    every_preset_verifies,
    eroded_chunks_join_and_eroded_tiles_repeat,
    a_layer_is_a_plain_bake_to_the_bit,
    masks_that_hide_whole_blocks_change_no_bit,
    a_masked_warp_has_its_own_bits_where_it_shows,
    random_graphs_match_the_reference_and_wrong_output_does_not_pass,
    random_crops_have_the_bits_of_the_whole,
    chunks_of_random_graphs_join,
    no_formula_gives_nan_or_infinity,
    texel_slopes_are_the_differences_of_the_baked_heights,
    a_formula_too_long_for_one_kernel_is_right,
    points_of_a_graph_match_the_reference_in_either_unit,
    one_displacement_serves_several_axes_and_warps,
    cancellation_within_a_function_does_not_fail_a_right_device,
    random_has_the_bits_of_the_reference,
    a_pattern_of_whole_numbers_in_colour_verifies,
];

fn the_island_and_its_normal_map_verify(baker: &Baker) {
    let island = crate::common::island().size(129);
    for builder in [island.clone(), island.map(Map::Normal).relief(0.1)] {
        let comparison = Verifier::new(&builder.build().unwrap()).check(baker).unwrap();
        assert!(comparison.passed(), "{comparison:?}");
    }
}

fn every_preset_verifies(baker: &Baker) {
    for preset in Preset::ALL {
        let whole = preset.builder().unwrap().build().unwrap();
        // The top of such a preset is its first output, which `outputs.rs` verifies.
        if whole.outputs().len() > 0 {
            continue;
        }

        let size = if whole.size().depth().is_some() { Size::from([9; 3]) } else { 40.into() };
        let small = whole.to_builder().size(size);
        let small = if whole.frames().is_some() { small.frames(2) } else { small };
        let comparison = Verifier::new(&small.build().unwrap()).check(baker).unwrap();
        assert!(comparison.passed(), "{preset}: {:?}", comparison.worst);
    }
}

fn eroded_chunks_join_and_eroded_tiles_repeat(baker: &Baker) {
    let part = |settings: &str, start: [usize; 3]| {
        let chunk = recipe(&format!(
            "size=40x24 octaves=2 formula=cut cut.erode=noise cut.octaves=3 cut.cells=3.7 {settings}"
        ));
        bits(&crop(&baker.bake(&chunk).unwrap(), &chunk, start, [27, 15, 1]))
    };
    assert!(
        part("origin=999999999999000,-3", [13, 4, 0]) == part("origin=999999999999013,1", [0; 3])
    );
    assert!(part("tile=xy", [13, 4, 0]) == part("tile=xy origin=-27,28", [0; 3]));
}

fn a_layer_is_a_plain_bake_to_the_bit(baker: &Baker) {
    let window = "size=70x40 origin=-999999999999000,5 tile=y";
    for own in ["cells=3 warp=0.5", "fractal=ridged shape=abs normalize=contrast"] {
        let layer: String = own.split(' ').map(|setting| format!(" hills.{setting}")).collect();
        let layered =
            recipe(&format!("{window} octaves=2 seed=5 formula=max(hills,-9) hills.seed=2{layer}"));
        let plain = recipe(&format!("{window} seed=7 {own}"));
        assert!(
            bits(&baker.bake(&layered).unwrap()) == bits(&baker.bake(&plain).unwrap()),
            "{own}"
        );
    }
}

fn random_graphs_match_the_reference_and_wrong_output_does_not_pass(baker: &Baker) {
    for (graphs, is_smooth) in [(graphs::smooth(), true), (graphs::any(), false)] {
        let tally = Tally::default();
        check(cases(baker) / 2, valid(vec![graphs, graphs::window()]), |settings| {
            let recipe = recipe(&settings);
            let corner = if recipe.size().depth().is_some() { "1,1,1,2x1x1" } else { "1,1,2x1" };
            tally.judge(baker, &recipe, corner);
        });
        // Poles and chaotic warps leave some comparisons inconclusive.
        tally.assert_conclusive_in_twenty(if is_smooth { 19 } else { 15 });
    }
}

fn random_crops_have_the_bits_of_the_whole(baker: &Baker) {
    let window =
        proptest::sample::select(&["", "tile=xy", "normalize=minmax", "map=normal", "rows=up"]);
    let settings =
        valid(vec![graphs::any(), window.prop_map(|more| format!("size=300x24 {more}")).boxed()]);
    check(
        cases(baker) / 2,
        (settings, 0..290usize, 0..20usize, 1..5usize),
        |(settings, x, y, height)| {
            let (whole, width) = (recipe(&settings), (300 - x) * 3 / 4);
            let part = recipe(&format!("{settings} crop={x},{y},{width}x{height}"));
            let top = if settings.contains("rows=up") { 24 - y - height } else { y };
            let expected =
                crop(&baker.bake(&whole).unwrap(), &whole, [x, top, 0], [width, height, 1]);
            assert!(bits(&baker.bake(&part).unwrap()) == bits(&expected));
        },
    );
}

/// The curve's pieces are read once, and `low` twice.
fn masks_that_hide_whole_blocks_change_no_bit(baker: &Baker) {
    let settings = "size=192x40 octaves=2 low.formula=0.1*noise+0.2 \
                    high.formula=curve(x+0.02*noise,0.1,0,0.5,0.3,0.9,1) \
                    formula=mix(low,high,smoothstep(0.25,0.3,x))-low";
    let [whole, shifted] =
        ["", "crop=13,4,179x36"].map(|part| recipe(&format!("{settings} {part}")));
    assert!(Verifier::new(&whole).check(baker).unwrap().passed());
    let expected = crop(&baker.bake(&whole).unwrap(), &whole, [13, 4, 0], [179, 36, 1]);
    assert!(bits(&baker.bake(&shifted).unwrap()) == bits(&expected));
}

/// Each side of the `mix` is skipped on one half of the image. A `slope` reads across the mask's edge.
fn a_masked_warp_has_its_own_bits_where_it_shows(baker: &Baker) {
    let of = |formula: &str| recipe(&format!("size=200x9 octaves=2 formula={formula}"));
    let (left, right) = ("warp(noise,0.1*y,x*y)", "warp(noise,x*x,0.2*y)");
    let mixed = format!("mix({left},{right},smoothstep(0.5,0.5,x))");
    let [both, left, right] = [&mixed, left, right].map(|text| baker.bake(&of(text)).unwrap());
    let expected: Vec<f32> =
        (0..both.len()).map(|at| if at % 200 < 100 { left[at] } else { right[at] }).collect();
    assert!(bits(&both) == bits(&expected));
    assert!(Verifier::new(&of(&format!("slope({mixed})"))).check(baker).unwrap().passed());
}

fn chunks_of_random_graphs_join(baker: &Baker) {
    let window = proptest::sample::select(&[
        "size=40x9",
        "size=40x9 map=normal",
        "size=40x9 f.normalize=contrast",
    ]);
    let settings = valid(vec![graphs::any(), window.prop_map(str::to_owned).boxed()]);
    check(
        cases(baker) / 4,
        (settings, prop_oneof![Just(0.0), -1e15..1e15]),
        |(settings, far): (_, f64)| {
            let overlap = |origin: [i64; 2], start: [usize; 3]| {
                let chunk = builder(&settings).origin(origin).build().unwrap();
                bits(&crop(&baker.bake(&chunk).unwrap(), &chunk, start, [27, 5, 1]))
            };
            assert!(overlap([far as i64, -3], [13, 4, 0]) == overlap([far as i64 + 13, 1], [0; 3]));
        },
    );
}

fn no_formula_gives_nan_or_infinity(baker: &Baker) {
    let squares: String =
        (1..40).map(|layer| format!(" l{layer}.formula=l{0}*l{0}", layer - 1)).collect();
    let squared = baker
        .bake(&recipe(&format!("size=9 l0.formula=1.001+0*sin(x) formula=l39*l39{squares}")))
        .unwrap();
    assert!(squared.iter().all(|&value| (9e29..=1e30).contains(&f64::from(value))), "{squared:?}");

    let extremes = &[
        "noise",
        "x",
        "(x-x)",
        "(1e30*noise)",
        "(1e-37*noise)",
        "1e30",
        "(-1e30)",
        "1e-38",
        "(1e-20*x)",
    ];
    let map = proptest::sample::select(&["value", "gradient strength=1e6", "normal relief=1e6"]);
    check(
        2 * cases(baker),
        (formula(extremes, [SMOOTH, WILD].concat(), 3), map),
        |(formula, map)| {
            let values = baker
                .bake(&recipe(&format!(
                    "size=9x5 sampling=vertex octaves=1 formula={formula} map={map} {}",
                    graphs::cells_for(&formula)
                )))
                .unwrap();
            assert!(values.iter().all(|&value| f64::from(value).abs() <= 1e30), "{values:?}");
        },
    );
}

fn texel_slopes_are_the_differences_of_the_baked_heights(baker: &Baker) {
    let ground = "size=32x16 cells=4 formula=floor(9*noise)/9+x*hills hills.cells=7";
    let slopes = baker.bake(&recipe(&format!("{ground} map=gradient"))).unwrap();
    let heights = |origin: &str| baker.bake(&recipe(&format!("{ground} origin={origin}"))).unwrap();
    for (axis, [after, before]) in
        [["1,0", "-1,0"], ["0,1", "0,-1"]].map(|pair| pair.map(heights)).iter().enumerate()
    {
        // A cell has 8 texels, and the neighbours are 2 apart.
        assert!(
            (0..32 * 16)
                .all(|texel| slopes[2 * texel + axis] == (after[texel] - before[texel]) * 4.0)
        );
    }
}

fn a_formula_too_long_for_one_kernel_is_right(baker: &Baker) {
    let terms: Vec<String> = (1..120).map(|term| format!("abs(noise - {term} * x / 99)")).collect();
    let formula =
        format!("warp(noise, ({}) / 999, 0) + ({}) / 99", terms.join(" + "), terms.join(" - "));
    let recipe = Recipe::builder().size(20).formula(formula).build().unwrap();
    assert!(Verifier::new(&recipe).check(baker).unwrap().passed());
}

fn one_displacement_serves_several_axes_and_warps(baker: &Baker) {
    let formula = "warp(noise,sin(9*y),sin(9*y))+warp(noise,sin(9*y),0.2)+sin(9*y)";
    let recipe = recipe(&format!("size=40 octaves=2 formula={formula}"));
    assert!(Verifier::new(&recipe).check(baker).unwrap().passed());
}

fn cancellation_within_a_function_does_not_fail_a_right_device(baker: &Baker) {
    for formula in [
        "terrace(100,2+noise,0)",
        "remap(x,noise^-3,y,0,1)",
        "mod(noise^9,100)",
        "1e30*step(0,noise)",
    ] {
        for map in ["value", "gradient"] {
            let recipe = recipe(&format!("size=13x9 octaves=1 formula={formula} map={map}"));
            assert_ne!(
                Verifier::new(&recipe).check(baker).unwrap().verdict,
                Verdict::Fail,
                "{formula} {map}"
            );
        }
    }
}

fn points_of_a_graph_match_the_reference_in_either_unit(baker: &Baker) {
    let recipes = [
        "size=64x32 origin=9,9 formula=warp(hills,noise/9,0.3)*sin(x+y) hills.cells=7.3 hills.offset=2,1",
        "size=64x32 octaves=2 formula=cut cut.erode=noise cut.octaves=3",
        "size=64 projection=equirect octaves=2 map=normal",
    ];
    let list: Vec<[f64; 2]> =
        (0..300).map(|index| [0.37 * f64::from(index), 50.0 - f64::from(index)]).collect();
    for (settings, &units) in
        recipes.iter().flat_map(|settings| Units::ALL.iter().map(move |units| (settings, units)))
    {
        let comparison = Verifier::new(&recipe(settings))
            .check_points(baker, &Points::new(units, &list).unwrap());
        assert!(comparison.unwrap().passed(), "{settings} {units}");
    }
}

fn random_has_the_bits_of_the_reference(baker: &Baker) {
    let recipe = recipe("size=64x8 seed=9 formula=random(64*x-30,-8*y,(x-0.5)*2^33)");
    let reference = Baker::new(noisebake::Device::Reference).unwrap();
    assert!(bits(&baker.bake(&recipe).unwrap()) == bits(&reference.bake(&recipe).unwrap()));
}

fn a_pattern_of_whole_numbers_in_colour_verifies(baker: &Baker) {
    let bricks = "$rows=7 $clay=#a0482c80 row.formula=floor(rows*y) formula=clay*random(floor(4*x+mod(row,2)/2),row)";
    let recipe = recipe(&format!("size=50x38 {bricks}"));
    let (verifier, mut values) = (Verifier::new(&recipe), baker.bake(&recipe).unwrap());
    assert!(verifier.check_values(&values).unwrap().passed());
    // No texel is near an edge of this brick, so a neighbour's value is no excuse.
    values.copy_within(4 * 20..4 * 21, 4 * 5);
    assert_eq!(verifier.check_values(&values).unwrap().verdict, Verdict::Fail);
}

//! What holds for images and filters.

use noisebake::{Baker, DeviceKind, Image, Recipe, Verdict, Verifier};
use proptest::prelude::*;

use crate::common::graphs::{SMOOTH, WILD, cells_for, formula};
use crate::common::random::{check, joined, one_of, sometimes, valid};
use crate::common::{bits, builder, crop, picture, recipe};
use crate::properties::cases;
use crate::tally::Tally;

crate::tests![
    an_image_of_the_recipes_size_comes_back_exactly,
    random_rasters_match_the_reference_and_wrong_output_does_not_pass,
    crops_and_chunks_of_random_rasters_join,
    a_tile_of_rasters_repeats_to_the_bit,
    a_filter_of_a_pattern_that_lies_on_its_jumps_verifies,
    images_cover_spheres_volumes_and_animations,
    a_raster_beyond_the_adapters_limit_is_refused,
];

/// The filters, which refuse a sphere and an argument that changes with z or t.
const FILTERS: &[&str] = &[
    "blur(A,0.03)",
    "blur(A,0.4)",
    "distance(A-B)",
    "occlusion(A,0.2,0.1)",
    "occlusion(A,0.05,-0.3)",
];

/// Formulas of an image and of filters, in a flat window.
fn with_rasters() -> BoxedStrategy<String> {
    let forms = [SMOOTH, WILD, FILTERS, FILTERS, FILTERS, FILTERS, FILTERS, FILTERS].concat();
    let formulas = formula(&["i", "i", "noise", "x", "y"], forms, 3)
        .prop_map(|formula| format!("octaves=2 formula={formula}+i/9 {}", cells_for(&formula)));
    joined(vec![
        one_of("@i", &["23x17", "5x3", "40x9", "1x2"]),
        formulas.boxed(),
        one_of("size", &["23x17", "70x3", "9x30"]),
        sometimes(one_of("i.filter", &["linear", "nearest"])),
        sometimes(one_of("i.edge", &["clamp", "repeat", "mirror"])),
        sometimes(one_of("i.normalize", &["minmax", "contrast"])),
        sometimes(one_of("raster", &["2", "11", "47"])),
        sometimes(one_of("tile", &["x", "xy"])),
        sometimes(one_of("sampling", &["vertex"])),
        sometimes(one_of("map", &["gradient", "normal", "gradient slopes=texel"])),
    ])
}

fn an_image_of_the_recipes_size_comes_back_exactly(baker: &Baker) {
    // This width leaves an f32 only a few bits for the fraction of a position.
    for more in ["", "i.filter=linear sampling=vertex", "i.filter=nearest i.edge=mirror"] {
        let recipe = recipe(&format!("size=8001x3 @i=8001x3 formula=i {more}"));
        assert!(bits(&baker.bake(&recipe).unwrap()) == bits(&picture(recipe.size())), "{more}");
    }
}

fn random_rasters_match_the_reference_and_wrong_output_does_not_pass(baker: &Baker) {
    let tally = Tally::default();
    let place =
        joined(vec![sometimes(one_of("origin", &["-5,2"])), sometimes(one_of("rows", &["up"]))]);
    check(cases(baker), valid(vec![with_rasters(), place]), |settings| {
        tally.judge(baker, &recipe(&settings), "6,1,2x1");
    });
    // Poles, and the distance to a contour that is not there, leave some comparisons inconclusive.
    tally.assert_conclusive_in_twenty(15);
}

fn crops_and_chunks_of_random_rasters_join(baker: &Baker) {
    check(cases(baker) / 2, valid(vec![with_rasters()]), |settings| {
        let part = |more: &str, start: [usize; 3]| {
            let recipe = recipe(&format!("{settings} size=70x40 {more}"));
            bits(&crop(&baker.bake(&recipe).unwrap(), &recipe, start, [37, 33, 1]))
        };
        let whole = part("", [13, 4, 0]);
        assert!(part("crop=13,4,37x33", [0; 3]) == whole);
        assert!(settings.contains("minmax") || part("origin=13,-2", [0, 6, 0]) == whole);
    });
}

fn a_tile_of_rasters_repeats_to_the_bit(baker: &Baker) {
    let tile = |origin: &str| {
        let settings =
            "size=41x25 sampling=vertex tile=xy octaves=2 @i=7x5 formula=i+blur(noise,0.05)";
        bits(&baker.bake(&recipe(&format!("{settings} origin={origin}"))).unwrap())
    };
    let home = tile("0,0");
    assert!(home == tile("-40,999999999999000") && home[..41] == home[24 * 41..]);
}

/// Every sixth column lies on a jump, where a device may land on either side before it filters.
fn a_filter_of_a_pattern_that_lies_on_its_jumps_verifies(baker: &Baker) {
    for filter in ["blur(p,0.03)", "distance(p-0.05)", "occlusion(p,0.1,1)"] {
        let recipe =
            recipe(&format!("size=61x9 sampling=vertex p.formula=mod(x,0.1) formula={filter}+y"));
        assert_ne!(Verifier::new(&recipe).check(baker).unwrap().verdict, Verdict::Fail, "{filter}");
    }
}

fn images_cover_spheres_volumes_and_animations(baker: &Baker) {
    for window in ["size=9 projection=cube map=normal", "size=9x7x3", "size=12x9 frames=2"] {
        let recipe = recipe(&format!("{window} octaves=1 @i=11x6 formula=i*noise"));
        assert!(Verifier::new(&recipe).check(baker).unwrap().passed(), "{window}");
    }
    let globe = recipe("size=16 projection=equirect @i=16x8 formula=i");
    let errors = baker
        .bake(&globe)
        .unwrap()
        .into_iter()
        .zip(picture(globe.size()))
        .map(|(a, b)| (a - b).abs());
    assert!(crate::common::largest(errors) < 1e-5);
}

fn a_raster_beyond_the_adapters_limit_is_refused(baker: &Baker) {
    let wide = Recipe::builder().image(Image::from_u8([65536, 1], &[51; 65536]).unwrap());
    let baked = baker.bake(&builder("size=4 formula=wide").layer("wide", wide).build().unwrap());
    if baker.device().kind() == DeviceKind::Cpu {
        assert_eq!(baked.unwrap(), [0.2; 16]);
    } else {
        let message = baked.unwrap_err().to_string();
        assert!(message.contains("the layer wide") && message.contains("is 65536x1"), "{message}");
    }
}

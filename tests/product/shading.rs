//! `--map shade`.

use crate::common::builder;
use crate::{bake, distance};

#[test]
fn light_comes_from_the_upper_left_at_45_degrees() {
    let light = |formula: &str| bake(&format!("size=2 map=shade relief=1 formula={formula}"))[0];
    let facing = "(x+y)*sqrt(0.5)";
    assert!((light("0*x") - 0.5f32.sqrt()).abs() < 1e-6);
    assert!((light(facing) - 1.0).abs() < 1e-6);
    assert!(light(&format!("-{facing}")) < 1e-6);
    assert!((light("x") - (0.5 + 0.125f32.sqrt())).abs() < 1e-6);
}

#[test]
fn level_ground_keeps_its_colour_and_shadow_keeps_its_opacity() {
    let colour = |settings: &str| bake(&format!("size=1 ramp=#0000,#ff80 {settings}"));
    let unlit = colour("formula=0.5");
    assert!(distance(&colour("formula=0.5+0*x map=shade"), &unlit) < 1e-6);
    let in_shadow = |settings: &str| {
        bake(&format!("size=1 ramp=#0008,#ff88 formula=99*(1-x-y)+0.5 {settings}"))
    };
    let (lit, unlit) = (in_shadow("map=shade"), in_shadow(""));
    assert!(distance(&lit, &[0.3 * unlit[0], 0.3 * unlit[1], 0.3 * unlit[2], unlit[3]]) < 1e-6);
}

#[test]
fn grey_light_fills_an_integer_format_and_a_volume_has_none() {
    let range = builder("map=shade").build().unwrap().range();
    assert_eq!([range.low(), range.high()], [0.0, 1.0]);
    assert!(
        builder("map=shade size=8x8x8").build().unwrap_err().to_string().contains("no surface")
    );
}

#[test]
fn a_cube_map_is_lit_as_the_equirect_map_is() {
    let lit = |projection: &str| {
        bake(&format!("projection={projection} octaves=2 sampling=vertex map=shade strength=0.2"))
    };
    let (map, cube) = (lit("equirect size=9"), lit("cube size=3"));
    // At 45 degrees north, where the face +Y meets +Z and -Z.
    assert!(distance(&[map[9 + 4], map[9]], &[cube[2 * 9 + 7], cube[2 * 9 + 1]]) < 1e-4);
}

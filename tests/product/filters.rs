//! `blur`, `distance` and `occlusion`, against shapes whose answers are known.

use std::cell::Cell;
use std::f64::consts::PI;
use std::ops::ControlFlow;

use noisebake::{
    Baker, BakerOptions, Device, Error, Progress, Recipe, Sampler, SimdLevel, Verifier,
};

use crate::common::{bits, builder, largest, recipe};
use crate::{CPU, bake, distance};

/// The largest difference between a square bake and a function of x and y, on the CPU engine and the reference.
fn error(settings: &str, expected: impl Fn(f64, f64) -> Option<f64>) -> f64 {
    let recipe = recipe(settings);
    let side = recipe.size().width() as usize;
    let of_baker = |baker: &Baker| {
        let at = |index: usize| (index as f64 + 0.5) / side as f64;
        let values = baker.bake(&recipe).unwrap().into_iter().enumerate();
        largest(values.filter_map(|(index, value)| {
            Some((f64::from(value) - expected(at(index % side), at(index / side))?).abs())
        }))
    };
    of_baker(&CPU).max(of_baker(&Baker::new(Device::Reference).unwrap()))
}

#[test]
fn a_blur_damps_a_wave_as_a_gaussian_does() {
    for sigma in [0.0, 0.03, 0.1, 1.0] {
        let damping = (-2.0 * PI * PI * sigma * sigma * (4.0 + 1.0)).exp();
        let settings = format!("size=64 tile=xy formula=blur(sin(2*pi*(2*x+y)),{sigma})");
        assert!(
            error(&settings, |x, y| Some(damping * (2.0 * PI * (2.0 * x + y)).sin())) < 2e-6,
            "{sigma}"
        );
    }
}

#[test]
fn a_blur_repeats_the_edges_and_keeps_flat_ground_flat() {
    assert!(bake("size=50x30 formula=blur(0.3+0*x,0.2)").iter().all(|&value| value == 0.3));
    // Half of the Gaussian lies on each side of a step, however much of it lies beyond the edges.
    assert!((bake("size=51x3 formula=blur(smoothstep(0.49,0.51,x),0.9)")[25] - 0.5).abs() < 1e-6);
    let colour = bake("size=8 tile=xy formula=blur(rgba(1,0.5,step(0.5,x),0.25),1)");
    assert!(distance(&colour[..4], &[1.0, 0.5, 0.5, 0.25]) < 1e-6);
}

#[test]
fn the_distance_to_a_line_is_exact_and_to_a_circle_nearly() {
    let line = |x: f64, y: f64| {
        Some(0.6 * x + 0.8 * y - 0.7).filter(|far| far.abs() < 0.1 && (x - 0.5).abs() < 0.3)
    };
    assert!(error("size=150 formula=distance(9*(0.6*x+0.8*y-0.7))", line) < 1e-6);
    // The contour's chords lie a hundredth of a texel inside the circle.
    let circle = |x: f64, y: f64| Some(0.3 - (x - 0.4).hypot(y - 0.55));
    assert!(
        error("size=150 formula=distance(exp(0.3-length(x-0.4,y-0.55))-1)", circle) < 0.01 / 150.0
    );
}

#[test]
fn distances_wrap_on_a_tile_and_are_in_widths() {
    let wrapped = |x: f64, _| Some(0.1 - (x - 0.15).abs().min(1.15 - x));
    assert!(error("size=100 tile=x formula=distance(0.1-abs(x-0.15))", wrapped) < 1e-6);
    assert!((bake("size=100x50 formula=distance(y-0.5)")[0] + 0.245).abs() < 1e-6);
    assert_eq!(bake("size=40x30 formula=distance(1)")[7], 1.25);
    assert_eq!(bake("size=40x30 formula=distance(0)")[7], -1.25);
}

#[test]
fn a_slope_hides_its_angle_of_the_sky_and_a_cone_its_sine() {
    assert!(bake("size=20 formula=occlusion(0.4,0.2,1)").iter().all(|&open| open == 1.0));
    let inside = |x: f64, y: f64| (x - 0.5).abs().max((y - 0.5).abs()) < 0.25;
    let slope = |x, y| inside(x, y).then_some(1.0 - 1f64.atan() / PI);
    assert!(error("size=64 formula=occlusion(0.6*x+0.8*y,0.2,1)", slope) < 2e-3);
    // A pit's floor has walls that rise by 30 degrees, beyond the reach of the first samples.
    let pit = |x, y| (x == 0.5 && y == 0.5).then_some(1.0 - (0.5f64 * 0.3).atan2(0.4).sin());
    assert!(
        error("size=201 formula=occlusion(max(length(x-0.5,y-0.5)-0.1,0),0.4,0.5)", pit) < 2e-3
    );
}

#[test]
fn rough_and_large_rasters_match_the_plain_filters() {
    for settings in [
        "size=300x200 formula=distance(noise)",
        "size=150x170 tile=xy noise=white formula=distance(noise-0.9)",
        "size=301x131 tile=y sampling=vertex raster=200 octaves=3 formula=distance(noise-0.3)",
        "size=200x70 tile=x octaves=3 formula=occlusion(noise,0.3,0.2)+blur(noise,0.1)",
    ] {
        let comparison = Verifier::new(&recipe(settings)).check(&CPU).unwrap();
        assert!(comparison.passed() && comparison.max_error < 2e-6, "{settings}: {comparison:?}");
    }
}

#[test]
fn filters_have_the_same_bits_on_every_instruction_set_and_count_of_threads() {
    let chain = "occlusion(blur(distance(i),0.02),0.1,1)";
    let recipe = recipe(&format!("size=150x90 @i=150x90 formula={chain}"));
    let one_thread = Baker::with_options(Device::Cpu, BakerOptions::default().threads(1)).unwrap();
    let expected = bits(&CPU.bake(&recipe).unwrap());
    assert!(bits(&one_thread.bake(&recipe).unwrap()) == expected);
    for level in SimdLevel::available() {
        let mut values = vec![0.0; 150 * 90];
        Sampler::with_level(&recipe, level).unwrap().fill([0, 0], &mut values).unwrap();
        assert!(bits(&values) == expected, "{level:?}");
    }
}

#[test]
fn a_raster_takes_a_parameters_own_value() {
    let settings = "size=16 octaves=1 $soft=0.1 formula=blur(noise*soft,soft/2)+soft";
    let sampler = Sampler::new(&recipe(settings)).unwrap();
    assert!(
        (sampler.with("soft", 0.3).unwrap().at([3.0, 4.0]) - sampler.at([3.0, 4.0]) - 0.2).abs()
            < 1e-6
    );
    assert!(
        distance(&bake(settings), &bake("size=16 octaves=1 formula=blur(noise*0.1,0.05)+0.1"))
            < 1e-7
    );
}

/// The texels' worth of work that a baker needs to survey a recipe.
fn work(baker: &Baker, recipe: &Recipe) -> f64 {
    let (last, reports) = (Cell::new(1.0), Cell::new(0.0));
    let observer = |progress: Progress| {
        assert!(reports.get() == 0.0 || progress.share() >= last.get());
        last.set(progress.share());
        reports.set(reports.get() + 1.0);
        ControlFlow::Continue(())
    };
    baker.levels(recipe, &observer).unwrap();
    assert_eq!(last.get(), 1.0);
    reports.get()
}

#[test]
fn tiles_outputs_and_unrelated_edits_make_no_raster_and_no_level_again() {
    let baker = Baker::new(Device::Cpu).unwrap();
    let shared = "size=40 octaves=2 $k=1 $sea=0 a.formula=blur(distance(noise-sea),0.1) a.normalize=contrast";
    assert!(work(&baker, &recipe(&format!("{shared} formula=a*k"))) > 0.0);
    for more in ["origin=40,-80", "crop=1,2,3x4", "$k=2", "formula=b+a map=normal rows=up b.seed=1"]
    {
        assert_eq!(work(&baker, &recipe(&format!("{shared} formula=a*k {more}"))), 0.0, "{more}");
    }
    for more in
        ["$sea=0.1", "seed=1", "raster=30", "tile=x", "sampling=vertex", "a.normalize=minmax"]
    {
        assert!(work(&baker, &recipe(&format!("{shared} formula=a*k {more}"))) > 0.0, "{more}");
    }
}

#[test]
fn each_filter_can_be_cancelled_at_any_point_and_leaves_nothing_half_made() {
    for filter in ["blur(x*y,0.1)", "distance(x*y-0.3)", "occlusion(x*y,0.1,1)"] {
        let (recipe, baker) =
            (recipe(&format!("size=40x600 formula={filter}")), Baker::new(Device::Cpu).unwrap());
        for share in [0.2, 0.6] {
            let observer = |progress: Progress| {
                if (share..1.0).contains(&progress.share()) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            assert!(
                matches!(baker.levels(&recipe, &observer), Err(Error::Cancelled)),
                "{filter} {share}"
            );
        }
        assert!(bits(&baker.bake(&recipe).unwrap()) == bits(&CPU.bake(&recipe).unwrap()));
    }
}

#[test]
fn mistakes_in_filters_get_a_caret_and_advice() {
    let chain = "distance(".repeat(9) + "x" + &")".repeat(9);
    let many = String::from_iter((0..65).map(|number| format!("+blur(x,{number}/100)")));
    for (settings, advice) in [
        ("formula=blur(noise,4)", "write 4 / 1024"),
        ("formula=blur(noise,-1)", "from 0 to 1"),
        ("formula=blur(noise,x)", "the same everywhere"),
        ("formula=occlusion(noise,0.1,y)", "the same everywhere"),
        ("formula=distance('#fff')", "this is a colour"),
        ("formula=distance(noise) projection=cube", "this is a sphere"),
        ("formula=distance(noise) frames=2", "dims = 2"),
        ("formula=distance(z) size=9x9x9", "changes with z or t"),
        (&format!("formula={chain}"), "limit of 8 filters"),
        (&format!("formula={many}"), "limit of 64"),
    ] {
        let message = builder(settings).build().unwrap_err().to_string();
        assert!(message.contains(advice) && message.contains('^'), "{message}");
    }
    assert!(builder("size=9 frames=2 dims=2 formula=distance(noise)+t").build().is_ok());
    assert_eq!(recipe("raster=64").warnings(), [noisebake::Warning::RasterUnused]);
}

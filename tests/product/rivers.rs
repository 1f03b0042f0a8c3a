//! What must hold for `rivers`, `flow` and `lake`.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

use noisebake::{
    Baker, BakerOptions, Device, Error, Progress, Recipe, RiverCheck, Sampler, Verifier,
};

use crate::common::random::{check, joined, one_of, sometimes, valid};
use crate::common::{bits, builder, recipe};
use crate::program::Folder;
use crate::{CPU, bake, distance};

const SIDE: usize = 257;
const ISLAND: &str = "octaves=3 land.rivers=0.8-2*length(x-0.5,y-0.5)+noise land.sea=0";

/// A bake whose texels are the samples of the layer `land`.
struct Land {
    ground: Vec<f32>,
    heights: Vec<f32>,
    flows: Vec<f32>,
    lakes: Vec<f32>,
}

impl Land {
    fn new(settings: &str) -> Self {
        let ground = settings.split("land.rivers=").nth(1).unwrap().split(' ').next().unwrap();
        let all = bake(&format!(
            "size={SIDE} sampling=vertex land.resolution={SIDE} {settings} formula=rgba({ground},land,flow(land),lake(land))"
        ));
        let [ground, heights, flows, lakes] =
            [0, 1, 2, 3].map(|part| all.iter().skip(part).step_by(4).copied().collect());
        Self { ground, heights, flows, lakes }
    }

    fn land(&self) -> impl Iterator<Item = usize> + Clone {
        (0..SIDE * SIDE).filter(|&own| self.heights[own] > 0.0)
    }

    /// The share of the land where something holds.
    fn share(&self, holds: impl Fn(usize) -> bool) -> f64 {
        self.land().filter(|&own| holds(own)).count() as f64 / self.land().count() as f64
    }

    /// The heights' gradient at a sample that is not on the border.
    fn gradient(&self, sample: usize) -> [f32; 2] {
        [1, SIDE].map(|step| {
            (self.heights[sample + step] - self.heights[sample - step]) * SIDE as f32 / 2.0
        })
    }
}

fn is_on_border(sample: usize) -> bool {
    [sample % SIDE, sample / SIDE].iter().any(|&along| along == 0 || along == SIDE - 1)
}

fn neighbours(sample: usize) -> impl Iterator<Item = (usize, f64)> {
    (0..9).filter(|&step| step != 4).map(move |step| {
        (
            sample + step / 3 * SIDE + step % 3 - SIDE - 1,
            if step % 2 == 0 { 2f64.sqrt() } else { 1.0 },
        )
    })
}

fn correlation(pairs: impl Iterator<Item = (f32, f32)> + Clone) -> f32 {
    let mean = |of: &dyn Fn((f32, f32)) -> f32| {
        pairs.clone().map(of).sum::<f32>() / pairs.clone().count() as f32
    };
    let (a, b) = (mean(&|pair| pair.0), mean(&|pair| pair.1));
    mean(&|(x, y)| (x - a) * (y - b))
        / (mean(&|(x, _)| (x - a).powi(2)) * mean(&|(_, y)| (y - b).powi(2))).sqrt()
}

#[test]
fn random_rivers_are_sound() {
    const GROUNDS: &[&str] = &[
        "noise",
        "0.3",
        "x",
        "floor(5*noise)",
        "3000+900*noise",
        "noise/1e5",
        "i",
        "-abs(noise)",
        "1e30*noise",
    ];
    let settings = valid(vec![joined(vec![
        one_of("octaves=2 @i=9x7 formula=land+flow(land)+lake(land)+i+x land.rivers", GROUNDS),
        one_of("size", &["12", "19x7", "3x40", "300x1"]),
        one_of("land.resolution", &["2", "3", "33", "45", "70", "100"]),
        one_of("seed", &["1", "2", "3", "4"]),
        sometimes(one_of("land.sea", &["0", "-0.2", "0.3", "5", "-5"])),
        sometimes(one_of(
            "land.strength",
            &["0", "0.01", "0.4", "step(0.5,x)", "4*noise", "length(x-0.5,y-0.5)*3-0.5"],
        )),
        sometimes(one_of("land.lakes", &["0", "1"])),
        sometimes(one_of("land.plains", &["0", "1"])),
        sometimes(one_of("land.steepness", &["0.5", "8"])),
        sometimes(one_of("tile", &["x", "y", "xy"])),
        sometimes(one_of("sampling", &["vertex"])),
    ])]);
    check(300, settings, |settings| {
        let comparison = Verifier::new(&recipe(&settings)).check(&CPU).unwrap();
        assert_eq!((comparison.rivers, comparison.mismatches), (Some(RiverCheck::Sound), 0));
    });
}

#[test]
fn the_flow_is_that_of_the_steepest_way_down_and_all_of_it_arrives() {
    for settings in [ISLAND, "octaves=3 land.rivers=noise+1"] {
        let land = Land::new(&format!("{settings} land.lakes=0"));
        assert!(land.lakes.iter().all(|&depth| depth == 0.0));
        let mut from_the_top = Vec::from_iter(land.land());
        from_the_top.sort_by(|&a, &b| land.heights[b].total_cmp(&land.heights[a]));
        let mut drained = Vec::from_iter(land.heights.iter().map(|&own| f64::from(own > 0.0)));
        for &sample in from_the_top.iter().filter(|&&own| !is_on_border(own)) {
            let slope = |(other, length): (usize, f64)| {
                ((f64::from(land.heights[sample]) - f64::from(land.heights[other])) / length, other)
            };
            let steepest =
                neighbours(sample).map(slope).reduce(|a, b| if b.0 > a.0 { b } else { a });
            let (fall, receiver) = steepest.unwrap();
            assert!(fall > 0.0, "{sample} is a pit");
            drained[receiver] += drained[sample];
        }
        let flows =
            Vec::from_iter(drained.iter().map(|count| (count / (SIDE * SIDE) as f64) as f32));
        assert!(flows == land.flows, "{settings}");
    }
}

#[test]
fn the_coast_and_the_sea_floor_stay_and_the_heights_roughly_do() {
    let land = Land::new(ISLAND);
    for (ground, height) in land.ground.iter().zip(&land.heights) {
        assert!(if *ground > 1e-6 { *height > 0.0 } else { (height - ground).abs() < 2e-6 });
    }
    assert!(correlation(land.land().map(|own| (land.ground[own], land.heights[own]))) > 0.75);
    let [highest, summit] =
        [&land.ground, &land.heights].map(|all| all.iter().copied().fold(0.0, f32::max));
    assert!(0.6 * highest < summit && summit <= highest, "{summit} of {highest}");
}

#[test]
fn ground_of_strength_zero_stays_and_its_hollow_is_a_level_lake() {
    let land = Land::new(
        "land.rivers=min(0.3+3*length(x-0.5,y-0.5),1.1-2*length(x-0.5,y-0.5)) land.sea=0 \
         land.strength=smoothstep(0.2,0.3,length(x-0.5,y-0.5)) land.lakes=0",
    );
    let radius =
        |own: usize| ((own % SIDE) as f32 / 256.0 - 0.5).hypot((own / SIDE) as f32 / 256.0 - 0.5);
    assert!(
        land.land()
            .filter(|&own| radius(own) < 0.199)
            .all(|own| (land.heights[own] - land.ground[own]).abs() < 1e-6)
    );
    let surface = Vec::from_iter(
        land.land()
            .filter(|&own| radius(own) < 0.15)
            .map(|own| land.heights[own] + land.lakes[own]),
    );
    // The crater's rim is at 0.78.
    assert!(
        distance(&surface, &vec![surface[0]; surface.len()]) < 2e-7
            && (surface[0] - 0.775).abs() < 0.006
    );
}

#[test]
fn each_setting_does_what_its_name_says() {
    let with = |setting: &str| Land::new(&format!("{ISLAND} {setting}"));
    let wet = |land: Land| land.share(|own| land.lakes[own] > 0.0);
    assert!(wet(with("land.lakes=1")) > 2.0 * wet(with("land.lakes=0.3")).max(0.005));
    let flat = |land: Land| {
        land.share(|own| {
            !is_on_border(own) && land.gradient(own).iter().all(|part| part.abs() < 1.0)
        })
    };
    assert!(flat(with("land.plains=1")) > 3.0 * flat(with("land.plains=0")));
    let whole = |land: Land| land.share(|own| land.heights[own] > 0.97 * land.ground[own]);
    assert!(whole(with("land.steepness=8")) > 0.5 && whole(with("land.steepness=1")) < 0.1);
    let gentle = with("land.strength=0.25");
    assert!(gentle.land().all(|own| gentle.heights[own] > 0.75 * gentle.ground[own] - 1e-6));
    assert!(with("land.seed=1").heights != with("land.seed=2").heights);
}

#[test]
fn hillsides_face_every_way_alike() {
    let land = Land::new("land.rivers=0.5-length(x-0.5,y-0.5) land.sea=0.01");
    let gradients = Vec::from_iter(
        land.land().filter(|&own| land.heights[own] > 0.02).map(|own| land.gradient(own)),
    );
    // Slopes that all faced along the axes, or along the diagonals too, would give 1.
    for harmonic in [4.0, 8.0] {
        let bias = gradients.iter().map(|&[x, y]| (harmonic * y.atan2(x)).cos()).sum::<f32>();
        assert!(
            bias.abs() < 0.05 * gradients.len() as f32,
            "{harmonic}: {bias} of {}",
            gradients.len()
        );
    }
}

#[test]
fn a_higher_resolution_has_the_same_valleys() {
    let depths = |more: &str| {
        bake(&format!("size=64 {ISLAND} formula=land-(0.8-2*length(x-0.5,y-0.5)+noise) {more}"))
    };
    let coarse = depths("land.resolution=200");
    let [finer, other] = ["land.resolution=513", "land.resolution=200 land.seed=1"]
        .map(|more| correlation(coarse.iter().copied().zip(depths(more))));
    assert!(1.0 - finer < (1.0 - other) / 3.0, "{finer} against {other}");
}

#[test]
fn a_tile_repeats_and_drains_to_its_lowest_point() {
    let tile = "size=96 tile=xy octaves=2 land.rivers=noise land.resolution=96";
    let [heights, flows] =
        ["land", "flow(land)"].map(|part| bake(&format!("{tile} formula={part}")));
    assert!(bits(&heights) == bits(&bake(&format!("{tile} formula=land origin=-96,960"))));
    let lowest = (0..heights.len()).min_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap();
    assert_eq!(flows[lowest], 1.0);
    let step = |from: usize, to: usize| {
        (0..96).map(|y| (heights[96 * y + from] - heights[96 * y + to]).abs()).sum::<f32>()
    };
    assert!(step(95, 0) < 1.5 * step(0, 1).max(step(94, 95)));
}

#[test]
fn threads_chunks_and_the_sampler_have_the_same_rivers() {
    let settings = format!("size=100 {ISLAND} land.resolution=100 formula=land+flow(land)");
    let whole = bake(&settings);
    for threads in [1, 5] {
        let baker =
            Baker::with_options(Device::Cpu, BakerOptions::default().threads(threads)).unwrap();
        let lower = baker.bake(&recipe(&format!("{settings} origin=0,40"))).unwrap();
        assert!(bits(&lower[..6000]) == bits(&whole[4000..]));
    }
    let mut chunk = vec![0.0; whole.len()];
    Sampler::new(&recipe(&settings)).unwrap().fill([0, 0], &mut chunk).unwrap();
    assert!(bits(&chunk) == bits(&whole));
}

#[test]
fn rivers_are_cut_once_and_again_only_when_their_ground_changes() {
    let baker = Baker::new(Device::Cpu).unwrap();
    let work = |more: &str| {
        let seen = RefCell::new(vec![0.0]);
        let observer = |progress: Progress| {
            seen.borrow_mut().push(progress.share());
            ControlFlow::Continue(())
        };
        let settings = format!("size=8 $sea=0 {ISLAND} land.sea=sea land.resolution=70 {more}");
        baker.levels(&recipe(&settings), &observer).unwrap();
        let seen = seen.into_inner();
        assert!(seen.is_sorted() && seen[seen.len() - 1] <= 1.0);
        seen.len() - 1
    };
    assert!(work("formula=land") > 0);
    assert_eq!(work("formula=flow(land)*later later.octaves=2"), 0);
    assert!(work("formula=land $sea=0.1") > 0);
}

#[test]
fn rivers_can_be_cancelled() {
    let calls = Cell::new(0);
    let observer = |_| {
        if calls.replace(calls.get() + 1) < 3 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let huge = recipe("formula=land land.rivers=noise land.resolution=8193");
    assert!(matches!(CPU.levels(&huge, &observer), Err(Error::Cancelled)));
}

#[test]
fn a_filter_of_the_flow_is_as_fine_as_the_rivers() {
    let settings =
        format!("size=20 {ISLAND} land.resolution=90 formula=distance(flow(land)-0.004)");
    assert!(bake(&settings) == bake(&format!("{settings} raster=90")));
}

#[test]
fn layers_and_parameters_may_have_the_new_names() {
    let text = "version = 1\nsize = 2\nformula = 'flow + lake + rivers + sea'\n[param]\nsea = 1\n[layer]\nflow = '2'\nlake = '3'\nrivers = '4'";
    assert_eq!(CPU.bake(&Recipe::from_toml(text).unwrap()).unwrap(), [10.0; 4]);
    // Unused ones are not taken for settings in the wrong place either.
    for line in [
        "rivers = 'x'",
        "sea = 0",
        "plains = 1",
        "lakes = 0",
        "steepness = 2",
        "resolution = 64",
        "strength = 'x'",
    ] {
        Recipe::from_toml(format!("version = 1\n[layer]\n{line}")).expect(line);
    }
}

#[test]
fn mistakes_name_their_cause() {
    for (settings, words) in [
        ("land.rivers=noise projection=cube", "rivers need one flat image"),
        ("land.rivers=noise size=4x4x4", "makes this a volume"),
        ("land.rivers=noise frames=2", "makes this an animation"),
        ("land.rivers=noise land.strength=2", "use 0.0 to 1.0"),
        ("land.rivers=noise land.strength=land", "cannot depend on itself"),
        ("land.rivers=noise land.strength=nose", "nearest is"),
        ("land.rivers=noise land.sea=x", "the same everywhere"),
        ("land.rivers=noise land.octaves=2", "give it to the layer of the ground"),
        ("land.rivers='#fff'", "this is a colour"),
        ("land.sea=0", "no effect without"),
        ("land.erode=noise land.strength=x", "not a finite number"),
        ("land.erode=noise formula=flow(land)", "a layer that has rivers"),
        ("land.octaves=2 resolution=512", "use --size"),
        ("land.octaves=2 rivers=noise", "--set land.rivers=noise"),
    ] {
        let error = builder(&format!("formula=land {settings}")).build().expect_err(settings);
        assert!(error.is_bad_input() && error.to_string().contains(words), "{settings}: {error}");
    }
}

#[test]
fn verify_says_what_it_checked_of_the_rivers() {
    let flags =
        "--size 20 --device cpu --formula land --set land.rivers=noise --set land.resolution=40";
    let folder = Folder::new();
    let text = folder.succeed(&format!("verify {flags}")).text();
    assert!(
        text.contains("all land drains") && text.contains("not computed a second way"),
        "{text}"
    );
    assert_eq!(
        folder.succeed(&format!("verify {flags} --json")).json()["results"][0]["checks"][0]["rivers"],
        "sound"
    );
}

#[test]
fn mistakes_with_a_level_get_advice_that_fits_it() {
    let folder = Folder::new();
    let level = "bake --preset archipelago --size 33 --set land.resolution=33 --device cpu";
    for (flags, advice) in [
        ("--sea 0.1", "write --set sea=VALUE"),
        ("--resolution 65", "--set land.resolution"),
        ("--set plains=1", "--set land.plains"),
    ] {
        folder.run(&format!("{level} {flags} -o a.png")).assert_failed(2, &[advice]);
    }
    for (flags, warning, is_given) in [
        ("--target unity -o a.raw", "add --only height", true),
        ("--target unity --only height -o a.raw", "add --only height", false),
        ("--target unity -o {output}.png", "add --only height", false),
        ("--origin 32,0 -o a.png", "streaks", true),
        ("--crop 8,8,9x9 -o a.png", "streaks", false),
    ] {
        let said = folder.succeed(&format!("{level} {flags}")).stderr;
        assert_eq!(said.contains(warning), is_given, "{flags}: {said}");
    }
}

//! The comparison must be able to fail.

use noisebake::{BakedFile, Doubt, Verdict, Verifier};
use proptest::prelude::*;

use crate::common::random::{check, finish, noise, rough, valid};
use crate::common::recipe;
use crate::program::Folder;
use crate::{CPU, bake};

fn mismatches(settings: &str, spoil: impl Fn(&mut [f32])) -> u64 {
    let mut values = bake(settings);
    spoil(&mut values);
    Verifier::new(&recipe(settings)).check_values(&values).unwrap().mismatches
}

#[test]
fn zeros_another_seed_a_shift_and_a_slight_scale_never_pass() {
    let window = Just("size=24x16".to_owned()).boxed();
    let judged = std::cell::Cell::new(0);
    check(60, valid(vec![noise(), rough(), finish(), window]), |settings| {
        let (verifier, right) = (Verifier::new(&recipe(&settings)), bake(&settings));
        assert_ne!(verifier.check_values(&right).unwrap().verdict, Verdict::Fail);
        let forgeries = [
            ("zeros", vec![0.0; right.len()]),
            ("another seed", bake(&format!("{settings} seed=77"))),
            ("a shift", bake(&format!("{settings} origin=1,0"))),
            ("a scale", right.iter().map(|value| 0.99 * value).collect()),
        ];
        // A window that lies in one flat patch is the same after a shift.
        for (name, forged) in forgeries.iter().filter(|(_, forged)| *forged != right) {
            assert!(!verifier.check_values(forged).unwrap().passed(), "{name}");
            judged.set(judged.get() + 1);
        }
    });
    assert!(judged.get() > 200);
}

#[test]
fn a_rough_recipe_passes_and_one_wrong_texel_in_it_fails() {
    for settings in [
        "size=64 warp=4 warp-depth=2 map=normal",
        "size=64 warp=4 warp-depth=3",
        "size=64 warp=4 warp-depth=2 shape=threshold:0",
        "size=64 warp=2 fractal=ridged map=normal normalize=minmax",
    ] {
        let verifier = Verifier::new(&recipe(settings));
        assert_eq!(verifier.check(&CPU).unwrap().verdict, Verdict::Pass, "{settings}");
        assert_eq!(mismatches(settings, |values| values[777] += 0.05), 1, "{settings}");
    }
}

#[test]
fn bounds_that_prove_nothing_are_inconclusive() {
    let chaotic = Verifier::new(&recipe("size=32 warp=50 warp-depth=8")).check(&CPU).unwrap();
    assert_eq!((chaotic.verdict, chaotic.doubt), (Verdict::Inconclusive, Some(Doubt::Chaotic)));
    let faint = Verifier::new(&recipe("size=8 map=gradient strength=1e-7"));
    assert_eq!(faint.check_values(&[0.0; 128]).unwrap().doubt, Some(Doubt::Faint));
    assert!(faint.check(&CPU).unwrap().passed());

    let ended = Folder::new().run("verify --size 32 --warp 50 --warp-depth 8 --device cpu");
    assert_eq!(ended.status, Some(4));
    assert!(ended.text().starts_with("INCONCLUSIVE cpu") && ended.text().contains("--warp"));
}

#[test]
fn a_file_of_zeros_fails_however_rough_its_recipe() {
    let folder = Folder::new();
    for flags in ["--warp-depth 2 --map normal", "--warp-depth 6 --shape threshold:0"] {
        folder.succeed(&format!("bake --device cpu --size 64 --warp 4 {flags} -o a.f32"));
        folder.write("a.f32", vec![0; folder.read("a.f32").len()]);
        assert_eq!(folder.run("verify a.f32").status, Some(1), "{flags}");
    }
}

#[test]
fn verify_says_whether_it_read_a_files_texels() {
    let folder = Folder::new();
    folder.succeed("bake --device cpu --size 8 -o a.f32");
    assert!(folder.succeed("verify a.f32").text().starts_with("PASS  a.f32, as stored"));
    let ended = folder.succeed("verify a.f32 --device cpu");
    assert!(ended.text().contains("on a new bake of the recipe in a.f32"));
    assert!(ended.stderr.contains("the texels of a.f32 are not read"));
}

#[test]
fn one_wrong_texel_is_found_and_named() {
    let mut values = bake("size=9x7x3");
    values[2 * 63 + 4 * 9 + 5] += 3e-6;
    let comparison = Verifier::new(&recipe("size=9x7x3")).check_values(&values).unwrap();
    assert_eq!((comparison.mismatches, comparison.worst.texel), (1, [5, 4, 2, 0]));
    assert!(comparison.rms_error < comparison.max_error / 10.0);
}

#[test]
fn nan_and_infinity_are_mismatches() {
    for settings in ["size=9", "size=9 shape=threshold:0", "size=9 map=normal"] {
        assert_eq!(
            mismatches(settings, |values| [values[7], values[40]] = [f32::NAN, f32::INFINITY]),
            2
        );
    }
}

#[test]
fn the_other_side_of_a_jump_is_excused_only_at_the_jump() {
    let values = bake("size=64");
    let settings = format!("size=64 shape=threshold:{}", values[100]);
    assert_eq!(Verifier::new(&recipe(&settings)).tolerance(), 2e-6);
    assert_eq!(mismatches(&settings, |values| values[100] = 1.0), 0);
    assert_eq!(mismatches(&settings, |values| values[100] = -1.0), 0);
    assert_eq!(mismatches(&settings, |values| values[100] = 1.5), 1);
    assert_eq!(mismatches(&settings, |values| values[101] *= -1.0), 1);
    for settings in [
        "size=64 noise=cellular feature=value warp=1",
        "size=64 noise=white",
        "size=64 shape=terrace:9",
    ] {
        assert_eq!(mismatches(settings, |values| values[777] += 1e-5), 1, "{settings}");
    }
}

#[test]
fn white_noise_on_its_lattice_is_at_no_jump() {
    let settings = "size=64 noise=white sampling=vertex";
    assert_eq!(mismatches(settings, |values| values[777] = values[776]), 1);
}

#[test]
fn a_rougher_recipe_gets_a_wider_tolerance() {
    let tolerance = |settings: &str| Verifier::new(&recipe(settings)).tolerance();
    let rising = ["", "warp=0.5", "warp=1", "warp=1 gain=0.7", "warp=1 gain=0.7 warp-depth=2"]
        .map(tolerance);
    assert!(rising.is_sorted_by(|a, b| a < b), "{rising:?}");
    assert_eq!(
        ["noise=simplex", "noise=cellular", "dims=4", "tile=xy", "octaves=1"].map(tolerance),
        [2e-6; 5]
    );
}

#[test]
fn a_file_with_one_changed_texel_fails() {
    let folder = Folder::new();
    let files = [
        ("a.r8", ""),
        ("a.r16", ""),
        ("a.f32", ""),
        ("a.npy", ""),
        ("a.exr", ""),
        ("a.ktx2", "bits=half"),
        ("a.dds", "mips=true bits=16"),
        ("a.tga", ""),
        ("a.tiff", ""),
    ];
    for (name, settings) in files {
        CPU.save(&recipe(&format!("size=16 {settings}")), folder.path(name)).unwrap();
        let mut bytes = folder.read(name);
        // TIFF's texels come first, and in DDS the last bytes are the smallest mip.
        let at = if name == "a.tiff" { 100 } else { bytes.len() - 2 };
        bytes[at] ^= 4;
        folder.write(name, bytes);
        assert_eq!(
            BakedFile::open(folder.path(name)).unwrap().verify(None).unwrap().mismatches,
            1,
            "{name}"
        );
    }
}

#[test]
fn a_png_that_an_editor_changed_by_one_step_fails() {
    let folder = Folder::new();
    folder.succeed("bake --size 32 --device cpu -o a.png");
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(folder.read("a.png"))).read_info().unwrap();
    let mut texels = vec![0; 32 * 32];
    reader.next_frame(&mut texels).unwrap();
    for (change, status) in [(0, 0), (1, 1)] {
        texels[3 * 32 + 9] += change;
        let encoder = png::Encoder::with_info(
            std::fs::File::create(folder.path("b.png")).unwrap(),
            reader.info().clone(),
        );
        encoder.unwrap().write_header().unwrap().write_image_data(&texels).unwrap();
        let ended = folder.run("verify b.png");
        assert_eq!(ended.status, Some(status), "{ended:?}");
        assert!(change == 0 || ended.text().contains("worst texel (9, 3, 0, 0)"));
    }
}

/// Recipes whose extremes or texels lie right on jumps, which each device may take on either side.
const ON_JUMPS: [&str; 9] = [
    "size=64 formula=fract(x+y) normalize=minmax",
    "size=101 sampling=vertex formula=fract(x+y) normalize=minmax",
    "size=101 sampling=vertex formula=mod(x,0.1)",
    "size=101 sampling=vertex formula=mod(x,0.1)+mod(y,0.1)",
    "size=101 sampling=vertex formula=mod(x,0.1)+mod(y,0.2) normalize=minmax",
    "size=101 sampling=vertex formula=floor(10*x)/10+noise/9",
    "size=101 sampling=vertex formula=a+noise a.formula=mod(x,0.1) a.normalize=minmax normalize=minmax",
    "size=28 projection=equirect formula=mod(cos(pi*z),0.78) normalize=minmax",
    "size=51 sampling=vertex formula=mod(x,0.2) normalize=minmax ramp=#000,#fff",
];

#[test]
fn a_right_device_passes_on_jumps_and_one_changed_texel_beside_them_fails() {
    for settings in ON_JUMPS {
        let (recipe, mut values) = (recipe(settings), bake(settings));
        let verifier = Verifier::new(&recipe);
        for comparison in [verifier.check(&CPU), verifier.check_values(&values)] {
            let comparison = comparison.unwrap();
            assert!(
                comparison.passed() && comparison.max_error < 1e-4,
                "{settings}: {comparison:?}"
            );
        }
        let width = recipe.size().width() as usize;
        values[(11 * width + 13) * recipe.channels()] += 0.002;
        assert_eq!(verifier.check_values(&values).unwrap().mismatches, 1, "{settings}");
    }
}

#[test]
fn minmax_may_take_its_extreme_from_either_side_of_a_jump_and_from_nowhere_else() {
    // The diagonal is 0 or 1, and all else lies from 1/64 to 63/64.
    let settings = "size=64 formula=fract(x+y) normalize=minmax";
    let stretched = |diagonal: f32, low: f32, high: f32| {
        let steps = (0..64 * 64u16).map(|texel| (texel % 64 + texel / 64 + 1) % 64);
        let values = steps.map(|step| if step == 0 { diagonal } else { f32::from(step) / 64.0 });
        let values = Vec::from_iter(values.map(|value| 2.0 * (value - low) / (high - low) - 1.0));
        Verifier::new(&recipe(settings)).check_values(&values).unwrap().verdict
    };
    assert_eq!(stretched(0.0, 0.0, 63.0 / 64.0), Verdict::Pass);
    assert_eq!(stretched(1.0, 1.0 / 64.0, 1.0), Verdict::Pass);
    assert_eq!(stretched(0.0, 0.0, 0.99), Verdict::Fail);

    let folder = Folder::new();
    CPU.save(&recipe(settings), folder.path("m.f32")).unwrap();
    let mut values: Vec<f32> = bytemuck::pod_collect_to_vec(&folder.read("m.f32"));
    values[650] += 0.02;
    folder.write("m.f32", bytemuck::cast_slice(&values));
    assert_eq!(BakedFile::open(folder.path("m.f32")).unwrap().verify(None).unwrap().mismatches, 1);
}

#[test]
fn a_picture_of_nothing_but_jumps_proves_nothing_and_advice_fits_the_recipe() {
    let all_jumps = Verifier::new(&recipe("size=101 sampling=vertex formula=mod(x,0.01)"));
    assert_eq!(all_jumps.check_values(&[0.0; 101 * 101]).unwrap().doubt, Some(Doubt::OnJumps));
    for formula in ["mod(step(0.5,y),0.1)", "max(1/cos(pi*x),exp(x))"] {
        let recipe = recipe(&format!("size=51 sampling=vertex normalize=minmax formula={formula}"));
        assert_ne!(Verifier::new(&recipe).check(&CPU).unwrap().verdict, Verdict::Fail, "{formula}");
        assert!(
            !Verifier::new(&recipe).check_values(&[0.5; 51 * 51]).unwrap().passed(),
            "{formula}"
        );
    }
    for (settings, fitting, useless) in [
        ("size=24 formula=sin(1e7*x)", "gentler formula", "--warp"),
        ("size=24 warp=50 warp-depth=8", "--warp", "formula"),
    ] {
        let advice = Verifier::new(&recipe(settings)).check(&CPU).unwrap().explanation().unwrap();
        assert!(advice.contains(fitting) && !advice.contains(useless), "{settings}: {advice}");
    }
}

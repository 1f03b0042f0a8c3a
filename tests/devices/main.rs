//! Every test here runs on every device, whose name is part of the test's.

mod application;
#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "cli")]
mod faulty;
mod graphs;
mod host;
mod outputs;
mod promises;
mod properties;
mod rasters;
mod rivers;
mod tally;

use libtest_mimic::{Arguments, Trial};
use noisebake::{Backend, Baker, BakerOptions, DeviceInfo, DeviceKind, Tuning};

type Test = (&'static str, fn(&Baker));

/// Lists tests under their own names.
macro_rules! tests {
    ($($test:ident),+ $(,)?) => {
        pub(crate) const TESTS: &[crate::Test] = &[$((stringify!($test), $test)),+];
    };
}
pub(crate) use tests;

/// The adapters that CI must have, and what provides them on Debian.
const EXPECTED: [(&str, &str); 3] = [
    ("lavapipe", "install mesa-vulkan-drivers and libvulkan1"),
    ("llvmpipe-gl", "install libegl1, libegl-mesa0 and libgl1-mesa-dri"),
    (
        "swiftshader",
        "install chromium-common, and point VK_ADD_DRIVER_FILES at its vk_swiftshader_icd.json",
    ),
];

fn label(device: &DeviceInfo) -> String {
    let name = device.name().to_lowercase();
    match device.backend() {
        Some(Backend::Vulkan) if name.contains("llvmpipe") => "lavapipe".into(),
        Some(Backend::Gl) if name.contains("llvmpipe") => "llvmpipe-gl".into(),
        _ if name.contains("swiftshader") => "swiftshader".into(),
        backend => {
            let words = name
                .split(|letter: char| !letter.is_alphanumeric())
                .filter(|word| !word.is_empty());
            words.chain(backend.map(Backend::name)).collect::<Vec<_>>().join("-")
        }
    }
}

fn trials(label: &str, device: &DeviceInfo, options: BakerOptions, tests: &[Test]) -> Vec<Trial> {
    // One baker serves a device's tests, so they share its compiled shaders, from several threads.
    let baker = std::sync::Arc::new(std::sync::OnceLock::new());
    let trial = |&(name, test): &Test| {
        let (baker, device) = (baker.clone(), device.clone());
        Trial::test(format!("{label}::{name}"), move || {
            test(baker.get_or_init(|| Baker::open(&device, options).unwrap()));
            Ok(())
        })
    };
    tests.iter().map(trial).collect()
}

fn main() -> std::process::ExitCode {
    let devices = noisebake::devices().unwrap();
    let mut all = Vec::new();
    for device in devices.iter().filter(|device| device.kind() != DeviceKind::Reference) {
        let (label, options) = (label(device), BakerOptions::default());
        all.extend(trials(
            &label,
            device,
            options,
            &[
                promises::TESTS,
                properties::TESTS,
                graphs::TESTS,
                outputs::TESTS,
                rasters::TESTS,
                rivers::TESTS,
            ]
            .concat(),
        ));
        #[cfg(feature = "cli")]
        if label == "llvmpipe-gl" {
            all.extend(trials(&label, device, options, faulty::TESTS));
        }
        if device.backend().is_some() {
            all.extend(trials(&label, device, options, application::TESTS));
            let other = if device.kind() == DeviceKind::Software {
                Tuning::Hardware
            } else {
                Tuning::Software
            };
            all.extend(trials(
                &format!("{label}+{other}-tuning"),
                device,
                options.tuning(other),
                promises::TESTS,
            ));
        }
    }

    // Devices take turns, because two tests on GL could not run at once. The longest test goes first, so that
    // no thread is left with it at the end.
    all.sort_by_key(|trial| {
        let test = trial.name().rsplit("::").next().unwrap_or_default().to_owned();
        (test != "every_kernel_matches_the_reference", test)
    });

    let in_ci = std::env::var("CI").is_ok_and(|value| value == "true");
    for (expected, remedy) in EXPECTED
        .into_iter()
        .filter(|(expected, _)| devices.iter().all(|device| label(device) != *expected))
    {
        let missing = Trial::test(format!("{expected}::is_missing ({remedy})"), move || {
            Err(format!("no such adapter; {remedy}").into())
        });
        all.push(missing.with_ignored_flag(!in_ci));
    }
    libtest_mimic::run(&Arguments::from_args(), all).exit_code()
}

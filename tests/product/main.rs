//! The tests that need no particular device: the definition, recipes, files and the real binary.

#[path = "../common/mod.rs"]
mod common;

mod advice;
mod blocks;
mod cancellation;
mod colour_formulas;
mod colours;
mod command_line;
mod compatibility;
mod defaults;
mod definition;
mod engines;
mod erosion;
mod excerpts;
mod exports;
mod faults;
mod filters;
mod formats;
mod formulas;
mod image_layers;
mod images;
mod inputs;
mod layers;
mod manual;
mod meshes;
mod mistakes;
mod outputs;
mod overwriting;
mod parameters;
mod patterns;
mod pitfalls;
#[cfg(feature = "preview")]
mod preview;
mod program;
mod readers;
#[rustfmt::skip]
mod released_api;
mod rivers;
mod sampler;
mod scatter;
mod seeds;
mod shading;
mod spheres;
mod split;
mod verification;
mod warnings;
mod worlds;

use std::sync::LazyLock;

use noisebake::{Baker, Device};

static CPU: LazyLock<Baker> = LazyLock::new(|| Baker::new(Device::Cpu).unwrap());

fn bake(settings: &str) -> Vec<f32> {
    CPU.bake(&common::recipe(settings)).unwrap()
}

/// The largest difference between two lists of one length.
#[track_caller]
fn distance(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    common::largest(a.iter().zip(b).map(|(a, b)| (a - b).abs())) as f32
}

#[test]
fn no_distance_is_taken_to_what_is_not_a_number_or_is_empty() {
    for values in [&[0.0, f32::NAN][..], &[f32::NAN, 0.0], &[]] {
        assert!(std::panic::catch_unwind(|| distance(values, &[0.0; 2][..values.len()])).is_err());
    }
}

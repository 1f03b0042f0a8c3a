//! Rivers are the same on every device.

use std::sync::LazyLock;

use noisebake::{Baker, BakerOptions, Device, RiverCheck, Verifier};

use crate::common::{bits, recipe};

crate::tests![rivers_have_the_references_bits, rivers_verify_between_their_samples];

/// A device would give other last bits for each of the ground's noise, its extremes and its filters. The texels are
/// the samples.
const LAND: &str = "size=130x97 @i=9x7 octaves=3 n.normalize=minmax n.warp=0.5 land.resolution=130 land.sea=0 \
    land.rivers=n/2+blur(i,0.05)+distance(noise)+0.2 land.strength=smoothstep(0.1,0.4,x+noise) land.lakes=1";

fn rivers_have_the_references_bits(baker: &Baker) {
    static EXPECTED: LazyLock<Vec<u32>> = LazyLock::new(|| {
        let one_thread = BakerOptions::default().threads(1);
        baked(&Baker::with_options(Device::Reference, one_thread).unwrap())
    });
    fn baked(baker: &Baker) -> Vec<u32> {
        let all = recipe(&format!("{LAND} formula=rgb(land,flow(land),lake(land))"));
        bits(&baker.bake(&all).unwrap())
    }
    assert!(EXPECTED.chunks(3).any(|texel| texel[2] != 0), "there is no lake");
    assert!(baked(baker) == *EXPECTED);
}

fn rivers_verify_between_their_samples(baker: &Baker) {
    for more in [
        "formula=land+lake(land) map=normal",
        "formula=smoothstep(-0.02,0,distance(flow(land)-0.004))+warp(land,noise/9,0)",
    ] {
        let recipe = recipe(&format!("{LAND} size=41x31 land.resolution=50 {more}"));
        let comparison = Verifier::new(&recipe).check(baker).unwrap();
        assert!(comparison.passed() && comparison.rivers == Some(RiverCheck::Sound), "{more}");
    }
}

//! `presets/island.toml` in fastnoise2's nodes, and `examples/planet.toml` in `noise`'s generators.
//!
//! Their noises are other pictures than ours, scaled to the same spread so that the masks cover about
//! as much.

use std::f64::consts::FRAC_1_SQRT_2;

use fastnoise2::SafeNode;
use fastnoise2::generator::DistanceFunction;
use fastnoise2::generator::prelude::{
    Generator, GeneratorWrapper, constant, distance_to_point, perlin,
};
use noise::{Billow, Curve, Fbm, MultiFractal, NoiseFn, Perlin, RidgedMulti, Terrace};

/// Positions run from 0 to 1. `land` is cached, so each noise is evaluated once.
pub fn island() -> GeneratorWrapper<SafeNode> {
    // Its 2D Perlin noise is about this much wider than ours.
    let spread = 1.0 / 1.4;
    let shore = (perlin().fbm(0.5, 0.0, 6, 2.0))
        .domain_warp_gradient(0.5, 0.5)
        .domain_warp_independant(0.5, 0.0, 4, 2.0)
        .domain_scale(3.0);
    let hills = perlin().fbm(0.5, 0.0, 6, 2.0).domain_scale(8.0).seed_offset(100);
    let peaks = perlin().ridged(0.5, 0.0, 8, 2.0).domain_scale(4.0).seed_offset(200);
    let from_centre = distance_to_point(DistanceFunction::Euclidean, [0.5, 0.5, 0.0, 0.0]);
    let land = (shore * (0.25 * spread) - from_centre + 0.35).cache().build();
    let smoothstep = |from: f32, to: f32| {
        let along = land.clone().remap(from, to, 0.0, 1.0).max(0.0).min(1.0).build();
        along.clone().powi(2) * (along * -2.0 + 3.0)
    };
    let ground = hills * (0.2 * spread) + smoothstep(0.1, 0.3) * (peaks * 0.5 + 0.5) + 0.05;
    constant(-0.4).fade(ground, smoothstep(-0.1, 0.1)).build()
}

/// The x of its point, so that `noise`'s modifiers can be applied to a number that is known already.
struct Given;

impl NoiseFn<f64, 1> for Given {
    fn get(&self, [value]: [f64; 1]) -> f64 {
        value
    }
}

fn smoothstep(from: f64, to: f64, v: f64) -> f64 {
    let along = ((v - from) / (to - from)).clamp(0.0, 1.0);
    along * along * (3.0 - 2.0 * along)
}

/// Like `noise`'s `Select`, it evaluates only the sides that count.
fn mix(a: impl Fn() -> f64, b: impl Fn() -> f64, weight: f64) -> f64 {
    match weight {
        0.0 => a(),
        1.0 => b(),
        _ => a() * (1.0 - weight) + b() * weight,
    }
}

/// Positions count image widths. It is plain code between the generators, which is quicker than
/// `noise`'s own combiners and caches.
pub fn planet() -> impl Fn([f64; 2]) -> f64 + Sync {
    macro_rules! layers {
        ($($name:ident: $kind:ident $cells:literal $octaves:literal,)+) => {
            let mut seeds = (0..).step_by(32);
            $(
                let generator = $kind::<Perlin>::new(seeds.next().unwrap_or(0))
                    .set_octaves($octaves)
                    .set_frequency($cells.into())
                    .set_lacunarity(2.0);
                let $name = move |point: [f64; 2]| FRAC_1_SQRT_2 * generator.get(point);
            )+
        };
    }
    layers! {
        continents: Fbm 8 8, drift_x: Fbm 12 4, drift_y: Fbm 12 4, coast: Fbm 60 5,
        abyss: Fbm 16 5, trenches: RidgedMulti 6 4, seamounts: Billow 70 3, shelf: Fbm 50 3,
        relief: Fbm 12 3, plains: Fbm 30 4, swells: Billow 70 3, hills: Billow 45 5, valleys: RidgedMulti 25 2,
        ranges: RidgedMulti 14 2, crests: RidgedMulti 48 6, fold_x: Fbm 30 3, fold_y: Fbm 30 3, scree: Fbm 200 3,
        arid: Fbm 9 2, mesas: Fbm 36 4, dunes: RidgedMulti 240 2, rivers: Fbm 14 4, streams: Fbm 40 3,
    }
    let points =
        [(-0.5, -0.8), (-0.1, -0.4), (-0.03, -0.06), (0.02, 0.0), (0.15, 0.06), (0.5, 0.25)];
    let curve =
        points.into_iter().fold(Curve::new(Given), |curve, (x, y)| curve.add_control_point(x, y));
    let terrace = (-8..=8).fold(Terrace::new(Given), |terrace, step| {
        terrace.add_control_point(f64::from(step) / 8.0)
    });

    move |p: [f64; 2]| {
        let drifted = [p[0] + 0.04 * drift_x(p), p[1] + 0.04 * drift_y(p)];
        let base = curve.get([continents(drifted) + 0.04 * coast(p)]);
        let deep = || 0.2 * abyss(p) - 0.15 * trenches(p).max(0.0).powi(3) + 0.05 * seamounts(p);
        let ocean = || base + mix(deep, || 0.02 * shelf(p), smoothstep(-0.3, -0.1, base));
        let green = || {
            let relief = relief(p);
            let (flat, hilly) = (
                || 0.03 + 0.03 * plains(p) + 0.01 * swells(p),
                || 0.15 + 0.12 * hills(p) - 0.03 * valleys(p),
            );
            let mountains = || {
                let folded = [p[0] + 0.01 * fold_x(p), p[1] + 0.01 * fold_y(p)];
                0.16 * (ranges(folded) + 1.2) * (crests(folded) + 1.0) + 0.02 * scree(p)
            };
            mix(
                || mix(flat, hilly, smoothstep(-0.15, 0.0, relief)),
                mountains,
                smoothstep(0.02, 0.2, relief),
            )
        };
        let badlands = || 0.15 + 0.3 * terrace.get([mesas(p)]) + 0.006 * dunes(p);
        let carved = || {
            let kept = smoothstep(0.0, 0.04, rivers(p).abs())
                * (0.8 + 0.2 * smoothstep(0.0, 0.05, streams(p).abs()));
            kept * mix(green, badlands, smoothstep(0.15, 0.25, arid(p)))
        };
        let land = || base + mix(|| 0.0, carved, smoothstep(0.0, 0.04, base));
        mix(ocean, land, smoothstep(-0.04, 0.0, base))
    }
}

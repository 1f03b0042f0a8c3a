// From values or derivatives to the channels of a texel.
//
// Whoever includes it supplies `map_factors`, `ramp_segments` and `ramp_segment`.

override MAPPING: u32;
const VALUES: u32 = 0u;
const RAMP: u32 = 1u;
const GRADIENT: u32 = 2u;
const NORMAL: u32 = 3u;
const LIT_RAMP: u32 = 5u;

// The values or derivatives that are read. The curl of a volume has nine, of three potentials.
override OUTPUTS: u32;

// A derivative is clamped within the first, and a normal's slope within the second, whose square fits an f32.
const LARGEST: f32 = 9.9999994e29;
const STEEPEST: f32 = 1e18;

// The part of a ramp between two stops. The first segment rises from nothing to the first colour.
struct Segment {
    rise: vec4<f32>,
    start: f32,
    inverse_width: f32,
}

fn colour(value: f32) -> vec4<f32> {
    var sum = ramp_segment(0u).rise;
    for (var index = 1u; index < ramp_segments(); index++) {
        let segment = ramp_segment(index);
        sum += segment.rise * saturate((value - segment.start) * segment.inverse_width);
    }
    return sum;
}

fn scaled(derivatives: vec4<f32>) -> vec3<f32> {
    return clamp(derivatives.xyz * map_factors(), vec3(-LARGEST), vec3(LARGEST));
}

// The channels of a texel. Those beyond the mapping's are meaningless. `first` holds the values, or
// each argument the derivatives of one potential.
fn channels(first: vec4<f32>, second: vec4<f32>, third: vec4<f32>) -> vec4<f32> {
    if MAPPING == VALUES {
        return first;
    }
    if MAPPING == RAMP {
        return colour(first.x);
    }
    if MAPPING == LIT_RAMP {
        return min(colour(first.x) * vec4(first.yyy, 1.0), vec4(1.0));
    }
    let a = scaled(first);
    if MAPPING == GRADIENT {
        return vec4(a, 0.0);
    }
    if MAPPING == NORMAL {
        return vec4(normalize(vec3(clamp(a.xy, vec2(-STEEPEST), vec2(STEEPEST)), 1.0)), 0.0);
    }
    if OUTPUTS == 2u {
        return vec4(a.y, -a.x, 0.0, 0.0);
    }
    let b = scaled(second);
    let c = scaled(third);
    return vec4(c.y - b.z, a.z - c.x, b.x - a.y, 0.0);
}

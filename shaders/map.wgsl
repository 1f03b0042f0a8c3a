// From values or derivatives to the channels of a texel.
//
// Whoever includes it supplies `map_factors`, `ramp_segments` and `ramp_segment`.

override MAPPING: u32;
const VALUES: u32 = 0u;
const RAMP: u32 = 1u;
const GRADIENT: u32 = 2u;
const NORMAL: u32 = 3u;

// The scalar fields whose derivatives are read: three for the curl of a volume, and otherwise one.
override POTENTIALS: u32;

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

// The channels of a texel. Those beyond the mapping's are meaningless. `first` holds the values, or
// each argument the derivatives of one potential.
fn channels(first: vec4<f32>, second: vec4<f32>, third: vec4<f32>) -> vec4<f32> {
    if MAPPING == VALUES {
        return first;
    }
    if MAPPING == RAMP {
        return colour(first.x);
    }
    let a = first.xyz * map_factors();
    if MAPPING == GRADIENT {
        return vec4(a, 0.0);
    }
    if MAPPING == NORMAL {
        return vec4(normalize(vec3(a.xy, 1.0)), 0.0);
    }
    if POTENTIALS == 1u {
        return vec4(a.y, -a.x, 0.0, 0.0);
    }
    let b = second.xyz * map_factors();
    let c = third.xyz * map_factors();
    return vec4(c.y - b.z, a.z - c.x, b.x - a.y, 0.0);
}

// From the samples of the fields to the channels of a texel.
//
// Whoever includes it supplies `Point`, `field_sample`, `map_factors`, `ramp_segments` and
// `ramp_segment`. A sample is the slopes along x, y and z, then the value.

override MAPPING: u32;
const VALUES: u32 = 0u;
const RAMP: u32 = 1u;
const GRADIENT: u32 = 2u;
const NORMAL: u32 = 3u;

override FIELDS: u32;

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

fn field_value(point: Point, field: u32) -> f32 {
    if field >= FIELDS {
        return 0.0;
    }
    return field_sample(point, field).w;
}

fn field_slope(point: Point, field: u32) -> vec3<f32> {
    return field_sample(point, field).xyz * map_factors();
}

// The channels of a texel. Those beyond the mapping's are meaningless.
fn channels(point: Point) -> vec4<f32> {
    if MAPPING == VALUES {
        return vec4(field_value(point, 0u), field_value(point, 1u), field_value(point, 2u), field_value(point, 3u));
    }
    if MAPPING == RAMP {
        return colour(field_value(point, 0u));
    }
    let a = field_slope(point, 0u);
    if MAPPING == GRADIENT {
        return vec4(a, 0.0);
    }
    if MAPPING == NORMAL {
        return vec4(normalize(vec3(a.xy, 1.0)), 0.0);
    }
    if FIELDS == 1u {
        return vec4(a.y, -a.x, 0.0, 0.0);
    }
    let b = field_slope(point, 1u);
    let c = field_slope(point, 2u);
    return vec4(c.y - b.z, a.z - c.x, b.x - a.y, 0.0);
}

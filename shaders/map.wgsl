// Turns a texel's values or derivatives into its channels, such as a normal or a curl.
//
// The including shader supplies `map_factors`.

// What the channels hold. 3, which has no name here, is the curl.
override MAPPING: u32;
const VALUES: u32 = 0u;
const GRADIENT: u32 = 1u;
const NORMAL: u32 = 2u;
// The number of the tape's outputs, which are values or derivatives. The curl of a volume has nine: three
// derivatives of each of three potentials.
override OUTPUTS: u32;

// LARGEST bounds a scaled derivative. STEEPEST bounds the slope of a normal, so that its square fits an f32.
const LARGEST: f32 = 9.9999994e29;
const STEEPEST: f32 = 1e18;

fn scaled(derivatives: vec4<f32>) -> vec3<f32> {
    return clamp(derivatives.xyz * map_factors(), vec3(-LARGEST), vec3(LARGEST));
}

// The channels of a texel. Components beyond those that the mapping gives are meaningless. For a mapping of
// values, `first` holds the values. For a mapping of derivatives, each argument holds one gradient, and only
// the curl of a volume reads all three.
fn channels(first: vec4<f32>, second: vec4<f32>, third: vec4<f32>) -> vec4<f32> {
    if MAPPING == VALUES {
        return first;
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

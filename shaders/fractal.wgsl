// Combines a field's octaves into a fractal, and then normalises and shapes their sum.

override FRACTAL: u32;
const FBM: u32 = 0u;
const BILLOW: u32 = 1u;
const RIDGED: u32 = 2u;
const PINGPONG: u32 = 3u;
const HYBRID: u32 = 4u;

// Whether `finish` applies the centre and the gain to the sum, and whether it negates the result.
override NORMALIZED: bool;
override INVERTED: bool;

// The function that is applied to the normalised sum, or 0 for none.
override SHAPE: u32;
const RIDGE: u32 = 1u;
const ABS: u32 = 2u;
const TERRACE: u32 = 3u;
const THRESHOLD: u32 = 4u;

// The number of axes that the field's own warp moves, and whether the field has such a warp.
override WARP_AXES: u32;
override WARPED: bool;

// The members of `Codes`, first for the basis and then for the warp fields.
override MEANING: u32;
override CODES_AT: u32;
override SQUARES_AT: u32;
override WARP_MEANING: u32;
override WARP_CODES_AT: u32;
override WARP_SQUARES_AT: u32;

// The settings of a field that do not select code, and so can change without a new compile. Octave indices
// count the warp fields' octaves first, by tier and then by axis, and the main octaves follow.
struct FieldSettings {
    // Parameters of the basis. Each basis that reads them says what they mean.
    basis: vec4<f32>,
    warp_depth: u32,
    warp_octaves: u32,
    first_main_octave: u32,
    octaves: u32,
    // value = clamp((sum - centre) * gain, -limit, limit)
    centre: f32,
    gain: f32,
    limit: f32,
    // The number of terraces, or the threshold.
    shape_number: f32,
}

fn basis_codes() -> Codes {
    return Codes(MEANING, CODES_AT, SQUARES_AT);
}

fn warp_codes() -> Codes {
    return Codes(WARP_MEANING, WARP_CODES_AT, WARP_SQUARES_AT);
}

struct Sum {
    total: Dual,
    // In a hybrid fractal, the factor in 0..1 by which the coarser octaves scale the next one.
    carry: Dual,
}

fn empty_sum() -> Sum {
    return Sum(Dual(0.0, vec3(0.0)), Dual(1.0, vec3(0.0)));
}

fn product(a: Dual, b: Dual) -> Dual {
    return Dual(a.value * b.value, a.derivative * b.value + a.value * b.derivative);
}

// Transforms one octave's `noise` as FRACTAL says, and adds it to the sum with the given weight.
fn add_octave(sum: Sum, noise: Dual, weight: f32) -> Sum {
    var folded = noise;
    var carry = sum.carry;
    if FRACTAL == BILLOW {
        folded = Dual(2.0 * abs(noise.value) - 1.0, 2.0 * sign_of(noise.value) * noise.derivative);
    } else if FRACTAL == RIDGED {
        let crest = max(1.0 - abs(noise.value), 0.0);
        folded = Dual(2.0 * crest * crest - 1.0, -4.0 * crest * sign_of(noise.value) * noise.derivative);
    } else if FRACTAL == PINGPONG {
        let rest = noise.value - round(noise.value);
        folded = Dual(4.0 * abs(rest) - 1.0, 4.0 * sign_of(rest) * noise.derivative);
    } else if FRACTAL == HYBRID {
        folded = product(noise, carry);
        let through = noise.value + 0.75;
        carry = product(carry, Dual(saturate(through), f32(through == saturate(through)) * noise.derivative));
    }
    return Sum(Dual(fma(weight, folded.value, sum.total.value), sum.total.derivative + weight * folded.derivative), carry);
}

// Normalises the sum, shapes it and inverts it, in that order.
fn finish(sum: Sum) -> Dual {
    let given = field_settings();
    var value = sum.total.value;
    var derivative = sum.total.derivative;
    if NORMALIZED {
        value = min((value - given.centre) * given.gain, given.limit);
        derivative *= given.gain;
    }
    // This clamp must stay outside the branch. If only additions come before the store, llvmpipe moves the
    // whole sum into its lane-by-lane store, and runs at half the speed.
    value = max(value, -given.limit);
    if SHAPE == RIDGE {
        derivative *= -sign_of(value);
        value = 1.0 - abs(value);
    } else if SHAPE == ABS {
        derivative *= sign_of(value);
        value = abs(value);
    } else if SHAPE == TERRACE {
        let top = given.shape_number - 1.0;
        value = (2.0 * clamp(floor((value + 1.0) * 0.5 * given.shape_number), 0.0, top) - top) / top;
    } else if SHAPE == THRESHOLD {
        value = select(-1.0, 1.0, value >= given.shape_number);
    }
    let polarity = select(1.0, -1.0, INVERTED);
    return Dual(value * polarity, derivative * polarity);
}

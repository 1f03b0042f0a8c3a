// The last kernel of a band, once for each of the plan's products. It maps,
// quantises and packs the texels, so that only the bytes that are kept
// leave the device.
//
// A group of four texels fills a whole number of words in every format. An invocation packs ITERATIONS such
// groups, and the template unrolls the loops over their texels and channels.

// The format of a stored channel. Any value but these three means f32.
override BITS: u32;
const U8: u32 = 0u;
const U16: u32 = 1u;
const HALF: u32 = 2u;

// The number of channels that the recipe gives. The output may have more: the host declares their number as
// STORED_CHANNELS, and the width of each as CHANNEL_BITS.
override CHANNELS: u32;
// Whether the planes hold derivatives rather than values.
override DERIVATIVES: bool;

struct Encoding {
    // The values that fill any stored channels which the recipe does not give.
    padding: vec4<f32>,
    factors: vec3<f32>,
    // A value is quantised to the integer floor((value - low) * scale + 0.5).
    low: f32,
    scale: f32,
}

// The layout of the band in the output. If rows have no padding, the host passes the whole band as one row.
struct Packing {
    width: u32,
    rows: u32,
    // The row stride of the output, in 32-bit words.
    pitch: u32,
    serial: u32,
    // The words of each row that belong to this product: the first, and how many.
    first_word: u32,
    words: u32,
    // The first of the planes that this product reads.
    first_plane: u32,
    product: u32,
}

@group(0) @binding(0) var<uniform> encoding: Encoding;
@group(0) @binding(1) var<uniform> packing_uniform: Packing;
@group(0) @binding(2) var<storage> planes: array<f32>;
@group(0) @binding(3) var<storage, read_write> words: array<u32>;
@group(0) @binding(4) var<storage, read_write> status: Status;

// Private copies of the uniforms, because some drivers reload a uniform at every use.
var<private> packing: Packing;
var<private> low: f32;
var<private> scale: f32;
var<private> padding: vec4<f32>;
var<private> factors: vec3<f32>;

// Loads argument number `argument` of `channels` from the planes. `texel` is the texel's index in the band.
fn input(texel: u32, argument: u32) -> vec4<f32> {
    let plane = packing.width * packing.rows;
    let count = select(4u, 3u, DERIVATIVES);
    var loaded = vec4(0.0);
    {% for part in range(4) %}
    if {{ part }}u < count && argument * count + {{ part }}u < OUTPUTS {
        loaded[{{ part }}] = planes[(packing.first_plane + argument * count + {{ part }}u) * plane + texel];
    }
    {% endfor %}
    return loaded;
}

fn map_factors() -> vec3<f32> {
    return factors;
}

// The bits of the nearest finite half float, with ties to even. The built-in `pack2x16float` may round either
// way, and GL may lack it.
fn half_bits(value: f32) -> u32 {
    let magnitude = min(abs(value), 65504.0);
    let bits = bitcast<u32>(magnitude);
    let normal = (bits - (112u << 23u) + 0xfffu + ((bits >> 13u) & 1u)) >> 13u;
    let subnormal = u32(round(min(magnitude, 1.0) * 16777216.0));
    return select(normal, subnormal, bits < (113u << 23u)) | ((bitcast<u32>(value) >> 16u) & 0x8000u);
}

struct Stored {
    channels: vec4<u32>,
    is_clamped: bool,
}

// Maps and quantises the texel with this index in the band, and returns the bits of each channel.
fn stored(texel: u32) -> Stored {
    let given = vec4(CHANNELS) > vec4(0u, 1u, 2u, 3u);
    let values = select(padding, channels(input(texel, 0u), input(texel, 1u), input(texel, 2u)), given);
    if BITS == HALF {
        return Stored(vec4(half_bits(values.x), half_bits(values.y), half_bits(values.z), half_bits(values.w)), false);
    }
    if BITS != U8 && BITS != U16 {
        return Stored(bitcast<vec4<u32>>(values), false);
    }
    let integers = floor((values - low) * scale + 0.5);
    let kept = clamp(integers, vec4(0.0), vec4(select(65535.0, 255.0, BITS == U8)));
    return Stored(vec4<u32>(kept), any(kept != integers));
}

// Packs the four texels of a row from `first` on, and returns how many of them are clamped.
fn pack(row: u32, first: u32) -> u32 {
    const WORDS = STORED_CHANNELS * CHANNEL_BITS / 8u;
    var packed: array<u32, WORDS>;
    var clamped_count = 0u;
    {% for texel in range(4) %} {
        // A texel beyond the edge is stored as zero.
        let is_inside = first + {{ texel }}u < packing.width;
        let texel = stored(row * packing.width + min(first + {{ texel }}u, packing.width - 1u));
        clamped_count += u32(is_inside && texel.is_clamped);
        {% for channel in range(STORED_CHANNELS) %} {% set bit = (texel * STORED_CHANNELS + channel) * CHANNEL_BITS %}
        packed[{{ bit // 32 }}] |= select(0u, texel.channels[{{ channel }}], is_inside) << {{ bit % 32 }}u;
        {% endfor %}
    } {% endfor %}
    let along = first / 4u * WORDS;
    {% for word in range(STORED_CHANNELS * CHANNEL_BITS // 8) %}
    if along + {{ word }}u < packing.words {
        words[row * packing.pitch + packing.first_word + along + {{ word }}u] = packed[{{ word }}];
    }
    {% endfor %}
    return clamped_count;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) workgroups: vec3<u32>) {
    packing = packing_uniform;
    low = encoding.low;
    scale = encoding.scale;
    padding = encoding.padding;
    factors = encoding.factors;
    let groups_a_row = (packing.width + 3u) / 4u;
    let groups = groups_a_row * packing.rows;
    let first = (id.y * workgroups.x * WORKGROUP + id.x) * ITERATIONS;
    if first >= groups {
        return;
    }
    var place = vec2(first % groups_a_row, first / groups_a_row);
    var clamped_count = 0u;
    for (var group = first; group < min(first + ITERATIONS, groups); group++) {
        clamped_count += pack(place.y, 4u * place.x);
        place = select(vec2(place.x + 1u, place.y), vec2(0u, place.y + 1u), place.x + 1u == groups_a_row);
    }
    if clamped_count > 0u {
        atomicAdd(&status.clamped[packing.product], clamped_count);
    }
    if first + ITERATIONS >= groups {
        sign_pass(packing.serial);
    }
}

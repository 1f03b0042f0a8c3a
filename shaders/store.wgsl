// Maps, quantises and packs a band, so that only the bytes that are kept leave the device. One
// invocation writes one word.

override BITS: u32;
const U8: u32 = 0u;
const U16: u32 = 1u;
const HALF: u32 = 2u;

// The channels that the recipe gives, and those that are stored.
override CHANNELS: u32;
override STORED_CHANNELS: u32;
// Whether the planes hold derivatives rather than values.
override DERIVATIVES: bool;

const MOST_SEGMENTS: u32 = 32u;

struct Encoding {
    // What a channel beyond the recipe's holds.
    padding: vec4<f32>,
    factors: vec3<f32>,
    segments: u32,
    // An integer is floor((value - low) * scale + 0.5).
    low: f32,
    scale: f32,
    ramp: array<Segment, MOST_SEGMENTS>,
}

struct Packing {
    width: u32,
    rows: u32,
    // Channels from the start of one row to the start of the next.
    pitch: u32,
    serial: u32,
}

struct Status {
    serial: u32,
    clamped: atomic<u32>,
}

@group(0) @binding(0) var<uniform> encoding: Encoding;
@group(0) @binding(1) var<uniform> packing_uniform: Packing;
@group(0) @binding(2) var<storage> planes: array<f32>;
@group(0) @binding(3) var<storage, read_write> words: array<u32>;
@group(0) @binding(4) var<storage, read_write> status: Status;

// Copies, because some drivers load a uniform anew at every use.
var<private> packing: Packing;
var<private> low: f32;
var<private> scale: f32;

// What `channels` takes as its argument number `argument`, at the texel with this index in the band.
fn input(texel: u32, argument: u32) -> vec4<f32> {
    let plane = packing.width * packing.rows;
    let count = select(4u, 3u, DERIVATIVES);
    var loaded = vec4(0.0);
    for (var part = 0u; part < count && argument * count + part < OUTPUTS; part++) {
        loaded[part] = planes[(argument * count + part) * plane + texel];
    }
    return loaded;
}

fn map_factors() -> vec3<f32> {
    return encoding.factors;
}

fn ramp_segments() -> u32 {
    return encoding.segments;
}

fn ramp_segment(index: u32) -> Segment {
    return encoding.ramp[index];
}

// The nearest half float, ties to even. `pack2x16float` may round either way, and GL may lack it.
fn half_bits(value: f32) -> u32 {
    let magnitude = min(abs(value), 65504.0);
    let bits = bitcast<u32>(magnitude);
    let normal = (bits - (112u << 23u) + 0xfffu + ((bits >> 13u) & 1u)) >> 13u;
    let subnormal = u32(round(min(magnitude, 1.0) * 16777216.0));
    return select(normal, subnormal, bits < (113u << 23u)) | ((bitcast<u32>(value) >> 16u) & 0x8000u);
}

// The stored bits of one channel, and 1 if it is the first channel of a texel that is clamped.
fn stored(texel: u32, channel: u32) -> vec2<u32> {
    let given = vec4(CHANNELS) > vec4(0u, 1u, 2u, 3u);
    let values = select(encoding.padding, channels(input(texel, 0u), input(texel, 1u), input(texel, 2u)), given);
    if BITS == HALF {
        return vec2(half_bits(values[channel]), 0u);
    }
    if BITS != U8 && BITS != U16 {
        return vec2(bitcast<u32>(values[channel]), 0u);
    }
    let integers = floor((values - low) * scale + 0.5);
    let kept = clamp(integers, vec4(0.0), vec4(select(65535.0, 255.0, BITS == U8)));
    return vec2(u32(kept[channel]), u32(channel == 0u && any(kept != integers)));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>) {
    packing = packing_uniform;
    low = encoding.low;
    scale = encoding.scale;
    let per_word = select(select(1u, 2u, BITS == U16 || BITS == HALF), 4u, BITS == U8);
    let index = id.y * groups.x * WORKGROUP + id.x;
    let end = packing.rows * packing.pitch;
    if index * per_word >= end {
        return;
    }
    var word = 0u;
    var clamped = 0u;
    var row = index * per_word / packing.pitch;
    var along = index * per_word - row * packing.pitch;
    for (var part = 0u; part < per_word; part++) {
        if row < packing.rows && along < packing.width * STORED_CHANNELS {
            let channel = stored(row * packing.width + along / STORED_CHANNELS, along % STORED_CHANNELS);
            word |= channel.x << (part * (32u / per_word));
            clamped += channel.y;
        }
        along++;
        if along == packing.pitch {
            along = 0u;
            row++;
        }
    }
    words[index] = word;
    if clamped > 0u {
        atomicAdd(&status.clamped, clamped);
    }
    if (index + 1u) * per_word >= end {
        status.serial = packing.serial;
    }
}

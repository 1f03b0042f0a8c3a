// What takes the place of the host's buffers in an exported shader. The host declares PERMUTATION,
// CODES, FIRST_CODE, VECTORS, OCTAVES, LINES and SETTINGS as constants.
//
// The tables are packed, because some drivers copy a constant array wherever it is indexed.

// Where position zero lies in one octave, and the cells that one unit of position covers.
struct Line {
    start: Place,
    rate: vec4<f32>,
}

alias Point = vec4<f32>;

// Entry `index` of a table of `bits` an entry, from the vector that holds it.
fn unpacked(words: vec4<u32>, index: u32, bits: u32) -> u32 {
    let bit = index * bits;
    let pair = select(words.xy, words.zw, (bit & 64u) != 0u);
    return (select(pair.x, pair.y, (bit & 32u) != 0u) >> (bit & 31u)) & ((1u << bits) - 1u);
}

fn permutation_entry(index: u32) -> u32 {
    if TABLE_SIZE == 256u {
        return unpacked(PERMUTATION[index >> 4u], index, 8u);
    }
    return unpacked(PERMUTATION[index >> 3u], index, 16u);
}

fn code_entry(at: u32) -> u32 {
    return unpacked(CODES[(at - FIRST_CODE) >> 4u], at, 8u);
}

// An export has no tables of squares, so this is never called.
fn square_entry(at: u32) -> u32 {
    return at;
}

fn vector_entry(index: u32) -> vec4<f32> {
    return VECTORS[index];
}

fn field_settings() -> FieldSettings {
    return SETTINGS;
}

fn octave_at(index: u32) -> Octave {
    return OCTAVES[index];
}

fn place_of(point: Point, index: u32) -> Place {
    return moved(LINES[index].start, point * LINES[index].rate, octave_at(index));
}

fn sample_at(point: Point) -> vec4<f32> {
    let noise = field_at(point);
    return vec4(noise.slope, noise.value);
}

// Replaces `bindings.wgsl` in an exported shader, which has no buffers. The host declares PERMUTATION, CODES,
// FIRST_CODE, VECTORS, OCTAVES, MAPS and SETTINGS in the shader's text.
//
// The tables are bit-packed to keep them small, because some drivers copy a constant array wherever
// it is indexed.

// Maps a point to one octave's lattice. `start` is where the point zero lies, and `rate` is the number of
// cells that one unit covers along each axis.
struct AxisMap {
    start: Position,
    rate: vec4<f32>,
}

alias Point = vec4<f32>;

// Extracts entry `index` of a packed table with `bits` bits an entry. `words` is the vector that
// holds that entry.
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

fn position_of(point: Point, index: u32) -> Position {
    return moved(MAPS[index].start, point * MAPS[index].rate, octave_at(index));
}

// The field at `point`, after a formula has moved it by `cells` of the field. Returns the result of
// `field_at`, with the value in x and the derivatives in yzw.
fn noise(point: Point, cells: vec3<f32>) -> vec4<f32> {
    let dual = field_at(point, cells);
    return vec4(dual.value, dual.derivative);
}

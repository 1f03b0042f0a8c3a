// What takes the place of the host's buffers in an exported shader. The host declares PERMUTATION,
// CODES, FIRST_CODE, VECTORS, OCTAVES, MAPS and SETTINGS as constants.
//
// The tables are packed, because some drivers copy a constant array wherever it is indexed.

// Where position zero lies in one octave, and the cells that one unit of position covers.
struct AxisMap {
    start: Position,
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

fn position_of(point: Point, index: u32) -> Position {
    return moved(MAPS[index].start, point * MAPS[index].rate, octave_at(index));
}

// The value, then the derivatives, at a point that a formula has moved by `cells`.
fn noise(point: Point, cells: vec3<f32>) -> vec4<f32> {
    let dual = field_at(point, cells);
    return vec4(dual.value, dual.derivative);
}

// Replaces `noises.wgsl` in an exported shader, which has no buffers. The fields that have the same code are the
// members of a family, and share these functions.
//
// The host declares the family's PERMUTATIONS, CODES and CODES_A_TABLE. It also supplies `vector_entry`, and `table_number`,
// `field_settings`, `octave_at` and `axis_map_at`, which describe the current member.
//
// The tables are bit-packed to keep them small, because some drivers copy a constant array wherever
// it is indexed.

// The member that is being evaluated. The export's simplifier turns this variable into an argument.
var<private> member: u32;

// Maps a point to one octave's lattice. `start` is where the point zero lies, and `rate` is the number of
// cells that one unit covers along each axis.
struct AxisMap {
    start: Position,
    rate: vec4<f32>,
}

alias Point = vec4<f32>;

// Extracts the entry that starts at `bit` of a packed table. `words` is the vector that holds that entry, and `mask`
// has as many bits as an entry.
fn unpacked(words: vec4<u32>, bit: u32, mask: u32) -> u32 {
    let pair = select(words.xy, words.zw, (bit & 64u) != 0u);
    return (select(pair.x, pair.y, (bit & 32u) != 0u) >> (bit & 31u)) & mask;
}

fn permuted(at: u32) -> u32 {
    if TABLE_SIZE == 256u {
        return unpacked(PERMUTATIONS[at >> 4u], at << 3u, 255u);
    }
    return unpacked(PERMUTATIONS[at >> 3u], at << 4u, 65535u);
}

fn coded(at: u32) -> u32 {
    return unpacked(CODES[at >> 4u], at << 3u, 255u);
}

fn permutation_entry(index: u32) -> u32 {
    return permuted(table_number() * TABLE_SIZE + index);
}

fn code_entry(at: u32) -> u32 {
    return coded(table_number() * CODES_A_TABLE + at);
}

// An export has no tables of squares, so this is never called.
fn square_entry(at: u32) -> u32 {
    return at;
}

fn position_of(point: Point, index: u32) -> Position {
    let map = axis_map_at(index);
    return moved(map.start, point * map.rate, octave_at(index));
}

// The value of the family's member number `field` at `point`, after a formula has moved it by `cells` of that field.
fn value(field: u32, point: Point, cells: vec3<f32>) -> f32 {
    member = field;
    return field_at(point, cells).value;
}

// Like `value`, with the value in x and the derivatives of `field_at` in yzw.
fn value_and_slopes(field: u32, point: Point, cells: vec3<f32>) -> vec4<f32> {
    member = field;
    let dual = field_at(point, cells);
    return vec4(dual.value, dual.derivative);
}

// The noises that one pass evaluates for one band, and the functions that read their settings, tables and positions.
// They all have the same code, and differ only in their numbers.
//
// The including shader declares `inputs`, which holds the tables and the positions along x.

// The most noises of a pass, and the most octaves that they have together, including those of their warp fields.
const MOST_NOISES: u32 = 16u;
const MOST_OCTAVES: u32 = 416u;
// The length of `coords`. It fills 64 KiB, the largest uniform buffer that every adapter offers.
const COORD_QUADS: u32 = 4096u;

// One leaf of the tape, and where its data lies.
struct Noise {
    settings: FieldSettings,
    // For a walk, the leaf's own `Band.parts`.
    parts: vec4<u32>,
    // The index of the first octave in `octaves`.
    first_octave: u32,
    // Where the permutation and the tables derived from it begin in `inputs`.
    tables_at: u32,
    // Where the lattice coordinates along x begin in `inputs`. They are indexed by octave and then by column. A list of
    // points has every axis there, indexed by octave, axis and point.
    columns_at: u32,
    columns: u32,
    // Where the lattice coordinates along w begin for `uniform_coord`, one for each octave. Those of each slice follow.
    slices_at: u32,
    // Row y has its coordinate in an octave at rows_at + y * row_stride + octave. It may lack the walked octaves.
    rows_at: u32,
    row_stride: u32,
    // Where each walk finds the index of its first entry in `coords`.
    walks_at: u32,
}

// A lattice coordinate: a position along one axis of one octave.
struct Coord {
    cell: u32,
    fraction: f32,
}

@group(0) @binding(4) var<uniform> noises: array<Noise, MOST_NOISES>;
@group(0) @binding(5) var<uniform> octaves: array<Octave, MOST_OCTAVES>;
// Lattice coordinates along y, z and w. A whole workgroup reads the same one, so they are uniform data.
@group(0) @binding(6) var<uniform> coords: array<vec4<u32>, COORD_QUADS>;

// A private copy of the noise that is being evaluated, because some drivers reload a uniform at every use.
var<private> current: Noise;

fn permutation_entry(index: u32) -> u32 {
    return inputs[current.tables_at + index];
}

fn code_entry(at: u32) -> u32 {
    return inputs[current.tables_at + at];
}

fn square_entry(at: u32) -> u32 {
    return inputs[current.tables_at + at];
}

// Unit gradient number `index`. The unit vectors come straight after the permutation.
fn vector_entry(index: u32) -> vec4<f32> {
    let at = current.tables_at + TABLE_SIZE + 4u * index;
    return bitcast<vec4<f32>>(vec4(inputs[at], inputs[at + 1u], inputs[at + 2u], inputs[at + 3u]));
}

fn field_settings() -> FieldSettings {
    return current.settings;
}

fn octave_at(index: u32) -> Octave {
    return octaves[current.first_octave + index];
}

// The coordinate at `column` of one of the lists that begin at `columns_at`.
fn column_coord(list: u32, column: u32) -> Coord {
    let at = current.columns_at + 2u * (list * current.columns + column);
    return Coord(inputs[at], bitcast<f32>(inputs[at + 1u]));
}

// Each quad of `coords` holds two coordinates.
fn uniform_coord(at: u32) -> Coord {
    let half = 2u * (at & 1u);
    return Coord(coords[at >> 1u][half], bitcast<f32>(coords[at >> 1u][half + 1u]));
}

fn row_coord(row: u32, octave: u32) -> Coord {
    return uniform_coord(current.rows_at + row * current.row_stride + octave);
}

// Builds a position from four coordinates. Those beyond DIMS become zero, so their loads are compiled away.
fn position_from(x: Coord, y: Coord, z: Coord, w: Coord) -> Position {
    let used = vec4(DIMS) > vec4(0u, 1u, 2u, 3u);
    return Position(
        select(vec4(0), vec4<i32>(vec4(x.cell, y.cell, z.cell, w.cell)), used),
        select(vec4(0.0), vec4(x.fraction, y.fraction, z.fraction, w.fraction), used),
    );
}

// The position of a texel of the band in one octave, given its coordinate along y.
fn grid_position(texel: vec3<u32>, y: Coord, octave: u32) -> Position {
    let w = current.slices_at + octave;
    let z = w + (texel.z + 1u) * current.settings.octaves;
    return position_from(column_coord(octave, texel.x), y, uniform_coord(z), uniform_coord(w));
}

// The buffers that a noise kernel reads and writes for one band of one field, and the functions
// that access them.

// The most octaves that a field can have, including those of its warp fields.
const MOST_OCTAVES: u32 = 416u;
// The length of `coords`. It fills 64 KiB, the largest uniform buffer that every adapter offers.
const COORD_QUADS: u32 = 4096u;

struct FieldUniform {
    settings: FieldSettings,
    octaves: array<Octave, MOST_OCTAVES>,
}

// A lattice coordinate: a position along one axis of one octave.
struct Coord {
    cell: u32,
    fraction: f32,
}

@group(0) @binding(0) var<uniform> field: FieldUniform;
@group(0) @binding(1) var<uniform> band_uniform: Band;
// Lattice coordinates along y, z and w. A whole workgroup reads the same one, so they are uniform data.
@group(0) @binding(2) var<uniform> coords: array<vec4<u32>, COORD_QUADS>;
// The permutation and the tables derived from it.
@group(0) @binding(3) var<storage> tables: array<u32>;
// Lattice coordinates along x, indexed by octave and then by column. For a list of points it holds every
// axis, indexed by octave, axis and point.
@group(0) @binding(4) var<storage> columns: array<Coord>;
@group(0) @binding(5) var<storage, read_write> planes: array<f32>;
@group(0) @binding(6) var<storage, read_write> status: Status;

// A private copy of the uniform, made by `begin`, because some drivers reload a uniform at every use.
var<private> settings: FieldSettings;

fn begin() {
    band = band_uniform;
    settings = field.settings;
}

fn permutation_entry(index: u32) -> u32 {
    return tables[index];
}

fn code_entry(at: u32) -> u32 {
    return tables[at];
}

fn square_entry(at: u32) -> u32 {
    return tables[at];
}

// Unit gradient number `index`. In `tables`, the unit vectors come straight after the permutation.
fn vector_entry(index: u32) -> vec4<f32> {
    let at = TABLE_SIZE + 4u * index;
    return bitcast<vec4<f32>>(vec4(tables[at], tables[at + 1u], tables[at + 2u], tables[at + 3u]));
}

fn field_settings() -> FieldSettings {
    return settings;
}

fn octave_at(index: u32) -> Octave {
    return field.octaves[index];
}

// Reads one octave's coordinate from a row of `coords`. That table has a row for each y of the band, then a
// row for each z, and then one row for w. Each row has one entry for each octave.
fn uniform_coord(row: u32, octave: u32) -> Coord {
    let quad = coords[row * settings.octaves + octave];
    return Coord(quad.x, bitcast<f32>(quad.y));
}

// Builds a position from four coordinates. Those beyond DIMS become zero, so their loads are compiled away.
fn position_from(x: Coord, y: Coord, z: Coord, w: Coord) -> Position {
    let used = vec4(DIMS) > vec4(0u, 1u, 2u, 3u);
    return Position(
        select(vec4(0), vec4<i32>(vec4(x.cell, y.cell, z.cell, w.cell)), used),
        select(vec4(0.0), vec4(x.fraction, y.fraction, z.fraction, w.fraction), used),
    );
}

// The position of a texel of the band in one octave.
fn grid_position(texel: vec3<u32>, octave: u32) -> Position {
    return position_from(
        columns[octave * band.size.x + texel.x],
        uniform_coord(texel.y, octave),
        uniform_coord(band.size.y + texel.z, octave),
        uniform_coord(band.size.y + band.size.z, octave),
    );
}

fn store(texel: vec3<u32>, noise: Dual) {
    store_parts(texel, vec4(noise.value, noise.derivative));
}

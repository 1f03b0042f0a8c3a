// Positions in an octave's lattice, and the hash of a lattice point.
//
// A hash ends in a table of codes, which the host derives from the permutation: one byte from which
// a corner is unpacked without another load.
//
// Whoever includes it supplies `permutation_entry`, `code_entry`, `square_entry` and `vector_entry`.

// Dimensions of the noise, 1 to 4. Components beyond them are zero and are compiled away.
override DIMS: u32;
// Whether any axis wraps before the table does.
override TILED: bool;
// Entries of the permutation.
override TABLE_SIZE: u32;
// Whether there are tables of whole 2x2 squares of codes.
override HAS_SQUARES: bool;
// Whether Perlin noise has unit gradients.
override HAS_VECTORS: bool;

// What a code means. Otherwise it is the gradient of 1D noise, or picks a unit vector.
const SIGNS: u32 = 0u; // a gradient of -1, 0 and 1, two bits an axis
const VALUE: u32 = 1u; // a value in -1..1
const NIBBLES: u32 = 4u; // a 2D gradient of two signed nibbles

struct Codes {
    meaning: u32,
    // Where one code for each entry of the permutation lies in the tables.
    at: u32,
    // Where the codes of whole 2x2 squares lie.
    squares_at: u32,
}

struct Octave {
    // This octave's cells per cell of the field.
    frequency: vec4<f32>,
    // Cells after which each axis repeats.
    period: vec4<i32>,
    // Added to a cell after it has been wrapped.
    shift: vec4<u32>,
    weight: f32,
    // This octave's cells from one stored row to the next.
    row_step: f32,
}

// The host splits every position into a cell and a fraction in 0..1, so no float here is large.
struct Position {
    cell: vec4<i32>,
    fraction: vec4<f32>,
}

// A value, and its derivatives along x, y and z. They cost nothing where nothing reads them.
struct Dual {
    value: f32,
    derivative: vec3<f32>,
}

// Wraps a cell that lies less than one period outside 0..period.
fn wrap_once(cell: vec4<i32>, octave: Octave) -> vec4<i32> {
    if !TILED {
        return cell;
    }
    let lowered = cell + (octave.period & negative_mask(cell)) - octave.period;
    return lowered + (octave.period & negative_mask(lowered));
}

// All ones where a number is negative. GLSL before 450 cannot select between integers, and Godot
// cannot shift signed ones as naga spells it.
fn negative_mask(numbers: vec4<i32>) -> vec4<i32> {
    return -vec4<i32>(vec4<u32>(numbers) >> vec4(31u));
}

// Wraps any cell. A float finds the turns to within one, far faster than an integer division.
fn wrap(cell: vec4<i32>, octave: Octave) -> vec4<i32> {
    if !TILED {
        return cell;
    }
    let turns = vec4<i32>(floor(vec4<f32>(cell) / vec4<f32>(octave.period)));
    return wrap_once(cell - turns * octave.period, octave);
}

// Moves a position by `cells` of the octave.
fn moved(position: Position, cells: vec4<f32>, octave: Octave) -> Position {
    let shifted = position.fraction + cells;
    let whole = floor(shifted);
    return Position(wrap(position.cell + vec4<i32>(whole), octave), shifted - whole);
}

// The table indices of a wrapped cell.
fn indices(cell: vec4<i32>, octave: Octave) -> vec4<u32> {
    if !TILED {
        return vec4<u32>(cell);
    }
    return vec4<u32>(cell) + octave.shift;
}

fn permute(index: u32) -> u32 {
    return permutation_entry(index & (TABLE_SIZE - 1u));
}

fn last_code(codes: Codes, index: u32) -> u32 {
    return code_entry(codes.at + (index & (TABLE_SIZE - 1u)));
}

// The code of one lattice point: codes[P[...P[P[X] + Y]...] + W].
fn code_at(codes: Codes, index: vec4<u32>) -> u32 {
    var sum = index.x;
    if DIMS > 1u {
        sum = permute(sum) + index.y;
    }
    if DIMS > 2u {
        sum = permute(sum) + index.z;
    }
    if DIMS > 3u {
        sum = permute(sum) + index.w;
    }
    return last_code(codes, sum);
}

// Four hashes as values, evenly spread over -1..1.
fn hash_values(hashes: vec4<u32>) -> vec4<f32> {
    return vec4<f32>(hashes) * (1.0 / 128.0) - 255.0 / 256.0;
}

// Twice a gradient component, from its two bits at the top of each word. They are the sign and the
// top exponent bit of an f32, so masking them yields -2, 0 or 2 with no conversion.
fn doubled_signs(words: vec4<u32>) -> vec4<f32> {
    return bitcast<vec4<f32>>(words & vec4(0xc0000000u));
}

fn sign_of(value: f32) -> f32 {
    return select(1.0, -1.0, value < 0.0);
}

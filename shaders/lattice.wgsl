// What every kind of noise is built on: positions in an octave's lattice, and the hash of a lattice point.
//
// The last look-up of a hash is in a table of codes, which the host derives from the permutation. A code is
// one byte from which a lattice point's gradient or value is unpacked without another load.
//
// The including shader supplies `permutation_entry`, `code_entry`, `square_entry` and `vector_entry`.

// Dimensions of the noise, 1 to 4. Components beyond them are zero and are compiled away.
override DIMS: u32;
// Whether the noise tiles along any axis, so that cells wrap at the octave's period and not
// only at TABLE_SIZE.
override TILED: bool;
// The number of entries in the permutation, which is a power of two.
override TABLE_SIZE: u32;
// Whether there are tables of squares, which pack the codes of a 2x2 square of lattice points into one word.
override HAS_SQUARES: bool;
// Whether Perlin noise has unit gradients.
override HAS_VECTORS: bool;

// Values of `Codes.meaning`. Two more have no name here: 2 is the gradient of 1D noise, and 3 picks
// a unit vector.
const SIGNS: u32 = 0u; // a gradient of -1, 0 and 1, two bits an axis
const VALUE: u32 = 1u; // a value in -1..1
const NIBBLES: u32 = 4u; // a 2D gradient of two signed nibbles

// Where the codes of one basis are in the tables, and how to unpack them.
struct Codes {
    meaning: u32,
    // The offset of the table of codes, which has one code for each entry of the permutation.
    at: u32,
    // The offset of the table of squares.
    squares_at: u32,
}

struct Octave {
    // This octave's cells per cell of the field.
    frequency: vec4<f32>,
    // The period of each axis, in cells.
    period: vec4<i32>,
    // An offset that is added to a cell after it has been wrapped, and before it is hashed.
    shift: vec4<u32>,
    weight: f32,
    // The distance from one stored row to the next, in this octave's cells.
    row_step: f32,
}

// A point in an octave's lattice. The host splits it into a cell and a fraction in 0..1, so no float here is
// large enough to lose precision.
struct Position {
    cell: vec4<i32>,
    fraction: vec4<f32>,
}

// A value and its derivatives along x, y and z. Derivatives that nothing reads are compiled away.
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

// A mask with all bits set in each negative component. It is written this way because GLSL before 450 cannot
// select between integers, and Godot rejects naga's translation of a signed shift.
fn negative_mask(numbers: vec4<i32>) -> vec4<i32> {
    return -vec4<i32>(vec4<u32>(numbers) >> vec4(31u));
}

// Wraps any cell into 0..period. A float division finds the number of whole periods to within one, and is far
// faster than an integer division.
fn wrap(cell: vec4<i32>, octave: Octave) -> vec4<i32> {
    if !TILED {
        return cell;
    }
    let turns = vec4<i32>(floor(vec4<f32>(cell) / vec4<f32>(octave.period)));
    return wrap_once(cell - turns * octave.period, octave);
}

// Moves a position by `cells`, measured in the octave's cells, and splits it into a cell and
// a fraction again.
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

// The last look-up of a hash, which reads the table of codes in place of the permutation.
fn last_code(codes: Codes, index: u32) -> u32 {
    return code_entry(codes.at + (index & (TABLE_SIZE - 1u)));
}

// The code of the lattice point whose table indices are (X, Y, Z, W): codes[P[...P[P[X] + Y]...] + W], where
// P is the permutation.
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

// Maps four hashes in 0..255 to values that are evenly spread over -1..1.
fn hash_values(hashes: vec4<u32>) -> vec4<f32> {
    return vec4<f32>(hashes) * (1.0 / 128.0) - 255.0 / 256.0;
}

// Unpacks a gradient component, doubled, from the top two bits of each word. Those bits are the sign and the
// top exponent bit of an f32, so masking them yields -2, 0 or 2 with no conversion.
fn doubled_signs(words: vec4<u32>) -> vec4<f32> {
    return bitcast<vec4<f32>>(words & vec4(0xc0000000u));
}

// Like the built-in `sign`, but gives 1 at zero.
fn sign_of(value: f32) -> f32 {
    return select(1.0, -1.0, value < 0.0);
}

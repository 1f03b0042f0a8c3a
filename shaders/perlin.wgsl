// Perlin noise and value noise: a random gradient or value at each corner of a cell, interpolated across it.
// Ken Perlin, "Improving Noise", SIGGRAPH 2002.
//
// A vec4 of corners holds them in the order (0,0), (1,0), (0,1), (1,1). On each axis, "near" is the cell's
// own lattice point and "far" is the next one.

// The interpolation curve: LINEAR, CUBIC, or 2 for quintic.
override FADE: u32;
const LINEAR: u32 = 0u;
const CUBIC: u32 = 1u;

// The interpolation weight of the far corner, in 0..1, at the fraction `t` in 0..1. The polynomials are
// centred on 1/2, which gives a tenth of the f32 rounding error of 6t^5 - 15t^4 + 10t^3.
fn fade(t: f32) -> f32 {
    let u = t - 0.5;
    if FADE == LINEAR {
        return t;
    }
    if FADE == CUBIC {
        return fma(u, fma(u * u, -2.0, 1.5), 0.5);
    }
    let squared = u * u;
    return fma(u, fma(squared, fma(squared, 6.0, -5.0), 1.875), 0.5);
}

fn fade_derivative(t: f32) -> f32 {
    let hump = t * (1.0 - t);
    if FADE == LINEAR {
        return 1.0;
    }
    return select(30.0 * hump * hump, 6.0 * hump, FADE == CUBIC);
}

// The four codes of a 2x2 square, each of which is codes[P[a] + b]. `a` and `b` hold the near and the far
// table index along the square's two axes.
fn square(codes: Codes, a: vec2<u32>, b: vec2<u32>) -> vec4<u32> {
    if !HAS_SQUARES {
        let sums = vec2(permute(a.x), permute(a.y)).xyxy + b.xxyy;
        return vec4(
            last_code(codes, sums.x), last_code(codes, sums.y),
            last_code(codes, sums.z), last_code(codes, sums.w),
        );
    }
    // One load fetches all four codes, except in the last cell of a tile, whose far side wraps to the start.
    var word = square_word(codes, a.x, b.x);
    if TILED && (a.y != a.x + 1u || b.y != b.x + 1u) {
        word = (word & 255u) | ((square_word(codes, a.y, b.x) & 255u) << 8u)
            | ((square_word(codes, a.x, b.y) & 255u) << 16u) | (square_word(codes, a.y, b.y) << 24u);
    }
    return (vec4(word) >> vec4(0u, 8u, 16u, 24u)) & vec4(255u);
}

fn square_word(codes: Codes, a: u32, b: u32) -> u32 {
    return square_entry(codes.squares_at + (a & 255u) + ((b & 255u) << 8u));
}

// The codes of the four corners of a wrapped 2D cell.
fn codes_around(cell: vec4<i32>, octave: Octave) -> vec4<u32> {
    let near = indices(cell, octave);
    let far = indices(wrap_once(cell + 1, octave), octave);
    return square(basis_codes(), vec2(near.x, far.x), vec2(near.y, far.y));
}

// The four corners of a cell in x and y, after any interpolation along z and w. `value` is what each corner
// contributes at the sampled point, and the other members are its derivatives along x, y and z. Every member
// is doubled, because `doubled_signs` unpacks gradients that way.
struct Face {
    value: vec4<f32>,
    along_x: vec4<f32>,
    along_y: vec4<f32>,
    along_z: vec4<f32>,
}

// Unpacks the codes of four corners into a face. `offset` runs from corner (0,0) to the sampled
// point, in cells.
fn unpack(meaning: u32, four: vec4<u32>, offset: vec4<f32>) -> Face {
    let zero = vec4(0.0);
    if meaning == VALUE {
        return Face(2.0 * hash_values(four), zero, zero, zero);
    }
    var parts = mat4x4(2.0 * hash_values(four), zero, zero, zero);
    if meaning == SIGNS {
        parts = mat4x4(
            doubled_signs(four << vec4(24u)), doubled_signs(four << vec4(26u)),
            doubled_signs(four << vec4(28u)), doubled_signs(four << vec4(30u)),
        );
    }
    if HAS_VECTORS {
        let vectors = mat4x4(vector_entry(four.x), vector_entry(four.y), vector_entry(four.z), vector_entry(four.w));
        parts = 2.0 * transpose(vectors);
    }
    var value = parts[0] * vec2(offset.x, offset.x - 1.0).xyxy;
    if DIMS > 1u {
        value += parts[1] * vec2(offset.y, offset.y - 1.0).xxyy;
    }
    if DIMS > 2u {
        value += parts[2] * offset.z;
    }
    if DIMS > 3u {
        value += parts[3] * offset.w;
    }
    return Face(value, parts[0], parts[1], parts[2]);
}

fn blend_faces(near: Face, far: Face, weight: f32) -> Face {
    return Face(
        near.value + weight * (far.value - near.value),
        near.along_x + weight * (far.along_x - near.along_x),
        near.along_y + weight * (far.along_y - near.along_y),
        near.along_z + weight * (far.along_z - near.along_z),
    );
}

// Unpacks the near and the far face of a cube, and interpolates between them along z.
fn cube(meaning: u32, near_codes: vec4<u32>, far_codes: vec4<u32>, offset: vec4<f32>) -> Face {
    let near = unpack(meaning, near_codes, offset);
    let far = unpack(meaning, far_codes, vec4(offset.xy, offset.z - 1.0, offset.w));
    var blended = blend_faces(near, far, fade(offset.z));
    blended.along_z += fade_derivative(offset.z) * (far.value - near.value);
    return blended;
}

// The first step of the hash, P[X], for the near and the far x of a cell. It is constant down a column, so a
// walk finds it once. Only 3D and 4D noise use it.
fn column_hashes(position: Position, octave: Octave) -> vec2<u32> {
    if DIMS < 3u {
        return vec2(0u);
    }
    return vec2(permute(indices(position.cell, octave).x), permute(indices(wrap_once(position.cell + 1, octave), octave).x));
}

// The face of the cell that `position` lies in. `column` must be the `column_hashes` of that position.
fn face(codes: Codes, position: Position, column: vec2<u32>, octave: Octave) -> Face {
    let near = indices(position.cell, octave);
    let far = indices(wrap_once(position.cell + 1, octave), octave);
    let y = vec2(near.y, far.y);
    let z = vec2(near.z, far.z);
    let offset = position.fraction;
    if DIMS == 1u {
        return unpack(codes.meaning, vec2(last_code(codes, near.x), last_code(codes, far.x)).xyxy, offset);
    }
    if DIMS == 2u {
        return unpack(codes.meaning, square(codes, vec2(near.x, far.x), y), offset);
    }
    if DIMS == 3u {
        let left = square(codes, column.x + y, z);
        let right = square(codes, column.y + y, z);
        return cube(codes.meaning, vec4(left.xy, right.xy).xzyw, vec4(left.zw, right.zw).xzyw, offset);
    }
    let w = vec2(near.w, far.w);
    let a = square(codes, permute(column.x + y.x) + z, w);
    let b = square(codes, permute(column.y + y.x) + z, w);
    let c = square(codes, permute(column.x + y.y) + z, w);
    let d = square(codes, permute(column.y + y.y) + z, w);
    return blend_faces(
        cube(codes.meaning, vec4(a.x, b.x, c.x, d.x), vec4(a.y, b.y, c.y, d.y), offset),
        cube(codes.meaning, vec4(a.z, b.z, c.z, d.z), vec4(a.w, b.w, c.w, d.w), vec4(offset.xyz, offset.w - 1.0)),
        fade(offset.w),
    );
}

// Interpolates four corners along x. Returns the values on the top edge (y = 0) and the bottom edge (y = 1).
fn edges(corners: vec4<f32>, weight: f32) -> vec2<f32> {
    return fma(vec2(weight), corners.yw - corners.xz, corners.xz);
}

// Interpolates along y, between the two values that `edges` returns.
fn across(ends: vec2<f32>, weight: f32) -> f32 {
    return fma(weight, ends.y - ends.x, ends.x);
}

// One octave of Perlin or value noise in 1 to 4 dimensions. `codes.meaning` decides which.
// Takes a position in the octave's cells, and returns the value and its derivatives per cell.
// Any period tiles.
// Value noise lies in -1..1. Perlin noise lies within 0.5 of zero in 1D, 1 in 2D, 1.07 in 3D and 1.57 in 4D,
// or within sqrt(DIMS) / 2 if it has unit gradients.
fn blended_noise(codes: Codes, position: Position, octave: Octave) -> Dual {
    let corners = face(codes, position, column_hashes(position, octave), octave);
    let x = fade(position.fraction.x);
    let y = fade(position.fraction.y);
    let values = edges(corners.value, x);
    // The product rule: the interpolated gradients, plus the fade's derivative times the difference
    // that it spans.
    let derivative = vec3(
        across(edges(corners.along_x, x) + fade_derivative(position.fraction.x) * (corners.value.yw - corners.value.xz), y),
        across(edges(corners.along_y, x), y) + fade_derivative(position.fraction.y) * (values.y - values.x),
        across(edges(corners.along_z, x), y),
    );
    return Dual(0.5 * across(values, y), 0.5 * derivative);
}

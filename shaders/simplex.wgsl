// Simplex noise in 2 to 4 dimensions, in -1..1: a round bump with a gradient at each vertex of the
// simplex around the point. Any period tiles in 3D; in 2D the period along y must be even.
//
// The 2D and 3D lattices are those of Stefan Gustavson and Ian McEwan, "Tiling Simplex Noise and Flow
// Noise in Two and Three Dimensions", Journal of Computer Graphics Techniques, 2022.

// A bump is (radius squared - distance squared) to the 4th power in 2D, and cubed beyond.
override SIMPLEX_RADIUS_SQUARED: f32;
override SIMPLEX_SCALE: f32;
// Sub-lattice k adds k times this to X before it is hashed.
override SUBLATTICE_STRIDE: u32;

// Takes the vertices to whole numbers: staggered rows in 2D, a body-centred cubic lattice in 3D,
// and a skew of 1/4 along the diagonal in 4D. All three repeat along the axes within 4 cells.
fn skew(point: vec4<f32>) -> vec4<f32> {
    if DIMS == 2u {
        return vec4(point.x + 0.5 * point.y, point.y, 0.0, 0.0);
    }
    if DIMS == 3u {
        return vec4(point.yzx + point.zxy, 0.0);
    }
    return point + dot(point, vec4(0.25));
}

fn unskew(vertex: vec4<f32>) -> vec4<f32> {
    if DIMS == 2u {
        return vec4(vertex.x - 0.5 * vertex.y, vertex.y, 0.0, 0.0);
    }
    if DIMS == 3u {
        return vec4(dot(vertex.xyz, vec3(0.5)) - vertex.xyz, 0.0);
    }
    return vertex - dot(vertex, vec4(0.125));
}

// The low four bits of each word, as a signed number.
fn signed_nibbles(words: vec4<u32>) -> vec4<f32> {
    return vec4<f32>((words & vec4(15u)) ^ vec4(8u)) - 8.0;
}

// What the vertex at `vertex`, measured from the cell, contributes at `position`.
fn bump(codes: Codes, position: Position, octave: Octave, vertex: vec4<f32>) -> vec4<f32> {
    // A vertex is hashed by its cell. Its fraction tells it from the others in that cell.
    let steps = floor(vertex);
    var index = indices(wrap_once(position.cell + vec4<i32>(steps), octave), octave);
    if DIMS > 2u {
        index.x += SUBLATTICE_STRIDE * u32((vertex.x - steps.x) * select(8.0, 2.0, DIMS == 3u));
    }
    let code = code_at(codes, index);
    var gradient = 0.5 * doubled_signs(vec4(code) << vec4(24u, 26u, 28u, 30u));
    if codes.meaning == NIBBLES {
        gradient = signed_nibbles(vec4(code >> 4u, code, 0u, 0u));
    }

    let offset = position.fraction - vertex;
    let inside = max(SIMPLEX_RADIUS_SQUARED - dot(offset, offset), 0.0);
    let lower_power = inside * inside * select(1.0, inside, DIMS == 2u);
    let plane = dot(gradient, offset);
    let derivative = inside * gradient.xyz - select(6.0, 8.0, DIMS == 2u) * plane * offset.xyz;
    return lower_power * vec4(derivative, inside * plane);
}

fn basis(codes: Codes, position: Position, octave: Octave) -> Dual {
    var repeat = vec4(0u);
    if DIMS == 2u {
        repeat.y = 1u;
    } else if DIMS == 4u {
        repeat = vec4(3u);
    }
    let from_repeat = vec4<f32>(indices(position.cell, octave) & repeat);
    let skewed = skew(from_repeat + position.fraction);
    let first = floor(skewed);

    // The simplex runs from `first` along the axes, largest fraction first. An axis's turn is the
    // number of axes before it, where an earlier axis wins a tie.
    let f = skewed - first;
    let beats_x = vec3<f32>(f.yzw > f.xxx);
    let beats_y = vec2<f32>(f.zw > f.yy);
    let beats_z = f32(f.w > f.z);
    let turn = vec4(
        beats_x.x + beats_x.y + beats_x.z,
        1.0 - beats_x.x + beats_y.x + beats_y.y,
        2.0 - beats_x.y - beats_y.x + beats_z,
        3.0 - beats_x.z - beats_y.y - beats_z,
    );

    var sum = vec4(0.0);
    for (var taken = 0u; taken <= DIMS; taken++) {
        sum += bump(codes, position, octave, unskew(first + vec4<f32>(turn < vec4(f32(taken)))) - from_repeat);
    }
    return Dual(SIMPLEX_SCALE * sum.w, SIMPLEX_SCALE * sum.xyz);
}

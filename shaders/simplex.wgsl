// Simplex noise: the sum of one bump for each vertex of the simplex around the sampled point. A bump is a
// linear gradient times a radial falloff.
//
// The 2D and 3D lattices are those of Stefan Gustavson and Ian McEwan, "Tiling Simplex Noise and Flow Noise
// in Two and Three Dimensions", Journal of Computer Graphics Techniques, 2022.

// The squared radius of a bump, in cells. The falloff is (radius squared - distance squared) to the 4th power
// in 2D, and cubed in 3D and 4D.
override SIMPLEX_RADIUS_SQUARED: f32;
// The factor that brings the sum of the bumps into -1..1.
override SIMPLEX_SCALE: f32;
// In 3D and 4D a cell holds several vertices, one of each sub-lattice. A vertex of sub-lattice k adds k times
// this stride to its X index before it is hashed.
override SUBLATTICE_STRIDE: u32;

// Transforms a point to the space in which the vertices have integer coordinates. The lattice is staggered
// rows in 2D, body-centred cubic in 3D, and skewed by 1/4 along the diagonal in 4D. All three repeat along
// the axes within 4 cells.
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

// The bump of one vertex at `position`, before SIMPLEX_SCALE. `vertex` is in cells, relative to
// `position.cell`. Returns the derivatives in xyz and the value in w.
fn bump(codes: Codes, position: Position, octave: Octave, vertex: vec4<f32>) -> vec4<f32> {
    // A vertex is hashed by the cell that it lies in. Its fraction along x gives its sub-lattice.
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

// One octave of simplex noise in 2 to 4 dimensions.
// Takes a position in the octave's cells, and returns the value, in -1..1, and its derivatives per cell.
// Any period tiles in 3D. In 2D the period along y must be even, and 4D does not tile.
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

    // The simplex's vertices are reached from `first` by one step along each axis, largest fraction first.
    // `turn` is each axis's rank in that order, and an earlier axis wins a tie.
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

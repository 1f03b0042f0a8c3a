// White noise: one random value for each cell, with no interpolation.

// One octave of white noise in 1 to 4 dimensions.
// Takes a position in the octave's cells, and returns a value in -1..1 with zero derivatives.
// Any period tiles.
fn basis(codes: Codes, position: Position, octave: Octave) -> Dual {
    return Dual(hash_values(vec4(code_at(codes, indices(position.cell, octave)))).x, vec3(0.0));
}

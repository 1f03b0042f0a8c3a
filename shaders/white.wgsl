// White noise: one value in -1..1 for each cell. Any period tiles.

fn basis(codes: Codes, position: Position, octave: Octave) -> Dual {
    return Dual(hash_values(vec4(code_at(codes, indices(position.cell, octave)))).x, vec3(0.0));
}

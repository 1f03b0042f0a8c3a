// White noise: one level in -1..1 for each cell. Any period tiles.

fn basis(codes: Codes, place: Place, octave: Octave) -> Sample {
    return Sample(levels(vec4(code_at(codes, indices(place.cell, octave)))).x, vec3(0.0));
}

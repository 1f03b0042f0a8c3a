// Makes Perlin or value noise the field's basis. It is apart from `perlin.wgsl` because every field includes
// that file, whatever its basis.

// One octave of Perlin or value noise. See `blended_noise` for the units and the range.
fn basis(codes: Codes, position: Position, octave: Octave) -> Dual {
    return blended_noise(codes, position, octave);
}

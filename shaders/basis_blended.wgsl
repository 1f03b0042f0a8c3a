// The basis for Perlin and value noise.

fn basis(codes: Codes, position: Position, octave: Octave) -> Dual {
    return blended_noise(codes, position, octave);
}

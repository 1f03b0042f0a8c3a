// The basis for Perlin and value noise.

fn basis(codes: Codes, place: Place, octave: Octave) -> Sample {
    return blended_noise(codes, place, octave);
}

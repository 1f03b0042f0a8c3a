// The stripes that erosion carves with. Each feature point of the plane has a plane wave through it, with a
// wavelength of one cell, and the waves of nearby points are averaged with a radial falloff.
// `field_settings().basis` holds the jitter in x, and 1 / (the falloff's radius) squared in y.

// One octave of stripes. Any period tiles.
// Takes x and y in the octave's cells. `position.fraction.z` is the direction that the stripes run
// in, in turns.
// Returns the average cosine as the value, and the average sine in place of the derivative along x. Both are
// in -1..1.
fn basis(codes: Codes, position: Position, octave: Octave) -> Dual {
    let jitter = field_settings().basis.x / 4294967296.0;
    let inverse_radius_squared = field_settings().basis.y;
    let along = unit_vector(position.fraction.z);
    let across = vec2(-along.y, along.x);
    var rows = neighbourhood(position.cell, octave);
    // The weighted sum of the cosines, the weighted sum of the sines, and the sum of the weights.
    var sums = vec3(0.0);
    for (var y = -1; y <= 1; y++) {
        for (var x = -1; x <= 1; x++) {
            let offset = position.fraction.xy - (vec2<f32>(vec2(x, y)) + 0.5) - jitter_of(rows.x & 255u).xy * jitter;
            let bump = max(1.0 - dot(offset, offset) * inverse_radius_squared, 0.0);
            sums += bump * bump * bump * vec3(unit_vector(dot(offset, across)), 1.0);
            rows.x >>= 8u;
        }
        rows = rows.yzx;
    }
    return Dual(sums.x / sums.z, vec3(sums.y / sums.z, 0.0, 0.0));
}

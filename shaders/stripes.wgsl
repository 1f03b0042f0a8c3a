// The stripes that erosion carves with: parallel waves of one cell's length through each feature point
// of the plane, blended. The fraction along z is the way that they run, in turns. The value is their
// cosine, and their sine takes the place of the derivative along x. Any period tiles.

fn basis(codes: Codes, position: Position, octave: Octave) -> Dual {
    let jitter = field_settings().basis.x / 4294967296.0;
    let inverse_radius_squared = field_settings().basis.y;
    let angle = 2.0 * HALF_TURN * position.fraction.z;
    let across = 2.0 * HALF_TURN * vec2(-op_sin(angle), op_cos(angle));
    // The cosines, the sines and the weights.
    var sums = vec3(0.0);
    for (var y = -1; y <= 1; y++) {
        for (var x = -1; x <= 1; x++) {
            let hash = code_at(codes, indices(wrap_once(position.cell + vec4(x, y, 0, 0), octave), octave));
            let offset = position.fraction.xy - (vec2<f32>(vec2(x, y)) + 0.5) - stray_of(hash).xy * jitter;
            let bump = max(1.0 - dot(offset, offset) * inverse_radius_squared, 0.0);
            let phase = dot(offset, across);
            sums += bump * bump * bump * vec3(op_cos(phase), op_sin(phase), 1.0);
        }
    }
    return Dual(sums.x / sums.z, vec3(sums.y / sums.z, 0.0, 0.0));
}

// Places a feature point within its cell, for cellular noise, Gabor noise and the stripes.

// One multiplier for each axis. A hash times a multiplier, read as a signed fraction of 2^32, spreads the
// points evenly over a cell.
override JITTER_X: u32;
override JITTER_Y: u32;
override JITTER_Z: u32;

// The offset of a feature point from the centre of its cell at full jitter, in units of 2^-32 cells. It is at
// most half a cell along each axis.
fn jitter_of(hash: u32) -> vec3<f32> {
    return vec3<f32>(bitcast<vec3<i32>>(hash * vec3(JITTER_X, JITTER_Y, JITTER_Z)));
}

// The hashes of the 3x3 cells around a wrapped 2D cell. Each row takes one word, with its first cell in the lowest byte.
fn neighbourhood(cell: vec4<i32>, octave: Octave) -> vec3<u32> {
    let upper_left = codes_around(wrap_once(cell - vec4(1, 1, 0, 0), octave), octave);
    let upper_right = codes_around(wrap_once(cell - vec4(0, 1, 0, 0), octave), octave);
    let lower_left = codes_around(wrap_once(cell - vec4(1, 0, 0, 0), octave), octave);
    let lower_right = codes_around(cell, octave);
    return vec3(upper_left.xz, lower_left.z) | (vec3(upper_left.yw, lower_left.w) << vec3(8u))
        | (vec3(upper_right.yw, lower_right.w) << vec3(16u));
}

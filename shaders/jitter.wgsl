// Where in its cell a feature point lies.

// A hash times these, as a signed fraction of 2^32, spreads the points evenly over a cell.
override JITTER_X: u32;
override JITTER_Y: u32;
override JITTER_Z: u32;

// How far a hash puts its feature point from the centre of its cell, in units of 2^-32.
fn stray_of(hash: u32) -> vec3<f32> {
    return vec3<f32>(bitcast<vec3<i32>>(hash * vec3(JITTER_X, JITTER_Y, JITTER_Z)));
}

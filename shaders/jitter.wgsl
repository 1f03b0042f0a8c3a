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

// Reads a raster between its samples. The including shader declares the texture `samples`, and the function
// `raster_axes`.
//
// A GPU's own filtering has only 8 bits of fraction, so the samples are loaded one by one. A spline is written as its
// second sample plus weighted differences from it. So it passes exactly through the samples, and flat ground stays
// exactly flat.

// The order is that of the host's `Interpolation`.
const CUBIC: u32 = 0u;
const LINEAR: u32 = 1u;
override INTERPOLATION: u32;

// The furthest cell that is told apart. It leaves room to wrap a cell in 32 bits.
const FURTHEST_SAMPLE: f32 = 536870912.0;
// A spline overshoots its samples, and no value of a formula may exceed this.
const LARGEST: f32 = 9.9999994e29;

// How indices beyond the raster's edges map to samples, along x and y.
struct RasterAxes {
    // The index of the last sample.
    last: vec2<u32>,
    // The number of samples after which the raster repeats, or 0 if it is clamped.
    period: vec2<u32>,
    // The sum of an index within the period and of the index that is its mirror image.
    fold: vec2<u32>,
}

// The indices of the four samples around `cell`.
fn taps(cell: f32, last: u32, period: u32, fold: u32) -> vec4<i32> {
    let indices = vec4(i32(clamp(cell, -FURTHEST_SAMPLE, FURTHEST_SAMPLE))) + vec4(-1, 0, 1, 2);
    if period == 0u {
        return clamp(indices, vec4(0), vec4(i32(last)));
    }
    // Whole periods make the indices positive, because the sign of a remainder differs between languages.
    let periods = i32(period * (u32(FURTHEST_SAMPLE) / period + 2u));
    let first = u32(indices.x + periods);
    // DXC refuses naga's remainder of vectors.
    let within = vec4(first % period, (first + 1u) % period, (first + 2u) % period, (first + 3u) % period);
    return vec4<i32>(min(within, vec4(fold) - within));
}

fn sample_at(x: i32, y: i32) -> f32 {
    return textureLoad(samples, vec2(x, y), 0).x;
}

// The value and the slope of the Catmull-Rom spline through four samples, `t` of the way from the second to the third.
fn spline(four: vec4<f32>, t: f32) -> vec2<f32> {
    let differences = four.xzw - vec3(four.y);
    let of_value = t * (t * (t * vec3(-0.5, -1.5, 0.5) + vec3(1.0, 2.0, -0.5)) + vec3(-0.5, 0.5, 0.0));
    let of_slope = t * (t * vec3(-1.5, -4.5, 1.5) + vec3(2.0, 4.0, -1.0)) + vec3(-0.5, 0.5, 0.0);
    return vec2(four.y + dot(of_value, differences), dot(of_slope, differences));
}

fn spline_along_x(xs: vec4<i32>, y: i32, t: f32) -> vec2<f32> {
    return spline(vec4(sample_at(xs.x, y), sample_at(xs.y, y), sample_at(xs.z, y), sample_at(xs.w, y)), t);
}

fn line_along_x(xs: vec4<i32>, y: i32, t: f32) -> vec2<f32> {
    let start = sample_at(xs.y, y);
    let rise = sample_at(xs.z, y) - start;
    return vec2(start + t * rise, rise);
}

// The raster's value, in x, and its slopes per sample along x and y. The position is `cell + beyond`, of which only
// `cell` is whole. For the nearest sample, the host has added a half.
fn raster_at(cell: vec2<f32>, beyond: vec2<f32>) -> vec3<f32> {
    let axes = raster_axes();
    let whole = floor(beyond);
    let t = beyond - whole;
    let xs = taps(cell.x + whole.x, axes.last.x, axes.period.x, axes.fold.x);
    let ys = taps(cell.y + whole.y, axes.last.y, axes.period.y, axes.fold.y);
    if INTERPOLATION == CUBIC {
        let a = spline_along_x(xs, ys.x, t.x);
        let b = spline_along_x(xs, ys.y, t.x);
        let c = spline_along_x(xs, ys.z, t.x);
        let d = spline_along_x(xs, ys.w, t.x);
        let along_y = spline(vec4(a.x, b.x, c.x, d.x), t.y);
        return vec3(clamp(along_y.x, -LARGEST, LARGEST), spline(vec4(a.y, b.y, c.y, d.y), t.y).x, along_y.y);
    }
    if INTERPOLATION == LINEAR {
        let upper = line_along_x(xs, ys.y, t.x);
        let rise = line_along_x(xs, ys.z, t.x) - upper;
        return vec3(upper + t.y * rise, rise.x);
    }
    return vec3(sample_at(xs.y, ys.y), 0.0, 0.0);
}

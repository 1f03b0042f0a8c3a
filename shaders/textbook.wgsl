// The baseline of the benchmark: improved Perlin noise written as in Ken Perlin's reference implementation,
// with one texel for each invocation and a table of 512 entries. It computes the same noise as
// the tuned kernels.

override DIMS: u32;
override WARPED: bool;

struct Octave {
    // xyz is the octave's offset, in its own cells, and w is its frequency.
    shift: vec4<f32>,
    weight: f32,
}

struct Parameters {
    size: vec3<u32>,
    serial: u32,
    // The position of the band's first texel, in texels.
    corner: vec3<f32>,
    scale: f32,
    warp_octaves: u32,
    octaves: u32,
    // The octaves of the warp field for x, then those of the warp field for y, then the main octaves.
    series: array<Octave, 16>,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;
@group(0) @binding(1) var<storage> p: array<u32, 512>;
@group(0) @binding(2) var<storage, read_write> values: array<f32>;
@group(0) @binding(3) var<storage, read_write> status: Status;

fn grad(hash: u32, d: vec3<f32>) -> f32 {
    let h = hash & 15u;
    let u = select(d.y, d.x, h < 8u);
    let v = select(select(d.z, d.x, h == 12u || h == 14u), d.y, h < 4u);
    return select(-u, u, (h & 1u) == 0u) + select(-v, v, (h & 2u) == 0u);
}

// One octave of improved Perlin noise in 2 or 3 dimensions. Takes a point in cells, and repeats
// every 256 cells.
// Returns a value within 1 of zero in 2D, and within 1.04 in 3D.
fn noise(point: vec3<f32>) -> f32 {
    let cell = vec3<u32>(vec3<i32>(floor(point)) & vec3(255));
    let d = point - floor(point);
    let fade = d * d * d * (d * (d * 6.0 - 15.0) + 10.0);
    let a = p[cell.x] + cell.y;
    let b = p[cell.x + 1u] + cell.y;
    let corners = vec4(p[a], p[b], p[a + 1u], p[b + 1u]) + cell.z;
    let near = side(corners, d, fade);
    if DIMS == 2u {
        return near;
    }
    return mix(near, side(corners + 1u, d - vec3(0.0, 0.0, 1.0), fade), fade.z);
}

// Interpolates the four corners of one face of a cell along x and y. `d` runs from the face's first corner to
// the sampled point.
fn side(corners: vec4<u32>, d: vec3<f32>, fade: vec3<f32>) -> f32 {
    return mix(
        mix(grad(p[corners.x], d), grad(p[corners.y], d - vec3(1.0, 0.0, 0.0)), fade.x),
        mix(grad(p[corners.z], d - vec3(0.0, 1.0, 0.0)), grad(p[corners.w], d - vec3(1.0, 1.0, 0.0)), fade.x),
        fade.y,
    );
}

// The weighted sum of `count` octaves from `series[first]` on, at a point in cells of the field.
fn fbm(point: vec3<f32>, first: u32, count: u32) -> f32 {
    var sum = 0.0;
    for (var index = first; index < first + count; index++) {
        let octave = parameters.series[index];
        let q = point * octave.shift.w + octave.shift.xyz;
        sum += octave.weight * noise(vec3(q.xy, select(q.z, 0.0, DIMS == 2u)));
    }
    return sum;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let size = parameters.size;
    if id.x >= size.x {
        return;
    }
    var point = (parameters.corner + vec3<f32>(id)) / parameters.scale;
    let count = parameters.warp_octaves;
    if WARPED {
        point += vec3(fbm(point, 0u, count), fbm(point, count, count), 0.0);
    }
    values[(id.z * size.y + id.y) * size.x + id.x] = fbm(point, 2u * count, parameters.octaves);
    if all(id + 1u == size) {
        sign_pass(parameters.serial);
    }
}

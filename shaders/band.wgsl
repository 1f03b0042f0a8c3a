// The band that the kernel of a walk or a raster works on, and the functions that load and store its planes.

// A bit mask of the results to store: bit 0 for the value, and bits 1 to 3 for the derivatives along x,
// y and z.
override PARTS: u32;

// Takes the place of a plane's offset in `Band.displacement` when nothing moves that axis.
const NO_PLANE: u32 = 0xffffffffu;

struct Band {
    // The band's size in texels, along x, y and z.
    size: vec3<u32>,
    // The serial number that this pass gives to `sign_pass`.
    serial: u32,
    // The offsets in `planes` at which to store the value and the derivatives along x, y and z.
    parts: vec4<u32>,
    // The offsets in `planes` from which to load how far a formula moves each texel along x, y and z.
    displacement: vec3<u32>,
    // The number of rows that one invocation walks.
    walk_rows: u32,
    // The row stride of a plane, in floats.
    pitch: u32,
}

@group(0) @binding(0) var<uniform> band_uniform: Band;
// What the kernel reads besides planes, such as tables and positions.
@group(0) @binding(1) var<storage> inputs: array<u32>;
@group(0) @binding(2) var<storage, read_write> planes: array<f32>;
@group(0) @binding(3) var<storage, read_write> status: Status;

// A private copy of the uniform, which the kernel makes first, because some drivers reload a uniform at every use.
var<private> band: Band;

// The index of a texel in `planes`, in the plane that starts at offset `plane`. A plane holds one number for
// each texel of the band.
fn index_in(plane: u32, texel: vec3<u32>) -> u32 {
    return plane + (texel.z * band.size.y + texel.y) * band.pitch + texel.x;
}

// Loads a texel's displacement along one axis from the plane at offset `plane`, or gives 0 if there is none.
fn load(plane: u32, texel: vec3<u32>) -> f32 {
    if plane == NO_PLANE {
        return 0.0;
    }
    return planes[index_in(plane, texel)];
}

// Stores a leaf's value, which is in x, and its derivatives.
fn store_parts(texel: vec3<u32>, parts: vec4<f32>) {
    {% for part in [0, 1, 2, 3] %}
    if (PARTS & {{ 2 ** part }}u) != 0u {
        planes[index_in(band.parts[{{ part }}], texel)] = parts[{{ part }}];
    }
    {% endfor %}
}

// Marks the pass as run, if `last_texel`, the last texel of this invocation, is also the last of the band.
fn sign_off(last_texel: vec3<u32>) {
    if all(last_texel + 1u >= band.size) {
        sign_pass(band.serial);
    }
}

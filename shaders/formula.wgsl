// The kernel that runs a formula's operations, and looks up the noises among them that cannot be walked. One
// invocation computes COLUMNS by ROWS texels.
//
// The host generates the function `operations`, which loads and stores through the helpers here.

// The length of `parameters` in vec4s, which bounds the parameters that one kernel can read.
const PARAMETER_QUADS: u32 = 256u;

// A `Group` is GROUP adjacent texels of a row, which are loaded together. Wide loads pay on a software
// adapter, where each load is a loop over the SIMD lanes.
{% if COLUMNS > 1 %}
alias Group = vec4<f32>;
const GROUP: u32 = 4u;
{% else %}
alias Group = array<f32, 1>;
const GROUP: u32 = 1u;
{% endif %}

struct FormulaBand {
    // The number of texels that this pass computes, along x, y and z.
    size: vec3<u32>,
    // The serial number that this pass gives to `sign_pass`.
    serial: u32,
    // The stride in `inputs` from one of the formula's coordinates to the next, in floats.
    coordinate_stride: u32,
    // The row stride of `planes`, in floats. It is a multiple of four.
    pitch: u32,
    // Where those texels begin in a plane. It is zero, except that the last pass leaves out any margin. Its x is
    // a multiple of four.
    inset: vec2<u32>,
    // The rows in each slice of a plane, with any margin.
    plane_rows: u32,
    // Where the coordinates begin in `inputs`.
    coordinates_at: u32,
}

@group(0) @binding(0) var<uniform> band_uniform: FormulaBand;
// The values of the formula's coordinates, after whatever its noises need.
@group(0) @binding(1) var<storage> inputs: array<u32>;
// `planes` holds the intermediate results that pass between kernels, and `outputs` the results of
// the whole tape.
@group(0) @binding(2) var<storage, read_write> planes: array<Group>;
@group(0) @binding(3) var<storage, read_write> status: Status;
@group(0) @binding(7) var<uniform> parameters: array<vec4<f32>, PARAMETER_QUADS>;
@group(0) @binding(8) var<storage, read_write> outputs: array<f32>;

// A private copy of the uniform, because some drivers reload a uniform at every use.
var<private> band: FormulaBand;

// The index in `planes` of the group that holds the texel at `place`, which counts from the margin's corner.
fn group_at(plane: u32, place: vec2<u32>, slice: u32) -> u32 {
    return (((plane * band.size.z + slice) * band.plane_rows + place.y) * band.pitch + place.x) / GROUP;
}

// The x of an invocation's column, clamped to the band's last column to avoid a branch. A clamped column or
// group may compute garbage, so stores go from right to left and the valid result is written last.
fn column_of(top: vec3<u32>, column: u32) -> u32 {
    return min(top.x + column, band.size.x - 1u);
}

fn group_in(plane: u32, first: vec3<u32>, group: u32) -> u32 {
    return group_at(plane, vec2(column_of(first, group * GROUP), first.y) + band.inset, first.z);
}

// The index of the group that lies `offset` texels from `first`, clamped to the plane.
fn neighbour_group_in(plane: u32, first: vec3<u32>, offset: vec2<i32>) -> u32 {
    let place = vec2<u32>(max(vec2<i32>(first.xy + band.inset) + offset, vec2(0)));
    return group_at(plane, min(place, vec2(band.pitch, band.plane_rows) - 1u), first.z);
}

fn output_in(plane: u32, first: vec3<u32>, column: u32) -> u32 {
    return ((plane * band.size.z + first.z) * band.size.y + first.y) * band.size.x + column_of(first, column);
}

// The value of the formula's coordinate `number`, at the texel `along` of the band on that coordinate's axis.
fn coordinate(number: u32, along: u32) -> f32 {
    return bitcast<f32>(inputs[band.coordinates_at + number * band.coordinate_stride + along]);
}

// A workgroup is one invocation high, so y and z come from the workgroup's id, which a driver
// knows is uniform.
@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    band = band_uniform;
    // An invocation beyond the band repeats the work of the last one within it. After an early return, a
    // software adapter would load each parameter once for every lane.
    let top = vec3(min(id.x, (band.size.x - 1u) / COLUMNS) * COLUMNS, group.y * ROWS, group.z);
    let end = min(top.y + ROWS, band.size.y);
    operations(top, end);
    if all(vec3(top.x + COLUMNS, end, top.z + 1u) >= band.size) {
        sign_pass(band.serial);
    }
}

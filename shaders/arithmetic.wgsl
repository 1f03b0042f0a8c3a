// The kernel that runs a formula's operations between its noises. One invocation has COLUMNS by ROWS texels.
//
// The host writes `operations`, which reads and writes through the functions here.

// The most parameters that one kernel reads, in fours.
const PARAMETER_QUADS: u32 = 256u;

// Neighbours in a row that are loaded together. A software adapter loops over its lanes for each load.
{% if COLUMNS > 1 %}
alias Group = vec4<f32>;
const GROUP: u32 = 4u;
{% else %}
alias Group = array<f32, 1>;
const GROUP: u32 = 1u;
{% endif %}

// A group as it lies in `planes`. In that loop, a word of 64 bits costs no more than one of 32.
{% if COLUMNS > 1 and WORD_BITS == 64 %}
alias Words = vec2<u64>;

fn group_of(words: Words) -> Group {
    return bitcast<vec4<f32>>(vec4(vec2<u32>(words), vec2<u32>(words >> vec2(32u))).xzyw);
}

fn words_of(group: Group) -> Words {
    let bits = bitcast<vec4<u32>>(group);
    return Words(bits.xz) | (Words(bits.yw) << vec2(32u));
}
{% else %}
alias Words = Group;

fn group_of(words: Words) -> Group {
    return words;
}

fn words_of(group: Group) -> Words {
    return group;
}
{% endif %}

struct Stage {
    // Texels along x, y and z.
    size: vec3<u32>,
    // The number that this pass signs with.
    serial: u32,
    // The entries that each coordinate has in `coordinates`.
    coordinate_stride: u32,
    // Numbers from one row of `planes` to the next, which is a multiple of four.
    pitch: u32,
}

@group(0) @binding(0) var<uniform> stage_uniform: Stage;
@group(0) @binding(1) var<uniform> parameters: array<vec4<f32>, PARAMETER_QUADS>;
@group(0) @binding(2) var<storage> coordinates: array<f32>;
// What the kernels hand to each other, and the outputs of the whole tape.
@group(0) @binding(3) var<storage, read_write> planes: array<Words>;
@group(0) @binding(4) var<storage, read_write> outputs: array<f32>;
@group(0) @binding(5) var<storage, read_write> status: Status;

// A copy, because some drivers load a uniform anew at every use.
var<private> stage: Stage;

fn row_in(plane: u32, texel: vec3<u32>) -> u32 {
    return (plane * stage.size.z + texel.z) * stage.size.y + texel.y;
}

// A column or a group beyond the edge falls on the last one, which spares a branch. Its numbers mean
// nothing, so stores go from right to left.
fn column_of(top: vec3<u32>, column: u32) -> u32 {
    return min(top.x + column, stage.size.x - 1u);
}

fn group_in(plane: u32, first: vec3<u32>, group: u32) -> u32 {
    return (row_in(plane, first) * stage.pitch + column_of(first, group * GROUP)) / GROUP;
}

fn output_in(plane: u32, first: vec3<u32>, column: u32) -> u32 {
    return row_in(plane, first) * stage.size.x + column_of(first, column);
}

// Coordinate `number`, this far along its axis in the band.
fn coordinate(number: u32, along: u32) -> f32 {
    return coordinates[number * stage.coordinate_stride + along];
}

// A workgroup is one row high, so its own id tells a driver that y and z are the same throughout.
@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    stage = stage_uniform;
    let top = vec3(id.x * COLUMNS, group.y * ROWS, group.z);
    if top.x >= stage.size.x {
        return;
    }
    let end = min(top.y + ROWS, stage.size.y);
    operations(top, end);
    if all(vec3(top.x + COLUMNS, end, top.z + 1u) >= stage.size) {
        sign_pass(stage.serial);
    }
}

// The separable kernel for Perlin and value noise: one invocation walks down ROWS texels of a column.
//
// At a fixed x, z and w, an octave within one cell is a + b y + fade(y) (c + d y). The four numbers
// are found once a cell, and a texel then costs a few multiply-adds. Warp fields are walked too;
// only the warped octaves are looked up texel by texel.
//
// The host declares ROWS and unrolls each loop over `row`, so that the arrays stay in registers.

alias Column = array<f32, ROWS>;

// One octave down the column that begins at `top`.
fn walk(codes: Codes, top: vec3<u32>, index: u32) -> Column {
    let octave = octave_at(index);
    var place = grid_place(top, index);
    let column = column_hashes(place, octave);
    let weight_x = fade(place.fraction.x);
    place.fraction.y = 0.0;

    var values: Column;
    var start = 0u;
    loop {
        // A row's third word is the next row in another cell.
        let quad = marks[index * band.marks + top.y + start];
        place.cell.y = i32(quad.x);
        let corners = face(codes, place, column, octave);
        let level = 0.5 * edges(corners.value, weight_x);
        let rise = 0.5 * edges(corners.along_y, weight_x);
        for (var row = 0u; row < ROWS; row++) {
            let y = uniform_mark(index, top.y + row).fraction;
            let value = level.x + rise.x * y + fade(y) * (level.y - level.x + (rise.y - rise.x) * y);
            values[row] = select(values[row], value, row >= start);
        }
        start = quad.z;
        if start >= ROWS {
            break;
        }
    }
    return values;
}

// The field that moves `axis`. Its weights include the strength of the warp.
fn walk_warp_field(top: vec3<u32>, axis: u32) -> Column {
    var sums: Column;
    if axis < WARP_AXES {
        let count = field.settings.warp_octaves;
        for (var index = axis * count; index < (axis + 1u) * count; index++) {
            let values = walk(Codes(WARP_MEANING, WARP_CODES_AT, WARP_SQUARES_AT), top, index);
            let weight = field.octaves[index].weight;
            for (var row = 0u; row < ROWS; row++) {
                sums[row] += weight * values[row];
            }
        }
    }
    return sums;
}

// One octave at the texels of the column, each displaced by so many cells along x, y and z.
fn look_up(codes: Codes, top: vec3<u32>, index: u32, x: Column, y: Column, z: Column) -> Column {
    let octave = octave_at(index);
    var place = grid_place(top, index);
    var values: Column;
    for (var row = 0u; row < ROWS; row++) {
        let mark = uniform_mark(index, top.y + row);
        place.cell.y = i32(mark.cell);
        place.fraction.y = mark.fraction;
        let cells = vec4(vec3(x[row], y[row], z[row]) * octave.frequency.xyz, 0.0);
        values[row] = blended_noise(codes, moved(place, cells, octave), octave).value;
    }
    return values;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    let top = vec3(id.x, group.y * ROWS, group.z);
    if top.x >= band.size.x {
        return;
    }
    var x: Column;
    var y: Column;
    var z: Column;
    if WARPED {
        x = walk_warp_field(top, 0u);
        y = walk_warp_field(top, 1u);
        z = walk_warp_field(top, 2u);
    }

    let codes = Codes(MEANING, CODES_AT, SQUARES_AT);
    var sums: array<Sum, ROWS>;
    for (var row = 0u; row < ROWS; row++) {
        sums[row] = empty_sum();
    }
    for (var index = field.settings.first_main_octave; index < field.settings.octaves; index++) {
        var values: Column;
        if WARPED {
            values = look_up(codes, top, index, x, y, z);
        } else {
            values = walk(codes, top, index);
        }
        let weight = field.octaves[index].weight;
        for (var row = 0u; row < ROWS; row++) {
            sums[row] = add_octave(sums[row], Sample(values[row], vec3(0.0)), weight);
        }
    }

    let first = value_index(top);
    for (var row = 0u; row < ROWS; row++) {
        if top.y + row < band.size.y {
            planes[first + row * band.size.x] = finish(sums[row]).value;
        }
    }
    sign_off(top + vec3(0u, ROWS - 1u, 0u));
}

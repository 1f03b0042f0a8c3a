// Lets a formula's kernel evaluate a noise of any kind, at one texel and after any displacement.

// Whether the band is a list of points rather than a grid.
override POINTS: bool;

alias Point = vec3<u32>;

fn position_of(texel: Point, octave: u32) -> Position {
    if !POINTS {
        return grid_position(texel, row_coord(texel.y, octave), octave);
    }
    let x = octave * DIMS;
    return position_from(
        column_coord(x, texel.x), column_coord(x + 1u, texel.x), column_coord(x + 2u, texel.x), column_coord(x + 3u, texel.x),
    );
}

// The value and the derivatives of the pass's noise number `noise`, after a formula has moved it by `cells`. They are
// zero unless it `is_needed`. The clamp keeps a driver from fusing its last operation with the formula's next one.
fn look_up(noise: u32, is_needed: bool, texel: vec3<u32>, cells: vec3<f32>) -> vec4<f32> {
    current = noises[noise];
    var dual: Dual;
    if is_needed {
        dual = field_at(texel + vec3(band.inset, 0u), cells);
    }
    return clamp(vec4(dual.value, dual.derivative), vec4(-LIMIT), vec4(LIMIT));
}

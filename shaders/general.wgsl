// The general kernel: one invocation evaluates one texel, of any recipe.

// Whether the band is a list of points rather than a grid.
override POINTS: bool;

alias Point = vec3<u32>;

fn position_of(texel: Point, octave: u32) -> Position {
    if !POINTS {
        return grid_position(texel, octave);
    }
    let x = octave * DIMS * band.size.x + texel.x;
    return position_from(columns[x], columns[x + band.size.x], columns[x + 2u * band.size.x], columns[x + 3u * band.size.x]);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) texel: vec3<u32>) {
    begin();
    if texel.x >= band.size.x {
        return;
    }
    var cells = vec3(0.0);
    if DISPLACED {
        cells = vec3(load(band.displacement.x, texel), load(band.displacement.y, texel), load(band.displacement.z, texel));
    }
    store(texel, field_at(texel, cells));
    sign_off(texel);
}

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

// Loads a texel's displacement along one axis from the plane at offset `plane`, or gives 0 if there is none.
fn load(plane: u32, texel: Point) -> f32 {
    if plane == NO_PLANE {
        return 0.0;
    }
    return planes[index_in(plane, texel)];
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

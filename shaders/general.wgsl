// The general kernel: one invocation evaluates one texel, of any recipe.

// Whether the band is a list of points rather than a grid.
override POINTS: bool;
// Whether the derivatives are stored.
override DERIVATIVES: bool;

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
    let noise = field_at(texel);
    let index = value_index(texel);
    planes[index] = noise.value;
    if DERIVATIVES {
        let plane = band.size.x * band.size.y * band.size.z;
        planes[index + plane] = noise.derivative.x;
        planes[index + 2u * plane] = noise.derivative.y;
        planes[index + 3u * plane] = noise.derivative.z;
    }
    sign_off(texel);
}

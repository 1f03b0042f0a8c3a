// The kernel of a leaf that reads a raster. One invocation evaluates one texel.

// Whether the band is a list of points rather than a grid.
override POINTS: bool;
// Whether a formula moves the texels.
override DISPLACED: bool;

@group(0) @binding(4) var<uniform> axes: RasterAxes;
@group(0) @binding(5) var samples: texture_2d<f32>;

// A position along one axis of the raster.
struct RasterCoord {
    cell: f32,
    fraction: f32,
}

// `inputs` has the position of each column along x, and then that of each row along y. Each point has one of both.
fn coord_at(index: u32) -> RasterCoord {
    return RasterCoord(bitcast<f32>(inputs[2u * index]), bitcast<f32>(inputs[2u * index + 1u]));
}

fn raster_axes() -> RasterAxes {
    return axes;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) texel: vec3<u32>) {
    band = band_uniform;
    if texel.x >= band.size.x {
        return;
    }
    let x = coord_at(texel.x);
    let y = coord_at(band.size.x + select(texel.y, texel.x, POINTS));
    var beyond = vec2(x.fraction, y.fraction);
    if DISPLACED {
        beyond += vec2(load(band.displacement.x, texel), load(band.displacement.y, texel));
    }
    store_parts(texel, vec4(raster_at(vec2(x.cell, y.cell), beyond), 0.0));
    sign_off(texel);
}

// The walk of Perlin and value noise. At a fixed x, z and w, an octave within one cell is
// a + b y + fade(y) (c + d y), and its derivative along x has the same form.

// The numbers a, c, b and d from the heights and the rises of a cell's top and bottom.
fn terms_of(height: vec2<f32>, rise: vec2<f32>) -> vec4<f32> {
    return vec4(height.x, height.y - height.x, rise.x, rise.y - rise.x);
}

// Whether the weight goes into the four numbers. An octave that is folded gets it afterwards.
fn weighs_early() -> bool {
    return WARPED || FRACTAL == FBM;
}

fn enter(track: Track, position: Position) -> Cell {
    var codes = basis_codes();
    if WARPED {
        codes = warp_codes();
    }
    let corners = face(codes, position, track.hashes, track.octave);
    let weight = 0.5 * select(1.0, track.octave.weight, weighs_early());
    let x = fade(position.fraction.x);
    let slope = fade_derivative(position.fraction.x);
    var cell: Cell;
    cell.terms = terms_of(edges(corners.value, x), edges(corners.along_y, x)) * weight;
    cell.slopes = terms_of(
        edges(corners.along_x, x) + slope * (corners.value.yw - corners.value.xz),
        slope * (corners.along_y.yw - corners.along_y.xz),
    ) * (weight * track.octave.frequency.x);
    return cell;
}

fn within(cell: Cell, octave: Octave, y: f32) -> Found {
    let ends = fma(cell.terms.zw, vec2(y), cell.terms.xy);
    let slopes = fma(cell.slopes.zw, vec2(y), cell.slopes.xy);
    let weight = fade(y);
    let along_y = fma(fade_derivative(y), ends.y, fma(weight, cell.terms.w, cell.terms.z));
    let derivative = vec3(fma(weight, slopes.y, slopes.x), along_y * octave.frequency.y, 0.0);
    return Found(Dual(fma(weight, ends.y, ends.x), derivative), select(octave.weight, 1.0, weighs_early()), true);
}

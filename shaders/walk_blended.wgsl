// `enter` and `within` for walking Perlin and value noise. At a fixed x, z and w, an octave within one cell
// is a + b y + fade(y) (c + d y), and its derivative along x has the same form.

// The coefficients, in the order (a, c, b, d). The cell's top and bottom edge each contribute a linear
// function of y. `height` holds the values of those two functions at y = 0, and `rise` their slopes.
fn terms_of(height: vec2<f32>, rise: vec2<f32>) -> vec4<f32> {
    return vec4(height.x, height.y - height.x, rise.x, rise.y - rise.x);
}

// Whether `enter` multiplies the octave's weight into the coefficients. Every fractal but fBM transforms a
// main octave's value first, so there the weight is applied afterwards.
fn weighs_early() -> bool {
    return WARPED || FRACTAL == FBM;
}

// Computes a column's coefficients for the cell whose top is at `position`: those of the value in `terms`,
// and those of the derivative along x in `slopes`.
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

// Evaluates the octave at the fraction `y`, in 0..1, of an entered cell. Returns the value of
// `blended_noise`, and its derivatives along x and y per cell of the field. They are already
// weighted if `weighs_early`.
fn within(cell: Cell, octave: Octave, y: f32) -> Found {
    let ends = fma(cell.terms.zw, vec2(y), cell.terms.xy);
    let slopes = fma(cell.slopes.zw, vec2(y), cell.slopes.xy);
    let weight = fade(y);
    let along_y = fma(fade_derivative(y), ends.y, fma(weight, cell.terms.w, cell.terms.z));
    let derivative = vec3(fma(weight, slopes.y, slopes.x), along_y * octave.frequency.y, 0.0);
    return Found(Dual(fma(weight, ends.y, ends.x), derivative), select(octave.weight, 1.0, weighs_early()), true);
}

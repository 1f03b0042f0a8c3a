// `enter` and `within` for walking 2D simplex noise. Between two rows of the lattice, only two vertices of
// each row are close enough to affect a column.

// Loads the codes of the four vertices that affect the column into the bytes of `codes.x`. `terms.xy` gets
// the column's distance from the left vertex of the top and of the bottom row, in cells.
fn enter(track: Track, position: Position) -> Cell {
    let octave = track.octave;
    // The vertices of odd rows are offset by half a cell along x.
    let stagger = 0.5 * vec2<f32>((vec2(indices(position.cell, octave).y) + vec2(0u, 1u)) & vec2(1u));
    let steps = floor(position.fraction.x - stagger);
    let top = codes_around(wrap_once(position.cell + vec4(i32(steps.x), 0, 0, 0), octave), octave);
    let bottom = codes_around(wrap_once(position.cell + vec4(i32(steps.y), 0, 0, 0), octave), octave);
    var cell: Cell;
    cell.codes.x = top.x | (top.y << 8u) | (bottom.z << 16u) | (bottom.w << 24u);
    cell.terms = vec4(position.fraction.x - (steps + stagger), 0.0, 0.0);
    return cell;
}

// Evaluates the octave at the fraction `y`, in 0..1, of an entered cell. Returns an unweighted value in
// -1..1, and no derivatives.
fn within(cell: Cell, octave: Octave, y: f32) -> Found {
    let across = cell.terms.xxyy - vec4(0.0, 1.0, 0.0, 1.0);
    let along = y - vec4(0.0, 0.0, 1.0, 1.0);
    let codes = vec4(cell.codes.x) >> vec4(0u, 8u, 16u, 24u);
    let plane = signed_nibbles(codes >> vec4(4u)) * across + signed_nibbles(codes) * along;
    let inside = max(SIMPLEX_RADIUS_SQUARED - across * across - along * along, vec4(0.0));
    let squared = inside * inside;
    return Found(Dual(SIMPLEX_SCALE * dot(squared * squared, plane), vec3(0.0)), octave.weight, true);
}

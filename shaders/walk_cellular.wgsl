// `enter` and `within` for walking 2D cellular noise. They search only the 3x3 cells around a texel, and
// leave unsettled the few texels that need a wider search.

// Loads the hashes of the 3x3 cells around `position` into `codes`. `terms.x` gets the column's offset from
// the centre of its cell, in cells.
fn enter(track: Track, position: Position) -> Cell {
    var cell: Cell;
    cell.codes = neighbourhood(position.cell, track.octave);
    cell.terms.x = position.fraction.x - 0.5;
    return cell;
}

// Evaluates the octave at the fraction `y`, in 0..1, of an entered cell. If the result is settled, it has the
// value that `basis` gives.
fn within(cell: Cell, octave: Octave, y: f32) -> Found {
    let off_centre = vec3(cell.terms.x, y - 0.5, 0.0);
    var nearest = nothing_found();
    {% for row in range(3) %} {% for column in range(3) %}
        nearest = nearer(nearest, feature_point(
            (cell.codes[{{ row }}] >> {{ 8 * column }}u) & 255u,
            off_centre - vec3({{ column - 1 }}.0, {{ row - 1 }}.0, 0.0),
        ));
    {% endfor %} {% endfor %}
    return Found(cell_value(nearest), octave.weight, is_settled(nearest, off_centre, 1));
}

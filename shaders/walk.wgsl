// The separable kernel, which is the fast path for noise on a grid. One invocation walks down
// columns of texels. Along z, a dispatch covers the slices of one noise after another.
//
// An octave's hashes and gradients are loaded once, when the walk enters a cell, and the texels within that
// cell need no further load. Each kind of noise supplies `enter` and `within` for those two steps. The host
// lists the rows at which each octave enters a cell, so every branch here is uniform.
//
// The host declares three counts. This file is a template that unrolls the loops over them, because an array
// that a driver leaves indexed by a loop counter goes to scratch memory rather than registers.
// - WALKED octaves come first. They are the coarse main octaves, or the first tier of the warp.
// - UNROLLED main octaves follow. They are looked up texel by texel, but their tracks stay in registers.
// - COLUMNS adjacent columns belong to one invocation, and share the work that depends only on y.

// Whether the tracks of the walked octaves stay in registers, rather than being reloaded for each cell.
override KEEPS_TRACKS: bool;
// Whether the pass has only one noise. Its settings are then at constant addresses, which a software adapter loads faster.
override LONE: bool;
// Whether there is more than one tier of warp.
override NESTED: bool;
// Whether any main octave is neither walked nor unrolled. Such octaves are looked up in an ordinary loop.
override LEFT_OVER: bool;

// Whether `within` can leave a texel unsettled, which means that `field_at` must evaluate it again after the
// walk. A walk then has at most 32 rows, because one u32 has a bit for each.
override UNSETTLED: bool;

// What `enter` computes for one column in one cell, and `within` reads. Each kind of noise gives the members
// its own meaning, and those that it leaves unused are compiled away.
struct Cell {
    terms: vec4<f32>,
    slopes: vec4<f32>,
    codes: vec3<u32>,
}

// The result of `within`: one walked octave at one texel.
struct Found {
    // The octave's value, and its derivatives per cell of the field.
    noise: Dual,
    // The weight still to be applied to `noise`. It is 1 if `enter` has applied the octave's weight already.
    weight: f32,
    // False if `noise` may be wrong, so that the texel must be evaluated again.
    is_settled: bool,
}

// The data of one octave that is constant down a column. The y of `position` is replaced before each use.
struct Track {
    octave: Octave,
    position: Position,
    hashes: vec2<u32>,
}

// The consecutive rows that lie in one cell of one octave.
// Row r of the band is at the fraction start + (r + lead) * row_step. The sum r + lead counts from the cell's
// first row wherever the walk began, so separately baked chunks join bit for bit.
struct CellRun {
    start: f32,
    lead: f32,
}

alias Point = vec3<u32>;

fn fraction_at(row: u32, cell_run: CellRun, octave: Octave) -> f32 {
    return fma(f32(i32(row)) + cell_run.lead, octave.row_step, cell_run.start);
}

// A walked octave can be looked up only if UNSETTLED.
fn position_of(texel: Point, octave: u32) -> Position {
    return grid_position(texel, row_coord(texel.y, octave), octave);
}

// The `max` changes no derivative. It does for them what the clamp in `finish` does for the value.
fn store(texel: Point, noise: Dual) {
    store_parts(texel, vec4(noise.value, max(noise.derivative, vec3(-3e38))));
}

// The texel that lies `column` to the right of `texel`. A column beyond the band's edge is clamped to the
// last one, and is not stored.
fn in_column(texel: Point, column: u32) -> Point {
    return vec3(min(texel.x + column, band.size.x - 1u), texel.yz);
}

fn track_of(top: Point, index: u32, octave: Octave) -> Track {
    let position = grid_position(top, Coord(), index);
    return Track(octave, position, column_hashes(position, octave));
}

// Calls `enter` at the top of the cell `cell_y` in the track's column.
fn enter_at(track: Track, cell_y: u32) -> Cell {
    var position = track.position;
    position.cell.y = i32(cell_y);
    position.fraction.y = 0.0;
    return enter(track, position);
}

fn either(old: Cell, entered: Cell, is_entered: bool) -> Cell {
    return Cell(
        select(old.terms, entered.terms, is_entered),
        select(old.slopes, entered.slopes, is_entered),
        select(old.codes, entered.codes, is_entered),
    );
}

// Evaluates one unrolled octave in the track's column, at the y that `coord` gives. Returns its unweighted
// value, and its derivatives per cell of the field.
fn look_up(track: Track, coord: Coord, displacement: Displacement) -> Dual {
    var position = track.position;
    position.cell.y = i32(coord.cell);
    position.fraction.y = coord.fraction;
    let noise = basis(basis_codes(), displaced(position, track.octave, displacement), track.octave);
    return chained(noise, track.octave, displacement);
}

@compute @workgroup_size(WORKGROUP)
fn main(
    @builtin(global_invocation_id) id: vec3<u32>,
    @builtin(workgroup_id) group: vec3<u32>,
    @builtin(num_workgroups) groups: vec3<u32>,
) {
    band = band_uniform;
    current = noises[select(group.z / band.size.z, 0u, LONE)];
    current.first_octave = select(current.first_octave, 0u, LONE);
    band.parts = current.parts;
    let top = vec3(id.x * COLUMNS, group.y * band.walk_rows, group.z % band.size.z);
    var entry_at = coords[current.walks_at + group.y].x;
    if top.x >= band.size.x {
        return;
    }
    let end = min(top.y + band.walk_rows, band.size.y);
    let first_unrolled = select(WALKED, current.settings.first_main_octave, WARPED);
    var tracks: array<array<Track, COLUMNS>, WALKED + UNROLLED>;
    {% for turn in range(WALKED) %} { const slot = {{ turn }}u;
        let octave = octave_at(slot);
        {% for turn in range(COLUMNS) %} { const column = {{ turn }}u;
            tracks[slot][column] = track_of(in_column(top, column), slot, octave);
        } {% endfor %}
    } {% endfor %}
    {% for turn in range(UNROLLED) %} { const slot = {{ turn }}u;
        let octave = octave_at(first_unrolled + slot);
        {% for turn in range(COLUMNS) %} { const column = {{ turn }}u;
            tracks[WALKED + slot][column] = track_of(in_column(top, column), first_unrolled + slot, octave);
        } {% endfor %}
    } {% endfor %}

    var cell_runs: array<CellRun, WALKED>;
    var cells: array<array<Cell, COLUMNS>, WALKED>;
    // A bit mask of the rows whose texel is unsettled, with the walk's top row in bit 0.
    var unsettled = 0u;
    var texel = top;
    // The row (x) and the octave (y) at which the walk next enters a cell. On the top row, every octave does.
    var next = vec2(top.y, 0u);
    loop {
        loop {
            // x is the cell, and y and z are the bits of a `CellRun`.
            // w is the next entry, as (row << 8) | octave.
            let entry = coords[entry_at];
            entry_at++;
            let cell_run = CellRun(bitcast<f32>(entry.y), bitcast<f32>(entry.z));
            {% for turn in range(COLUMNS) %} { const column = {{ turn }}u;
                var track = tracks[0][column];
                if KEEPS_TRACKS {
                    {% for turn in range(WALKED) %} { const slot = {{ turn }}u;
                        if slot == next.y {
                            track = tracks[slot][column];
                        }
                    } {% endfor %}
                } else {
                    track = track_of(in_column(top, column), next.y, octave_at(next.y));
                }
                let entered = enter_at(track, entry.x);
                {% for turn in range(WALKED) %} { const slot = {{ turn }}u;
                    cells[slot][column] = either(cells[slot][column], entered, slot == next.y);
                } {% endfor %}
            } {% endfor %}
            {% for turn in range(WALKED) %} { const slot = {{ turn }}u;
                if slot == next.y {
                    cell_runs[slot] = cell_run;
                }
            } {% endfor %}
            next = vec2(entry.w >> 8u, entry.w & 255u);
            continuing {
                break if next.x > texel.y;
            }
        }

        loop {
            {% for turn in range(COLUMNS) %} { const column = {{ turn }}u;
                let here = in_column(texel, column);
                var displacement: Displacement;
                var sum = empty_sum();
                {% for turn in range(WALKED) %} { const slot = {{ turn }}u;
                    let octave = tracks[slot][0].octave;
                    let y = fraction_at(texel.y, cell_runs[slot], octave);
                    let found = within(cells[slot][column], octave, y);
                    if WARPED {
                        displacement.cells[slot * WARP_AXES / WALKED] += found.noise.value;
                    } else {
                        sum = add_octave(sum, found.noise, found.weight);
                    }
                    if UNSETTLED {
                        unsettled |= u32(!found.is_settled) << (texel.y - top.y);
                    }
                } {% endfor %}
                if NESTED {
                    displacement = warp_from(1u, here, displacement);
                }
                {% for turn in range(UNROLLED) %} { const slot = {{ turn }}u;
                    let track = tracks[WALKED + slot][column];
                    let noise = look_up(track, row_coord(texel.y, first_unrolled + slot), displacement);
                    sum = add_octave(sum, noise, track.octave.weight);
                } {% endfor %}
                if LEFT_OVER {
                    sum = sum_from(first_unrolled + UNROLLED, here, displacement, sum);
                }
                if here.x == top.x + column {
                    store(here, finish(sum));
                }
            } {% endfor %}
            texel.y++;
            continuing {
                break if texel.y >= next.x;
            }
        }
        continuing {
            break if texel.y >= end;
        }
    }
    // Unsettled texels are evaluated again here and not in the loop above, where a branch would be slow on a
    // software adapter even when it is not taken.
    if UNSETTLED {
        for (; unsettled != 0u; unsettled &= unsettled - 1u) {
            let here = top + vec3(0u, firstTrailingBit(unsettled), 0u);
            store(here, field_at(here, vec3(0.0)));
        }
    }
    if group.z + 1u == groups.z {
        sign_off(vec3(in_column(top, COLUMNS - 1u).x, end - 1u, top.z));
    }
}

// The separable kernel for Perlin and value noise: one invocation walks down columns of texels.
//
// At a fixed x, z and w, an octave within one cell is a + b y + fade(y) (c + d y). The four numbers
// are found when the walk enters the cell, and a texel then costs a few multiply-adds and no load.
// The host lists the rows at which each octave enters a cell, so every branch here is uniform.
//
// The host declares three counts. This file is a template that writes out the loops over them, because
// an array that a driver leaves indexed by a counter goes to scratch memory rather than registers.
// - WALKED octaves come first. They are the coarse main octaves, or the first tier of the warp.
// - HELD main octaves follow. They are looked up, with all that a column shares kept in registers.
// - COLUMNS side by side share the work on y.

// Whether the tracks of the walked octaves are kept, rather than loaded for each cell.
override KEEPS_TRACKS: bool;
// Whether there is more than one tier of warp.
override NESTED: bool;
// Whether any main octave is neither walked nor held.
override LEFT_OVER: bool;

// What stays the same down a column, in one octave.
struct Track {
    octave: Octave,
    position: Position,
    hashes: vec2<u32>,
}

// The rows of one octave within one cell. Row r lies at the fraction start + (r + lead) * row_step,
// which counts from the cell's first row wherever the walk began, so chunks join to the bit.
struct CellRun {
    start: f32,
    lead: f32,
}

alias Point = vec3<u32>;

fn position_of(texel: Point, octave: u32) -> Position {
    return grid_position(texel, octave);
}

// A column beyond the edge repeats the last one, and is not stored.
fn in_column(texel: Point, column: u32) -> Point {
    return vec3(min(texel.x + column, band.size.x - 1u), texel.yz);
}

fn track_of(top: Point, index: u32, octave: Octave) -> Track {
    let position = grid_position(top, index);
    return Track(octave, position, column_hashes(position, octave));
}

// Whether the weight goes into the four numbers. An octave that is folded gets it afterwards.
fn weighs_early() -> bool {
    return WARPED || FRACTAL == FBM;
}

// The numbers a, c, b and d in the cell `cell_y` of a track.
fn enter(track: Track, cell_y: u32) -> vec4<f32> {
    var position = track.position;
    position.cell.y = i32(cell_y);
    position.fraction.y = 0.0;
    var codes = basis_codes();
    if WARPED {
        codes = warp_codes();
    }
    let corners = face(codes, position, track.hashes, track.octave);
    let height = edges(corners.value, fade(position.fraction.x));
    let rise = edges(corners.along_y, fade(position.fraction.x));
    return vec4(height.x, height.y - height.x, rise.x, rise.y - rise.x) * (0.5 * select(1.0, track.octave.weight, weighs_early()));
}

fn look_up(track: Track, coord: Coord, displacement: Displacement) -> Dual {
    var position = track.position;
    position.cell.y = i32(coord.cell);
    position.fraction.y = coord.fraction;
    return blended_noise(basis_codes(), displaced(position, track.octave, displacement), track.octave);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    begin();
    let top = vec3(id.x * COLUMNS, group.y * band.walk_rows, group.z);
    if top.x >= band.size.x {
        return;
    }
    let end = min(top.y + band.walk_rows, band.size.y);
    let first_held = select(WALKED, settings.first_main_octave, WARPED);
    var tracks: array<array<Track, COLUMNS>, WALKED + HELD>;
    {% for turn in range(WALKED) %} { const slot = {{ turn }}u;
        let octave = octave_at(slot);
        {% for turn in range(COLUMNS) %} { const column = {{ turn }}u;
            tracks[slot][column] = track_of(in_column(top, column), slot, octave);
        } {% endfor %}
    } {% endfor %}
    {% for turn in range(HELD) %} { const slot = {{ turn }}u;
        let octave = octave_at(first_held + slot);
        {% for turn in range(COLUMNS) %} { const column = {{ turn }}u;
            tracks[WALKED + slot][column] = track_of(in_column(top, column), first_held + slot, octave);
        } {% endfor %}
    } {% endfor %}

    var cell_runs: array<CellRun, WALKED>;
    var terms: array<array<vec4<f32>, COLUMNS>, WALKED>;
    var texel = top;
    // The row and the octave of the next entry into a cell. At the top, every octave has one.
    var next = vec2(top.y, 0u);
    loop {
        loop {
            // The cell, the bits of a `CellRun`, and the next entry.
            let entry = coords[next.x * settings.octaves + next.y];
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
                let entered = enter(track, entry.x);
                {% for turn in range(WALKED) %} { const slot = {{ turn }}u;
                    terms[slot][column] = select(terms[slot][column], entered, slot == next.y);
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
                    let y = fma(f32(i32(texel.y)) + cell_runs[slot].lead, octave.row_step, cell_runs[slot].start);
                    let ends = fma(terms[slot][column].zw, vec2(y), terms[slot][column].xy);
                    let value = fma(fade(y), ends.y, ends.x);
                    if WARPED {
                        displacement.cells[slot * WARP_AXES / WALKED] += value;
                    } else {
                        sum = add_octave(sum, Dual(value, vec3(0.0)), select(octave.weight, 1.0, weighs_early()));
                    }
                } {% endfor %}
                if NESTED {
                    displacement = warp_from(1u, here, displacement);
                }
                {% for turn in range(HELD) %} { const slot = {{ turn }}u;
                    let track = tracks[WALKED + slot][column];
                    let noise = look_up(track, uniform_coord(texel.y, first_held + slot), displacement);
                    sum = add_octave(sum, noise, track.octave.weight);
                } {% endfor %}
                if LEFT_OVER {
                    sum = sum_from(first_held + HELD, here, displacement, sum);
                }
                if here.x == top.x + column {
                    planes[index_in(band.parts.x, here)] = finish(sum).value;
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
    sign_off(vec3(in_column(top, COLUMNS - 1u).x, end - 1u, top.z));
}

// The separable kernel for Perlin and value noise: one invocation walks down columns of texels.
//
// At a fixed x, z and w, an octave within one cell is a + b y + fade(y) (c + d y). The four numbers
// are found when the walk enters the cell, and a texel then costs a few multiply-adds and no load.
// The host lists the rows at which each octave enters a cell, so every branch here is uniform.
//
// The host declares three counts and unrolls the loops over them, so that the arrays are registers:
// - WALKED octaves come first. They are the coarse main octaves, or the first level of the warp.
// - HELD main octaves follow. They are looked up, with all that a column shares kept in registers.
// - COLUMNS side by side share the work on y.

// Whether the tracks of the walked octaves are kept, rather than loaded for each cell.
override KEEPS_TRACKS: bool;
// Whether there is more than one level of warp.
override NESTED: bool;
// Whether any main octave is neither walked nor held.
override LEFT_OVER: bool;

// What stays the same down a column, in one octave.
struct Track {
    octave: Octave,
    place: Place,
    hashes: vec2<u32>,
}

// The rows of one octave within one cell. Row r lies at the fraction start + (r + lead) * row_step,
// which counts from the cell's first row wherever the walk began, so chunks join to the bit.
struct Stretch {
    start: f32,
    lead: f32,
}

alias Point = vec3<u32>;

fn place_of(texel: Point, octave: u32) -> Place {
    return grid_place(texel, octave);
}

// A column beyond the edge repeats the last one, and is not stored.
fn in_column(texel: Point, column: u32) -> Point {
    return vec3(min(texel.x + column, band.size.x - 1u), texel.yz);
}

fn track_of(top: Point, index: u32, octave: Octave) -> Track {
    let place = grid_place(top, index);
    return Track(octave, place, column_hashes(place, octave));
}

// Whether the weight goes into the four numbers. An octave that is folded gets it afterwards.
fn weighs_early() -> bool {
    return WARPED || FRACTAL == FBM;
}

// The numbers a, c, b and d in the cell `cell_y` of a track.
fn enter(track: Track, cell_y: u32) -> vec4<f32> {
    var place = track.place;
    place.cell.y = i32(cell_y);
    place.fraction.y = 0.0;
    var codes = Codes(MEANING, CODES_AT, SQUARES_AT);
    if WARPED {
        codes = Codes(WARP_MEANING, WARP_CODES_AT, WARP_SQUARES_AT);
    }
    let corners = face(codes, place, track.hashes, track.octave);
    let level = edges(corners.value, fade(place.fraction.x));
    let rise = edges(corners.along_y, fade(place.fraction.x));
    return vec4(level.x, level.y - level.x, rise.x, rise.y - rise.x) * (0.5 * select(1.0, track.octave.weight, weighs_early()));
}

fn look_up(track: Track, mark: Mark, displacement: Displacement) -> Sample {
    var place = track.place;
    place.cell.y = i32(mark.cell);
    place.fraction.y = mark.fraction;
    return blended_noise(Codes(MEANING, CODES_AT, SQUARES_AT), displaced(place, track.octave, displacement), track.octave);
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
    for (var slot = 0u; slot < WALKED; slot++) {
        let octave = octave_at(slot);
        for (var column = 0u; column < COLUMNS; column++) {
            tracks[slot][column] = track_of(in_column(top, column), slot, octave);
        }
    }
    for (var slot = 0u; slot < HELD; slot++) {
        let octave = octave_at(first_held + slot);
        for (var column = 0u; column < COLUMNS; column++) {
            tracks[WALKED + slot][column] = track_of(in_column(top, column), first_held + slot, octave);
        }
    }

    var stretches: array<Stretch, WALKED>;
    var terms: array<array<vec4<f32>, COLUMNS>, WALKED>;
    var texel = top;
    // The row and the octave of the next entry into a cell. At the top, every octave has one.
    var next = vec2(top.y, 0u);
    loop {
        loop {
            // The cell, the bits of a `Stretch`, and the next entry.
            let entry = marks[next.x * settings.octaves + next.y];
            let stretch = Stretch(bitcast<f32>(entry.y), bitcast<f32>(entry.z));
            for (var column = 0u; column < COLUMNS; column++) {
                var track = tracks[0][column];
                if KEEPS_TRACKS {
                    for (var slot = 0u; slot < WALKED; slot++) {
                        if slot == next.y {
                            track = tracks[slot][column];
                        }
                    }
                } else {
                    track = track_of(in_column(top, column), next.y, octave_at(next.y));
                }
                let entered = enter(track, entry.x);
                for (var slot = 0u; slot < WALKED; slot++) {
                    terms[slot][column] = select(terms[slot][column], entered, slot == next.y);
                }
            }
            for (var slot = 0u; slot < WALKED; slot++) {
                if slot == next.y {
                    stretches[slot] = stretch;
                }
            }
            next = vec2(entry.w >> 8u, entry.w & 255u);
            continuing {
                break if next.x > texel.y;
            }
        }

        loop {
            for (var column = 0u; column < COLUMNS; column++) {
                let here = in_column(texel, column);
                var displacement: Displacement;
                var sum = empty_sum();
                for (var slot = 0u; slot < WALKED; slot++) {
                    let octave = tracks[slot][0].octave;
                    let y = fma(f32(i32(texel.y)) + stretches[slot].lead, octave.row_step, stretches[slot].start);
                    let ends = fma(terms[slot][column].zw, vec2(y), terms[slot][column].xy);
                    let value = fma(fade(y), ends.y, ends.x);
                    if WARPED {
                        displacement.cells[slot * WARP_AXES / WALKED] += value;
                    } else {
                        sum = add_octave(sum, Sample(value, vec3(0.0)), select(octave.weight, 1.0, weighs_early()));
                    }
                }
                if NESTED {
                    displacement = warp_from(1u, here, displacement);
                }
                for (var slot = 0u; slot < HELD; slot++) {
                    let track = tracks[WALKED + slot][column];
                    let noise = look_up(track, uniform_mark(texel.y, first_held + slot), displacement);
                    sum = add_octave(sum, noise, track.octave.weight);
                }
                if LEFT_OVER {
                    sum = sum_from(first_held + HELD, here, displacement, sum);
                }
                if here.x == top.x + column {
                    planes[value_index(here)] = finish(sum).value;
                }
            }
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

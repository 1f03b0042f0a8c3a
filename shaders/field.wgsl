// One field at one point: the warp, then the octaves. It serves every kind of noise.
//
// Whoever includes it supplies `Point`, `place_of`, `octave_at` and `field_settings`.

// How far the warp has moved a point, in cells.
struct Displacement {
    cells: vec3<f32>,
    // Column j is the slope of the displacement along axis j.
    slopes: mat3x3<f32>,
}

fn displaced(place: Place, octave: Octave, displacement: Displacement) -> Place {
    if !WARPED {
        return place;
    }
    return moved(place, vec4(displacement.cells * octave.frequency.xyz, 0.0), octave);
}

// The chain rule: turns slopes in an octave's lattice into slopes at the undisplaced point.
fn chained(noise: Sample, octave: Octave, displacement: Displacement) -> Sample {
    var slope = noise.slope * octave.frequency.xyz;
    if WARPED {
        slope += displacement.slopes * slope;
    }
    return Sample(noise.value, slope);
}

// The field that moves `axis` at `level`. Its weights include the strength of the warp.
fn warp_field(point: Point, level: u32, axis: u32, displacement: Displacement) -> Sample {
    var sum = Sample(0.0, vec3(0.0));
    let count = field_settings().warp_octaves;
    let first = (level * WARP_AXES + axis) * count;
    for (var index = first; index < first + count; index++) {
        let octave = octave_at(index);
        let place = displaced(place_of(point, index), octave, displacement);
        let noise = blended_noise(Codes(WARP_MEANING, WARP_CODES_AT, WARP_SQUARES_AT), place, octave);
        sum = Sample(sum.value + octave.weight * noise.value, sum.slope + octave.weight * chained(noise, octave, displacement).slope);
    }
    return sum;
}

// The levels of warp from `first` on. Each reads its fields at the point that the one before has
// moved to.
fn warp_from(first: u32, point: Point, before: Displacement) -> Displacement {
    var displacement = before;
    for (var level = first; level < field_settings().warp_depth; level++) {
        let x = warp_field(point, level, 0u, displacement);
        var y = Sample(0.0, vec3(0.0));
        var z = y;
        if WARP_AXES > 1u {
            y = warp_field(point, level, 1u, displacement);
        }
        if WARP_AXES > 2u {
            z = warp_field(point, level, 2u, displacement);
        }
        displacement = Displacement(vec3(x.value, y.value, z.value), mat3x3(x.slope, y.slope, z.slope));
    }
    return displacement;
}

// Adds the main octaves from `first` on.
fn sum_from(first: u32, point: Point, displacement: Displacement, before: Sum) -> Sum {
    var sum = before;
    for (var index = first; index < field_settings().octaves; index++) {
        let octave = octave_at(index);
        let place = displaced(place_of(point, index), octave, displacement);
        let noise = basis(Codes(MEANING, CODES_AT, SQUARES_AT), place, octave);
        sum = add_octave(sum, chained(noise, octave, displacement), octave.weight);
    }
    return sum;
}

fn field_at(point: Point) -> Sample {
    var displacement: Displacement;
    if WARPED {
        displacement = warp_from(0u, point, displacement);
    }
    return finish(sum_from(field_settings().first_main_octave, point, displacement, empty_sum()));
}

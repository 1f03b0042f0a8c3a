// One field at one point: the warp, then the octaves. It serves every kind of noise.
//
// Whoever includes it supplies `Point`, `place_of`, `octave_at`, `table_word` and `field_settings`.

// How far the warp has moved a point, in cells.
struct Displacement {
    cells: vec3<f32>,
    // Column j is the slope of the displacement along axis j.
    slopes: mat3x3<f32>,
}

fn displaced(point: Point, index: u32, octave: Octave, displacement: Displacement) -> Place {
    let place = place_of(point, index);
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
        let place = displaced(point, index, octave, displacement);
        let noise = blended_noise(Codes(WARP_MEANING, WARP_CODES_AT, WARP_SQUARES_AT), place, octave);
        sum = Sample(sum.value + octave.weight * noise.value, sum.slope + octave.weight * chained(noise, octave, displacement).slope);
    }
    return sum;
}

fn field_at(point: Point) -> Sample {
    var displacement: Displacement;
    if WARPED {
        // Each level reads its fields at the point that the level before has moved to.
        for (var level = 0u; level < field_settings().warp_depth; level++) {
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
    }
    var sum = empty_sum();
    for (var index = field_settings().first_main_octave; index < field_settings().octaves; index++) {
        let octave = octave_at(index);
        let noise = basis(Codes(MEANING, CODES_AT, SQUARES_AT), displaced(point, index, octave, displacement), octave);
        sum = add_octave(sum, chained(noise, octave, displacement), octave.weight);
    }
    return finish(sum);
}

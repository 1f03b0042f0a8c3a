// Evaluates one field at one point, for every kind of noise: first its domain warp, then its main octaves.
//
// The including shader supplies `Point`, `position_of`, `octave_at` and `field_settings`.

// Whether a formula's warp moves the point before the field's own warp does.
override DISPLACED: bool;
// Whether every field of this basis has one octave and no warp, as the stripes do.
override ONE_OCTAVE: bool;

// How far the warps have moved a point, in cells of the field.
struct Displacement {
    cells: vec3<f32>,
    // The transposed Jacobian of the displacement: column j is the gradient of `cells[j]`.
    derivatives: mat3x3<f32>,
}

fn displaced(position: Position, octave: Octave, displacement: Displacement) -> Position {
    if !WARPED && !DISPLACED {
        return position;
    }
    return moved(position, vec4(displacement.cells * octave.frequency.xyz, 0.0), octave);
}

// The chain rule: turns derivatives per cell of an octave into derivatives per cell of the field, at the
// point before the field's own warp.
fn chained(noise: Dual, octave: Octave, displacement: Displacement) -> Dual {
    var derivative = noise.derivative * octave.frequency.xyz;
    if WARPED {
        derivative += displacement.derivatives * derivative;
    }
    return Dual(noise.value, derivative);
}

// The fBM that displaces the point along `axis` in one tier of the warp, sampled at `point` moved by
// `displacement`. The result is in cells of the field, because the octaves' weights include
// the warp's strength.
fn warp_field(point: Point, tier: u32, axis: u32, displacement: Displacement) -> Dual {
    var sum = Dual(0.0, vec3(0.0));
    let count = field_settings().warp_octaves;
    let first = (tier * WARP_AXES + axis) * count;
    for (var index = first; index < first + count; index++) {
        let octave = octave_at(index);
        let position = displaced(position_of(point, index), octave, displacement);
        let noise = blended_noise(warp_codes(), position, octave);
        sum = Dual(sum.value + octave.weight * noise.value, sum.derivative + octave.weight * chained(noise, octave, displacement).derivative);
    }
    return sum;
}

// Applies the tiers of the warp from `first` on, starting with the displacement `before`, and returns the
// final displacement. Each tier samples its warp fields at the point that the previous tier has moved to.
fn warp_from(first: u32, point: Point, before: Displacement) -> Displacement {
    var displacement = before;
    for (var tier = first; tier < field_settings().warp_depth; tier++) {
        let x = warp_field(point, tier, 0u, displacement);
        var y = Dual(0.0, vec3(0.0));
        var z = y;
        if WARP_AXES > 1u {
            y = warp_field(point, tier, 1u, displacement);
        }
        if WARP_AXES > 2u {
            z = warp_field(point, tier, 2u, displacement);
        }
        displacement = Displacement(vec3(x.value, y.value, z.value), mat3x3(x.derivative, y.derivative, z.derivative));
        if DISPLACED {
            displacement.cells += before.cells;
        }
    }
    return displacement;
}

// Adds the main octave `index` to a sum, at the displaced point.
fn add_main_octave(sum: Sum, index: u32, point: Point, displacement: Displacement) -> Sum {
    let octave = octave_at(index);
    let position = displaced(position_of(point, index), octave, displacement);
    let noise = basis(basis_codes(), position, octave);
    return add_octave(sum, chained(noise, octave, displacement), octave.weight);
}

// Adds the main octaves to the sum `before`, from octave index `first` on, at the displaced point.
fn sum_from(first: u32, point: Point, displacement: Displacement, before: Sum) -> Sum {
    var sum = before;
    for (var index = first; index < field_settings().octaves; index++) {
        sum = add_main_octave(sum, index, point, displacement);
    }
    return sum;
}

// The whole field at `point`: warped, summed, normalised and shaped.
// `cells` is how far a formula has moved the point, in cells of the field, and is read only if DISPLACED.
// Returns the value, whose range depends on the recipe, and its derivatives per cell of the field at the
// moved point.
fn field_at(point: Point, cells: vec3<f32>) -> Dual {
    var displacement: Displacement;
    if DISPLACED {
        displacement.cells = cells;
    }
    if ONE_OCTAVE {
        return finish(add_main_octave(empty_sum(), 0u, point, displacement));
    }
    if WARPED {
        displacement = warp_from(0u, point, displacement);
    }
    return finish(sum_from(field_settings().first_main_octave, point, displacement, empty_sum()));
}

// Cellular (Worley) noise: each cell holds one feature point, and the nearest two give the value.
// `field_settings().basis` holds the jitter in x, the gain on distances in y, and 1 - jitter in z.
//
// Steven Worley, "A Cellular Texture Basis Function", SIGGRAPH 1996.

// What the noise measures. NEAREST is F1, SECOND_NEAREST is F2, and 2, which has no name here, is F2 - F1.
override FEATURE: u32;
const NEAREST: u32 = 0u;
const SECOND_NEAREST: u32 = 1u;
const CELL_VALUE: u32 = 3u;
const EDGE: u32 = 4u;
// The vector from the nearest feature point, in place of the derivatives.
const OFFSET: u32 = 5u;

// The distance metric: EUCLIDEAN, MANHATTAN, or 2 for Chebyshev.
override DISTANCE: u32;
const EUCLIDEAN: u32 = 0u;
const MANHATTAN: u32 = 1u;

struct FeaturePoint {
    // The distance to the sampled point, in cells. A Euclidean distance is stored squared.
    distance: f32,
    hash: u32,
    // The vector from the feature point to the sampled point.
    offset: vec3<f32>,
}

struct Nearest {
    first: FeaturePoint,
    second: FeaturePoint,
}

// The feature point of the cell that has this hash. `off_centre` is the sampled point relative to the centre
// of that cell, in cells.
fn feature_point(hash: u32, off_centre: vec3<f32>) -> FeaturePoint {
    let jitter = field_settings().basis.x;
    var offset = off_centre - jitter_of(hash) * (jitter / 4294967296.0);
    if DIMS == 2u {
        offset.z = 0.0;
    }
    let parts = abs(offset);
    var distance = max(parts.x, max(parts.y, parts.z));
    if DISTANCE == EUCLIDEAN {
        distance = dot(offset, offset);
    } else if DISTANCE == MANHATTAN {
        distance = parts.x + parts.y + parts.z;
    }
    return FeaturePoint(distance, hash, offset);
}

fn nothing_found() -> Nearest {
    let none = FeaturePoint(1e9, 0u, vec3(0.0));
    return Nearest(none, none);
}

// The nearest two feature points among the two in `before` and `found`.
fn nearer(before: Nearest, found: FeaturePoint) -> Nearest {
    var nearest = before;
    if found.distance < before.first.distance {
        nearest = Nearest(found, before.first);
    } else if found.distance < before.second.distance {
        nearest.second = found;
    }
    // The distances are set again without a branch, so that the branch is compiled away if only
    // they are read.
    nearest.first.distance = min(before.first.distance, found.distance);
    nearest.second.distance = min(before.second.distance, max(before.first.distance, found.distance));
    return nearest;
}

// The feature point of the cell that lies `steps` cells from the one that `position` is in.
fn feature_point_at(codes: Codes, position: Position, octave: Octave, steps: vec3<i32>) -> FeaturePoint {
    let hash = code_at(codes, indices(wrap(position.cell + vec4(steps, 0), octave), octave));
    return feature_point(hash, position.fraction.xyz - (vec3<f32>(steps) + 0.5));
}

// The nearest two feature points of the cells at most `reach` steps away on every axis.
fn nearest_two(codes: Codes, position: Position, octave: Octave, reach: i32) -> Nearest {
    var nearest = nothing_found();
    let depth = select(0, reach, DIMS == 3u);
    for (var z = -depth; z <= depth; z++) {
        for (var y = -reach; y <= reach; y++) {
            for (var x = -reach; x <= reach; x++) {
                nearest = nearer(nearest, feature_point_at(codes, position, octave, vec3(x, y, z)));
            }
        }
    }
    return nearest;
}

// The distance from the sampled point to the nearest cell that is more than `reach` steps away.
fn to_outside(off_centre: vec3<f32>, reach: i32) -> f32 {
    let parts = abs(off_centre);
    return f32(reach) + 0.5 - max(max(parts.x, parts.y), select(0.0, parts.z, DIMS == 3u));
}

// Whether no feature point beyond `reach` steps could change the result.
fn is_settled(nearest: Nearest, off_centre: vec3<f32>, reach: i32) -> bool {
    let outside = to_outside(off_centre, reach);
    let needed = select(nearest.second.distance, nearest.first.distance, FEATURE == NEAREST || FEATURE >= CELL_VALUE);
    return needed <= outside * select(1.0, outside, DISTANCE == EUCLIDEAN);
}

// The distance from the sampled point to the plane halfway between the nearest feature point and another,
// with the plane's normal as its derivative. If the two points coincide, it is 9, which is beyond
// any real border.
fn border_with(nearest: FeaturePoint, other: FeaturePoint) -> Dual {
    // Subtracting the offsets of two close points would leave mostly rounding error. So the fractional part
    // of the gap comes from the hashes, which give it exactly, and only the whole cells from the offsets.
    let wrapped = jitter_of(nearest.hash - other.hash) / 4294967296.0;
    let wraps = floor((jitter_of(nearest.hash) - jitter_of(other.hash)) / 4294967296.0 - wrapped + 0.5);
    let fraction = wrapped * field_settings().basis.x - wraps * field_settings().basis.z;
    let gap = (fraction + floor(other.offset - nearest.offset - fraction + 0.5)) * vec3(1.0, 1.0, f32(DIMS == 3u));
    let squared = dot(gap, gap);
    let normal = gap / sqrt(max(squared, 1e-9));
    return Dual(select(0.5 * dot(normal, nearest.offset + other.offset), 9.0, squared == 0.0), normal);
}

// The distance to the border of the Voronoi cell around `nearest`, which is the least of all `border_with`.
fn nearest_border(codes: Codes, position: Position, octave: Octave, nearest: FeaturePoint) -> Dual {
    var border = Dual(9.0, vec3(0.0));
    for (var reach = 1; reach <= 3; reach++) {
        let depth = select(0, reach, DIMS == 3u);
        for (var z = -depth; z <= depth; z++) {
            for (var y = -reach; y <= reach; y++) {
                for (var x = -reach; x <= reach; x++) {
                    let found = border_with(nearest, feature_point_at(codes, position, octave, vec3(x, y, z)));
                    if found.value < border.value {
                        border = found;
                    }
                }
            }
        }
        if sqrt(nearest.distance) + 2.0 * border.value <= to_outside(position.fraction.xyz - 0.5, reach) {
            break;
        }
    }
    return border;
}

// The distance to a feature point, and how it changes as the sampled point moves.
fn distance_to(point: FeaturePoint) -> Dual {
    if DISTANCE == EUCLIDEAN {
        let distance = sqrt(point.distance);
        return Dual(distance, point.offset / max(distance, 1e-20));
    }
    // This avoids `select` with a vector of conditions, because HLSL 2021 rejects naga's translation of it.
    let signs = 1.0 - 2.0 * vec3<f32>(point.offset < vec3(0.0));
    if DISTANCE == MANHATTAN {
        return Dual(point.distance, signs);
    }
    let parts = abs(point.offset);
    let x_longest = parts.x >= max(parts.y, parts.z);
    let longest = vec3(x_longest, !x_longest && parts.y >= parts.z, !x_longest && parts.y < parts.z);
    return Dual(point.distance, signs * vec3<f32>(longest));
}

// Maps a distance in cells to a noise value, which is -1 at distance zero.
fn value_of(distance: Dual) -> Dual {
    let gain = field_settings().basis.y;
    return Dual(distance.value * gain - 1.0, distance.derivative * gain);
}

// The noise value that the nearest two feature points give, for every FEATURE except EDGE.
fn cell_value(nearest: Nearest) -> Dual {
    if FEATURE == CELL_VALUE {
        return Dual(hash_values(vec4(nearest.first.hash)).x, vec3(0.0));
    }
    if FEATURE == OFFSET {
        return Dual(0.0, nearest.first.offset);
    }
    var distance = distance_to(nearest.first);
    if FEATURE != NEAREST {
        let second = distance_to(nearest.second);
        let less = select(1.0, 0.0, FEATURE == SECOND_NEAREST);
        distance = Dual(second.value - less * distance.value, second.derivative - less * distance.derivative);
    }
    return value_of(distance);
}

// One octave of cellular noise in 2 or 3 dimensions.
// Takes a position in the octave's cells, and returns the value and its derivatives per cell. The value is at
// least -1 and seldom exceeds 1. Any period tiles, and the search is exact at any jitter.
fn basis(codes: Codes, position: Position, octave: Octave) -> Dual {
    var nearest: Nearest;
    // Widen the search until nothing outside it can be nearer. It seldom needs a second round, and the second
    // nearest point is never more than 3 cells away.
    for (var reach = 1; reach <= 3; reach++) {
        nearest = nearest_two(codes, position, octave, reach);
        if is_settled(nearest, position.fraction.xyz - 0.5, reach) {
            break;
        }
    }
    if FEATURE == EDGE {
        return value_of(nearest_border(codes, position, octave, nearest.first));
    }
    return cell_value(nearest);
}

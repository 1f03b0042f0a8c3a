// Gabor noise: a plane wave through each feature point, blended under windows that overlap.
// `field_settings().basis` holds the jitter in x, 1 / (a window's reach) squared in y, the waves' mean
// direction in turns in z, and their spread in w.
//
// Lagae, Lefebvre, Drettakis and Dutre, "Procedural Noise using Sparse Gabor Convolution", SIGGRAPH 2009.

// A hash times each of these, read as a signed fraction of 2^32, gives its wave's phase, turn and tilt.
override WAVE_PHASE: u32;
override WAVE_TURN: u32;
override WAVE_TILT: u32;

const WAVES_A_CELL: f32 = 2.0;

// The unit vector across a wave. `turn` and `tilt` are in -0.5..0.5.
fn wave_direction(turn: f32, tilt: f32) -> vec3<f32> {
    let spread = field_settings().basis.w;
    let in_plane = unit_vector(field_settings().basis.z + 0.5 * spread * turn);
    let out_of_plane = select(0.0, 2.0 * spread * tilt, DIMS == 3u);
    return vec3(sqrt(1.0 - out_of_plane * out_of_plane) * in_plane, out_of_plane);
}

// The weight of a wave at this offset from its feature point.
fn wave_window(offset: vec3<f32>) -> Dual {
    let fall_off = field_settings().basis.y;
    let bumps = max(1.0 - offset * offset * fall_off, vec3(0.0));
    let factors = bumps * bumps * bumps;
    let slopes = -6.0 * fall_off * offset * bumps * bumps;
    return Dual(factors.x * factors.y * factors.z, slopes * factors.yxx * factors.zzy);
}

// One octave of Gabor noise in 2 or 3 dimensions. Any period tiles, at any angle.
// Takes a position in the octave's cells, and returns a value in -1..1 and its derivatives per cell.
fn basis(codes: Codes, position: Position, octave: Octave) -> Dual {
    let jitter = field_settings().basis.x / 4294967296.0;
    let depth = select(0, 1, DIMS == 3u);
    // Each sum has its derivatives in xyz, and its value in w.
    var waves = vec4(0.0);
    var windows = vec4(0.0);
    for (var z = -depth; z <= depth; z++) {
        for (var y = -1; y <= 1; y++) {
            for (var x = -1; x <= 1; x++) {
                let hash = code_at(codes, indices(wrap_once(position.cell + vec4(x, y, z, 0), octave), octave));
                let from_centre = position.fraction.xyz - (vec3<f32>(vec3(x, y, z)) + 0.5);
                let offset = (from_centre - jitter_of(hash) * jitter) * vec3(1.0, 1.0, f32(depth));
                let fractions = vec3<f32>(bitcast<vec3<i32>>(hash * vec3(WAVE_PHASE, WAVE_TURN, WAVE_TILT))) / 4294967296.0;
                let across = WAVES_A_CELL * wave_direction(fractions.y, fractions.z);
                let wave = unit_vector(dot(offset, across) + fractions.x);
                let window = wave_window(offset);
                let weight = vec4(window.derivative, window.value);
                waves += weight * wave.x - vec4(RADIANS_A_TURN * window.value * wave.y * across, 0.0);
                windows += weight;
            }
        }
    }
    let mean = waves.w / windows.w;
    return Dual(mean, (waves.xyz - mean * windows.xyz) / windows.w);
}

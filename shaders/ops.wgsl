// The operations of a formula. Each gives a finite result for finite arguments.
//
// WGSL lets the built-in sin be off by 5e-4 and atan2 by 4096 units in the last place. So the transcendental
// functions here are Taylor series, on ranges so short that they are accurate to f32 precision.
//
// Each operation that rounds ends in a clamp or a select, so a driver cannot fuse it with the next one. Its bits
// then do not depend on which operations share a kernel.
//
// No operation has a branch or a loop. With a few dozen of those in a row, SwiftShader takes minutes and
// gigabytes to compile a kernel.

// The bound that results are clamped to: the largest f32 that does not exceed 1e30.
const LIMIT: f32 = 9.9999994e29;
// The smallest normal f32. Some devices flush subnormals to zero, so anything smaller counts
// as zero everywhere.
const TINY: f32 = 1.17549436e-38;
const HALF_TURN: f32 = 3.141592653589793;

fn clamped(number: f32) -> f32 {
    return min(max(number, -LIMIT), LIMIT);
}

fn op_add(a: f32, b: f32) -> f32 {
    return clamped(a + b);
}

fn op_subtract(a: f32, b: f32) -> f32 {
    return clamped(a - b);
}

fn op_multiply(a: f32, b: f32) -> f32 {
    return clamped(a * b);
}

fn op_multiply_add(a: f32, b: f32, c: f32) -> f32 {
    return clamped(a * b + c);
}

fn op_mix(a: f32, b: f32, weight: f32) -> f32 {
    return clamped(b * weight + clamped(a * (1.0 - weight)));
}

// a / b, or 0 if b is zero. Hardware multiplies by a reciprocal, which leaves 41 / 41 just below 1, and
// `floor` would make that 0. So the nearest integer is returned if multiplying it back gives exactly `a`. A
// large quotient can be off by more than a half, so that integer is first corrected by the remainder.
fn op_divide(a: f32, b: f32) -> f32 {
    let is_zero = abs(b) < TINY;
    let divisor = select(b, 1.0, is_zero);
    let quotient = clamped(a / divisor);
    let near = round(quotient);
    let whole = clamped(near + round(clamped((a - near * divisor) / divisor)));
    return select(select(quotient, whole, whole * divisor == a), 0.0, is_zero);
}

// Snaps `root` to the nearest integer if that is the exact square root of `square`. Hardware computes a root
// through its reciprocal, so it can miss an integer result.
fn exact_if_whole(root: f32, square: f32) -> f32 {
    let whole = round(root);
    return select(root, whole, whole * whole == square);
}

fn op_min(a: f32, b: f32) -> f32 {
    return min(a, b);
}

fn op_max(a: f32, b: f32) -> f32 {
    return max(a, b);
}

fn op_abs(a: f32) -> f32 {
    return abs(a);
}

fn op_floor(a: f32) -> f32 {
    return floor(a);
}

// The remainder of a / b with the sign of b, as in GLSL.
fn op_mod(a: f32, b: f32) -> f32 {
    let side = select(1.0, -1.0, b < 0.0);
    let period = abs(b);
    var rest = abs(a) - floor(op_divide(abs(a), period)) * period;
    // The quotient may be rounded across an integer, which leaves the remainder off by one period.
    rest = select(rest, rest + period, rest < 0.0);
    rest = min(max(select(rest - period, rest, rest < period), 0.0), period);
    return side * select(rest, select(period - rest, rest, rest < TINY), side * a < 0.0);
}

fn op_sqrt(a: f32) -> f32 {
    return exact_if_whole(sqrt(max(a, 0.0)), a);
}

// The length of (a, b). Scaling by a power of two keeps the squares of very large and very small numbers
// within the range of an f32.
fn op_hypot(a: f32, b: f32) -> f32 {
    let larger = max(abs(a), abs(b));
    let scale = select(select(0x1p-80f, 1.0, larger < 1e15), 0x1p80f, larger < 1e-15);
    let inverse = select(select(0x1p80f, 1.0, larger < 1e15), 0x1p-80f, larger < 1e-15);
    let sides = vec2(clamped(a * scale), clamped(b * scale));
    let square = dot(sides, sides);
    return min(exact_if_whole(sqrt(square), square) * inverse, LIMIT);
}

fn op_exp(exponent: f32) -> f32 {
    // ln(TINY), rounded up. Any lower exponent gives 0.
    let least = -87.3365;
    let within = min(max(exponent, least), 70.0);
    let twos = floor(within * 1.4426950408889634 + 0.5);
    // Subtracts twos * ln 2 in two parts: the leading bits of ln 2, whose multiples are exact, and
    // then the rest.
    let x = clamped(within - twos * 0.693359375) + twos * 2.1219444005469057e-4;
    let higher = 1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0 + x * (1.0 / 5040.0)));
    let series = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * higher)));
    return select(min(series * bitcast<f32>(u32(twos + 127.0) << 23u), LIMIT), 0.0, exponent < least);
}

// The natural logarithm, or 0 below TINY. It splits the number into a power of two and a factor f, which lies
// between 1 / sqrt(2) and sqrt(2), and uses ln f = 2 artanh((f - 1) / (f + 1)).
fn op_log(number: f32) -> f32 {
    let least_factor = 0x3f3504f3u;
    let bits = bitcast<u32>(max(number, TINY)) + (0x3f800000u - least_factor);
    let factor = bitcast<f32>((bits & 0x7fffffu) + least_factor);
    let x = (factor - 1.0) / (factor + 1.0);
    let xx = x * x;
    let series = 1.0 + xx * (1.0 / 3.0 + xx * (0.2 + xx * (1.0 / 7.0 + xx * (1.0 / 9.0))));
    return select(clamped(f32(bits >> 23u) - 127.0) * 0.6931471805599453 + 2.0 * x * series, 0.0, number < TINY);
}

// Converts an angle in radians to turns, wrapped into -0.5..0.5.
fn turns_of(angle: f32) -> f32 {
    let turns = clamped(angle * (0.5 / HALF_TURN));
    return max(turns - floor(turns + 0.5), -0.5);
}

// The sine of an angle in turns, which must lie in -0.25..0.25.
fn sin_of_turns(turns: f32) -> f32 {
    let x = turns * (2.0 * HALF_TURN);
    let xx = -x * x;
    let higher = 1.0 / 362880.0 + xx * (1.0 / 39916800.0 + xx * (1.0 / 6227020800.0));
    return clamp(x * (1.0 + xx * (1.0 / 6.0 + xx * (1.0 / 120.0 + xx * (1.0 / 5040.0 + xx * higher)))), -1.0, 1.0);
}

fn op_sin(angle: f32) -> f32 {
    let turns = turns_of(angle);
    return sin_of_turns(max(min(turns, 0.5 - turns), -0.5 - turns));
}

fn op_cos(angle: f32) -> f32 {
    return sin_of_turns(0.25 - abs(turns_of(angle)));
}

// atan2(y, x), in radians. Symmetry reduces the angle to within a sixteenth of a turn of zero, where the
// series is evaluated, and the reductions are then undone. The name ends in no digit, which naga would rename.
fn op_arctangent(y: f32, x: f32) -> f32 {
    let tangent = op_divide(min(abs(x), abs(y)), max(abs(x), abs(y)));
    let is_flat = tangent < 0.41421356;
    let small = select((tangent - 1.0) / (tangent + 1.0), tangent, is_flat);
    let ss = -small * small;
    let higher = 1.0 / 9.0 + ss * (1.0 / 11.0 + ss * (1.0 / 13.0 + ss * (1.0 / 15.0)));
    var angle = small * (1.0 + ss * (1.0 / 3.0 + ss * (0.2 + ss * (1.0 / 7.0 + ss * higher))));
    angle = select(angle + 0.25 * HALF_TURN, angle, is_flat);
    angle = select(angle, 0.5 * HALF_TURN - angle, abs(x) < abs(y));
    angle = select(angle, HALF_TURN - angle, x < 0.0);
    return select(angle, -angle, y < 0.0);
}

// |base| to the power `exponent`, times `sign_if_negative` if the base is negative. Integer exponents from
// -64 to 64 use repeated squaring, and the others use exp and log.
fn op_pow(base: f32, exponent: f32, sign_if_negative: f32) -> f32 {
    var product = 1.0;
    var square = select(abs(base), op_divide(1.0, abs(base)), exponent < 0.0);
    let factors = u32(min(abs(exponent), 64.0));
    {% for bit in range(7) %}
        product = select(product, min(product * square, LIMIT), (factors & (1u << {{ bit }}u)) != 0u);
        square = min(square * square, LIMIT);
    {% endfor %}
    let general = select(op_exp(exponent * op_log(abs(base))), 0.0, abs(base) < TINY);
    let power = select(general, product, f32(factors) == abs(exponent));
    return select(power, power * sign_if_negative, base < 0.0);
}

fn op_select(a: f32, b: f32, if_less: f32, otherwise: f32) -> f32 {
    return select(otherwise, if_less, a < b);
}

fn op_smoothstep(start: f32, end: f32, v: f32) -> f32 {
    let is_step = abs(end - start) < TINY;
    let along = select(saturate((v - start) * (1.0 / select(end - start, 1.0, is_step))), select(1.0, 0.0, v < start), is_step);
    return min(along * along * (3.0 - 2.0 * along), 1.0);
}

// One round of the hash behind `random`. Each bit of `word` changes about half of the result's bits.
fn scrambled(word: u32) -> u32 {
    let first = (word ^ (word >> 16u)) * 0x7feb352du;
    let second = (first ^ (first >> 15u)) * 0x846ca68bu;
    return second ^ (second >> 16u);
}

// A number in 0..1 for each set of floor(a), floor(b) and floor(c). The hash has only integers, so every device
// gives the same bits.
fn op_random(a: f32, b: f32, c: f32, seed: f32) -> f32 {
    let cells = bitcast<vec3<u32>>(vec3<i32>(clamp(floor(vec3(a, b, c)), vec3(-1073741824.0), vec3(1073741824.0))));
    let hash = scrambled(scrambled(scrambled(scrambled(u32(seed) + 0x9e3779b9u) + cells.x) + cells.y) + cells.z);
    return f32(hash >> 8u) * (1.0 / 16777216.0);
}

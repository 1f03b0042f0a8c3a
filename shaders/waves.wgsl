// The cosine and sine of one angle, for Gabor noise and the stripes. WGSL lets the built-in functions be off by 5e-4.

const RADIANS_A_TURN: f32 = 6.283185307179586;

// The unit vector (cos, sin) at an angle in turns, to within 4e-7. Minimax polynomials give the sine and the
// cosine of half the angle, which is small enough to need no folding.
fn unit_vector(turns: f32) -> vec2<f32> {
    let x = turns - round(turns);
    let xx = x * x;
    let sine = x * (3.1415925 + xx * (-5.167707 + xx * (2.5500314 + xx * (-0.59804517 + xx * 0.07722012))));
    let cosine = 0.99999994 + xx * (-4.934793 + xx * (4.058412 + xx * (-1.3318801 + xx * 0.21969678)));
    let doubled = sine + sine;
    return vec2(1.0 - doubled * sine, doubled * cosine);
}

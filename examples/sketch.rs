//! Draws lines that look hand-drawn: 1D noise pushes each point of a stroke sideways.
//!
//! It writes `sketch.svg`, or the file that is named.

use std::f64::consts::TAU;
use std::fmt::Write;

use noisebake::{Baker, Device, Recipe};

type Point = [f64; 2];

/// Points a stroke.
const STEPS: u32 = 120;
/// The sway of the pen, in pixels.
const SWAY: f64 = 9.0;

fn line(from: Point, to: Point) -> Box<dyn Fn(f64) -> Point> {
    Box::new(move |t| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * (1.06 * t - 0.03)))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let outlines: [&[Point]; 5] = [
        &[[20.0, 260.0], [460.0, 260.0]],
        &[[90.0, 260.0], [90.0, 140.0], [270.0, 140.0], [270.0, 260.0]],
        &[[70.0, 150.0], [180.0, 50.0], [290.0, 150.0]],
        &[[120.0, 260.0], [120.0, 185.0], [160.0, 185.0], [160.0, 260.0]],
        &[[195.0, 175.0], [245.0, 175.0], [245.0, 220.0], [195.0, 220.0], [195.0, 175.0]],
    ];
    let mut strokes: Vec<Box<dyn Fn(f64) -> Point>> = outlines
        .iter()
        .flat_map(|outline| outline.windows(2))
        .map(|ends| line(ends[0], ends[1]))
        .collect();
    strokes.push(Box::new(|t| {
        [385.0 + 42.0 * (1.1 * TAU * t).cos(), 85.0 + 42.0 * (1.1 * TAU * t).sin()]
    }));

    let baker = Baker::new(Device::Cpu)?;
    let mut svg = String::from(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="480" height="290" viewBox="0 0 480 290"><rect width="480" height="290" fill="#fbf8f0"/>"##,
    );
    // Each stroke is drawn twice, with a seed of its own.
    for (seed, stroke) in (1..).zip(strokes.iter().chain(&strokes)) {
        let sway: Vec<f32> = baker.bake(
            &Recipe::builder().dims(1).size([STEPS, 1]).cells(2.5).octaves(4).seed(seed).build()?,
        )?;
        svg += r##"<polyline fill="none" stroke="#2b2b33" stroke-opacity=".75" stroke-width="1.4" stroke-linecap="round" points=""##;
        for (step, sway) in (0u32..).zip(sway) {
            let t = f64::from(step) / f64::from(STEPS - 1);
            let ([x, y], [ahead_x, ahead_y]) = (stroke(t), stroke(t + 1e-3));
            let push = SWAY * f64::from(sway) / (ahead_x - x).hypot(ahead_y - y);
            write!(svg, "{:.1},{:.1} ", x - push * (ahead_y - y), y + push * (ahead_x - x))?;
        }
        svg += "\"/>\n";
    }
    Ok(std::fs::write(std::env::args().nth(1).unwrap_or("sketch.svg".into()), svg + "</svg>\n")?)
}

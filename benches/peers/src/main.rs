//! Times other noise libraries on request. `benches/compare` asks, and prints the table.
//!
//! With no argument it answers each line of standard input, a library or a graph and a [`Task`], with
//! the seconds that one bake took and the share of its texels above zero.
//! `png SIDE FILE` bakes a 16-bit PNG as a quick-noise user would.

mod graphs;
mod libraries;
mod points;
#[path = "../../compare/scatter.rs"]
mod scatter;
mod task;

use std::error::Error;
use std::time::Instant;

use rayon::prelude::*;
use task::{Band, Manner, Task};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [_, side, path] = &arguments[..] {
        return save_png(side.parse()?, path);
    }
    let mut values: Vec<f32> = Vec::new();
    for line in std::io::stdin().lines() {
        let line = line?;
        let (library, task) = line.split_once(' ').ok_or("a request begins with a library")?;
        let task: Task = task.parse()?;
        values.clear();
        values.resize(task.texels(), f32::NAN);
        let seconds = time(library, &task, &mut values)?;
        if values.iter().any(|value| !value.is_finite())
            || values.iter().all(|&value| value == values[0])
        {
            return Err(format!("{library} did not fill the image with noise").into());
        }
        let above_zero = values.iter().filter(|&&value| value > 0.0).count();
        println!("{seconds} {}", above_zero as f64 / values.len() as f64);
    }
    Ok(())
}

/// Seconds for the work alone. Whatever a library sets up is built first.
fn time(library: &str, task: &Task, values: &mut [f32]) -> Result<f64, String> {
    let seconds = |work: &mut dyn FnMut()| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    Ok(match task.manner {
        Manner::Bands(layers) => {
            let (bake, texels) = (libraries::prepare(library, task)?, task.band_texels(layers));
            seconds(&mut || {
                let bands = values.par_chunks_mut(texels).enumerate();
                bands.for_each(|(band, values)| {
                    bake(task, task.band(band * layers, values.len()), values)
                });
            })
        }
        Manner::Chunks(count) => {
            let (bake, size) = (libraries::prepare(library, task)?, task.size);
            seconds(&mut || {
                for chunk in 0..count {
                    bake(
                        task,
                        Band { start: [chunk % 64 * size[0], chunk / 64 * size[1], 0], size },
                        values,
                    );
                    std::hint::black_box(&mut *values);
                }
            })
        }
        Manner::Points => {
            let sample = points::prepare(library, task)?;
            seconds(&mut || sample(values))
        }
    })
}

fn save_png(side: u32, path: &str) -> Result<(), Box<dyn Error>> {
    const ROWS: usize = 32;
    let task: Task = format!("perlin {side} {side} 1 256 6 plain bands {ROWS}").parse()?;
    let mut levels: Vec<u16> = vec![0; task.texels()];
    // Each band is quantised while it is still in the cache.
    levels.par_chunks_mut(task.band_texels(ROWS)).enumerate().for_each_init(
        Vec::new,
        |values, (band, levels)| {
            values.resize(levels.len(), 0.0);
            libraries::quick_noise(&task, task.band(band * ROWS, levels.len()), values);
            for (level, value) in levels.iter_mut().zip(values.iter()) {
                *level = ((value + 1.0) * 32767.5 + 0.5) as u16;
            }
        },
    );
    let image = image::ImageBuffer::<image::Luma<u16>, Vec<u16>>::from_raw(side, side, levels);
    Ok(image.ok_or("the image has the wrong size")?.save(path)?)
}

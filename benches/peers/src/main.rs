//! Times other noise libraries on request. `benches/compare` asks, and prints the table.
//!
//! With no argument it answers each line of standard input, a library or a graph and a [`Task`], with
//! the seconds that one bake took and the share of its texels above zero.
//! `png SIDE FILE` bakes a 16-bit PNG as a quick-noise user would.

mod graphs;
mod libraries;
mod task;

use std::error::Error;
use std::time::Instant;

use rayon::prelude::*;
use task::Task;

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
        values.resize(task.size.iter().product(), f32::NAN);
        let bake = libraries::prepare(library, &task)?;
        let start = Instant::now();
        (values.par_chunks_mut(task.band_texels()).enumerate())
            .for_each(|(band, values)| bake(&task, task.band(band, values.len()), values));
        let seconds = start.elapsed().as_secs_f64();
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

fn save_png(side: u32, path: &str) -> Result<(), Box<dyn Error>> {
    let task: Task = format!("perlin {side} {side} 1 256 6 plain 32").parse()?;
    let mut levels: Vec<u16> = vec![0; task.size.iter().product()];
    // Each band is quantised while it is still in the cache.
    levels.par_chunks_mut(task.band_texels()).enumerate().for_each_init(
        Vec::new,
        |values, (band, levels)| {
            values.resize(levels.len(), 0.0);
            libraries::quick_noise(&task, task.band(band, levels.len()), values);
            for (level, value) in levels.iter_mut().zip(values.iter()) {
                *level = ((value + 1.0) * 32767.5 + 0.5) as u16;
            }
        },
    );
    let image = image::ImageBuffer::<image::Luma<u16>, Vec<u16>>::from_raw(side, side, levels);
    Ok(image.ok_or("the image has the wrong size")?.save(path)?)
}

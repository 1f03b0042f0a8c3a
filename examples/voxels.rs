//! Streams the chunks of a voxel world around a player, on several threads that share one sampler.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Instant;

use noisebake::{Recipe, Sampler};

const SIDE: usize = 32;
/// The chunks that the player sees in each direction.
const VIEW: i64 = 4;

fn main() -> noisebake::Result<()> {
    // Rock is where the density is positive. A formula's y grows by 1 a chunk, and this game
    // takes it for up.
    let recipe =
        Recipe::builder().size([SIDE as u32; 3]).scale(96.0).formula("noise - y / 4").build()?;
    let sampler = Sampler::new(&recipe)?;

    let around = || -VIEW..VIEW;
    let mut wanted: Vec<[i64; 3]> = around()
        .flat_map(|x| around().flat_map(move |y| around().map(move |z| [x, y, z])))
        .collect();
    wanted.sort_by_key(|&[x, y, z]| x * x + y * y + z * z);

    let (start, next) = (Instant::now(), AtomicUsize::new(0));
    let (finished, arrivals) = mpsc::sync_channel::<noisebake::Result<Vec<bool>>>(16);
    let surfaces: usize = std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            let (sampler, wanted, next, finished) = (&sampler, &wanted, &next, finished.clone());
            scope.spawn(move || {
                let mut density: Vec<f32> = vec![0.0; SIDE.pow(3)];
                while let Some(chunk) = wanted.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let filled = sampler.fill(chunk.map(|along| along * SIDE as i64), &mut density);
                    let voxels =
                        filled.map(|()| density.iter().map(|&value| value > 0.0).collect());
                    if finished.send(voxels).is_err() {
                        return;
                    }
                }
            });
        }
        drop(finished);
        // A game would mesh each chunk here, as it arrives. A voxel is at x + SIDE * (y + SIDE * z).
        let has_surface =
            |voxels: Vec<bool>| usize::from(voxels.contains(&true) && voxels.contains(&false));
        arrivals.into_iter().map(|voxels| voxels.map(has_surface)).sum::<noisebake::Result<usize>>()
    })?;
    println!(
        "{} chunks in {:.1?}, {surfaces} of them with a surface",
        wanted.len(),
        start.elapsed()
    );

    // Single points need no chunk.
    let ground = (-128..128).rev().find(|&y| sampler.at([0.0, y.into(), 0.0]) > 0.0);
    println!("the player stands at y = {}", ground.map_or(-128, |y: i32| y + 1));
    Ok(())
}

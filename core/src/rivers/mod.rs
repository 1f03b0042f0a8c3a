//! Cuts the valleys of a `rivers` layer into its ground, and finds its `flow` and its `lake`.
//!
//! The valleys are found on a coarse grid, and then again on ever finer ones. This code is the definition, and every
//! device uses it. It has only integers and the IEEE operations that round the same way everywhere, and no result
//! depends on the threads. Stored recipes depend on every constant, and on the order of every operation.

mod chance;
mod drainage;
mod flood;
mod grid;
mod ground;
mod lakes;
mod valleys;

use drainage::{Drainage, Routing};
use grid::Grid;
use ground::{Basins, Ground};
pub(crate) use ground::{Probe, rounded};
use valleys::{Valleys, rounds};

use crate::batches::Batches;
use crate::recipe::{Landscape, RasterAxis, Samples, SplitMix64};

/// How many times the samples of a grid are counted: to set it up, in each round, and to finish the finest.
const SWEEPS: [u64; 3] = [3, 4, 8];

/// About how many times [`carve`] reports each sample of the finest grid to its batches.
pub(crate) fn sweeps(axes: [RasterAxis; 2]) -> u64 {
    let ([to_set_up, of_round, to_finish], finest) = (SWEEPS, Grid::new(axes));
    let of_grid =
        |grid: &Grid| (to_set_up + of_round * u64::from(rounds(grid))) * grid.samples() as u64;
    finest.ladder().iter().map(of_grid).sum::<u64>() / finest.samples() as u64 + to_finish
}

/// Makes the rasters of a `rivers` layer on a grid with these `axes`, in the order of
/// [`RiversPart::ALL`](crate::recipe::RiversPart::ALL).
pub(crate) fn carve<E>(
    landscape: &Landscape,
    axes: [RasterAxis; 2],
    probe: &Probe<'_>,
    batches: &mut Batches<'_, E>,
) -> Result<[Samples; 3], E> {
    let (finest, random) = (Grid::new(axes), &mut SplitMix64(landscape.seed));
    let (basins, sea) = (Basins::new(&finest, landscape.lakes, random), landscape.sea);
    let ladder = finest.ladder();

    let mut ground = Ground::new(ladder[0], None, probe, sea, &basins, batches)?;
    let mut valleys = Valleys::uncut(&ground);
    valleys.carve(&ground, landscape, random, batches)?;
    for &grid in &ladder[1..] {
        ground = Ground::new(grid, Some(ground), probe, sea, &basins, batches)?;
        valleys = valleys.refined(&ground, random, batches)?;
        valleys.carve(&ground, landscape, random, batches)?;
    }

    let (mut heights, seed) = (lakes::with_lake_beds(valleys, &ground, batches)?, random.next());
    lakes::silt_up(&mut heights, &ground, sea, seed, batches)?;
    let Ground { is_sea, plots, .. } = ground;
    drop(plots);
    let (Drainage { outflows, .. }, waters) =
        Drainage::new(&finest, &heights, &is_sea, Routing::Steepest, seed, batches)?;
    let share = |drained: u32| (f64::from(drained) / finest.samples() as f64) as f32;
    let flows: Vec<f32> = outflows.iter().map(|outflow| share(outflow.drained)).collect();
    let depths = waters.iter().zip(&heights).map(|(water, height)| water.level - height);
    let depths: Vec<f32> = depths.collect();
    Ok([heights, flows, depths].map(Samples::from))
}

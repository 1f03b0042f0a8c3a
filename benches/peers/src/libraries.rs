//! Each library on its fastest path for a task.

use std::f32::consts::{PI, TAU};

use fastnoise_lite::{FastNoiseLite, FractalType, NoiseType};
use fastnoise2::SafeNode;
use fastnoise2::generator::DistanceFunction;
use fastnoise2::generator::cellular::CellularDistanceReturnType;
use fastnoise2::generator::prelude::{
    Generator, GeneratorWrapper, cellular_distance, perlin, simplex,
};
use noise::{MultiFractal, NoiseFn};
use quick_noise::{BatchNoise, Cellular, Fbm, Grid, Perlin, Simplex};

use crate::graphs;
use crate::task::{Band, Kind, Task};

const WARP_OCTAVES: usize = 4;

pub type Bake = Box<dyn Fn(&Task, Band, &mut [f32]) + Sync>;

/// What bakes a band, with all that the library sets up beforehand.
pub fn prepare(name: &str, task: &Task) -> Result<Bake, String> {
    let of_node = |node: GeneratorWrapper<SafeNode>| -> Bake {
        Box::new(move |task, band, values| fastnoise2(&node, task, band, values))
    };
    Ok(match name {
        "quick-noise" => Box::new(quick_noise),
        "fastnoise2" => of_node(fastnoise2_node(task)),
        "fastnoise-lite" if task.kind == Kind::Perlin => pointwise(task, fastnoise_lite_field),
        "noise" if task.kind == Kind::Perlin => pointwise(task, noise_field),
        "sphere" => fastnoise2_on_sphere(task),
        "island" => of_node(graphs::island()),
        "planet" => {
            let planet = graphs::planet();
            Box::new(move |task, band, values| {
                for (index, value) in values.iter_mut().enumerate() {
                    let texel = [index % band.size[0], band.start[1] + index / band.size[0]];
                    *value = planet(texel.map(|along| along as f64 / f64::from(task.scale))) as f32;
                }
            })
        }
        other => return Err(format!("{other} is not set up for this noise")),
    })
}

/// The grid path drops every octave with a cell or more a texel, so those go through the batch path.
pub fn quick_noise(task: &Task, band: Band, values: &mut [f32]) {
    let frequency = task.scale.recip();
    let coarse =
        (0..task.octaves).take_while(|&octave| frequency * ((1 << octave) as f32) < 1.0).count();
    let amplitude = 1.0 / (2.0 - 0.5f32.powi(task.octaves as i32 - 1));
    let ([x, y, z], [width, height, depth]) = (band.start.map(|start| start as f64), band.size);
    let image = Grid::<2>::new(width, height).sample_position(x, y);
    let volume = Grid::<3>::new(width, height, depth).sample_position(x, y, z);

    macro_rules! octaves {
        ($builder:expr, $range:expr) => {
            if !$range.is_empty() {
                let finer = (1 << $range.start) as f32;
                let builder = $builder
                    .octaves($range.len())
                    .frequency(frequency * finer)
                    .amplitude(amplitude / finer);
                builder.normalization(false).initialize($range.start == 0).fill(values);
            }
        };
    }
    macro_rules! batch {
        ($kind:ty, $first:expr) => {
            if task.is_volume() {
                octaves!(
                    BatchNoise::<3, Fbm, $kind>::builder(
                        volume.x_iter(),
                        volume.y_iter(),
                        volume.z_iter()
                    ),
                    $first..task.octaves
                );
            } else {
                octaves!(
                    BatchNoise::<2, Fbm, $kind>::builder(image.x_iter(), image.y_iter()),
                    $first..task.octaves
                );
            }
        };
    }
    match (task.kind, task.is_volume()) {
        _ if task.warped => {
            let field = |seed: i64| {
                image
                    .builder::<Fbm, Perlin>()
                    .seed(seed)
                    .octaves(WARP_OCTAVES)
                    .frequency(frequency / 2.0)
                    .into_iter()
            };
            octaves!(
                image.warp_builder::<Fbm, Perlin>(task.scale, field(1), field(2)),
                0..task.octaves
            );
        }
        (Kind::Perlin, false) => {
            octaves!(image.builder::<Fbm, Perlin>(), 0..coarse);
            batch!(Perlin, coarse);
        }
        (Kind::Perlin, true) => {
            octaves!(volume.builder::<Fbm, Perlin>(), 0..coarse);
            batch!(Perlin, coarse);
        }
        (Kind::Cellular, false) => {
            octaves!(image.builder::<Fbm, Cellular>(), 0..coarse);
            batch!(Cellular, coarse);
        }
        (Kind::Cellular, true) => batch!(Cellular, 0),
        (Kind::Simplex, _) => batch!(Simplex, 0),
    }
}

/// Its warp is its own: one look-up an octave moves both axes, which is less work than two fields.
pub fn fastnoise2_node(task: &Task) -> GeneratorWrapper<SafeNode> {
    fn fractal<G: Generator>(
        basis: GeneratorWrapper<G>,
        task: &Task,
    ) -> GeneratorWrapper<SafeNode> {
        let sum = basis.fbm(0.5, 0.0, task.octaves as i32, 2.0);
        if task.warped {
            sum.domain_warp_gradient(1.0, 0.5)
                .domain_warp_independant(0.5, 0.0, WARP_OCTAVES as i32, 2.0)
                .build()
        } else {
            sum.build()
        }
    }
    match task.kind {
        Kind::Perlin => fractal(perlin(), task),
        Kind::Simplex => fractal(simplex(), task),
        Kind::Cellular => fractal(
            cellular_distance(
                1.0,
                DistanceFunction::Euclidean,
                0,
                1,
                CellularDistanceReturnType::Index0,
            ),
            task,
        ),
    }
}

fn fastnoise2(node: &SafeNode, task: &Task, band: Band, values: &mut [f32]) {
    let ([x, y, z], [width, height, depth]) =
        (band.start.map(|start| start as i32), band.size.map(|side| side as i32));
    if task.is_volume() {
        node.gen_uniform_grid_3d(values, x, y, z, width, height, depth, task.scale.recip(), 0);
    } else {
        node.gen_uniform_grid_2d(values, x, y, width, height, task.scale.recip(), 0);
    }
}

/// An equirectangular map, whose positions are worked out beforehand and so are not timed.
fn fastnoise2_on_sphere(task: &Task) -> Bake {
    let [width, height, _] = task.size;
    let radius = width as f32 / TAU / task.scale;
    let [x, y, z]: [Vec<f32>; 3] = [0, 1, 2].map(|axis| {
        let along = |texel: usize| {
            let longitude = TAU * (((texel % width) as f32 + 0.5) / width as f32 - 0.5);
            let latitude = PI * (0.5 - ((texel / width) as f32 + 0.5) / height as f32);
            radius
                * [
                    latitude.cos() * longitude.sin(),
                    latitude.sin(),
                    latitude.cos() * longitude.cos(),
                ][axis]
        };
        (0..task.texels()).map(along).collect()
    });
    let node = fastnoise2_node(task);
    Box::new(move |_, band, values| {
        let [x, y, z] = [&x, &y, &z].map(|list| &list[band.start[1] * width..][..values.len()]);
        node.gen_position_array_3d(values, x, y, z, 0.0, 0.0, 0.0, 0);
    })
}

/// Evaluates a library point by point. `fbm` makes a field from its seed, octaves and frequency.
fn pointwise<F: Fn([f32; 3]) -> f32 + Sync + 'static>(
    task: &Task,
    fbm: impl Fn(&Task, u32, usize, f32) -> F,
) -> Bake {
    let frequency = task.scale.recip();
    let main = fbm(task, 0, task.octaves, frequency);
    let warp = [1, 2].map(|field| fbm(task, 100 * field, WARP_OCTAVES, frequency / 2.0));
    Box::new(move |task, band, values| {
        for (row, values) in values.chunks_mut(band.size[0]).enumerate() {
            let y = (band.start[1] + row % band.size[1]) as f32;
            let z = (band.start[2] + row / band.size[1]) as f32;
            for (x, value) in values.iter_mut().enumerate() {
                let point = [x as f32, y, z];
                *value = main(if task.warped {
                    [point[0] + task.scale * warp[0](point), y + task.scale * warp[1](point), z]
                } else {
                    point
                });
            }
        }
    })
}

pub fn fastnoise_lite_field(
    task: &Task,
    seed: u32,
    octaves: usize,
    frequency: f32,
) -> impl Fn([f32; 3]) -> f32 + use<> {
    let (mut field, is_volume) = (FastNoiseLite::with_seed(seed as i32), task.is_volume());
    field.set_noise_type(Some(NoiseType::Perlin));
    field.set_fractal_type(Some(FractalType::FBm));
    field.set_fractal_octaves(Some(octaves as i32));
    field.set_frequency(Some(frequency));
    move |[x, y, z]| if is_volume { field.get_noise_3d(x, y, z) } else { field.get_noise_2d(x, y) }
}

fn noise_field(
    task: &Task,
    seed: u32,
    octaves: usize,
    frequency: f32,
) -> impl Fn([f32; 3]) -> f32 + use<> {
    let field = noise::Fbm::<noise::Perlin>::new(seed).set_octaves(octaves);
    let (field, is_volume) =
        (field.set_frequency(frequency.into()).set_lacunarity(2.0), task.is_volume());
    move |point| {
        let [x, y, z] = point.map(f64::from);
        (if is_volume { field.get([x, y, z]) } else { field.get([x, y]) }) as f32
    }
}

//! Scattered points, and each library on its fastest path for them.

use std::hint::black_box;

use quick_noise::simd::SimdSliceIterExt;
use quick_noise::{BatchNoise, Fbm, Perlin};

use crate::libraries::{fastnoise_lite_field, fastnoise2_node};
use crate::scatter::scattered;
use crate::task::Task;

pub type Sample = Box<dyn Fn(&mut [f32])>;

/// What fills a value for each of the task's points, as many as it has texels. The points are in
/// cells already, and in the f32 lists that the libraries take.
pub fn prepare(name: &str, task: &Task) -> Result<Sample, String> {
    let points: Vec<[f32; 3]> =
        scattered(task.texels()).map(|point| point.map(|part| part as f32 / task.scale)).collect();
    let [x, y, z]: [Vec<f32>; 3] =
        [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).collect());
    let (octaves, is_volume) = (task.octaves, task.is_volume());
    Ok(match name {
        "quick-noise" if is_volume => Box::new(move |values| {
            let [x, y, z] = [&x, &y, &z].map(|list| list.as_slice().simd_iter_static());
            BatchNoise::<3, Fbm, Perlin>::builder(x, y, z)
                .octaves(octaves)
                .frequency(1.0)
                .fill(values);
        }),
        "fastnoise2" if is_volume => {
            let node = fastnoise2_node(task);
            Box::new(move |values| {
                _ = node.gen_position_array_3d(values, &x, &y, &z, 0.0, 0.0, 0.0, 0)
            })
        }
        "fastnoise-lite" => {
            let field = fastnoise_lite_field(task, 0, octaves, 1.0);
            Box::new(move |values| {
                for (value, &point) in values.iter_mut().zip(&points) {
                    *value = field(black_box(point));
                }
            })
        }
        other => return Err(format!("{other} is not set up for these points")),
    })
}

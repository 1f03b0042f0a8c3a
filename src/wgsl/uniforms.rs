//! The host's side of the structs that it shares with the shaders, where their members are documented. A test
//! compares their layouts with naga's.

use bytemuck::{Pod, Zeroable};

use crate::internals::*;
use crate::plan::{FieldPlan, OctavePlan, Product};
use crate::recipe::{Raster, limits};

/// The most noises of one pass.
pub(crate) const MOST_NOISES: usize = 16;
/// The most octaves that they have together. It is what one field can have, including those of its warp fields.
pub(crate) const MOST_OCTAVES: usize =
    (limits::OCTAVES + 3 * limits::WARP_DEPTH * limits::WARP_OCTAVES) as usize;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct OctaveUniform {
    pub(crate) frequency: [f32; 4],
    pub(crate) period: [u32; 4],
    pub(crate) shift: [u32; 4],
    pub(crate) weight: f32,
    pub(crate) row_step: f32,
    unused: [u32; 2],
}

impl OctaveUniform {
    pub(crate) fn new(plan: &OctavePlan) -> Self {
        Self {
            frequency: plan.frequency,
            period: plan.maps.map(|line| line.period),
            shift: plan.maps.map(|line| line.shift),
            weight: plan.weight,
            row_step: plan.row_step,
            unused: [0; 2],
        }
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct FieldSettings {
    pub(crate) basis: [f32; 4],
    pub(crate) warp_depth: u32,
    pub(crate) warp_octaves: u32,
    pub(crate) first_main_octave: u32,
    pub(crate) octaves: u32,
    pub(crate) centre: f32,
    pub(crate) gain: f32,
    pub(crate) limit: f32,
    pub(crate) shape_number: f32,
}

impl FieldSettings {
    pub(crate) fn new(plan: &FieldPlan) -> Self {
        Self {
            basis: plan.field.traits().numbers.map(|number| number as f32),
            warp_depth: plan.warp_depth() as u32,
            warp_octaves: plan.warp(0, 0).len() as u32,
            first_main_octave: plan.main().start as u32,
            octaves: plan.octaves.len() as u32,
            centre: plan.normalization.centre as f32,
            gain: plan.normalization.gain as f32,
            limit: plan.normalization.limit as f32,
            shape_number: plan.field.shape.for_shader().1,
        }
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct NoiseUniform {
    pub(crate) settings: FieldSettings,
    pub(crate) parts: [u32; 4],
    pub(crate) first_octave: u32,
    pub(crate) tables_at: u32,
    pub(crate) columns_at: u32,
    pub(crate) columns: u32,
    pub(crate) slices_at: u32,
    pub(crate) rows_at: u32,
    pub(crate) row_stride: u32,
    pub(crate) walks_at: u32,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Band {
    pub(crate) size: [u32; 3],
    pub(crate) serial: u32,
    pub(crate) parts: [u32; 4],
    pub(crate) displacement: [u32; 3],
    pub(crate) walk_rows: u32,
    pub(crate) pitch: u32,
    pub(crate) unused: [u32; 3],
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct FormulaBand {
    pub(crate) size: [u32; 3],
    pub(crate) serial: u32,
    pub(crate) coordinate_stride: u32,
    pub(crate) pitch: u32,
    pub(crate) inset: [u32; 2],
    pub(crate) plane_rows: u32,
    pub(crate) coordinates_at: u32,
    pub(crate) unused: [u32; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Status {
    pub(crate) serial: u32,
    pub(crate) clamped: [u32; limits::OUTPUTS],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Encoding {
    pub(crate) padding: [f32; 4],
    pub(crate) factors: [f32; 3],

    pub(crate) low: f32,
    pub(crate) scale: f32,
    unused: [u32; 3],
}

impl Encoding {
    pub(crate) fn new(product: &Product) -> Self {
        let (low, scale) = product.quantiser();

        Self { padding: product.padding(), factors: product.factors(), low, scale, unused: [0; 3] }
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Packing {
    pub(crate) width: u32,
    pub(crate) rows: u32,
    pub(crate) pitch: u32,
    pub(crate) serial: u32,
    pub(crate) first_word: u32,
    pub(crate) words: u32,
    pub(crate) first_plane: u32,
    pub(crate) product: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct RasterAxes {
    pub(crate) last: [u32; 2],
    pub(crate) period: [u32; 2],
    pub(crate) fold: [u32; 2],
}

impl RasterAxes {
    pub(crate) fn new(raster: &Raster) -> Self {
        let axes = raster.axes;
        Self {
            last: axes.map(|axis| axis.samples - 1),
            period: axes.map(|axis| axis.period().unwrap_or(0)),
            fold: axes.map(|axis| axis.fold()),
        }
    }
}

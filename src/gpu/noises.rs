//! The buffers from which one pass reads its noises, as `noises.wgsl` declares them.

use bytemuck::cast_slice;
use wgpu::BufferUsages as Usage;

use super::coords;
use super::device::context::{Gpu, UNIFORM_BYTES};
use crate::plan::{Coord, Plan, Region};
use crate::wgsl::kernel::WalkLayout;
use crate::wgsl::tables::TableMap;
use crate::wgsl::uniforms::{
    FieldSettings, MOST_NOISES, MOST_OCTAVES, NoiseUniform, OctaveUniform,
};

pub(super) struct Noises {
    /// The leaf that each of `uniforms` describes.
    leaves: Vec<usize>,
    pub(super) uniforms: Vec<NoiseUniform>,
    /// The shader's `noises`, `octaves` and `coords`.
    pub(super) buffers: [wgpu::Buffer; 3],
}

impl Noises {
    /// Describes these `leaves`, and appends their tables to the words of the pass's `inputs`.
    pub(super) fn new(gpu: &Gpu, plan: &Plan, leaves: Vec<usize>, inputs: &mut Vec<u32>) -> Self {
        let (mut uniforms, mut octaves) = (Vec::<NoiseUniform>::new(), Vec::<OctaveUniform>::new());
        let source = |leaf: usize| plan.tape.leaves[leaf].source;
        for (&leaf, field) in leaves.iter().filter_map(|leaf| Some((leaf, plan.field_of(*leaf)?))) {
            // Leaves of one field differ only in their positions.
            let twin =
                leaves.iter().zip(&uniforms).find(|&(&other, _)| source(other) == source(leaf));
            let uniform = twin.map(|(_, &uniform)| uniform).unwrap_or_else(|| {
                let (first_octave, tables_at) = (octaves.len() as u32, inputs.len() as u32);
                octaves.extend(field.octaves.iter().map(OctaveUniform::new));
                inputs.extend(TableMap::for_baking(field).words(field));
                NoiseUniform {
                    settings: FieldSettings::new(field),
                    first_octave,
                    tables_at,
                    ..NoiseUniform::default()
                }
            });
            uniforms.push(uniform);
        }
        let sizes = [
            size_of::<[NoiseUniform; MOST_NOISES]>(),
            size_of::<[OctaveUniform; MOST_OCTAVES]>(),
            UNIFORM_BYTES as usize,
        ];
        // A kernel with no noise reads none of them.
        let buffers = sizes.map(|bytes| {
            gpu.buffer(
                if leaves.is_empty() { 0 } else { bytes as u64 },
                Usage::UNIFORM | Usage::COPY_DST,
            )
        });
        gpu.queue.write_buffer(&buffers[1], 0, cast_slice(&octaves));
        Self { leaves, uniforms, buffers }
    }

    /// Appends what `locate` gives for each leaf to the words of the pass's `inputs`. Each of its lists has this many `columns`.
    pub(super) fn place_columns(
        &mut self,
        columns: u32,
        inputs: &mut Vec<u32>,
        locate: impl Fn(usize) -> Vec<Coord>,
    ) {
        for (&leaf, uniform) in self.leaves.iter().zip(&mut self.uniforms) {
            (uniform.columns_at, uniform.columns) = (inputs.len() as u32, columns);
            inputs.extend_from_slice(cast_slice(&locate(leaf)));
        }
    }

    /// Uploads the noises, with their coordinates along y, z and w if there is a `band` of the grid.
    pub(super) fn upload(
        &mut self,
        gpu: &Gpu,
        plan: &Plan,
        band: Option<&Region>,
        walk: Option<WalkLayout>,
    ) {
        let mut quads: Vec<[u32; 4]> = Vec::new();
        for (&leaf, uniform) in self.leaves.iter().zip(&mut self.uniforms) {
            band.into_iter()
                .for_each(|band| coords::of_band(plan, leaf, band, walk, uniform, &mut quads));
        }
        gpu.queue.write_buffer(&self.buffers[0], 0, cast_slice(&self.uniforms));
        gpu.queue.write_buffer(&self.buffers[2], 0, cast_slice(&quads));
    }
}

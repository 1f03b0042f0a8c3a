//! One pass on a device: its pipeline and its own buffers.

use std::ops::Range;

use bytemuck::{bytes_of, cast_slice};
use wgpu::BufferUsages as Usage;

use super::coords;
use super::device::context::{Gpu, Pipeline};
use super::noises::Noises;
use crate::error::Result;
use crate::plan::{Input, Plan, Region};
use crate::wgsl::drafts::MOST_OPERATIONS;
use crate::wgsl::passes::{NO_PLANE, Pass};
use crate::wgsl::uniforms::{Band, FormulaBand, RasterAxes};

/// What all passes of one band share.
pub(super) struct BandLayout<'a> {
    pub(super) band: &'a Region,
    /// The texels that are evaluated along x, y and z, with any margin.
    pub(super) size: [u32; 3],
    /// The row stride of a plane, in floats.
    pub(super) pitch: u32,
    /// The values of a formula's coordinates, and the stride from one coordinate to the next.
    pub(super) coordinates: &'a (Vec<f32>, u32),
    pub(super) planes: &'a wgpu::Buffer,
    pub(super) outputs: &'a wgpu::Buffer,
    pub(super) status: &'a wgpu::Buffer,
}

/// The shader's `inputs`: tables, then positions, then a formula's coordinates. They share one buffer, because an adapter
/// need not allow more than four.
struct Inputs {
    /// The tables and the positions, of which the tables take the first `table_words`.
    words: Vec<u32>,
    table_words: usize,
    buffer: wgpu::Buffer,
    is_uploaded: bool,
}

impl Inputs {
    /// Drops the positions, and returns the words to append new ones to.
    fn without_positions(&mut self) -> &mut Vec<u32> {
        self.is_uploaded = false;
        self.words.truncate(self.table_words);
        &mut self.words
    }

    fn upload(&mut self, gpu: &Gpu, coordinates: &[f32]) {
        let end = size_of_val(&self.words[..]) as u64;
        let bytes = end + size_of_val(coordinates) as u64;
        if self.buffer.size() < bytes {
            (self.buffer, self.is_uploaded) =
                (gpu.buffer(bytes, Usage::STORAGE | Usage::COPY_DST), false);
        }
        if !std::mem::replace(&mut self.is_uploaded, true) {
            gpu.queue.write_buffer(&self.buffer, 0, cast_slice(&self.words));
        }
        gpu.queue.write_buffer(&self.buffer, end, cast_slice(coordinates));
    }
}

pub(super) struct Dispatch<'a> {
    gpu: &'a Gpu,
    plan: &'a Plan,
    pass: Pass,
    pipeline: Pipeline,
    /// The uniform that describes the band.
    band: wgpu::Buffer,
    inputs: Inputs,
    /// The columns whose positions `inputs` holds.
    columns: Range<u32>,
    noises: Noises,
    /// A formula's parameters, or a raster's axes.
    numbers: wgpu::Buffer,
    texture: Option<wgpu::TextureView>,
}

impl<'a> Dispatch<'a> {
    /// `poll` can cancel the upload of a raster.
    pub(super) fn new(
        gpu: &'a Gpu,
        plan: &'a Plan,
        pass: Pass,
        pipeline: Pipeline,
        poll: &dyn Fn() -> Result<()>,
    ) -> Result<Self> {
        let raster = if let Pass::Raster(own) = &pass { plan.raster_of(own.leaf) } else { None };
        let texture = raster.map(|own| gpu.texture_of(own, poll)).transpose()?;
        gpu.guarded(|| {
            let mut parameters = [0f32; 4 * MOST_OPERATIONS];
            if let Pass::Formula(formula) = &pass {
                parameters[..formula.parameters.len()].copy_from_slice(&formula.parameters);
            }
            let numbers = raster.map_or_else(
                || gpu.uniform(&parameters),
                |own| gpu.uniform(&RasterAxes::new(&own.raster)),
            );
            let mut words: Vec<u32> = Vec::new();
            let noises = Noises::new(gpu, plan, pass.noises(), &mut words);
            let inputs = Inputs {
                table_words: words.len(),
                words,
                buffer: gpu.storage(&[0u32]),
                is_uploaded: false,
            };
            let band = gpu.buffer(
                size_of::<Band>().max(size_of::<FormulaBand>()) as u64,
                Usage::UNIFORM | Usage::COPY_DST,
            );
            Ok(Self {
                gpu,
                plan,
                pass,
                pipeline,
                band,
                inputs,
                columns: 0..0,
                noises,
                numbers,
                texture,
            })
        })
    }

    /// Finds the positions of a band of the grid.
    pub(super) fn locate_band(&mut self, band: &Region) {
        let plan = self.plan;
        if let Pass::Raster(own) = &self.pass {
            self.inputs
                .without_positions()
                .extend_from_slice(cast_slice(&coords::in_raster(plan, own.leaf, band)));
        } else if std::mem::replace(&mut self.columns, band.0[0].clone()) != band.0[0] {
            let (width, inputs) =
                (coords::evaluated(plan, band)[0], self.inputs.without_positions());
            self.noises.place_columns(width, inputs, |leaf| coords::columns(plan, leaf, band));
        }
    }

    pub(super) fn locate_points(&mut self, points: &[[f64; 4]]) {
        let (plan, inputs) = (self.plan, self.inputs.without_positions());
        if let Pass::Raster(own) = &self.pass {
            inputs.extend_from_slice(cast_slice(&coords::points_in_raster(plan, own.leaf, points)));
        }
        self.noises
            .place_columns(points.len() as u32, inputs, |leaf| coords::points(plan, leaf, points));
    }

    /// Records the dispatch for a band. If it `is_last` and a formula, it writes the outputs, which have no margin.
    pub(super) fn record(
        &mut self,
        recorder: &mut wgpu::ComputePass<'_>,
        layout: &BandLayout<'_>,
        serial: u32,
        is_last: bool,
    ) {
        let (gpu, plan, &BandLayout { band, mut size, pitch, .. }) = (self.gpu, self.plan, layout);
        let plane_length = pitch * size[1] * size[2];
        let start = |plane: u32| if plane == NO_PLANE { plane } else { plane * plane_length };
        let (mut uniform, mut coordinates): (_, &[f32]) =
            (Band { size, serial, pitch, ..Band::default() }, &[]);
        match &self.pass {
            Pass::Walks(walk, leaves) => {
                for (noise, own) in self.noises.uniforms.iter_mut().zip(leaves) {
                    noise.parts = own.parts.map(start);
                }
                uniform.walk_rows = walk.rows;
                gpu.queue.write_buffer(&self.band, 0, bytes_of(&uniform));
            }
            Pass::Raster(own) => {
                (uniform.parts, uniform.displacement) =
                    (own.parts.map(start), own.displacement.map(start));
                gpu.queue.write_buffer(&self.band, 0, bytes_of(&uniform));
            }
            Pass::Formula(_) => {
                let (plane_rows, mut inset) = (size[1], [0; 2]);
                if is_last {
                    inset = [0, 1].map(|axis| coords::margins(plan)[axis]);
                    size = [0, 1, 2].map(|axis| band.len(axis));
                }
                let (coordinate_stride, coordinates_at) =
                    (layout.coordinates.1, self.inputs.words.len() as u32);
                let uniform = FormulaBand {
                    size,
                    serial,
                    coordinate_stride,
                    pitch,
                    inset,
                    plane_rows,
                    coordinates_at,
                    unused: [0; 2],
                };
                gpu.queue.write_buffer(&self.band, 0, bytes_of(&uniform));
                coordinates = &layout.coordinates.0;
            }
        }
        self.inputs.upload(gpu, coordinates);
        self.noises.upload(
            gpu,
            plan,
            (plan.input == Input::Grid).then_some(band),
            self.pass.walk(),
        );

        let mut buffers = vec![&self.band, &self.inputs.buffer, layout.planes, layout.status];
        match self.pass {
            Pass::Walks(..) => buffers.extend(&self.noises.buffers),
            Pass::Raster(_) => buffers.push(&self.numbers),
            Pass::Formula(_) => {
                buffers.extend(self.noises.buffers.iter().chain([&self.numbers, layout.outputs]))
            }
        }
        let texture = self.texture.as_ref().map(wgpu::BindingResource::TextureView);
        let resources = buffers.into_iter().map(wgpu::Buffer::as_entire_binding).chain(texture);
        gpu.dispatch_with(recorder, &self.pipeline, resources, self.pass.groups(size, gpu.tuning));
    }
}

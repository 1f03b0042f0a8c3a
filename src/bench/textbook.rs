//! Runs the textbook shader, which is the benchmark's baseline. It goes through the same bands and read-back
//! as the tuned kernels, so that only the shader differs.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::gpu::{Destination, Gpu, Pipeline, Work};
use crate::plan::{Budget, Region};
use crate::recipe::{Field, Octave};
use crate::wgsl::Shader;

const WORKGROUP: u32 = 64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct TextbookOctave {
    pub(crate) shift: [f32; 4],
    pub(crate) weight: f32,
    unused: [u32; 3],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Parameters {
    pub(crate) size: [u32; 3],
    pub(crate) serial: u32,
    pub(crate) corner: [f32; 3],
    pub(crate) scale: f32,
    pub(crate) warp_octaves: u32,
    pub(crate) octaves: u32,
    unused: [u32; 2],
    pub(crate) series: [TextbookOctave; 16],
}

pub(super) struct Textbook<'a> {
    gpu: &'a Gpu,
    pipeline: Pipeline,
    parameters: Parameters,
    dims: usize,
    uniform: wgpu::Buffer,
    table: wgpu::Buffer,
}

impl<'a> Textbook<'a> {
    /// Sets the shader up for `field`, which must come from a workload that has a textbook shader.
    pub(super) fn new(gpu: &'a Gpu, field: &Field) -> Result<Self> {
        let mut parameters = Parameters {
            scale: field.axes[0].scale as f32,
            warp_octaves: field.warp.map_or(0, |warp| warp.octaves),
            octaves: field.octaves,
            ..Parameters::zeroed()
        };
        let octaves =
            field.warp_octaves().into_iter().flatten().flatten().chain(field.main_octaves());
        for (slot, Octave { weight, axes }) in parameters.series.iter_mut().zip(octaves) {
            let [x, y, z, _] =
                axes.map(|along| (f64::from(along.shift_cells) + along.shift_fraction) as f32);
            (slot.shift, slot.weight) = ([x, y, z, axes[0].frequency as f32], weight as f32);
        }
        let doubled: Vec<u32> =
            field.table.entries().repeat(2).into_iter().map(u32::from).collect();
        let pipeline = gpu.pipeline(&Shader::textbook(field.dims, field.warp.is_some()))?;
        gpu.guarded(|| {
            Ok(Self {
                gpu,
                pipeline,
                parameters,
                dims: field.dims,
                uniform: gpu.uniform(&parameters),
                table: gpu.storage(&doubled),
            })
        })
    }

    /// The factor by which the textbook shader's error may exceed the tuned kernels'. It adds shifts of up to
    /// 256 cells to f32 positions, whereas the tuned kernels start from fractions below 1.
    pub(super) fn looseness(field: &Field) -> f64 {
        16.0 + field.axes.iter().map(|axis| axis.extent).fold(0.0, f64::max) / 2.0
    }
}

impl Work for Textbook<'_> {
    fn row_bytes(&self, width: u32) -> u64 {
        4 * u64::from(width)
    }

    fn cost(&self) -> u64 {
        u64::from(2 * self.parameters.warp_octaves + self.parameters.octaves) << (self.dims - 2)
    }

    fn budget(&self) -> Budget {
        Budget { coords: 1 << 15, ..Budget::texels(self.gpu.tuning.band_bytes() / 4) }
    }

    fn record(
        &mut self,
        pass: &mut wgpu::ComputePass<'_>,
        band: &Region,
        destination: &Destination,
    ) {
        let size: [u32; 3] = std::array::from_fn(|axis| band.len(axis));
        let corner = std::array::from_fn(|axis| band.0[axis].start as f32 + 0.5);
        let parameters =
            Parameters { size, corner, serial: destination.next_serial(), ..self.parameters };
        self.gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&parameters));
        let buffers = [&self.uniform, &self.table, &destination.output, &destination.status];
        self.gpu.dispatch(
            pass,
            &self.pipeline,
            &buffers,
            [size[0].div_ceil(WORKGROUP), size[1], size[2]],
        );
    }
}

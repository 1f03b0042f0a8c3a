//! Runs a plan on the GPU. For each band it dispatches the passes of the tape, and then the kernels that pack
//! their outputs.

use bytemuck::bytes_of;
use wgpu::BufferUsages as Usage;

use super::coords;
use super::device::context::{Gpu, Pipeline};
use super::device::slot::Destination;
use super::device::stream::Work;
use super::dispatch::{BandLayout, Dispatch};
use super::schedule::Schedule;
use crate::error::Result;
use crate::plan::{Budget, Clamped, Input, Job, Plan, Product, Region, Sink};
use crate::wgsl::uniforms::{Encoding, Packing};

/// The most workgroups along x in a dispatch of the packing kernel. A band that needs more continues along y.
const PACKING_GROUPS: u32 = 1 << 15;

/// The kernel that maps, quantises and packs one product, with its buffers.
struct Packer {
    pipeline: Pipeline,
    encoding: wgpu::Buffer,
    packing: wgpu::Buffer,
}

/// The planes for intermediate results. A plan with no formula pass needs none.
struct Scratch {
    plane_count: usize,
    planes: wgpu::Buffer,
}

pub(crate) struct GpuJob<'a> {
    pub(super) gpu: &'a Gpu,
    pub(super) plan: &'a Plan,
    dispatches: Vec<Dispatch<'a>>,
    scratch: Option<Scratch>,
    /// The values of the coordinates that a formula reads, and the stride from one coordinate to the next.
    coordinates: (Vec<f32>, u32),
    /// The packing kernel of each product. There is none if the tape's only output is stored as it is.
    packers: Vec<Packer>,
    /// The tape's outputs for the packing kernels, with one plane for each.
    outputs: wgpu::Buffer,
    /// Rows of the output begin at multiples of this many bytes.
    row_alignment: u32,
    budget: Budget,
}

impl<'a> GpuJob<'a> {
    /// Compiles the plan's shaders and uploads its tables and rasters. `poll` is called now and then, and cancels
    /// by returning an error.
    pub(crate) fn new(gpu: &'a Gpu, plan: &'a Plan, poll: &dyn Fn() -> Result<()>) -> Result<Self> {
        Self::with_row_alignment(gpu, plan, 1, poll)
    }

    pub(super) fn with_row_alignment(
        gpu: &'a Gpu,
        plan: &'a Plan,
        row_alignment: u32,
        poll: &dyn Fn() -> Result<()>,
    ) -> Result<Self> {
        let mut schedule = Schedule::new(plan, gpu.tuning);
        schedule.packs |= row_alignment > 4;
        let (budget, planes) = (schedule.budget(), schedule.passes.planes);
        let mut pipelines = gpu.pipelines(&schedule.shaders(), poll)?.into_iter();
        let passes = schedule.passes.list.into_iter().zip(&mut pipelines);
        let dispatches = passes
            .map(|(pass, pipeline)| Dispatch::new(gpu, plan, pass, pipeline, poll))
            .collect::<Result<_>>()?;
        let packed = plan.products.iter().zip(pipelines);
        let packers = packed
            .map(|(product, pipeline)| Packer::new(gpu, product, pipeline))
            .collect::<Result<_>>()?;
        gpu.guarded(|| {
            let scratch =
                planes.map(|plane_count| Scratch { plane_count, planes: gpu.take_planes() });
            Ok(Self {
                gpu,
                plan,
                dispatches,
                scratch,
                coordinates: (Vec::new(), 0),
                packers,
                outputs: gpu.storage(&[0u32]),
                row_alignment,
                budget,
            })
        })
    }

    /// The row stride of the planes that leaves write, in floats. It is padded to a multiple of four if there
    /// are formula kernels, because they may load four floats at once.
    fn plane_pitch(&self, band: &Region) -> u32 {
        coords::evaluated(self.plan, band)[0].next_multiple_of(if self.scratch.is_some() {
            4
        } else {
            1
        })
    }

    /// The floats in one of the planes that leaves write.
    fn plane_length(&self, band: &Region) -> u32 {
        self.plane_pitch(band) * coords::evaluated(self.plan, band)[1] * band.len(2)
    }

    /// Finds the coordinates that depend on the band, and grows any buffer that is too small for it.
    fn prepare(&mut self, band: &Region) {
        let (gpu, plan) = (self.gpu, self.plan);
        if plan.input == Input::Grid {
            self.dispatches.iter_mut().for_each(|dispatch| dispatch.locate_band(band));
            self.coordinates = coords::coordinates_of_band(plan, band);
        }
        let plane = u64::from(self.plane_length(band));
        let outputs = (!self.packers.is_empty())
            .then(|| (&mut self.outputs, plan.tape.outputs.len() as u64 * band.texels()));
        let planes = self
            .scratch
            .as_mut()
            .map(|scratch| (&mut scratch.planes, scratch.plane_count as u64 * plane));
        for (buffer, numbers) in outputs.into_iter().chain(planes) {
            let bytes = 4 * numbers;
            if buffer.size() < bytes {
                *buffer = gpu.buffer(bytes, Usage::STORAGE);
            }
        }
    }

    /// Records the kernel that packs product number `product` of a band.
    fn pack(
        &self,
        product: usize,
        pass: &mut wgpu::ComputePass<'_>,
        band: &Region,
        destination: &Destination,
    ) {
        let (gpu, plan, packer) = (self.gpu, self.plan, &self.packers[product]);
        let has_gaps = plan.products.len() > 1 || self.row_alignment > 1;
        let (width, rows) =
            if has_gaps { (band.len(0), band.rows() as u32) } else { (band.texels() as u32, 1) };
        let pitch = self.row_bytes(width).div_ceil(4) as u32;
        let mut starts = plan.segments(width).skip(product).map(|segment| segment.start as u32 / 4);
        let (first_word, end) = (starts.next().unwrap_or(0), starts.next().unwrap_or(pitch));
        let packing = Packing {
            width,
            rows,
            pitch,
            serial: destination.next_serial(),
            first_word,
            words: end - first_word,
            first_plane: plan.products[product].outputs.start as u32,
            product: product as u32,
        };
        gpu.queue.write_buffer(&packer.packing, 0, bytes_of(&packing));
        let groups = (rows * width.div_ceil(4))
            .div_ceil(gpu.tuning.workgroup(1) * gpu.tuning.packing_iterations());
        let buffers = [
            &packer.encoding,
            &packer.packing,
            &self.outputs,
            &destination.output,
            &destination.status,
        ];
        gpu.dispatch(
            pass,
            &packer.pipeline,
            &buffers,
            [groups.min(PACKING_GROUPS), groups.div_ceil(PACKING_GROUPS), 1],
        );
    }
}

impl Drop for GpuJob<'_> {
    fn drop(&mut self) {
        self.scratch.iter().for_each(|scratch| self.gpu.keep_planes(&scratch.planes));
    }
}

impl Packer {
    fn new(gpu: &Gpu, product: &Product, pipeline: Pipeline) -> Result<Self> {
        gpu.guarded(|| {
            let (encoding, packing) =
                (gpu.uniform(&Encoding::new(product)), gpu.uniform(&Packing::default()));
            Ok(Self { pipeline, encoding, packing })
        })
    }
}

impl Work for GpuJob<'_> {
    fn row_bytes(&self, width: u32) -> u64 {
        (self.plan.row_bytes(width) as u64).next_multiple_of(self.row_alignment.into())
    }

    fn cost(&self) -> u64 {
        self.plan.cost()
    }

    fn budget(&self) -> Budget {
        self.budget
    }

    fn record(
        &mut self,
        pass: &mut wgpu::ComputePass<'_>,
        band: &Region,
        destination: &Destination,
    ) {
        self.prepare(band);
        let [width, height, depth, _] = coords::evaluated(self.plan, band);
        let outputs = if self.packers.is_empty() { &destination.output } else { &self.outputs };
        let layout = BandLayout {
            band,
            size: [width, height, depth],
            pitch: self.plane_pitch(band),
            coordinates: &self.coordinates,
            planes: self.scratch.as_ref().map_or(outputs, |scratch| &scratch.planes),
            outputs,
            status: &destination.status,
        };
        let count = self.dispatches.len();
        for (number, dispatch) in self.dispatches.iter_mut().enumerate() {
            dispatch.record(pass, &layout, destination.next_serial(), number + 1 == count);
        }
        (0..self.packers.len()).for_each(|product| self.pack(product, pass, band, destination));
    }
}

impl Job for GpuJob<'_> {
    fn stream(&mut self, region: &Region, sink: &mut Sink<'_>) -> Result<Clamped> {
        self.gpu.stream(self, region, None, Some(sink))
    }

    fn sample(&mut self, points: &[[f64; 4]], sink: &mut Sink<'_>) -> Result<()> {
        let (gpu, plan) = (self.gpu, self.plan);
        // A point needs up to four lattice coordinates and a column needs one, so a batch is a
        // quarter as wide.
        for batch in points.chunks(plan.widest() as usize / 4) {
            self.dispatches.iter_mut().for_each(|dispatch| dispatch.locate_points(batch));
            self.coordinates = coords::coordinates_of_points(plan, batch);
            gpu.stream(
                self,
                &Region([0..batch.len() as u32, 0..1, 0..1, 0..1]),
                None,
                Some(&mut *sink),
            )?;
        }
        Ok(())
    }
}

//! Times the kernels of a stream with the adapter's timestamps.

use std::cell::Cell;
use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::context::Gpu;
use super::slot::Readback;
use crate::error::Result;

/// The timestamps that one stopwatch has room for: two for each band.
const TIMESTAMPS: u32 = wgpu::QUERY_SET_MAX_QUERIES;
const TIMESTAMP_BYTES: u64 = size_of::<u64>() as u64;

/// A query set for one stream. Metal allows a process only 32, so only a benchmark makes any, and one at a time.
pub(crate) struct Stopwatch {
    query_set: wgpu::QuerySet,
    /// The timestamps that the bands have asked for, which may be more than there is room for.
    wanted: Cell<u32>,
}

impl Stopwatch {
    /// A new stopwatch, or `None` if the adapter has no timestamps.
    pub(crate) fn new(gpu: &Gpu) -> Result<Option<Self>> {
        if !gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            return Ok(None);
        }
        let descriptor = wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Timestamp,
            count: TIMESTAMPS,
        };
        let query_set = gpu.guarded(|| Ok(gpu.device.create_query_set(&descriptor)))?;
        Ok(Some(Self { query_set, wanted: Cell::new(0) }))
    }

    /// The timestamps around the next band's compute pass.
    pub(super) fn next_band(&self) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        let first = self.wanted.replace(self.wanted.get().saturating_add(2));
        (first < TIMESTAMPS).then(|| wgpu::ComputePassTimestampWrites {
            query_set: &self.query_set,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        })
    }

    /// The time that all bands' kernels took, or `None` if a timestamp is missing. They are resolved here, after the
    /// bands have finished, because on Metal those that their own submission resolves are mostly invalid.
    pub(crate) fn read(self, gpu: &Gpu) -> Result<Option<Duration>> {
        let count = self.wanted.get();
        if !(1..=TIMESTAMPS).contains(&count) {
            return Ok(None);
        }
        let bytes = u64::from(count) * TIMESTAMP_BYTES;
        let bands: Vec<[u64; 2]> = gpu.guarded(|| {
            let resolved = gpu.buffer(bytes, Usage::QUERY_RESOLVE | Usage::COPY_SRC);
            let staging = gpu.buffer(bytes, Usage::MAP_READ | Usage::COPY_DST);
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            encoder.resolve_query_set(&self.query_set, 0..count, &resolved, 0);
            encoder.copy_buffer_to_buffer(&resolved, 0, &staging, 0, bytes);
            Readback::submit(gpu, encoder, &[(&staging, bytes)]).wait(gpu)?;
            let view =
                staging.get_mapped_range(..).map_err(|error| gpu.fault(error.to_string()))?;
            Ok(bytemuck::pod_collect_to_vec(&view))
        })?;
        let ticks = bands.iter().map(|&[start, end]| (end > start).then(|| (end - start) as f64));
        let period = f64::from(gpu.queue.get_timestamp_period());
        Ok(ticks.sum::<Option<f64>>().map(|ticks| Duration::from_nanos((ticks * period) as u64)))
    }
}

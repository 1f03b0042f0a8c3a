//! Submits one band and reads it back, with the buffers that it needs while it is in flight.

use std::cell::Cell;
use std::sync::mpsc;
use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::context::Gpu;
use crate::error::Result;
use crate::plan::Clamped;
use crate::wgsl::uniforms::Status;

/// How long to wait for a band. It is far beyond any watchdog's limit, so only a hung driver reaches it.
const BAND_TIMEOUT: Duration = Duration::from_secs(120);
const STATUS_BYTES: u64 = size_of::<Status>() as u64;
const TIMESTAMP_BYTES: u64 = 16;

/// Whether the kernels' own time is measured. Metal allows a process only 32 timestamp query sets, so only a
/// benchmark creates any, and it keeps none beyond its band.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    Untimed,
    Timed,
}

/// The buffers that a band's kernels write to.
pub(crate) struct Destination {
    pub(crate) output: wgpu::Buffer,
    /// A [`Status`], which each pass signs with its serial number.
    pub(crate) status: wgpu::Buffer,
    /// The serial number of the last pass that was recorded. It keeps counting from band to band, so that the
    /// status of an earlier band cannot be mistaken for this one's.
    serial: Cell<u32>,
}

impl Destination {
    pub(crate) fn new(gpu: &Gpu, bytes: u64, usage: Usage) -> Self {
        let status = gpu.buffer(STATUS_BYTES, Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST);
        Self { output: gpu.buffer(bytes, Usage::STORAGE | usage), status, serial: Cell::new(0) }
    }

    /// Hands out the serial number for the next pass. That pass must sign with it, or the band
    /// counts as dropped.
    pub(crate) fn next_serial(&self) -> u32 {
        self.serial.update(|serial| serial.wrapping_add(1));
        self.serial.get()
    }
}

/// The buffers for one band in flight. Later bands reuse them.
pub(crate) struct Slot {
    destination: Destination,
    /// The staging buffer that the output is copied to, or `None` if the host maps the output itself.
    staging: Option<wgpu::Buffer>,
    /// A staging buffer for the status, followed by the two timestamps.
    report: wgpu::Buffer,
}

/// A band that has been submitted.
pub(crate) struct Flight {
    slot: Slot,
    bytes: u64,
    submission: Option<wgpu::SubmissionIndex>,
    mapped: mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
}

/// What a finished band reports.
pub(crate) struct BandReport {
    pub(crate) clamped: Clamped,
    /// The time that the band's kernels took, or `None` if timestamps were not asked for or do not work.
    pub(crate) kernel: Option<Duration>,
}

impl Slot {
    pub(crate) fn new(gpu: &Gpu, bytes: u64) -> Self {
        let readable = |bytes: u64| gpu.buffer(bytes, Usage::MAP_READ | Usage::COPY_DST);
        Self {
            destination: Destination::new(
                gpu,
                bytes,
                if gpu.maps_output { Usage::MAP_READ } else { Usage::COPY_SRC },
            ),
            staging: (!gpu.maps_output).then(|| readable(bytes)),
            report: readable(STATUS_BYTES + TIMESTAMP_BYTES),
        }
    }

    pub(crate) fn capacity(&self) -> u64 {
        self.destination.output.size()
    }

    fn readable(&self) -> &wgpu::Buffer {
        self.staging.as_ref().unwrap_or(&self.destination.output)
    }

    /// Submits the dispatches that `record` puts into a compute pass, and starts reading back the first
    /// `bytes` of the output.
    pub(crate) fn submit(
        self,
        gpu: &Gpu,
        bytes: u64,
        timing: Timing,
        record: impl FnOnce(&mut wgpu::ComputePass<'_>, &Destination),
    ) -> Flight {
        let Destination { output, status, serial } = &self.destination;
        let unsigned = Status { serial: serial.get(), clamped: [0; _] };
        gpu.queue.write_buffer(status, 0, bytemuck::bytes_of(&unsigned));
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let timestamps = (timing == Timing::Timed && gpu.has_timestamps()).then(|| {
            let descriptor =
                wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
            (
                gpu.device.create_query_set(&descriptor),
                gpu.buffer(TIMESTAMP_BYTES, Usage::QUERY_RESOLVE | Usage::COPY_SRC),
            )
        });
        let timestamp_writes =
            timestamps.as_ref().map(|(query_set, _)| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(0),
                end_of_pass_write_index: Some(1),
            });
        record(
            &mut encoder
                .begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes }),
            &self.destination,
        );

        let padded_bytes = bytes.next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
        if let Some(staging) = &self.staging {
            encoder.copy_buffer_to_buffer(output, 0, staging, 0, padded_bytes);
        }
        encoder.copy_buffer_to_buffer(status, 0, &self.report, 0, STATUS_BYTES);
        if let Some((query_set, resolved)) = &timestamps {
            encoder.resolve_query_set(query_set, 0..2, resolved, 0);
            encoder.copy_buffer_to_buffer(resolved, 0, &self.report, STATUS_BYTES, TIMESTAMP_BYTES);
        } else {
            encoder.clear_buffer(&self.report, STATUS_BYTES, None);
        }
        let submission = gpu.queue.submit([encoder.finish()]);

        let (sender, mapped) = mpsc::channel();
        for (buffer, end) in [(self.readable(), padded_bytes), (&self.report, self.report.size())] {
            let sender = sender.clone();
            // Sending fails harmlessly if the bake has ended early and dropped the receiver.
            buffer.map_async(wgpu::MapMode::Read, ..end, move |outcome| drop(sender.send(outcome)));
        }
        Flight { slot: self, bytes, submission, mapped }
    }
}

impl Flight {
    /// Waits for the band, and checks that it really ran.
    pub(crate) fn wait(&self, gpu: &Gpu) -> Result<BandReport> {
        let submission = self.submission.clone();
        gpu.wait(
            submission.ok_or_else(|| gpu.fault("took no work, and was probably lost"))?,
            BAND_TIMEOUT,
        )?;
        // The two `map_async` callbacks may run in another thread's poll, so they may not have arrived yet.
        if !(0..2).all(|_| matches!(self.mapped.recv_timeout(BAND_TIMEOUT), Ok(Ok(())))) {
            return Err(gpu.fault("gave no result, and was probably lost"));
        }

        let report =
            self.slot.report.get_mapped_range(..).map_err(|error| gpu.fault(error.to_string()))?;
        let (status, timestamps) = report.split_at(STATUS_BYTES as usize);
        let status: Status = bytemuck::pod_read_unaligned(status);
        if status.serial != self.slot.destination.serial.get() {
            return Err(
                gpu.fault("dropped a band without running all of it; its watchdog may have fired")
            );
        }
        let [start, end]: [u64; 2] = bytemuck::pod_read_unaligned(timestamps);
        let nanoseconds =
            end.saturating_sub(start) as f64 * f64::from(gpu.queue.get_timestamp_period());
        Ok(BandReport {
            clamped: Clamped(status.clamped.map(u64::from)),
            kernel: (nanoseconds > 0.0).then(|| Duration::from_nanos(nanoseconds as u64)),
        })
    }

    /// Passes the band's bytes to `sink`. Call it only after [`wait`](Self::wait) has succeeded.
    pub(crate) fn read(&self, gpu: &Gpu, sink: impl FnOnce(&[u8]) -> Result<()>) -> Result<()> {
        let padded_bytes = self.bytes.next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT);
        let view = self
            .slot
            .readable()
            .get_mapped_range(..padded_bytes)
            .map_err(|error| gpu.fault(error.to_string()))?;
        sink(&view[..self.bytes as usize])
    }

    pub(crate) fn into_slot(self) -> Slot {
        self.slot.readable().unmap();
        self.slot.report.unmap();
        self.slot
    }
}

//! Submits one band and reads it back, with the buffers that it needs while it is in flight.

use std::cell::Cell;
use std::sync::mpsc;
use std::time::Duration;

use wgpu::BufferUsages as Usage;

use super::context::Gpu;
use super::stopwatch::Stopwatch;
use crate::error::Result;
use crate::plan::Clamped;
use crate::platform::{NEEDS_POLLS, receive, wake};
use crate::wgsl::uniforms::Status;

/// How long to wait for a band. It is far beyond any watchdog's limit, so only a hung driver reaches it.
const BAND_TIMEOUT: Duration = Duration::from_secs(120);
const STATUS_BYTES: u64 = size_of::<Status>() as u64;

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
    /// A staging buffer for the status.
    report: wgpu::Buffer,
}

/// A submission, and the buffers that are being mapped once it has run.
pub(super) struct Readback {
    submission: Option<wgpu::SubmissionIndex>,
    buffers: usize,
    mapped: mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
}

/// A band that has been submitted.
pub(crate) struct Flight {
    slot: Slot,
    /// The bytes of the output that are read back, if any are.
    bytes: Option<u64>,
    readback: Readback,
}

impl Readback {
    /// Submits the commands, and starts mapping this many bytes of each buffer.
    pub(super) fn submit(
        gpu: &Gpu,
        encoder: wgpu::CommandEncoder,
        buffers: &[(&wgpu::Buffer, u64)],
    ) -> Self {
        let (submission, (sender, mapped)) =
            (gpu.queue.submit([encoder.finish()]), mpsc::channel());
        for &(buffer, end) in buffers {
            let sender = sender.clone();
            // Sending fails harmlessly if the bake has ended early and dropped the receiver.
            buffer.map_async(wgpu::MapMode::Read, ..end, move |outcome| {
                drop(sender.send(outcome));
                wake();
            });
        }
        Self { submission, buffers: buffers.len(), mapped }
    }

    pub(super) fn wait(&self, gpu: &Gpu) -> Result<()> {
        if NEEDS_POLLS {
            let submission = self.submission.clone();
            gpu.wait(
                submission.ok_or_else(|| gpu.fault("took no work, and was probably lost"))?,
                BAND_TIMEOUT,
            )?;
        }
        // The `map_async` callbacks may run in another thread's poll, so they may not have arrived yet.
        if !(0..self.buffers).all(|_| matches!(receive(&self.mapped, BAND_TIMEOUT), Some(Ok(())))) {
            return Err(gpu.fault("gave no result, and was probably lost"));
        }
        Ok(())
    }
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
            report: readable(STATUS_BYTES),
        }
    }

    pub(crate) fn capacity(&self) -> u64 {
        self.destination.output.size()
    }

    fn readable(&self) -> &wgpu::Buffer {
        self.staging.as_ref().unwrap_or(&self.destination.output)
    }

    /// Submits the dispatches that `record` puts into a compute pass, and starts reading back the status and the
    /// first `bytes` of the output, if any.
    pub(crate) fn submit(
        self,
        gpu: &Gpu,
        bytes: Option<u64>,
        stopwatch: Option<&Stopwatch>,
        record: impl FnOnce(&mut wgpu::ComputePass<'_>, &Destination),
    ) -> Flight {
        let Destination { output, status, serial } = &self.destination;
        let unsigned = Status { serial: serial.get(), clamped: [0; _] };
        gpu.queue.write_buffer(status, 0, bytemuck::bytes_of(&unsigned));
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let timestamp_writes = stopwatch.and_then(Stopwatch::next_band);
        record(
            &mut encoder
                .begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes }),
            &self.destination,
        );

        let mut wanted = vec![(&self.report, STATUS_BYTES)];
        encoder.copy_buffer_to_buffer(status, 0, &self.report, 0, STATUS_BYTES);
        if let Some(padded_bytes) = bytes.map(padded) {
            if let Some(staging) = &self.staging {
                encoder.copy_buffer_to_buffer(output, 0, staging, 0, padded_bytes);
            }
            wanted.push((self.readable(), padded_bytes));
        }
        let readback = Readback::submit(gpu, encoder, &wanted);
        Flight { slot: self, bytes, readback }
    }
}

fn padded(bytes: u64) -> u64 {
    bytes.next_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT)
}

impl Flight {
    /// Waits for the band, checks that it really ran, and returns how many texels it clamped.
    pub(crate) fn wait(&self, gpu: &Gpu) -> Result<Clamped> {
        self.readback.wait(gpu)?;
        let report =
            self.slot.report.get_mapped_range(..).map_err(|error| gpu.fault(error.to_string()))?;
        let status: Status = bytemuck::pod_read_unaligned(&report);
        if status.serial != self.slot.destination.serial.get() {
            return Err(
                gpu.fault("dropped a band without running all of it; its watchdog may have fired")
            );
        }
        Ok(Clamped(status.clamped.map(u64::from)))
    }

    /// Passes the bytes that were read back to `sink`. Call it only after [`wait`](Self::wait) has succeeded.
    pub(crate) fn read(&self, gpu: &Gpu, sink: impl FnOnce(&[u8]) -> Result<()>) -> Result<()> {
        let Some(bytes) = self.bytes else { return Ok(()) };
        let view = self
            .slot
            .readable()
            .get_mapped_range(..padded(bytes))
            .map_err(|error| gpu.fault(error.to_string()))?;
        sink(&view[..bytes as usize])
    }

    pub(crate) fn into_slot(self) -> Slot {
        self.bytes.iter().for_each(|_| self.slot.readable().unmap());
        self.slot.report.unmap();
        self.slot
    }
}

//! Bakes sheets and runs their formats' writers. Outputs that cover the same texels are baked together.
//!
//! A writer pulls its rows. So when one bake serves several, each writer gets a thread of its own, and pulls from
//! a short queue that the bake fills.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::codecs::codec::Out;
use super::codecs::codec_for;
use super::feed::{BakedRows, Feed};
use crate::bake::{Baker, BandSource, Meter, Observer};
use crate::error::{Error, Result};
use crate::files::{Format, Sheet};
use crate::internals::*;
use crate::plan::{Input, Plan, Region, Sink};

/// The texels that each thread compresses into blocks between two chances to cancel.
const COMPRESSED_TEXELS: u64 = 1 << 15;

/// How many bands may wait for each writer.
const QUEUED_BANDS: usize = 2;

/// One file that is being written.
pub(crate) struct OpenFile<'a> {
    pub(crate) sheet: &'a Sheet,
    /// The name by which an error calls the file.
    pub(crate) path: &'a Path,
    pub(crate) out: BufWriter<&'a mut File>,
}

/// What a writer's thread gets from the bake.
enum Delivery {
    Rows(Vec<u8>),
    End,
}

impl Baker {
    /// Bakes a sheet and writes it to `out`. Returns how many texels were clamped.
    pub(crate) fn encode(
        &self,
        sheet: &Sheet,
        out: &mut dyn Out,
        observer: Option<&Observer<'_>>,
    ) -> Result<u64> {
        self.encode_alone(sheet, out, &mut Meter::new(sheet.baked_texels(), observer))
    }

    /// Like [`encode`](Self::encode), but for the outputs of one recipe, each into its own file.
    pub(crate) fn encode_all(
        &self,
        mut files: Vec<OpenFile<'_>>,
        observer: Option<&Observer<'_>>,
    ) -> Result<Vec<u64>> {
        // A group is named by its leader, which is the first file that has the group's texels.
        let leader_of = |file: &OpenFile<'_>| {
            files.iter().take_while(|other| !other.sheet.has_the_texels_of(file.sheet)).count()
        };
        let groups = Vec::from_iter(files.iter().map(leader_of));
        let leaders = (0..files.len()).filter(|&index| groups[index] == index);
        let meter = &mut Meter::new(
            leaders.clone().map(|leader| files[leader].sheet.baked_texels()).sum(),
            observer,
        );
        let mut clamped: Vec<u64> = vec![0; files.len()];
        for leader in leaders {
            let members =
                files.iter_mut().enumerate().filter(|(index, _)| groups[*index] == leader);
            let (indices, mut group): (Vec<usize>, Vec<&mut OpenFile<'_>>) = members.unzip();
            let counts = match &mut group[..] {
                [file] => vec![
                    self.encode_alone(file.sheet, &mut file.out, meter)
                        .map_err(|error| error.writing(file.path))?,
                ],
                _ => self.encode_together(group, meter)?,
            };
            indices.into_iter().zip(counts).for_each(|(index, count)| clamped[index] = count);
        }
        for file in &mut files {
            file.out.flush().map_err(|error| Error::from(error).writing(file.path))?;
        }
        Ok(clamped)
    }

    pub(super) fn encode_alone(
        &self,
        sheet: &Sheet,
        out: &mut dyn Out,
        meter: &mut Meter<'_>,
    ) -> Result<u64> {
        if sheet.format == Format::Glb {
            return self.encode_mesh(sheet, out, meter).map(|()| 0);
        }
        let plans = &self.plans(&[sheet], meter)?;
        let source = &mut self.paced_source(&[sheet], &plans[0], meter)?;
        let on_host =
            self.run_writer(sheet, &mut |sink| stream(sheet, plans, source, sink), out)?;
        Ok(on_host + source.clamped.0[0])
    }

    fn encode_together(
        &self,
        files: Vec<&mut OpenFile<'_>>,
        meter: &mut Meter<'_>,
    ) -> Result<Vec<u64>> {
        let sheets = Vec::from_iter(files.iter().map(|file| file.sheet));
        let plans = &self.plans(&sheets, meter)?;
        let source = &mut self.paced_source(&sheets, &plans[0], meter)?;
        std::thread::scope(|scope| {
            let (mut queues, mut writers) = (Vec::<SyncSender<Delivery>>::new(), Vec::new());
            for OpenFile { sheet, path, out } in files {
                let (queue, deliveries) = sync_channel(QUEUED_BANDS);
                let write = move || {
                    self.run_writer(sheet, &mut |sink| receive(&deliveries, sink), out)
                        .map_err(|error| error.writing(path))
                };
                let writer = std::thread::Builder::new().spawn_scoped(scope, write);
                writers.push(
                    writer.map_err(|error| {
                        Error::Device(format!("cannot start a thread: {error}"))
                    })?,
                );
                queues.push(queue);
            }
            let baked = stream(sheets[0], plans, source, &mut |rows| {
                deal(&plans[0], sheets[0].width, rows, &queues)
            });
            if baked.is_ok() {
                // A writer that has gone already says why below.
                queues.iter().for_each(|queue| _ = queue.send(Delivery::End));
            }
            drop(queues);

            // When a writer fails, the bake and the other writers end as if they had been cancelled.
            let mut clamped: Vec<u64> = Vec::new();
            for (sheet, writer) in writers.into_iter().enumerate() {
                match writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                    Ok(on_host) => clamped.push(on_host + source.clamped.0[sheet]),
                    Err(Error::Cancelled) => {}
                    Err(error) => return Err(error),
                }
            }
            baked.map(|()| clamped)
        })
    }

    /// One plan for each seed, which bakes all the sheets.
    fn plans(&self, sheets: &[&Sheet], meter: &mut Meter<'_>) -> Result<Vec<Plan>> {
        let of_seed = |seed: u32| {
            let mut plan = |sheet: &&Sheet| {
                self.plan(
                    &sheet.recipe.with_nth_seed(seed)?,
                    Input::Grid,
                    sheet.baked_layout(),
                    meter,
                )
            };
            let first = plan(&sheets[0])?;
            Ok(first.joined(sheets[1..].iter().map(plan).collect::<Result<_>>()?))
        };
        (0..sheets[0].recipe.seed_count()).map(of_seed).collect()
    }

    /// A source that hands out small pieces if any of the sheets is slow to write.
    fn paced_source<'a, 'm>(
        &'a self,
        sheets: &[&Sheet],
        plan: &'a Plan,
        meter: &'a mut Meter<'m>,
    ) -> Result<BandSource<'a, 'm>> {
        let mut source = self.source(plan, meter)?;
        if sheets.iter().any(|sheet| sheet.blocks.is_some()) {
            source.piece_texels = COMPRESSED_TEXELS * self.pool.current_num_threads() as u64;
        }
        Ok(source)
    }

    /// Returns how many texels the writer itself has clamped.
    fn run_writer(
        &self,
        sheet: &Sheet,
        baked_rows: &mut BakedRows<'_>,
        out: &mut dyn Out,
    ) -> Result<u64> {
        let mut feed =
            Feed { sheet, baked_rows: &mut |sink| baked_rows(sink), pool: &self.pool, clamped: 0 };
        codec_for(sheet.format)?.write(&mut feed, out)?;
        Ok(feed.clamped)
    }
}

/// Streams a sheet's rows as the engine bakes them. For an atlas, it puts the images side by side. `plans` has one
/// plan for each seed.
fn stream<'a>(
    sheet: &Sheet,
    plans: &'a [Plan],
    source: &mut BandSource<'a, '_>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let region = &sheet.region;
    let Some(columns) = sheet.atlas_columns else { return source.stream(region, sink) };
    (0..sheet.images()).step_by(columns as usize).try_for_each(|first| {
        let place = |image: u64| {
            (&plans[(image / region.images()) as usize], region.image(image % region.images()))
        };
        let images: Vec<(&Plan, Region)> =
            (first..sheet.images()).take(columns as usize).map(place).collect();
        source.side_by_side(&images, columns as usize, sink)
    })
}

/// Sends each product's part of some baked rows to its writer.
fn deal(plan: &Plan, width: u32, rows: &[u8], queues: &[SyncSender<Delivery>]) -> Result<()> {
    plan.split_rows(width, rows)
        .zip(queues)
        .try_for_each(|(own, queue)| queue.send(Delivery::Rows(own)).map_err(|_| Error::Cancelled))
}

/// Passes a writer's rows on to its sink, until the bake ends.
fn receive(deliveries: &Receiver<Delivery>, sink: &mut Sink<'_>) -> Result<()> {
    while let Delivery::Rows(rows) = deliveries.recv().map_err(|_| Error::Cancelled)? {
        sink(&rows)?;
    }
    Ok(())
}

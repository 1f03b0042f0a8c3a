//! Ranks benchmark results side by side, from one run or from the saved runs of several machines.

use serde::Deserialize;

use super::{Implementation, Measurement, Timer};
use crate::bake::device_label;
use crate::error::{Error, Result, quoted};
use crate::internals::*;
use crate::verify::Verdict;

/// A [`Measurement`] that is read back from its serialised form. This release or an earlier one may have
/// saved it.
#[derive(Clone, Debug, Deserialize)]
pub struct SavedMeasurement {
    device: SavedDevice,
    workload: String,
    size: String,
    nominal_size: Option<String>,
    recipe: Option<String>,
    implementation: String,
    tuning: Option<String>,
    threads: Option<usize>,
    timer: Option<String>,
    open_ms: Option<f64>,
    compile_ms: Option<f64>,
    kernel_throughput: Option<f64>,
    kernel_slowest: Option<f64>,
    kernel_fastest: Option<f64>,
    throughput: f64,
    slowest: f64,
    fastest: f64,
    comparison: SavedComparison,
}

#[derive(Clone, Debug, Deserialize)]
struct SavedDevice {
    name: String,
    kind: String,
    backend: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
struct SavedComparison {
    /// The verdict, which is missing from results that the first release saved.
    verdict: Option<String>,
    mismatches: u64,
}

impl From<&Measurement> for SavedMeasurement {
    fn from(measured: &Measurement) -> Self {
        let Measurement { device, comparison, throughput, slowest, fastest, .. } = measured;
        Self {
            device: SavedDevice {
                name: device.name().into(),
                kind: device.kind().to_string(),
                backend: device.backend().map(|backend| backend.to_string()),
            },
            workload: measured.workload.to_string(),
            size: measured.size.to_string(),
            nominal_size: Some(measured.nominal_size.to_string()),
            open_ms: measured.open_ms,
            compile_ms: measured.compile_ms,
            kernel_throughput: measured.kernel_throughput,
            kernel_slowest: measured.kernel_slowest,
            kernel_fastest: measured.kernel_fastest,
            recipe: measured.recipe.clone(),
            implementation: measured.implementation.to_string(),
            tuning: measured.tuning.map(|tuning| tuning.to_string()),
            threads: measured.threads,
            timer: measured.timer.map(|timer| timer.to_string()),
            throughput: *throughput,
            slowest: *slowest,
            fastest: *fastest,
            comparison: SavedComparison {
                verdict: Some(comparison.verdict.to_string()),
                mismatches: comparison.mismatches,
            },
        }
    }
}

/// The result of one device and implementation within a group.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    /// The names of the run and the device, and of the implementation unless it is noisebake's.
    pub(super) label: String,
    pub(super) is_baseline: bool,
    /// The slowest, the median and the fastest throughput of the kernels, or else of the whole bake.
    pub(super) speeds: [f64; 3],
    /// What stands beside those: the throughput with read-back, the time to start, and a size that has grown.
    pub(super) notes: String,
    verdict: Verdict,
}

impl Entry {
    /// The word for a failed or inconclusive check, or `None` for a pass.
    pub(super) fn fault(&self) -> Option<&'static str> {
        match self.verdict {
            Verdict::Pass => None,
            Verdict::Inconclusive => Some("inconclusive"),
            Verdict::Fail => Some("wrong"),
        }
    }
}

/// The results that can be compared: those of one recipe at one size.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) title: String,
    /// The group's key: the workload, the size, and the recipe unless it is a named workload.
    work: (String, String, Option<String>),
    /// The results, with the highest median throughput first.
    pub(super) entries: Vec<Entry>,
}

/// Measurements, grouped by what was baked and ranked by speed. It prints as a table.
#[derive(Clone, Debug, Default)]
pub struct Standings {
    pub(super) groups: Vec<Group>,
}

/// Strips text from a driver or a file of the characters that could upset a terminal or an SVG.
fn printable(text: &str) -> String {
    text.chars()
        .filter(|&letter| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}'))
        .collect()
}

impl SavedMeasurement {
    /// The speeds that lead. A release saved only the kernels' median, and only where timestamps worked.
    fn leading_speeds(&self) -> [f64; 3] {
        self.kernel_throughput.map_or([self.slowest, self.throughput, self.fastest], |median| {
            [self.kernel_slowest.unwrap_or(median), median, self.kernel_fastest.unwrap_or(median)]
        })
    }

    fn notes(&self) -> String {
        let read_back = self.device.backend.as_ref().map(|_| match self.kernel_throughput {
            Some(_) => format!("{:.1} with read-back", self.throughput),
            None => "timed only with read-back".into(),
        });
        let start_up = self
            .compile_ms
            .map(|compile| format!("{:.0} ms to start", compile + self.open_ms.unwrap_or(0.0)));
        let has_grown = self.nominal_size.as_ref().is_some_and(|nominal| *nominal != self.size);
        let notes = [
            read_back,
            start_up,
            has_grown.then(|| format!("timed at {}", self.size)),
            // Most runs have timestamps, and the settings that are named after their kind of adapter.
            self.timer
                .as_ref()
                .filter(|&timer| timer != Timer::Timestamps.name())
                .map(|timer| format!("timed by {timer}")),
            self.tuning
                .as_ref()
                .filter(|&tuning| *tuning != self.device.kind)
                .map(|tuning| format!("{tuning} settings")),
            self.threads.map(|threads| format!("threads: {threads}")),
        ];
        printable(&Vec::from_iter(notes.into_iter().flatten()).join(", "))
    }
}

impl Standings {
    /// Adds a measurement. `run` names the benchmark run that it came from, and may be empty if there is only
    /// one. It is an error if the measurement's speeds are implausible.
    pub fn add(&mut self, run: &str, measured: &SavedMeasurement) -> Result<()> {
        let SavedMeasurement { device, workload, implementation, comparison, .. } = measured;
        let (size, speeds) =
            (measured.nominal_size.as_ref().unwrap_or(&measured.size), measured.leading_speeds());
        if !(speeds.is_sorted() && speeds[0] > 0.0 && speeds[2] < 1e12) {
            return Err(Error::unreadable(format!(
                "the speeds of {} are not those of a benchmark: {speeds:?}",
                quoted(workload)
            )));
        }
        let is_baseline = implementation != Implementation::Noisebake.name();
        let device = device_label(&device.name, device.backend.as_deref(), &device.kind);
        let label = [run, &device, if is_baseline { implementation } else { "" }];
        let entry = Entry {
            label: printable(
                &label.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", "),
            ),
            is_baseline,
            speeds,
            notes: measured.notes(),
            verdict: match (comparison.verdict.as_deref(), comparison.mismatches) {
                (Some("pass") | None, 0) => Verdict::Pass,
                (Some("inconclusive"), 0) => Verdict::Inconclusive,
                _ => Verdict::Fail,
            },
        };
        let work = (workload.clone(), size.clone(), measured.recipe.clone());
        let index = self.groups.iter().position(|group| group.work == work).unwrap_or_else(|| {
            // Custom recipes all share one workload name, so those of the same size are numbered.
            let namesakes = self
                .groups
                .iter()
                .filter(|group| (&group.work.0, &group.work.1) == (workload, size))
                .count();
            let number = if namesakes == 0 { String::new() } else { format!(" {}", namesakes + 1) };
            self.groups.push(Group {
                title: printable(&format!("{workload}{number}, {size}")),
                work,
                entries: Vec::new(),
            });
            self.groups.len() - 1
        });
        let entries = &mut self.groups[index].entries;
        entries.insert(entries.partition_point(|other| other.speeds[1] >= speeds[1]), entry);
        Ok(())
    }

    /// The verdict of each measurement's check.
    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.groups.iter().flat_map(|group| &group.entries).map(|entry| entry.verdict)
    }
}

impl std::fmt::Display for Standings {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let labels = self
            .groups
            .iter()
            .flat_map(|group| &group.entries)
            .map(|entry| entry.label.chars().count());
        // The formatter takes no width beyond a u16.
        let width = labels.max().unwrap_or(0).min(200);
        write!(
            formatter,
            "Million texels a second, of the kernels alone on an adapter: the median (slowest to fastest), and its share of the best."
        )?;
        for Group { title, entries, .. } in &self.groups {
            write!(formatter, "\n\n{title}")?;
            // The best speed is that of the fastest result that passed its check, if any did.
            let best =
                entries.iter().find(|entry| entry.fault().is_none()).unwrap_or(&entries[0]).speeds
                    [1];
            for entry @ Entry { label, speeds: [slowest, median, fastest], notes, .. } in entries {
                let (spread, share) =
                    (format!("({slowest:.1} to {fastest:.1})"), 100.0 * median / best);
                write!(
                    formatter,
                    "\n  {label:<width$} {median:>9.1} {spread:<20} {share:>5.1}%  {}",
                    entry.fault().unwrap_or("ok")
                )?;
                if !notes.is_empty() {
                    write!(formatter, "  ({notes})")?;
                }
            }
        }
        Ok(())
    }
}

//! Times rivals in turns, and prints each race as a row of a table.

use std::time::Instant;

use noisebake::{Baker, Recipe};

use crate::Outcome;

/// Turns of everything fast. Rivals alternate, so that a busy machine slows all alike.
pub(crate) const TURNS: usize = 21;

/// A name, and what does the work once and returns the seconds that it took.
pub(crate) type Runner<'a> = (&'a str, &'a mut dyn FnMut() -> Outcome<f64>);

pub(crate) fn seconds(work: impl FnOnce() -> Outcome) -> Outcome<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

/// Does the work twice and counts the second time, so that nobody is timed while waking up.
pub(crate) fn warm(mut work: impl FnMut() -> Outcome<f64>) -> impl FnMut() -> Outcome<f64> {
    move || work().and_then(|_| work())
}

/// Runs races on one core, because cores can differ in speed. The processes that they start inherit it.
pub(crate) fn on_one_core(races: impl FnOnce() -> Outcome + Send) -> Outcome {
    let pinned = || {
        if let Some(&core) = core_affinity::get_core_ids().unwrap_or_default().first() {
            core_affinity::set_for_current(core);
        }
        races().map_err(|error| error.to_string())
    };
    Ok(std::thread::scope(|scope| scope.spawn(pinned).join()).map_err(|_| "a race panicked")??)
}

/// One whole bake. The values are cleared first, as the peers' are.
pub(crate) fn bake(baker: &Baker, recipe: &Recipe, values: &mut Vec<f32>) -> Outcome<f64> {
    values.clear();
    values.resize(recipe.texels() as usize * recipe.channels(), f32::NAN);
    seconds(|| Ok(baker.bake_into(recipe, values)?))
}

fn quartiles(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| values[values.len() * quarter / 4])
}

/// What a row is about.
pub(crate) struct Race<'a> {
    pub(crate) work: &'a str,
    pub(crate) texels: u64,
    pub(crate) turns: usize,
}

pub(crate) struct Table {
    words: Vec<String>,
    heading: String,
    is_begun: bool,
}

impl Table {
    pub(crate) fn new(words: Vec<String>) -> Self {
        Self { words, heading: String::new(), is_begun: false }
    }

    /// Begins another table, which is printed with its first row.
    pub(crate) fn heading(&mut self, heading: impl Into<String>) {
        (self.heading, self.is_begun) = (heading.into(), false);
    }

    pub(crate) fn wants(&self, work: &str) -> bool {
        let text = format!("{} {work}", self.heading).to_lowercase();
        self.words.iter().all(|word| text.contains(&word.to_lowercase()))
    }

    /// Prints the median of the turns' ratios to the fastest of the rivals.
    pub(crate) fn race(
        &mut self,
        race: Race<'_>,
        ours: &mut dyn FnMut() -> Outcome<f64>,
        rivals: &mut [Runner<'_>],
    ) -> Outcome {
        let mut turns: Vec<(f64, Vec<f64>)> = Vec::new();
        for _ in 0..race.turns {
            turns.push((
                ours()?,
                rivals.iter_mut().map(|(_, rival)| rival()).collect::<Outcome<_>>()?,
            ));
        }
        let median = |rival: usize| quartiles(turns.iter().map(|turn| turn.1[rival]))[1];
        let best =
            (0..rivals.len()).min_by(|&a, &b| median(a).total_cmp(&median(b))).ok_or("no rival")?;
        let [low, ratio, high] = quartiles(turns.iter().map(|turn| turn.1[best] / turn.0));
        let [own, theirs] = [quartiles(turns.iter().map(|turn| turn.0))[1], median(best)]
            .map(|time| race.texels as f64 / time / 1e6);
        let digits = if own < 10.0 { 2 } else { 1 };
        if !std::mem::replace(&mut self.is_begun, true) {
            println!(
                "\n### {}\n\n| work | noisebake | against | its speed | ratio (quartiles) |\n|---|---|---|---|---|",
                self.heading
            );
        }
        println!(
            "| {} | {own:.digits$} | {} | {theirs:.digits$} | {ratio:.2}x ({low:.2} to {high:.2}) |",
            race.work, rivals[best].0
        );
        Ok(())
    }

    /// Races two recipes of one size on one device, and checks the first.
    pub(crate) fn against_own(
        &mut self,
        baker: &Baker,
        (work, recipe): (&str, &Recipe),
        (name, rival): (&str, &Recipe),
    ) -> Outcome {
        if !self.wants(work) {
            return Ok(());
        }
        let (mut values, mut theirs): (Vec<f32>, Vec<f32>) = (Vec::new(), Vec::new());
        let turns = if baker.device().backend().is_some() { 9 } else { TURNS };
        let race = Race { work, texels: recipe.texels(), turns };
        self.race(
            race,
            &mut warm(|| bake(baker, recipe, &mut values)),
            &mut [(name, &mut warm(|| bake(baker, rival, &mut theirs)))],
        )?;
        crate::check(recipe, &values)
    }
}

/// How far `work` raises the resident memory of this process, as Linux counts it.
pub(crate) fn peak_bytes(work: impl FnOnce() -> Outcome) -> Outcome<f64> {
    let read = |key: &str| -> Outcome<f64> {
        let status = std::fs::read_to_string("/proc/self/status")?;
        let value =
            status.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next());
        Ok(1024.0 * value.ok_or("Linux does not say")?.parse::<f64>()?)
    };
    // This resets the peak.
    std::fs::write("/proc/self/clear_refs", "5")?;
    let before = read("VmRSS:")?;
    work()?;
    Ok(read("VmHWM:")? - before)
}

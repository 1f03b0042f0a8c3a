//! Whole processes that bake a file, and large bakes that are streamed.

use std::path::Path;
use std::process::Command;

use noisebake::{Baker, Bits, Device, Recipe};

use crate::peers::Peers;
use crate::race::{Race, Table, seconds};
use crate::{NOISEBAKE, Outcome};

const SIDE: u64 = 8192;

pub(crate) fn run(table: &mut Table, peers: &Peers) -> Outcome {
    table.heading(format!("Files of {SIDE}x{SIDE}, as a whole process"));
    let folder = tempfile::tempdir()?;
    let ours = |flags: &str| {
        let mut command = Command::new(NOISEBAKE);
        command
            .args("bake --quiet --device cpu --scale 256 --size".split(' '))
            .arg(SIDE.to_string());
        command.args(flags.split(' ')).arg("-o");
        command
    };
    let mut race = |work: &str,
                    file: &str,
                    own: Command,
                    (name, rival): (&str, &dyn Fn() -> Outcome<Command>)| {
        if !table.wants(work) {
            return Ok(());
        }
        let path = folder.path().join(file);
        let mut commands = [own, rival()?];
        let mut labels: Vec<String> = Vec::new();
        for (label, command) in [work, name].iter().zip(&mut commands) {
            labels.push(format!(
                "{label} ({:.1} MB)",
                process(command.arg(&path), &path)?.1 as f64 / 1e6
            ));
        }
        let ([own, rival], race) =
            (&mut commands, Race { work: &labels[0], texels: SIDE * SIDE, turns: 7 });
        table.race(
            race,
            &mut || Ok(process(own, &path)?.0),
            &mut [(&labels[1], &mut || Ok(process(rival, &path)?.0))],
        )
    };
    let quick_noise = || {
        let mut command = Command::new(peers.program()?);
        command.args(["png", &SIDE.to_string()]);
        Ok(command)
    };
    race("16-bit PNG", "a.png", ours("--bits 16"), ("quick-noise, then `image`", &quick_noise))?;
    race(
        "KTX2 with mips",
        "a.ktx2",
        ours("--bits 8 --mips"),
        ("without mips", &|| Ok(ours("--bits 8"))),
    )?;
    race(
        "EXR with ZIP",
        "a.exr",
        ours("--compression small"),
        ("without ZIP", &|| Ok(ours("--compression fast"))),
    )?;
    scaling(table)
}

/// The seconds that a command takes, and the bytes of the file that it leaves.
fn process(command: &mut Command, path: &Path) -> Outcome<(f64, u64)> {
    let time = seconds(|| {
        if command.status()?.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
    })?;
    let bytes = path.metadata()?.len();
    std::fs::remove_file(path)?;
    Ok((time, bytes))
}

fn scaling(table: &mut Table) -> Outcome {
    table.heading("Large images, streamed at 16 bits");
    for (device, place) in [(Device::Cpu, "the CPU"), (Device::Gpu, "the adapter")] {
        let (work, baker) = (&format!("32768x32768 on {place}"), Baker::new(device)?);
        if !table.wants(work) {
            continue;
        }
        // Seconds for as many texels as the large image has.
        let time = |side: u32, bakes: u32| -> Outcome<f64> {
            let recipe = Recipe::builder().size(side).scale(256.0).build()?;
            let bake =
                |_| baker.bake_rows(&recipe, Bits::U16, |rows| Ok(_ = std::hint::black_box(rows)));
            Ok(seconds(|| Ok((0..bakes).try_for_each(bake)?))?
                * f64::from((32768 / side).pow(2) / bakes))
        };
        let race = Race { work, texels: 1 << 30, turns: 3 };
        table.race(race, &mut || time(32768, 1), &mut [("2048x2048", &mut || time(2048, 16))])?;
    }
    Ok(())
}

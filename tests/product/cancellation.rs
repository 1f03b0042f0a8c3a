//! Long work hears a cancellation in each of its stages, and an ended bake leaves no temporary file.

use std::cell::Cell;
use std::ops::ControlFlow;

use noisebake::{
    Baker, BakerOptions, Bits, Device, Error, Language, Progress, Recipe, SaveOptions,
    ShaderExport, Verifier,
};

use crate::CPU;
use crate::common::recipe;

/// Its `contrast` takes most of a minute to measure.
const EROSIONS: &str =
    "size=16 formula=d a.erode=noise b.erode=a c.erode=b d.erode=c normalize=contrast";

type Observer<'a> = &'a dyn Fn(Progress) -> ControlFlow<()>;

#[test]
fn measuring_contrast_reports_its_progress_and_is_cancelled_in_every_use() {
    let uses: [fn(&Recipe, Observer<'_>) -> Option<Error>; 4] = [
        |recipe, observer| CPU.levels(recipe, observer).err(),
        |recipe, observer| {
            CPU.write(recipe, &mut std::io::sink(), SaveOptions::default().progress(observer)).err()
        },
        |recipe, observer| {
            ShaderExport::new(Language::Wgsl).export_with_progress(recipe, observer).err()
        },
        |recipe, observer| Verifier::new(recipe).check_with_progress(&CPU, observer).err(),
    ];
    for (number, run) in uses.into_iter().enumerate() {
        let first = Cell::new(None);
        let error = run(&recipe(EROSIONS), &|progress| {
            first.set(Some((progress.done, progress.share())));
            ControlFlow::Break(())
        });
        let (texels, share) = first.get().unwrap();
        assert!(matches!(error, Some(Error::Cancelled)), "use {number}");
        assert!(texels == 0 && (0.0..0.05).contains(&share), "use {number}: {share}");
    }
}

#[test]
fn a_costly_bake_reports_long_before_it_ends_in_an_atlas_too() {
    let costly =
        "size=512 octaves=32 lacunarity=1.2 warp=1 warp-depth=8 warp-octaves=16 noise=cellular";
    for settings in [costly.to_owned(), format!("{costly} frames=2 atlas=true")] {
        let first = Cell::new(1.0);
        let observer = |progress: Progress| {
            first.set(progress.share());
            ControlFlow::Break(())
        };
        let one_thread = noisebake::BakerOptions::default().threads(1);
        let baker = noisebake::Baker::with_options(noisebake::Device::Cpu, one_thread).unwrap();
        let options = SaveOptions::default().progress(&observer);
        assert!(baker.write(&recipe(&settings), &mut std::io::sink(), options).is_err());
        assert!(first.get() < 0.2, "{settings}: {}", first.get());
    }
}

#[cfg(unix)]
mod on_unix {
    use std::io::Read;
    use std::process::{Child, Command};

    use crate::program::{BINARY, Ended, Folder};

    const ENDLESS: &str = "bake --device reference --size 8192 -o a.png";

    /// Starts a bake, and waits until it has made its temporary file.
    fn started(folder: &Folder, mut command: Command) -> Child {
        let (before, child) = (folder.names(), command.spawn().unwrap());
        while folder.names() == before {
            std::thread::yield_now();
        }
        child
    }

    fn signal(child: &Child, name: &str) {
        let command = format!("kill -{name} {}", child.id());
        assert!(Command::new("sh").args(["-c", &command]).status().unwrap().success());
    }

    #[test]
    fn a_signal_is_status_130_and_leaves_the_old_file_alone() {
        let erosions = "--set a.erode=noise --set b.erode=a --set c.erode=b --set d.erode=c";
        let measuring = format!(
            "bake -q --device cpu --size 160 --formula d {erosions} --normalize contrast -o a.png"
        );
        for (name, arguments) in
            [("INT", ENDLESS), ("TERM", ENDLESS), ("HUP", ENDLESS), ("INT", &measuring)]
        {
            let folder = Folder::new();
            folder.write("a.png", "old");
            // The tests themselves may be running under `nohup`.
            let mut command =
                folder.program(if cfg!(target_os = "linux") { "env" } else { BINARY });
            command.args(
                ["--default-signal=HUP", BINARY].iter().filter(|_| cfg!(target_os = "linux")),
            );
            command.args(arguments.split_whitespace());
            let child = started(&folder, command);
            signal(&child, if name == "HUP" && !cfg!(target_os = "linux") { "TERM" } else { name });
            let ended = Ended::from(child.wait_with_output().unwrap());
            assert!(ended.status == Some(130) && ended.stderr.contains("interrupted"), "{ended:?}");
            assert_eq!(
                (folder.names(), folder.read("a.png")),
                (vec!["a.png".into()], b"old".into())
            );
        }
    }

    #[test]
    fn a_bake_that_is_stuck_on_a_pipe_ends_on_the_first_signal() {
        let folder = Folder::new();
        let mut child =
            folder.command("bake --device cpu --size 2048 --format f32 -o -").spawn().unwrap();
        let mut pipe = child.stdout.take().unwrap();
        pipe.read_exact(&mut [0]).unwrap();
        signal(&child, "INT");
        assert_eq!(child.wait().unwrap().code(), Some(130));
    }

    #[test]
    fn a_bake_under_nohup_outlives_a_hangup() {
        let folder = Folder::new();
        let mut command = folder.program("nohup");
        command
            .arg(BINARY)
            .args("bake --device cpu --size 2048 --format f32 -o -".split_whitespace());
        let (mut child, mut bytes) = (command.spawn().unwrap(), vec![0]);
        let mut pipe = child.stdout.take().unwrap();
        pipe.read_exact(&mut bytes).unwrap();
        signal(&child, "HUP");
        pipe.read_to_end(&mut bytes).unwrap();
        assert!(child.wait().unwrap().success() && bytes.len() == 4 << 22);
    }

    #[test]
    fn resume_removes_the_temporary_file_of_a_killed_bake_and_no_other() {
        let (folder, resume) = (Folder::new(), "bake --device cpu --size 8 --resume -o b.png");
        folder.write(".noisebake-config", "the user's");
        folder.succeed(resume);
        let (kept, mut running) = (folder.names(), started(&folder, folder.command(ENDLESS)));
        // Once it has written, it holds its lock.
        let has_written =
            |name: &String| !kept.contains(name) && folder.path(name).metadata().unwrap().len() > 0;
        while !folder.names().iter().any(has_written) {
            std::thread::yield_now();
        }
        folder.succeed(resume);
        let while_running = folder.names().len();
        running.kill().and_then(|()| running.wait()).unwrap();
        assert_eq!([while_running, folder.names().len()], [kept.len() + 1; 2]);
        folder.succeed(resume);
        assert_eq!(folder.names(), kept);
    }
}

#[test]
fn streamed_rows_show_their_progress_and_can_be_cancelled() {
    let recipe = Recipe::builder().size(2048).origin([3, -4]).build().unwrap();
    assert_eq!(recipe.origin(), [3, -4, 0]);
    let (mut bytes, bits) = (0, Bits::U8);
    let until_half = |progress: Progress| {
        if progress.share() < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let baker = Baker::with_options(Device::Cpu, BakerOptions::default().threads(1));
    let outcome = baker.unwrap().bake_rows_with_progress(&recipe, bits, &until_half, |rows| {
        bytes += rows.len() as u64;
        Ok(())
    });
    assert!(matches!(outcome, Err(Error::Cancelled)));
    assert!((recipe.texels() / 2..recipe.texels()).contains(&bytes));
}

//! Faults, provoked for real. Each must leave the old file as it was, and nothing beside it.

use std::ops::ControlFlow;

use noisebake::{BakedFile, Error, Format, SaveOptions};

use crate::CPU;
use crate::common::recipe;
use crate::program::Folder;

fn with_old(name: &str) -> Folder {
    let folder = Folder::new();
    folder.write(name, "old");
    folder
}

#[track_caller]
fn assert_untouched(folder: &Folder, name: &str) {
    assert_eq!((folder.names(), folder.read(name)), (vec![name.to_owned()], b"old".to_vec()));
}

#[test]
fn a_cancelled_bake_leaves_the_old_file_in_every_format() {
    for format in Format::ALL {
        let name = format!("a.{format}");
        let folder = with_old(&name);
        let outcome = CPU.save_with(
            &recipe("size=64 dims=1"),
            folder.path(&name),
            SaveOptions::default().progress(&|_| ControlFlow::Break(())),
        );
        assert!(matches!(outcome, Err(Error::Cancelled)), "{format}");
        assert_untouched(&folder, &name);
    }
}

#[test]
fn progress_rises_to_its_total() {
    let seen = std::cell::RefCell::new(Vec::new());
    let observer = |progress: noisebake::Progress| {
        seen.borrow_mut().push((progress.done, progress.total));
        ControlFlow::Continue(())
    };
    CPU.write(
        &recipe("size=1500 normalize=minmax"),
        &mut std::io::sink(),
        SaveOptions::default().progress(&observer),
    )
    .unwrap();
    let seen = seen.into_inner();
    assert!(seen.len() > 2 && seen.is_sorted() && seen.last() == Some(&(4_500_000, 4_500_000)));
}

#[test]
fn a_truncated_or_foreign_file_is_refused_by_name() {
    let folder = Folder::new();
    for format in Format::ALL {
        let name = format!("a.{format}");
        CPU.save(&recipe("size=40 dims=1"), folder.path(&name)).unwrap();
        let whole = folder.read(&name);
        for length in [0, 3, 30, whole.len() / 2, whole.len() - 20] {
            folder.write(&name, &whole[..length]);
            let error = noisebake::RecipeBuilder::open(folder.path(&name))
                .expect_err(&format!("{name} at {length}"));
            assert!(error.is_bad_input() && error.to_string().contains(&name), "{error}");
        }
    }
    png::Encoder::new(std::fs::File::create(folder.path("photo.png")).unwrap(), 1, 1)
        .write_header()
        .unwrap()
        .write_image_data(&[0])
        .unwrap();
    folder.run("bake photo.png -o b.png").assert_failed(2, &["photo.png", "no recipe"]);
    folder.write("program", [0x7f, b'E', b'L', b'F', 2, 1, 1, 0]);
    folder.run("recipe program").assert_failed(2, &["program", "not text"]);
    folder.write("large.toml", vec![b' '; noisebake::limits::TEXT_BYTES + 1]);
    folder.run("recipe large.toml").assert_failed(2, &["large.toml", "limit"]);
}

#[test]
fn a_damaged_file_never_passes_for_another_bake_and_never_panics() {
    let folder = Folder::new();
    for format in Format::ALL {
        let (name, recipe) = (format!("a.{format}"), recipe("size=9x5 dims=1"));
        CPU.save(&recipe, folder.path(&name)).unwrap();
        let (whole, mut failures) = (folder.read(&name), 0);
        for at in 0..whole.len() {
            folder.write(&name, [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat());
            let opened = BakedFile::open(folder.path(&name));
            match opened.and_then(|file| Ok((file.verify(None)?.passed(), file))) {
                Ok((passed, file)) => {
                    assert_eq!(*file.recipe(), recipe);
                    if passed && matches!(format, Format::WebP | Format::Tga) {
                        let kind = image::ImageFormat::from_extension(format.name()).unwrap();
                        let picture = |bytes: &[u8]| {
                            image::load_from_memory_with_format(bytes, kind).unwrap().into_luma8()
                        };
                        assert!(picture(&folder.read(&name)) == picture(&whole), "{name} at {at}");
                    }
                    failures += usize::from(!passed);
                }
                Err(error) => assert!(error.is_bad_input(), "{name} at {at}: {error}"),
            }
        }
        // Without a checksum, only the comparison can notice a damaged texel.
        let has_checksum_or_no_texels =
            matches!(format, Format::Png | Format::Jpeg | Format::Svg | Format::Glb);
        assert!(has_checksum_or_no_texels || failures > 0, "{name}");
    }
}

#[test]
fn no_damage_to_the_top_byte_of_any_stored_value_passes() {
    let folder = Folder::new();
    // These formats end with their texels, uncompressed.
    for (format, bytes) in
        [("r8", 1), ("r16", 2), ("f32", 4), ("npy", 4), ("ktx2", 1), ("dds", 1), ("tga", 1)]
    {
        let name = format!("a.{format}");
        CPU.save(&recipe("size=9x5"), folder.path(&name)).unwrap();
        let whole = folder.read(&name);
        for at in (0..45).map(|texel| whole.len() - 1 - texel * bytes) {
            folder.write(&name, [&whole[..at], &[whole[at] ^ 0x40], &whole[at + 1..]].concat());
            let comparison = BakedFile::open(folder.path(&name)).unwrap().verify(None).unwrap();
            assert_eq!(comparison.mismatches, 1, "{name} at {at}");
        }
    }
}

#[cfg(unix)]
mod on_unix {
    use std::io::Read;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt};

    use super::{Folder, assert_untouched, with_old};
    use crate::program::{BINARY, Ended};

    #[test]
    fn a_full_disk_is_status_3() {
        for name in ["a.png", "a.exr", "a.tiff", "a.r16", "a.gif", "a.tga", "a.ktx2"] {
            let folder = with_old(name);
            let limited =
                format!("ulimit -f 8; exec \"$0\" bake --device cpu --size 512 -o {name}");
            Ended::from(folder.program("sh").args(["-c", &limited, BINARY]).output().unwrap())
                .assert_failed(3, &["cannot write", name]);
            assert_untouched(&folder, name);
        }
    }

    #[test]
    fn a_closed_pipe_fails_a_bake_and_quietly_ends_a_text() {
        let into_closed_pipe = |arguments: &str| {
            let (reader, writer) = std::io::pipe().unwrap();
            drop(reader);
            Ended::from(Folder::new().command(arguments).stdout(writer).output().unwrap())
        };
        for arguments in
            ["bake --device cpu --size 2048 --format f32 -o -", "verify --size 8 --device cpu"]
        {
            into_closed_pipe(arguments).assert_failed(3, &["cannot write"]);
        }
        for arguments in ["--help", "bake --help", "shader", "recipe", "presets", "completions zsh"]
        {
            let ended = into_closed_pipe(arguments);
            assert_eq!((ended.status, ended.stderr.as_str()), (Some(0), ""), "{arguments}");
        }
    }

    #[test]
    fn a_pipe_is_written_in_place() {
        let folder = Folder::new();
        assert!(folder.program("mkfifo").arg("a.r16").status().unwrap().success());
        let mut child = folder.command("bake --device cpu --size 300 -o a.r16").spawn().unwrap();
        let mut bytes = Vec::new();
        std::fs::File::open(folder.path("a.r16")).unwrap().read_to_end(&mut bytes).unwrap();
        assert!(child.wait().unwrap().success() && bytes.len() == 2 * 300 * 300);
        assert!(
            folder.path("a.r16").metadata().unwrap().file_type().is_fifo()
                && folder.names().len() == 1
        );
    }

    #[test]
    fn a_link_and_its_files_permissions_survive_a_bake() {
        let folder = with_old("real.png");
        std::fs::set_permissions(folder.path("real.png"), PermissionsExt::from_mode(0o640))
            .unwrap();
        std::os::unix::fs::symlink("real.png", folder.path("link.png")).unwrap();
        folder.succeed("bake --device cpu --size 8 -o link.png");
        assert!(
            folder.path("link.png").is_symlink() && folder.read("real.png").starts_with(b"\x89PNG")
        );
        assert_eq!(folder.path("real.png").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}

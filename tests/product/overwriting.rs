//! No command destroys a file that its user did not mean to replace, and a sidecar always fits its file.

use crate::program::Folder;

const BAKE: &str = "bake -q --device cpu --size 8";
const RECIPE: &str = "version = 1\nsize = 8\n";

fn contents(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    folder.names().into_iter().map(|name| (name.clone(), folder.read(&name))).collect()
}

#[track_caller]
fn assert_refused(folder: &Folder, command: &str, status: i32, words: &[&str]) {
    let before = contents(folder);
    folder.run(command).assert_failed(status, words);
    assert!(contents(folder) == before, "{command} changed a file");
}

#[test]
fn a_sidecar_replaces_nothing_but_a_sidecar() {
    let folder = Folder::new();
    folder.write("Cargo.toml", "[package]\nname = \"game\"\n\n[file]\nformat = \"f32\"\n");
    folder.write("hills.toml", RECIPE);
    assert_refused(&folder, &format!("{BAKE} --format f32 -o Cargo"), 2, &["Cargo.toml"]);
    assert_refused(&folder, "bake hills.toml --format r16 -o hills", 2, &["hills.toml"]);

    for seed in [1, 2] {
        folder.succeed(&format!("{BAKE} --seed {seed} -o a.f32"));
    }
    folder.succeed("bake a.f32.toml --device cpu --seed 3 -o a.f32");
    folder.succeed("verify a.f32");
    // A file that holds its own recipe leaves its neighbours alone.
    folder.succeed(&format!("{BAKE} --format png -o hills"));
    folder.succeed(&format!("{BAKE} --format png -o hills"));
    assert_eq!(folder.read("hills.toml"), RECIPE.as_bytes());
}

#[test]
fn no_command_writes_over_one_of_its_inputs() {
    let folder = Folder::new();
    let table = Vec::from_iter((0..256).map(|entry| entry.to_string())).join(",");
    folder.write("table", table);
    folder.write("b.toml", format!("{RECIPE}permutation = \"table\"\n"));
    folder.succeed(&format!("{BAKE} -o v.png"));
    folder.succeed(&format!("{BAKE} -o v.f32"));
    folder.write(
        "run",
        folder.succeed("bench --device cpu --size 8 --octaves 1 --runs 1 --json").stdout,
    );
    for command in [
        "shader b.toml -o b.toml",
        "shader b.toml -o ./table",
        "shader v.png -o v.png",
        "shader v.f32 -o v.f32.toml",
        "shader --permutation table -o table",
        "shader --formula a --set a.permutation=table -o table",
        "verify v.png --diff v.png",
        "verify b.toml --device cpu --diff table",
        "bake b.toml --device cpu --format png -o b.toml",
        "bake b.toml --device cpu --format r8 -o table",
        "bake v.f32 --device cpu --format png -o v.f32.toml",
        "bench --compare run --chart run",
        "bench b.toml --device cpu --chart table",
    ] {
        assert_refused(&folder, command, 2, &["also an input"]);
    }
    for name in ["v.png", "v.f32"] {
        folder.succeed(&format!("bake {name} --device cpu --seed 4 -o {name}"));
        assert!(folder.succeed(&format!("recipe {name}")).text().contains("seed = 4"));
    }
}

#[test]
fn a_read_only_file_is_kept_and_so_is_the_file_of_a_read_only_sidecar() {
    let folder = Folder::new();
    folder.succeed(&format!("{BAKE} -o a.f32"));
    folder.succeed(&format!("{BAKE} -o a.png"));
    for name in ["a.png", "a.f32.toml"] {
        let mut permissions = folder.path(name).metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(folder.path(name), permissions).unwrap();
    }
    assert_refused(&folder, &format!("{BAKE} --seed 1 -o a.png"), 3, &["a.png", "read-only"]);
    assert_refused(&folder, &format!("{BAKE} --seed 1 -o a.f32"), 3, &["a.f32.toml", "read-only"]);
    assert_refused(&folder, "shader -o a.png", 3, &["read-only"]);
    assert_refused(&folder, "verify --size 8 --device cpu --diff a.png", 3, &["read-only"]);
    folder.succeed(&format!("{BAKE} --resume -o a.png"));
}

#[test]
fn a_second_file_for_one_flag_is_refused() {
    let folder = Folder::new();
    for command in [
        "bake --size 8 -o a.png -o b.png",
        "shader -o a.png --output b.png",
        "verify --size 8 --diff a.png --diff b.png",
        "bench --size 8 --chart a.png --chart b.png",
        "sample --points a.png --points b.png",
    ] {
        assert_refused(&folder, command, 2, &["twice", "a.png", "b.png"]);
    }
    folder.succeed(&format!("{BAKE} -o a.png -o a.png"));
}

#[test]
fn writers_at_once_leave_a_file_with_its_own_sidecar() {
    let folder = Folder::new();
    let (path, together) = (folder.path("a.f32"), std::sync::Barrier::new(4));
    for _ in 0..100 {
        std::thread::scope(|scope| {
            for seed in 0..4 {
                let (path, together) = (&path, &together);
                scope.spawn(move || {
                    let recipe = crate::common::recipe(&format!("size=4 octaves=2 seed={seed}"));
                    together.wait();
                    crate::CPU.save(&recipe, path).unwrap();
                });
            }
        });
        assert!(noisebake::BakedFile::open(&path).unwrap().verify(None).unwrap().passed());
    }
    assert_eq!(folder.names(), ["a.f32", "a.f32.toml"]);
}

#[test]
fn writers_of_two_formats_leave_a_sidecar_only_beside_the_format_that_has_one() {
    let folder = Folder::new();
    let (path, together) = (folder.path("a.f32"), std::sync::Barrier::new(2));
    let recipe = crate::common::recipe("size=4 octaves=1");
    for _ in 0..100 {
        std::thread::scope(|scope| {
            for format in [noisebake::Format::F32, noisebake::Format::Png] {
                let (path, together, recipe) = (&path, &together, &recipe);
                scope.spawn(move || {
                    let options = noisebake::SaveOptions::default().format(format);
                    together.wait();
                    crate::CPU.save_with(recipe, path, options).unwrap();
                });
            }
        });
        let is_png = std::fs::read(&path).unwrap().starts_with(b"\x89PNG");
        assert_eq!(folder.names().len(), if is_png { 1 } else { 2 });
        for name in folder.names() {
            std::fs::remove_file(folder.path(&name)).unwrap();
        }
    }
}

#[test]
fn a_file_that_gets_another_format_loses_its_sidecar() {
    let folder = Folder::new();
    folder.succeed(&format!("{BAKE} -o a.f32"));
    folder.succeed(&format!("{BAKE} --seed 1 --format png -o a.f32"));
    assert_eq!(folder.names(), ["a.f32"]);
    folder.succeed("verify a.f32");
}

#[cfg(unix)]
mod on_unix {
    use super::*;

    #[test]
    fn a_file_is_kept_if_only_its_sidecar_cannot_be_written() {
        let (folder, name) = (Folder::new(), format!("{}.f32", "a".repeat(247)));
        folder.write(&name, "old");
        assert_refused(&folder, &format!("{BAKE} -o {name}"), 3, &[".f32.toml"]);
        folder.succeed(&format!("{BAKE} --format png -o {name}"));
    }

    #[test]
    fn a_file_has_one_sidecar_under_all_its_names() {
        let folder = Folder::new();
        folder.succeed(&format!("{BAKE} -o real.f32"));
        std::os::unix::fs::symlink("real.f32", folder.path("link.f32")).unwrap();
        // Version 0.1 left a sidecar beside the link.
        folder.write("link.f32.toml", folder.read("real.f32.toml"));
        for (seed, name) in [(1, "link.f32"), (2, "real.f32")] {
            folder.succeed(&format!("{BAKE} --seed {seed} -o {name}"));
            folder.succeed("verify real.f32");
            folder.succeed("verify link.f32");
        }
        assert_eq!(folder.names(), ["link.f32", "real.f32", "real.f32.toml"]);
        assert_refused(&folder, "shader real.f32 -o link.f32", 2, &["also an input"]);
    }
}

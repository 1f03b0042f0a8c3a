//! A wrong or useless picture gets a warning that names the fix, and an ordinary one gets none.

use crate::program::Folder;

fn warnings(folder: &Folder, flags: &str) -> String {
    let output = if flags.contains("-o ") { "" } else { "-o a.npy" };
    folder.succeed(&format!("bake -q --device cpu {flags} {output}")).stderr
}

#[test]
fn each_warning_names_a_fix_that_ends_it() {
    let cases = [
        ("--size 16 --frames 24 --loop --noise value --octaves 1", "--duration 3", "--duration 3"),
        ("--size 16 --frames 24 --loop --duration 2", "--duration 3", "--duration 3"),
        ("--size 16 --frames 24 --noise white --duration 1", "--duration 24", "--duration 24"),
        ("--size 128 --cells 64 --grid 5x1 -o {x}.r8", "--table-size", "--table-size 512"),
        ("--size 600x2 --scale 2 --tile x", "--table-size", "--table-size 512"),
        ("--size 512x128 --tile xy --noise simplex", "more --cells", "--cells 8"),
        ("--size 16 --noise value --tile xy --cells 1 --octaves 1", "more --cells", "--cells 2"),
        ("--size 256 --cells 32 --map normal", "--octaves 4", "--octaves 4"),
        ("--size 16 -o a{seed}.png", "'{seed}'", "-o a.png"),
        ("--size 16 --frames 2 -o {frame}_{frame:4}.png", "{frame:04}", "-o {frame:04}.png"),
        ("--size 16 --target godot -o a.png", ".exr", "-o a.exr"),
        (
            "--size 4 --frames 10 --atlas --atlas-columns 4",
            "--atlas-columns 5",
            "--atlas-columns 5",
        ),
        ("--size 127 --target unreal --grid 2x2 -o {x}_{y}.r16", "--size 128x128", "--size 128"),
        (
            "--size 127 --target unreal --sampling vertex --grid 2x1 -o {x}.r16",
            "Unreal 5",
            "--target none",
        ),
        ("--size 64 --normalize none --gain 1 -o a.png", "--normalize bound", "--normalize bound"),
        ("--size 256 --map curl --normalize bound -o a.png", "--strength", "--strength 0.1"),
        ("--size 16 --ramp fire -o a.exr", "--color-space linear", "--color-space linear"),
        ("--size 16 --ramp fire --bits half -o a.exr", "--color-space srgb", "--color-space srgb"),
        ("--size 256 --map normal -o a.exr", "--signed=false", "--signed=false"),
        ("--size 256 --map normal --bits 32 -o a.tiff", "--signed to keep", "--signed"),
        ("--size 16 --formula smoothstep(0,0.1,noise) -o a.png", "--range 0,1", "--range 0,1"),
        ("--size 16 --formula noise*0.5+0.5 -o a.png", "--range 0,1", "--range 0,1"),
        (
            "--size 16 --set g.formula=step(0,noise) -o a.png",
            "channel g",
            "--set g.formula=2*step(0,noise)-1",
        ),
        ("--size 16 --formula 1-step(0,noise)*fract(x) -o a.r16", "--range 0,1", "--range -1,1"),
        (
            "--size 16 --formula 0.5+sin(9*x)/2 --set g.formula=0 -o a.png",
            "--range 0,1",
            "--range 0,1",
        ),
        (
            "--preset stone --size 256 --target godot --formula roughness",
            "--sampling center",
            "--sampling center",
        ),
        ("--size 256 --target godot --map normal -o a.ktx2", "--bits 16", "--bits 16"),
        ("--size 256 --target godot --map normal --bits 16 -o a.png", "--bits 8", "--bits 8"),
        ("--size 4 --target godot --projection cube -o a.ktx2", ".dds", "-o a.dds"),
        ("--size 4x4x4 --target godot --mips -o a.dds", "--mips=false", "--mips=false"),
        (
            "--size 256 --target godot --map curl --strength 0.1 -o a.dds",
            "--bits half",
            "--bits half",
        ),
    ];
    let folder = Folder::new();
    for (flags, advice, fix) in cases {
        let said = warnings(&folder, flags);
        assert!(said.lines().count() == 1 && said.contains(advice), "{flags}: {said}");
        let kept = if fix.starts_with("-o ") { flags.split(" -o ").next().unwrap() } else { flags };
        assert_eq!(warnings(&folder, &format!("{kept} {fix}")), "", "{flags} {fix}");
    }
}

#[test]
fn advice_never_names_what_cannot_help() {
    let cases = [
        ("--size 256 --map curl --normalize bound -o a.png", "--normalize"),
        ("--size 64 --range 0,1 -o a.png", "--normalize"),
        ("--size 70000x1 --noise white", "--table-size"),
    ];
    for (flags, useless) in cases {
        let said = warnings(&Folder::new(), flags);
        assert!(said.starts_with("warning") && !said.contains(useless), "{flags}: {said}");
    }
}

#[test]
fn ordinary_bakes_get_no_warning() {
    let folder = Folder::new();
    for flags in [
        "--size 192x108 --tile xy",
        "--size 256 --map normal",
        "--size 256 --tile xy --noise simplex",
        "--size 16 --frames 24",
        "--size 16 --frames 24 --loop --noise white",
        "--size 16 --frames 24 --atlas",
        "--size 4 --grid 10x10 -o {x}{y}.r8",
        "--size 4 --grid 12x12 -o {x:02}{y:02}.r8",
        "--size 101 --target unreal --grid 5x5 -o {x}_{y}.r16",
        "--size 16 --target godot --map normal --octaves 2 -o a.png",
        "--preset cloud-volume --size 16x16x16 --seed 3",
        "--size 256 --map normal -o a.npy",
        "--size 16 --ramp fire --mips -o a.ktx2",
        "--size 16 --shape ridge -o a.png",
        "--size 16 --formula smoothstep(0,0.1,noise) -o a.exr",
        "--size 16 --formula 2*smoothstep(0,0.1,noise)-1 -o a.png",
        "--size 16 --formula noise*smoothstep(0,1,x) -o a.png",
        "--size 127 --tile xy --target unreal -o a.r16",
        "--preset eroded --size 505 --tile xy --target unreal -o a.r16",
        "--size 16 --formula abs(noise) -o a.png",
        "--preset island --size 505 --target unreal -o a.png",
        "--preset stone --size 512 --formula occlusion -o a.png",
    ] {
        assert_eq!(warnings(&folder, flags), "", "{flags}");
    }
}

#[test]
fn channels_that_ignore_a_flag_or_are_all_alike_are_reported() {
    let folder = Folder::new();
    folder.write(
        "seeds.toml",
        "version = 1\nsize = 8\n[channel.r]\nseed = 1\n[channel.g]\nseed = 2\n",
    );
    folder.write("alike.toml", "version = 1\nsize = 8\n[channel.r]\n[channel.g]\noctaves = 6\n");
    assert_eq!(warnings(&folder, "seeds.toml --octaves 2") + &warnings(&folder, "a.npy"), "");
    assert!(warnings(&folder, "seeds.toml --seed 5").contains("--seed has no effect"));
    assert!(warnings(&folder, "alike.toml").contains("the same picture"));
}

#[test]
fn a_shader_whose_file_is_named_for_another_language_is_reported() {
    let folder = Folder::new();
    let said = |flags: &str| folder.succeed(&format!("shader --octaves 1 {flags}")).stderr;
    for (file, language) in [("a.HLSL", "hlsl"), ("a.gdshaderinc", "godot"), ("a.spv", "spirv")] {
        assert!(said(&format!("-o {file}")).contains(&format!("add --lang {language}")));
        assert_eq!(said(&format!("-o {file} --lang {language}")), "");
    }
    assert_eq!(said("-o a.wgsl") + &said("-o a.txt") + &said("-o a.hlsl --lang wgsl"), "");
}

#[test]
fn resume_reports_files_from_another_device() {
    let folder = Folder::new();
    for format in ["png", "r16"] {
        let world = format!("--size 4 --grid 2x1 --resume -o {{x}}.{format}");
        assert_eq!(
            warnings(&folder, &format!("{world} --shard 1/2")) + &warnings(&folder, &world),
            ""
        );
        std::fs::remove_file(folder.path(&format!("1.{format}"))).unwrap();
        let said = warnings(&folder, &format!("{world} --device reference"));
        assert!(said.contains("different devices") && said.contains("and reference"), "{said}");
    }
}

#[test]
fn a_map_of_a_material_is_told_from_a_landscape_and_its_fix_ends_both_warnings() {
    let (folder, flags) =
        (Folder::new(), "--preset stone --size 256 --target unreal --formula roughness");
    assert!(warnings(&folder, flags).contains("misses its own normal map"));
    assert_eq!(warnings(&folder, &format!("{flags} --sampling center")), "");
}

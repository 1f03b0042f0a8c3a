//! The real binary, as a person or a script uses it.

use crate::program::{Ended, Folder};

/// Leaves the process with no adapter at all.
fn without_adapters(folder: &Folder, arguments: &str) -> Ended {
    let absent_backend = if cfg!(target_os = "macos") { "dx12" } else { "metal" };
    folder.command(arguments).env("WGPU_BACKEND", absent_backend).output().unwrap().into()
}

#[test]
fn a_bake_needs_no_flag_and_no_adapter() {
    let folder = Folder::new();
    let ended = without_adapters(&folder, "bake -o noise.png");
    assert_eq!((ended.status, ended.stdout.len(), ended.stderr.lines().count()), (Some(0), 0, 1));
    assert!(
        ended.stderr.starts_with("noise.png: 1024x1024, 8-bit png, on cpu")
            && ended.stderr.contains("no hardware GPU"),
        "{}",
        ended.stderr
    );
    assert_eq!(folder.names(), ["noise.png"]);
    assert_eq!(folder.succeed("bake -q --size 8 --device reference -o noise.png").stderr, "");
}

#[test]
fn a_headless_bake_prints_no_error() {
    let mut command = Folder::new().command("bake --size 8 --format r8 -o -");
    command.current_dir(".").env_remove("NODEVICE_SELECT").env_remove("XDG_RUNTIME_DIR");
    let ended = Ended::from(command.output().unwrap());
    assert_eq!((ended.stdout.len(), ended.stderr.lines().count()), (64, 1), "{}", ended.stderr);
}

#[test]
fn an_error_in_a_recipe_file_names_the_file_unless_a_flag_is_at_fault() {
    let folder = Folder::new();
    folder.write("a.toml", "version = 1\noffset = [0, 0, 1]\n[channel.g]\njitter = 0.5\n");
    folder.run("recipe a.toml").assert_failed(2, &["a.toml, line 2: offset"]);
    folder
        .run("recipe a.toml --dims 3")
        .assert_failed(2, &["a.toml, line 4: jitter", "[channel.g]"]);
    folder.run("recipe a.toml --offset 0,0,2").assert_failed(2, &["error: --offset"]);
}

#[test]
fn a_failure_to_read_does_not_speak_of_writing() {
    let folder = Folder::new();
    let unreadable = std::fs::File::create(folder.path("a.csv")).unwrap();
    let error = noisebake::Points::read(noisebake::Units::Texels, unreadable).unwrap_err();
    assert!(error.is_bad_input() && error.to_string().starts_with("cannot be read"), "{error}");
}

#[test]
fn no_adapter_is_a_failure_where_one_was_asked_for() {
    for arguments in ["verify", "verify --size 8", "bench", "bake --device gpu -o a.png"] {
        without_adapters(&Folder::new(), arguments)
            .assert_failed(3, &["no GPU adapter", "mesa-vulkan-drivers"]);
    }
}

#[test]
fn a_typo_in_wgpus_variables_is_bad_input() {
    for variable in ["WGPU_BACKEND", "WGPU_ADAPTER_NAME"] {
        Ended::from(Folder::new().command("devices").env(variable, "vulcan").output().unwrap())
            .assert_failed(2, &[variable, "vulcan"]);
    }
}

#[test]
fn bad_input_gets_one_line_that_names_the_flag_and_writes_nothing() {
    let refusals = [
        ("bake --size 0 -o a.png", "--size"),
        ("bake --size 5x -o a.png", "--size"),
        ("bake --size 99999999 -o a.png", "--size"),
        ("bake --size 20000 -o a.webp", "--size"),
        ("bake --octaves 0 -o a.png", "--octaves"),
        ("bake --octaves -1 -o a.png", "--octaves"),
        ("bake --gain NaN -o a.png", "--gain"),
        ("bake --frames 100001 -o a.png", "--frames"),
        ("bake --warp 1 --warp-depth 9 -o a.png", "--warp-depth"),
        ("bake --seed 18446744073709551616 -o a.png", "--seed"),
        ("bake --noise perlim -o a.png", "--noise"),
        ("bake --ocatves 3 -o a.png", "--octaves"),
        ("bake --persistence 0.4 -o a.png", "use --gain"),
        ("bake --seamless -o a.png", "use --tile xy"),
        ("bake --noise worley -o a.png", "use --noise cellular"),
        ("bake --preset voronoi -o a.png", "use --noise cellular"),
        ("bake --fractal turbulence -o a.png", "use --fractal billow"),
        ("bake --size 4 --grid 12x12 -o {x}{y}.png", "two files would be named"),
        ("bake --size 4 --grid 2x1 -o {x}/../a.png", "two files would be named a.png"),
        ("bake --device nonesuch -o a.png", "--device"),
        ("bake --device 99 -o a.png", "--device"),
        ("bake --device all -o a.png", "--device"),
        ("bake --device cpu --threads 0 -o a.png", "--threads"),
        ("bake --bits 32 -o a.png", ".exr"),
        ("bake --size 8x8x8 -o a.png", "--atlas"),
        ("bake --grid 2x2 -o a.png", "{x}"),
        ("bake --grid 2x2 --normalize minmax -o {x}{y}.png", "contrast"),
        ("bake --grid 2x2 --shard 0/4 -o {x}{y}.png", "--shard"),
        ("bake --permutation absent.txt -o a.png", "absent.txt"),
        ("bake absent.toml -o a.png", "absent.toml"),
        ("bake terrain -o a.png", "--preset terrain"),
        ("bake --tile -o a.png", "--tile"),
        ("bake -o a.bmp", "--output"),
        ("bake -o absent/a.png", "absent"),
        ("bake -o -", "--format"),
        ("bake", "--output"),
        ("verify --size 8 --tolerance -1", "--tolerance"),
        ("verify --diff absent/a.png", "--diff"),
        ("bench --workload fast", "--workload"),
        ("bench --chart a.png", "--chart"),
        ("bench --runs 0", "--runs"),
        ("shader --name a();b", "--name"),
        ("shader --lang hlsl --name float", "--name"),
        ("shader --lang hlsl --octaves 1 --name float3", "--name"),
        ("shader --lang glsl --formula x+noise --name vec2", "--name"),
        ("shader --noise white", "--table-size"),
    ];
    let folder = Folder::new();
    for (arguments, named) in refusals {
        folder.run(arguments).assert_failed(2, &["error: ", named]);
    }
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn standard_output_gets_the_bytes_of_the_file() {
    let folder = Folder::new();
    for format in ["f32", "png", "exr", "tiff", "ktx2 --mips"] {
        let flags =
            format!("bake --device cpu --size 33x9 --origin -512,64 --gain -0.5 --format {format}");
        folder.succeed(&format!("{flags} -o file.bin"));
        assert_eq!(folder.succeed(&format!("{flags} -o -")).stdout, folder.read("file.bin"));
        folder.succeed("verify file.bin");
    }
}

#[test]
fn flags_override_a_recipe_and_recipe_prints_the_result() {
    let folder = Folder::new();
    folder.write("table.txt", format!("{:?}", (0..256).rev().collect::<Vec<_>>()));
    folder.write(
        "a.toml",
        "version = 1\npreset = 'marble'\ninvert = true\npermutation = 'table.txt'\n",
    );
    let printed = folder.succeed("recipe a.toml --scale 9 --invert=false").text();
    assert!(
        ["scale = 9.0\n", "invert = false\n", "shape = \"abs\"\n", " 255, 254,"]
            .iter()
            .all(|line| printed.contains(line))
            && !printed.contains("cells")
    );
    folder.write("b.toml", &printed);
    assert_eq!(folder.succeed("recipe b.toml").text(), printed);
}

#[test]
fn a_baked_file_rebakes_to_the_same_bytes_and_to_other_formats() {
    let folder = Folder::new();
    folder.succeed(
        "bake --device cpu --size 40 --warp 1 --bits 16 --seed 18446744073709551615 -o old.png",
    );
    folder.succeed("bake --device cpu old.png -o again.png");
    assert_eq!(folder.read("old.png"), folder.read("again.png"));
    folder.succeed("bake --device cpu old.png --size 64 -o new.exr");
    folder
        .succeed("bake --device cpu --size 64 --warp 1 --seed 18446744073709551615 -o direct.exr");
    assert_eq!(folder.read("new.exr"), folder.read("direct.exr"));
    assert!(folder.succeed("verify new.exr").text().starts_with("PASS  new.exr"));
}

#[test]
fn heavy_clamping_is_reported_even_when_quiet() {
    let folder = Folder::new();
    for output in ["a.png", "a.ktx2 --mips"] {
        assert!(
            folder
                .succeed(&format!("bake -q --device cpu --size 64 --range 0,1 -o {output}"))
                .stderr
                .contains("clamped")
        );
    }
    assert_eq!(
        folder.succeed("bake -q --device cpu --size 64 --shape threshold:0 -o a.png").stderr,
        ""
    );
}

#[test]
fn verify_reports_in_text_json_and_a_picture() {
    let folder = Folder::new();
    let text = folder.succeed("verify --size 40x30 --device cpu").text();
    assert!(
        ["PASS  cpu", "max error", "rms", "worst texel", "tolerance 2.0e-6"]
            .iter()
            .all(|part| text.contains(part)),
        "{text}"
    );
    let failed =
        folder.run("verify --size 40x30 --device cpu --tolerance 1e-9 --json --diff map.png");
    let check = &failed.json()["results"][0]["checks"][0];
    assert_eq!(
        (failed.status, &failed.json()["passed"], &check["texels"]),
        (Some(1), &false.into(), &1200.into())
    );
    assert!(check["mismatches"].as_u64().unwrap() > 600);
    assert_eq!(
        png::Decoder::new(std::io::Cursor::new(folder.read("map.png")))
            .read_info()
            .unwrap()
            .info()
            .width,
        536
    );
    assert!(
        folder.succeed("verify --device cpu --json").json()["results"][0]["checks"]
            .as_array()
            .unwrap()
            .len()
            > 70
    );
}

#[test]
fn bench_and_devices_report_in_json() {
    let folder = Folder::new();
    let report =
        folder.succeed("bench --device cpu --size 64 --runs 3 --json --chart chart.svg").json();
    let workloads: Vec<_> = report["measurements"]
        .as_array()
        .unwrap()
        .iter()
        .map(|measured| measured["workload"].as_str().unwrap())
        .collect();
    assert_eq!(workloads, ["single", "fbm", "warp", "volume"]);
    assert_eq!(String::from_utf8(folder.read("chart.svg")).unwrap().matches("<rect x=").count(), 4);
    let devices = folder.succeed("devices --json").json();
    let last = devices.as_array().unwrap().last().unwrap();
    assert!(
        folder
            .succeed(&format!("bake --size 4 --device {} -o a.png", last["index"]))
            .stderr
            .contains("on reference")
    );
}

/// On a GPU, read-back can hide a kernel that is twenty times as fast.
#[test]
fn saved_runs_are_ranked_by_their_kernels_also_if_a_release_saved_them_or_the_work_grew() {
    let folder = Folder::new();
    let save = |name: &str, more: serde_json::Value| {
        let mut measured = serde_json::json!({
            "device": { "name": "card", "kind": "hardware", "backend": "vulkan" }, "workload": "fbm", "size": "2048x2048",
            "implementation": "noisebake", "compile_ms": 30, "throughput": 900, "slowest": 800, "fastest": 950,
            "comparison": { "mismatches": 0 },
        });
        measured.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        folder.write(name, serde_json::json!({ "measurements": [measured] }).to_string());
    };
    save("unstamped.json", serde_json::json!({ "kernel_throughput": null }));
    save("released.json", serde_json::json!({ "kernel_throughput": 2000 }));
    save(
        "grown.json",
        serde_json::json!({
            "size": "8192x8192", "nominal_size": "2048x2048", "open_ms": 70, "throughput": 850,
            "timer": "submissions", "tuning": "software",
            "kernel_throughput": 40000, "kernel_slowest": 39000, "kernel_fastest": 41000,
        }),
    );
    let table = folder.succeed("bench --compare unstamped.json released.json grown.json").text();
    let lines = table.lines().skip(2).map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    assert_eq!(
        Vec::from_iter(lines),
        [
            "fbm, 2048x2048",
            "grown, card [vulkan] 40000.0 (39000.0 to 41000.0) 100.0% ok (850.0 with read-back, 100 ms to start, timed at 8192x8192, timed by submissions, software settings)",
            "released, card [vulkan] 2000.0 (2000.0 to 2000.0) 5.0% ok (900.0 with read-back, 30 ms to start)",
            "unstamped, card [vulkan] 900.0 (800.0 to 950.0) 2.2% ok (timed only with read-back, 30 ms to start)",
        ]
    );
}

#[test]
fn the_report_has_the_device_the_suite_and_the_benchmark() {
    let folder = Folder::new();
    folder.succeed("report --device cpu --size 32 -o page.md");
    let (page, cases) =
        (String::from_utf8(folder.read("page.md")).unwrap(), noisebake::Case::all().unwrap().len());
    for words in ["| cpu (", &format!("| PASS | {cases} of {cases} |"), "island, 32x32"] {
        assert!(page.contains(words), "{words}: {page}");
    }
}

#[test]
fn saved_runs_are_compared_work_by_work_in_one_table_and_one_chart() {
    let folder = Folder::new();
    let run = |flags: &str| {
        folder
            .succeed(&format!("bench --device cpu --threads 1 --size 32 --runs 1 --json {flags}"))
            .json()
    };
    let mut all = run("--workload all");
    assert_eq!(all["measurements"].as_array().unwrap().len(), 11);
    all["measurements"].as_array_mut().unwrap().truncate(2);
    let speeds = |measured: &mut serde_json::Value, speed: f64| {
        ["slowest", "throughput", "fastest"]
            .into_iter()
            .for_each(|key| measured[key] = speed.into());
    };
    speeds(&mut all["measurements"][1], 100.0);
    folder.write("desk.json", all.to_string());

    // As the first release saved it, from a driver with a hostile name, and with a wrong result.
    let mut old = run("--workload fbm");
    let measured = &mut old["measurements"][0];
    speeds(measured, 250.0);
    measured["device"]["name"] = "</text>&\u{1b}[2J".into();
    measured["comparison"] = serde_json::json!({ "mismatches": 3 });
    measured.as_object_mut().unwrap().remove("threads");
    let utf16 =
        format!("\u{feff}{old}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    folder.write("laptop.json", utf16);
    folder.write("a.json", run("--octaves 2").to_string());
    folder.write("b.json", run("--octaves 3").to_string());

    folder.succeed("bench --compare desk.json a.json");
    let compared =
        folder.run("bench --compare desk.json laptop.json a.json b.json --chart all.svg");
    assert_eq!(compared.status, Some(1), "a wrong row is a mismatch");
    let table = compared.text();
    let lines: Vec<String> =
        table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let fbm = lines.iter().position(|line| line == "fbm, 32x32").unwrap();
    assert_eq!(lines[fbm + 1], "laptop, </text>&[2J 250.0 (250.0 to 250.0) 250.0% wrong");
    assert!(
        lines[fbm + 2].starts_with("desk, cpu")
            && lines[fbm + 2].ends_with("100.0% ok (threads: 1)"),
        "{table}"
    );
    assert!(table.contains("recipe, 32x32") && table.contains("recipe 2, 32x32"), "{table}");
    let chart = String::from_utf8(folder.read("all.svg")).unwrap();
    assert!(chart.matches("<rect x=").count() == 5 && chart.contains("&lt;/text&gt;&amp;[2J"));

    speeds(&mut all["measurements"][1], -1.0);
    folder.write("edited.json", all.to_string());
    for (arguments, words) in [
        ("desk.json all.svg", "all.svg: this is not a saved run"),
        ("edited.json", "edited.json: the speeds of 'fbm'"),
        ("absent.json", "absent.json: cannot be read"),
        ("desk.json --size 8", "takes no recipe"),
    ] {
        folder.run(&format!("bench --compare {arguments}")).assert_failed(2, &[words]);
    }
}

#[test]
fn sample_prints_what_was_baked() {
    let folder = Folder::new();
    let printed = folder.run_with_input("sample --size 9x5 --map gradient", "x,y\n3,2\n").text();
    let values: Vec<f32> = printed.trim().split(',').map(|value| value.parse().unwrap()).collect();
    let (recipe, point) = (
        crate::common::recipe("size=9x5 map=gradient"),
        noisebake::Points::new(noisebake::Units::Texels, &[[3.0, 2.0]]),
    );
    assert_eq!(values, crate::CPU.sample(&recipe, &point.unwrap()).unwrap());
    let baked = crate::CPU.bake(&recipe).unwrap();
    assert!(values.iter().zip(&baked[2 * 21..]).all(|(value, baked)| (value - baked).abs() < 2e-7));
    assert!(
        folder
            .run_with_input(
                "sample --units cells --dims 3 --octaves 1 --device reference",
                "3.14 42 7"
            )
            .text()
            .starts_with("0.1369199")
    );
    let wide = folder.run_with_input("sample", "3,2,255,0,0");
    assert_eq!(wide.stdout, folder.run_with_input("sample", "3,2").stdout);
    assert!(wide.stderr.contains("only the first 2 columns"));
    folder.run_with_input("sample", "1,2,3").assert_failed(2, &["--dims 3"]);
    folder.run_with_input("sample", "1,2\n3,x").assert_failed(2, &["standard input, line 2"]);
}

#[test]
fn help_opens_with_examples_and_completions_know_the_flags() {
    let folder = Folder::new();
    let help = folder.succeed("bake --help").text();
    assert!(
        help.find("Examples:").unwrap() < help.find("Usage:").unwrap()
            && help.contains("'tile_x{x}_y{y}.png'")
    );
    assert!(noisebake::Key::all().iter().all(|key| help.contains(&format!("--{}", key.name()))
        && help.contains(&format!("{}:", key.group()))));
    assert!(
        folder.succeed("completions bash").text().contains("perlin value white simplex cellular")
    );
    assert_eq!(folder.succeed("presets").text().lines().count(), noisebake::Preset::ALL.len());
}

//! Files: what they hold, what they remember, and what they refuse.

use noisebake::{BakedFile, Baker, BakerOptions, Device, Format, Preset, SaveOptions};

use crate::common::recipe;
use crate::program::Folder;
use crate::{CPU, bake};

const LOSSY: [Format; 3] = [Format::Jpeg, Format::Svg, Format::Glb];

fn written(baker: &Baker, settings: &str, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    baker.write(&recipe(settings), &mut bytes, SaveOptions::default().format(format)).unwrap();
    bytes
}

#[test]
fn every_format_holds_every_awkward_shape_or_names_one_that_can() {
    let folder = Folder::new();
    let shapes = [
        "size=1x1",
        "size=1x70",
        "size=3x2",
        "size=65x3",
        "size=3x2x7",
        "size=3x2x7 atlas=true",
        "size=5x3 frames=3",
        "size=3x2x2 frames=2",
        "size=65x1 dims=1",
    ];
    let contents = [
        "",
        "bits=8",
        "bits=16",
        "bits=half",
        "bits=32",
        "map=curl",
        "ramp=terrain",
        "ramp=#f008,#00f",
        "mips=true",
        "mips=true map=gradient bits=half",
        "compression=small rows=up",
    ];
    for &format in Format::ALL {
        let mut held = 0;
        for settings in
            shapes.iter().flat_map(|shape| contents.map(|content| format!("{shape} {content}")))
        {
            let Ok(recipe) = crate::common::builder(&settings).build() else { continue };
            let path = folder.path(&format!("noise.{format}"));
            match CPU.save(&recipe, &path) {
                Err(error) => assert!(
                    error.is_bad_input()
                        && (format == Format::Glb || error.to_string().contains("use .")),
                    "{format} {settings}: {error}"
                ),
                Ok(_) => {
                    let file = BakedFile::open(&path)
                        .unwrap_or_else(|error| panic!("{format} {settings}: {error}"));
                    assert_eq!(*file.recipe(), recipe);
                    assert!(
                        LOSSY.contains(&format) || file.verify(None).unwrap().passed(),
                        "{format} {settings}"
                    );
                    held += 1;
                }
            }
        }
        assert!(
            held >= if matches!(format, Format::Svg | Format::Glb) { 3 } else { 15 },
            "{format} held only {held}"
        );
    }
}

#[test]
fn bare_formats_are_little_endian_rows_from_the_top() {
    let values = bake("size=5x3x2");
    assert_eq!(written(&CPU, "size=5x3x2", Format::F32), bytemuck::cast_slice::<f32, u8>(&values));
    let levels = values
        .iter()
        .flat_map(|&value| (((f64::from(value) + 0.5) / 1.5 * 65535.0 + 0.5) as u16).to_le_bytes());
    assert_eq!(written(&CPU, "size=5x3x2 range=-0.5,1", Format::R16), levels.collect::<Vec<_>>());
    for (settings, shape) in
        [("size=5x3", "(3, 5)"), ("size=5x3x2 frames=4 map=gradient", "(4, 2, 3, 5, 3)")]
    {
        let npy = written(&CPU, settings, Format::Npy);
        assert!(String::from_utf8_lossy(&npy[10..128]).contains(&format!("'shape': {shape}")));
        assert_eq!(npy[128..], written(&CPU, settings, Format::F32));
    }
}

/// Large enough for many pieces, and for each way of compressing one.
#[test]
fn another_decoder_reads_our_png_to_the_bit() {
    for settings in [
        "bits=16",
        "bits=16 compression=small",
        "bits=8 scale=3",
        "bits=8 shape=threshold:0",
        "bits=16 map=normal",
        "bits=8 noise=white",
    ] {
        let settings = format!("size=1009x700 {settings}");
        let mut reader =
            png::Decoder::new(std::io::Cursor::new(written(&CPU, &settings, Format::Png)))
                .read_info()
                .unwrap();
        let mut decoded = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut decoded).unwrap();
        let bare = if settings.contains("bits=16") { Format::R16 } else { Format::R8 };
        if bare == Format::R16 {
            decoded.chunks_mut(2).for_each(<[u8]>::reverse);
        }
        assert!(decoded == written(&CPU, &settings, bare), "{settings}");
    }
    let size = |how: &str| written(&CPU, &format!("size=700 compression={how}"), Format::Png).len();
    assert!(size("small") < size("fast"));
}

#[test]
fn the_same_recipe_gives_the_same_bytes_on_any_number_of_threads() {
    let baker = |threads| {
        Baker::with_options(Device::Cpu, BakerOptions::default().threads(threads)).unwrap()
    };
    let (one, five) = (baker(1), baker(5));
    for (format, settings) in [
        (Format::Png, "size=1500 bits=16"),
        (Format::Exr, "size=700 compression=small"),
        (Format::Tiff, "size=1500"),
        (Format::Ktx2, "size=700 mips=true"),
    ] {
        assert!(written(&one, settings, format) == written(&five, settings, format), "{format}");
    }
}

/// The levels of a DDS file of f32, largest first.
fn mip_levels(settings: &str, channels: usize, mut size: [usize; 3]) -> Vec<Vec<f32>> {
    let mut values: Vec<f32> = bytemuck::pod_collect_to_vec(
        &written(&CPU, &format!("{settings} mips=true bits=32"), Format::Dds)[148..],
    );
    let mut levels = Vec::new();
    while !values.is_empty() {
        levels.push(values.drain(..channels * size.iter().product::<usize>()).collect());
        size = size.map(|side| (side / 2).max(1));
    }
    levels
}

#[test]
fn every_mip_level_keeps_the_mean_also_at_odd_sizes() {
    let mean = |values: &Vec<f32>| {
        values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64
    };
    for (settings, size, count) in [("size=37x21", [37, 21, 1], 6), ("size=5x9x19", [5, 9, 19], 5)]
    {
        let levels = mip_levels(settings, 1, size);
        assert_eq!((levels.len(), &levels[0]), (count, &bake(settings)));
        assert!(levels.iter().all(|level| (mean(level) - mean(&levels[0])).abs() < 1e-6));
    }
}

#[test]
fn mips_of_a_tile_still_tile_and_normals_stay_unit() {
    // Moving the window by half a tile must only rotate each level.
    let [here, moved] = ["0,0", "16,0"].map(|origin| {
        mip_levels(&format!("size=32 tile=xy map=normal origin={origin}"), 4, [32, 32, 1])
    });
    for (level, (here, moved)) in here.iter().zip(moved).enumerate().take(5) {
        let row = 4 * (32 >> level);
        assert!(
            here.chunks(row)
                .zip(moved.chunks(row))
                .all(|(here, moved)| here[..row / 2] == moved[row / 2..])
        );
        assert!(here.chunks(4).all(|texel| {
            (texel[..3].iter().map(|part| part * part).sum::<f32>() - 1.0).abs() < 1e-5
        }));
    }
}

#[test]
fn an_atlas_lays_layers_out_row_by_row() {
    let atlas: Vec<f32> = bytemuck::pod_collect_to_vec(&written(
        &CPU,
        "size=2x1 frames=3 atlas=true atlas-columns=2",
        Format::F32,
    ));
    assert_eq!(atlas, [bake("size=2x1 frames=3"), vec![0.0; 2]].concat());
    let atlas: Vec<f32> =
        bytemuck::pod_collect_to_vec(&written(&CPU, "size=1x2x2 atlas=true", Format::F32));
    assert_eq!(atlas, [0, 2, 1, 3].map(|index| bake("size=1x2x2")[index]));
}

#[test]
fn a_target_sets_what_its_engine_expects() {
    assert_eq!(
        written(&CPU, "size=33 target=unity", Format::R16),
        written(&CPU, "size=33 sampling=vertex rows=up", Format::R16)
    );
    assert_eq!(
        written(&CPU, "size=33 target=unreal", Format::R16),
        written(&CPU, "size=33 sampling=vertex", Format::R16)
    );
    assert_eq!(written(&CPU, "size=33 target=unreal", Format::Png)[24..26], [16, 0]);
    assert_eq!(
        written(&CPU, "size=33 target=unreal map=normal", Format::R8),
        written(&CPU, "size=33 map=normal green=down sampling=vertex", Format::R8)
    );
    assert_eq!(
        written(&CPU, "size=33 target=godot map=normal", Format::R8),
        written(&CPU, "size=33 map=normal green=up sampling=vertex", Format::R8)
    );
    // One channel named R, of type 2: f32.
    assert!(
        written(&CPU, "size=33 target=godot", Format::Exr)
            .windows(17)
            .any(|bytes| bytes == b"chlist\0\x13\0\0\0R\0\x02\0\0\0")
    );
}

#[test]
fn a_sidecar_describes_bare_texels() {
    let folder = Folder::new();
    CPU.save(&recipe("size=5x3x2 range=0,2"), folder.path("a.r16")).unwrap();
    let sidecar = String::from_utf8(folder.read("a.r16.toml")).unwrap();
    assert!(sidecar.ends_with("[file]\nformat = \"r16\"\nwidth = 5\nheight = 3\ndepth = 2\nchannels = 1\ntype = \"u16\"\nbyte-order = \"little\"\nrows = \"down\"\nrange = [0.0, 2.0]\n"));
}

#[test]
fn presets_fit_their_range() {
    for preset in Preset::ALL {
        let top = preset.builder().unwrap().build().unwrap();
        assert_eq!(top.warnings(), [], "{preset}");
        let outputs = top.outputs().map(|name| top.output(name).unwrap());
        // A few frames of a flipbook stand for all.
        let shortened = outputs.map(|output| match output.frames() {
            Some(_) => output.to_builder().frames(4).build().unwrap(),
            None => output,
        });
        for recipe in shortened.chain((top.outputs().len() == 0).then(|| top.clone())) {
            let options = SaveOptions::default().format(Format::R8);
            let saved = CPU.write(
                &recipe.to_builder().bits(noisebake::Bits::U8).build().unwrap(),
                &mut std::io::sink(),
                options,
            );
            assert_eq!((saved.unwrap().warning(), recipe.warnings()), (None, vec![]), "{preset}");
        }
    }
}

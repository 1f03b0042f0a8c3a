use std::process::Command;

use noisebake::{Baker, Bits, Device, Points, Preset, Recipe, Units};
use serde_json::{Value, json};

use super::Server;
use crate::CPU;
use crate::common::recipe;
use crate::program::{BINARY, Folder};

pub(super) fn picture(
    server: &Server,
    subject: Value,
    level: i32,
    corner: [u32; 2],
    size: [u32; 2],
    image: [u32; 2],
) -> Vec<u8> {
    let view = json!({ "level": level, "corner": corner, "size": size, "image": image });
    let answer = server.post("picture", json!({ "subject": subject, "view": view }));
    assert_eq!(answer.status, 200, "{}", answer.json());
    answer.body
}

pub(super) fn bytes_of(recipe: &Recipe) -> Vec<u8> {
    let mut bytes = Vec::new();
    CPU.bake_rows(recipe, Bits::U8, |rows| {
        bytes.extend(rows);
        Ok(())
    })
    .unwrap();
    bytes
}

const KINDS: [&str; 7] = [
    "size=70x40 warp=1 ramp=terrain normalize=minmax",
    "size=70x40 rows=up crop=5,3,50x30 map=normal origin=1e12,-7",
    "size=70x40 tile=xy noise=cellular sampling=vertex",
    "size=70x40 formula=noise-length(x,y) map=shade slopes=texel",
    "size=40x40 projection=cube frames=3",
    "size=70x40 projection=equirect noise=simplex",
    "size=40x30x5 frames=2 rows=up",
];

#[test]
fn at_one_texel_a_pixel_any_part_has_the_bytes_of_a_bake() {
    let server = Server::plain();
    for recipe in KINDS.map(recipe) {
        let (whole, channels, size) = (bytes_of(&recipe), recipe.channels(), recipe.size());
        let last =
            [size.depth().or(recipe.faces()), recipe.frames()].map(|count| count.unwrap_or(1) - 1);
        let row = size.width() as usize * channels;
        let rows = whole[whole.len() - row * size.height() as usize..].chunks(row).skip(2).take(20);
        let expected =
            Vec::from_iter(rows.flat_map(|row| &row[3 * channels..36 * channels]).copied());
        assert_eq!(
            picture(&server, json!({ "text": recipe.to_toml() }), 0, [3, 2], [33, 20], last),
            expected
        );
    }
}

#[test]
fn at_any_other_zoom_a_pixel_is_the_reference_at_its_centre() {
    let (folder, reference) = (Folder::new(), Baker::new(Device::Reference).unwrap());
    let has_adapter = Device::Gpu.find().is_ok();
    assert!(has_adapter || std::env::var_os("CI").is_none());
    for device in ["cpu", "reference"].into_iter().chain(has_adapter.then_some("gpu")) {
        let server = Server::start(&folder, &["--device", device]);
        for (settings, level) in KINDS.into_iter().take(6).flat_map(|kind| [(kind, -3), (kind, 1)])
        {
            let (recipe, pitch) = (recipe(settings), 2f64.powi(level));
            let place = |pixel: u32| (f64::from(pixel) + 0.5) * pitch - 0.5;
            let point = |index: u32| match [place(2 + index % 17), place(1 + index / 17)] {
                [x, y] if settings.contains("crop") => [5.0 + x, 32.0 - y],
                point => point,
            };
            let points =
                Points::new(Units::Texels, &Vec::from_iter((0..17 * 13).map(point))).unwrap();
            let (expected, range) = (reference.sample(&recipe, &points).unwrap(), recipe.range());
            let found = picture(
                &server,
                json!({ "text": recipe.to_toml() }),
                level,
                [2, 1],
                [17, 13],
                [0; 2],
            );
            assert_eq!(found.len(), expected.len());
            for (found, expected) in found.into_iter().zip(expected) {
                let expected =
                    255.0 * (f64::from(expected) - range.low()) / (range.high() - range.low());
                let error = (f64::from(found) - expected.clamp(0.0, 255.0)).abs();
                assert!(error <= 0.51, "{settings} at level {level} on {device}: {error}");
            }
        }
    }
}

#[test]
fn a_layer_and_a_channel_are_shown_alone_and_every_table_of_every_preset_has_a_thumbnail() {
    let server = Server::plain();
    let layered = "version = 1\nsize = 8\nseed = 4\nformula = 'a * 2'\ninvert = true\nramp = 'fire'\n[layer.a]\ncells = 2";
    let packed = "version = 1\nsize = 8\nseed = 4\n[channel.r]\n[channel.g]\ncells = 2";
    for (text, table, alone) in
        [(layered, "layer.a", "formula=a a.cells=2"), (packed, "channel.g", "cells=2")]
    {
        let found =
            picture(&server, json!({ "text": text, "table": table }), 0, [0; 2], [8; 2], [0; 2]);
        assert_eq!(found, bytes_of(&recipe(&format!("size=8 seed=4 {alone}"))));
    }
    for preset in Preset::ALL {
        let small =
            preset.builder().unwrap().build().unwrap().size().depth().map_or("16", |_| "16x16x4");
        let text = preset.builder().unwrap().set("size", small).unwrap().build().unwrap().to_toml();
        for table in
            server.ask("edit", json!({ "text": text }))["outline"]["tables"].as_array().unwrap()
        {
            let answer = server.post("thumbnail", json!({ "text": text, "table": table["id"] }));
            assert_eq!((answer.status, answer.body[0]), (200, 16), "{preset} {}", table["id"]);
        }
    }
}

#[test]
fn the_histogram_and_the_pointer_give_the_values_behind_the_colours() {
    let server = Server::plain();
    let subject =
        json!({ "text": "version = 1\nsize = 100\nformula = '4 * x'\nramp = '1:#000,2:#fff'" });
    let found = server.ask("histogram", json!({ "subject": subject, "image": [0, 0] }));
    assert_eq!(
        (&found["range"], &found["clamped"], &found["isSampled"]),
        (&json!([1.0, 2.0]), &json!(0.75), &json!(false))
    );
    assert_eq!(found["extremes"], json!([0.02f32, 3.98f32].map(f64::from)));
    assert_eq!(
        found["bins"][0].as_array().unwrap().iter().filter_map(Value::as_u64).sum::<u64>(),
        10_000
    );
    let view = json!({ "level": 0, "corner": [12, 50], "size": [1, 1], "image": [0, 0] });
    assert_eq!(server.ask("texel", json!({ "subject": subject, "view": view })), json!([0.5]));
}

#[cfg(unix)]
#[test]
fn a_download_is_the_file_that_its_command_bakes_and_opens_again_when_dropped() {
    let folder = Folder::new();
    let server =
        Server::start(&folder, &["--preset", "island", "--size", "33", "--set", "shore.cells=2"]);
    let odd = "version = 1\nsize = 9\ninvert = true\nformula = \"-a + bare # it's\\n\"\n[layer.a]\ngain = -1\n[layer.bare]\n[layer.idle]\n";
    for (text, look, format, command) in [
        (
            server.text(),
            "heights",
            "png",
            "--preset island --size 33 --bits 16 --set shore.cells=2.0",
        ),
        (
            server.text(),
            "normals",
            "exr",
            "--preset island --size 33 --map normal --set shore.cells=2.0",
        ),
        (
            odd.into(),
            "baked",
            "npy",
            "--size 9 --formula '-a + bare # it'\\''s\n' --invert --set layer.a.gain=-1.0 --set bare.invert=false",
        ),
    ] {
        let order = json!({ "text": text, "look": look, "format": format, "name": "a b" });
        let export = server.ask("export", order.clone());
        assert_eq!(
            export["command"],
            format!("noisebake bake {command} --device cpu -o 'a b.{format}'")
        );
        let line =
            export["command"].as_str().unwrap().replacen("noisebake", &format!("'{BINARY}'"), 1)
                + " -q";
        assert!(
            Command::new("sh")
                .args(["-c", &line])
                .current_dir(folder.path(""))
                .status()
                .unwrap()
                .success()
        );

        let ticket = server.ask("order", order);
        let bytes = server.get(&format!("download/{ticket}")).body;
        assert!(bytes == folder.read(export["file"].as_str().unwrap()));
        assert_eq!(server.ask("progress", json!({ "ticket": ticket }))["stage"], "done");
        assert_eq!(server.get(&format!("download/{ticket}")).status, 404);

        let name = export["file"].as_str().unwrap();
        let opened = server.upload(name, false, &bytes).json();
        if export["sidecar"].is_null() {
            let baked =
                noisebake::BakedFile::open(folder.path(export["file"].as_str().unwrap())).unwrap();
            assert_eq!(
                &Recipe::from_toml(opened["text"].as_str().unwrap()).unwrap(),
                baked.recipe()
            );
            assert_eq!(server.upload(name, false, &bytes[..40]).status, 422);
        } else {
            assert_ne!(opened["kind"], "recipe");
        }
    }
}

#[test]
fn coarse_valleys_stand_in_until_the_fine_ones_are_there() {
    let (server, land) = (Server::plain(), "size=16 octaves=2 land.rivers=noise");
    let at = |resolution: u32, formula: &str| {
        recipe(&format!("{land} land.resolution={resolution} formula={formula}"))
    };
    let shown = |formula: &str, is_stand_in: bool| {
        let subject = json!({ "text": at(200, formula).to_toml(), "isStandIn": is_stand_in });
        picture(&server, subject, 0, [0; 2], [16; 2], [0; 2])
    };
    assert_ne!(bytes_of(&at(129, "land")), bytes_of(&at(200, "land")));
    assert_eq!(shown("land", true), bytes_of(&at(129, "land")));
    assert_eq!(shown("land", false), bytes_of(&at(200, "land")));
    assert_eq!(shown("land+x", true), bytes_of(&at(200, "land+x")));
}

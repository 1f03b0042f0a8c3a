use serde_json::{Value, json};

use super::Server;
use super::pictures::{bytes_of, picture};
use crate::common::recipe;
use crate::program::Folder;

const TEXT: &str = r##"version = 1
size = 8
formula = "paint"
relief = 0.1  # for the normals

[param]
wear = { value = 0.5, min = 0, max = 1 }  # how old
clay = "#80302040"

[layer]
height = "wear * x + y"
paint = "clay * x"
faint = "5 + x / 1000"

[output.color]

# For the engine
[output.Normal]
formula = "height"
map = "normal"
green = "down"

[output.height]
formula = "height"
rows = "up"
"##;

fn edited(server: &Server, change: Value) -> Value {
    server.ask("edit", json!({ "text": TEXT, "change": change }))["text"].clone()
}

#[test]
fn a_parameter_changes_in_its_place_and_keeps_to_its_limits_and_its_kind() {
    let server = Server::plain();
    let change = |name, value| json!({ "action": "parameter", "name": name, "value": value });
    assert_eq!(edited(&server, change("wear", "0.25")), TEXT.replace("0.5", "0.25"));
    assert_eq!(edited(&server, change("clay", "#fff8")), TEXT.replace("80302040", "ffffff88"));
    for (name, value, reason) in
        [("wear", "2", "wear: "), ("wear", "#fff", "takes a number"), ("clay", "", "neither")]
    {
        let refusal =
            server.refusal("edit", json!({ "text": TEXT, "change": change(name, value) }));
        assert!(refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn an_output_is_edited_added_and_removed_like_a_layer() {
    let server = Server::plain();
    let set = json!({ "action": "set", "table": "output.height", "key": "format", "value": "exr" });
    assert_eq!(edited(&server, set), format!("{TEXT}format = \"exr\"\n"));
    let add = |name| json!({ "action": "add", "kind": "output", "name": name });
    assert_eq!(
        edited(&server, add("faint")),
        format!("{TEXT}\n[output.faint]\nformula = \"faint\"\n")
    );
    let remove = json!({ "action": "remove", "table": "output.color" });
    assert_eq!(edited(&server, remove), TEXT.replace("\n[output.color]\n", ""));
    for (name, reason) in [("normal", "already"), ("a/b", "cannot name")] {
        let refusal = server.refusal("edit", json!({ "text": TEXT, "change": add(name) }));
        assert!(refusal.contains(reason), "{refusal}");
    }

    let tables = server.ask("edit", json!({ "text": TEXT }))["outline"]["tables"].clone();
    let (top, normal) = (&tables[0]["settings"], &tables[5]["settings"]);
    assert_eq!(normal["relief"], json!({ "value": "0.1", "isGiven": false }));
    assert!(normal["format"].is_object() && normal["size"].is_null() && top["format"].is_null());
}

#[test]
fn only_picks_the_output_that_is_shown_and_that_takes_the_flags_and_loses_no_other() {
    let folder = Folder::new();
    folder.write("a.toml", TEXT);
    let server = Server::start(&folder, &["a.toml", "--only", "height", "--bits", "16"]);
    assert_eq!(server.text(), format!("{TEXT}bits = 16\n"));
    assert_eq!(server.ask("start", json!({}))["selected"], "output.height");
}

#[test]
fn the_command_of_an_output_bakes_the_file_that_is_downloaded() {
    let folder = Folder::new();
    folder.write("a.toml", TEXT);
    let (server, text) = (Server::start(&folder, &["a.toml"]), format!("{TEXT}format = 'exr'\n"));
    let order = json!({ "text": text, "table": "output.height", "look": "baked", "format": "png", "name": "b" });
    let export = server.ask("export", order.clone());
    let command = "bake a.toml --set output.height.format=exr --only height --device cpu -o b.png";
    assert_eq!(export["command"], format!("noisebake {command}"));
    assert_eq!((folder.run(command).status, &export["file"]), (Some(0), &json!("b.exr")));
    let ticket = server.ask("order", order);
    assert!(server.get(&format!("download/{ticket}")).body == folder.read("b.exr"));
}

#[test]
fn a_zip_is_named_after_its_files_which_unpack_inside_its_folder() {
    let server = Server::plain();
    for (name, zip, first) in [
        ("old_wall_{output}", "old_wall.zip", "old_wall_color.png"),
        ("{output}.png", "outputs.zip", "color.png"),
        ("../up/{output}", "up.zip", "up/color.png"),
    ] {
        let order = json!({ "text": TEXT, "look": "baked", "format": "png", "name": name });
        let export = server.ask("export", order);
        assert_eq!((&export["file"], &export["contents"][0]["name"]), (&json!(zip), &json!(first)));
    }
}

#[test]
fn a_stretched_layer_runs_from_black_to_white_wherever_the_view_is() {
    let server = Server::plain();
    let stretched = |text: &str, table: &str, left: u32| {
        let subject = json!({ "text": text, "table": table, "greys": "stretched" });
        picture(&server, subject, 0, [left, 0], [8 - left, 1], [0; 2])
    };
    let row = stretched(TEXT, "layer.faint", 0);
    assert_eq!((row[0], row[7]), (0, 255));
    assert!(row.is_sorted_by(|a, b| a < b), "{row:?}");
    assert_eq!(stretched(TEXT, "layer.faint", 5), row[5..]);
    // A constant has no range to stretch, and a colour needs none.
    assert_eq!(stretched(&TEXT.replace("5 + x / 1000", "0.2 - 0.8"), "layer.faint", 7), [51]);
    assert_eq!(stretched(TEXT, "layer.paint", 7), [120, 45, 30, 64]);
}

#[test]
fn a_surface_at_any_zoom_has_the_pixels_of_its_outputs_alone() {
    let server = Server::plain();
    let text = "version = 1\npreset = 'bricks'\nsize = 64";
    for level in [0, 1] {
        let view = json!({ "level": level, "corner": [2, 1], "size": [21, 9], "image": [0, 0] });
        let found =
            server.post("surface", json!({ "subject": { "text": text }, "view": view })).body;
        for (name, map) in ["color", "normal", "orm"].iter().zip(found[12..].chunks(4 * 21 * 9)) {
            let subject = json!({ "text": text, "table": format!("output.{name}") });
            let rgb = Vec::from_iter(map.chunks(4).flat_map(|texel| &texel[..3]).copied());
            assert!(rgb == picture(&server, subject, level, [2, 1], [21, 9], [0; 2]), "{name}");
        }
        assert_eq!(found[..4], [1; 4]);
    }
}

#[test]
fn a_surface_has_the_maps_of_the_outputs_with_rows_down_and_green_up() {
    let server = Server::plain();
    let surface = |text: &str, table: &str| {
        let view = json!({ "level": 0, "corner": [0, 0], "size": [8, 8], "image": [0, 0] });
        server
            .post("surface", json!({ "subject": { "text": text, "table": table }, "view": view }))
            .body
    };
    let found = surface(TEXT, "");
    assert_eq!(found[..8], [[1, 1, 0, 1], 0.1f32.to_le_bytes()].concat());
    let [color, normal, height] = Vec::from_iter(found[12..].chunks(256))[..] else { panic!() };
    assert_eq!(color[28..32], [120, 45, 30, 64]);
    let expected = bytes_of(&recipe("size=8 formula=0.5*x+y map=normal relief=0.1"));
    assert_eq!(normal[..3], expected[..3]);
    assert_eq!(height[..4], (1.5f32 / 16.0).to_le_bytes());

    assert_eq!(surface(TEXT, "layer.faint")[..4], [0, 0, 0, 1]);
    assert_eq!(surface(TEXT, "layer.paint")[..4], [1, 0, 0, 0]);
    let unlit = surface("version = 1\nsize = 8\nramp = 'fire'", "");
    assert_eq!(surface("version = 1\nsize = 8\nramp = 'fire'\nmap = 'shade'", ""), unlit);
}

use std::fs;

use noisebake::{Key, Preset};
use serde_json::{Value, json};

use super::Server;
use crate::program::Folder;

fn set(table: &str, key: &str, value: &str) -> Value {
    json!({ "action": "set", "table": table, "key": key, "value": value })
}

fn reset(table: &str, key: &str) -> Value {
    json!({ "action": "reset", "table": table, "key": key })
}

const TEXT: &str = r#"# A title
version = 1
# How large
Cells = 3  # not too many
warp = 1
warp_depth = 2
formula = "noise + Hills + flat"

[layer]
flat = "0.5"  # the sea

# Soft ones
[layer.Hills]
gain   =   0.4

[layer.spare]
octaves = 2
"#;

#[test]
fn a_change_touches_only_its_own_place_in_the_text() {
    let server = Server::plain();
    let replaced = |edits: &[(&str, &str)]| {
        edits.iter().fold(TEXT.to_owned(), |text, (old, new)| text.replace(old, new))
    };
    for (change, expected) in [
        (set("", "cells", "5,2"), replaced(&[("= 3 ", "= [5.0, 2.0] ")])),
        (set("layer.hills", "gain", "0.25"), replaced(&[("0.4", "0.25")])),
        (set("layer.hills", "seed", "7"), replaced(&[("0.4\n", "0.4\nseed = 7\n")])),
        (set("layer.flat", "formula", "x"), replaced(&[("0.5", "x")])),
        (
            set("layer.flat", "invert", "true"),
            replaced(&[("\"0.5\"", "{ formula = \"0.5\", invert = true }")]),
        ),
        (
            set("", "scale", "9"),
            replaced(&[("Cells", "# Cells"), ("flat\"\n", "flat\"\nscale = 9.0\n")]),
        ),
        (reset("", "warp"), replaced(&[("warp = 1\nwarp_depth = 2\n", "")])),
        (
            json!({ "action": "remove", "table": "layer.spare" }),
            replaced(&[("\n[layer.spare]\noctaves = 2\n", "")]),
        ),
        (
            json!({ "action": "add", "name": "Cut", "kind": "erosion" }),
            format!("{TEXT}\n[layer.cut]\nerode = \"noise\"\n"),
        ),
    ] {
        assert_eq!(
            server.ask("edit", json!({ "text": TEXT, "change": change }))["text"],
            expected,
            "{change}"
        );
    }
}

#[test]
fn comments_outlive_the_values_and_the_tables_that_they_stood_near() {
    let server = Server::plain();
    let text = "version = 1\ncells = [\n  2, # across\n  3, # down\n]\ngain = 0.4 # last\n\n# All layers\n\n# Only a\n[layer.a]\n[layer.b]\n";
    for (change, old, new) in [
        (
            set("", "cells", "5"),
            "cells = [\n  2, # across\n  3, # down\n]",
            "# across\n# down\ncells = 5.0",
        ),
        (reset("", "gain"), "gain", "# gain"),
        (json!({ "action": "remove", "table": "layer.a" }), "\n# Only a\n[layer.a]\n", ""),
    ] {
        assert_eq!(
            server.ask("edit", json!({ "text": text, "change": change }))["text"],
            text.replace(old, new)
        );
    }
}

#[test]
fn a_preset_is_written_out_only_when_something_of_it_is_taken_back() {
    let (server, text) = (Server::plain(), "version = 1\npreset = 'terrain' # mine\n");
    let edited = |change: Value| {
        server.ask("edit", json!({ "text": text, "change": change }))["text"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    assert_eq!(edited(set("", "scale", "50")), format!("{text}scale = 50.0\n"));
    assert_eq!(
        edited(reset("", "warp")),
        "version = 1\nseed = 12\ncells = 3.0\noctaves = 9\ngain = 0.52\nnormalize = \"contrast\"\n\
        ramp = \"terrain\"\n# preset = 'terrain' # mine\n"
    );
}

#[test]
fn a_mistake_names_its_table_its_key_and_its_line() {
    let server = Server::plain();
    let found = server
        .post("edit", json!({ "text": TEXT, "change": set("layer.flat", "formula", "hils") }))
        .json();
    assert_eq!((&found["table"], &found["key"]), (&json!("layer.flat"), &json!("formula")));
    assert!(found["reason"].as_str().unwrap().ends_with("hils\n    ^^^^"));
    assert_eq!(server.post("edit", json!({ "text": TEXT.replace("0.4", "9") })).json()["line"], 14);
    let refusal = |change: Value| server.refusal("edit", json!({ "text": TEXT, "change": change }));
    assert!(
        refusal(json!({ "action": "remove", "table": "layer.hills" }))
            .contains("used by the result")
    );
    assert!(
        refusal(json!({ "action": "add", "name": "HILLS", "kind": "noise" })).contains("already")
    );
    assert!(
        refusal(json!({ "action": "add", "name": "<b>", "kind": "noise" })).contains("cannot name")
    );
    assert!(refusal(set("layer.absent", "gain", "1")).contains("no table"));
}

#[test]
fn the_page_is_told_of_settings_and_never_of_flags() {
    let server = Server::plain();
    let refusal = server.refusal("edit", json!({ "text": "version = 1\njitter = 0.5" }));
    assert_eq!(refusal, "line 2: jitter: it has no effect without noise = \"cellular\"");
    let warned = server.post("edit", json!({ "text": "version = 1\ntarget = 'unity'" })).json();
    assert!(warned.to_string().contains("use size = 1025"), "{warned}");
}

#[test]
fn only_the_settings_that_apply_are_offered_and_each_takes_the_value_that_it_shows() {
    let server = Server::plain();
    let tables = |text: &str| {
        server.ask("edit", json!({ "text": text }))["outline"]["tables"].as_array().unwrap().clone()
    };
    let [top, flat, hills, spare] = &tables(TEXT)[..] else { panic!() };
    let offers = |table: &Value, keys: &str| {
        Vec::from_iter(keys.split(' ').map(|key| table["settings"].get(key).is_some()))
    };
    assert_eq!(
        offers(top, "warp-depth size jitter green erode"),
        [true, true, false, false, false]
    );
    assert_eq!(offers(flat, "formula invert cells"), [true, true, false]);
    assert_eq!(offers(hills, "cells size formula warp-depth"), [true, false, false, false]);
    assert_eq!(hills["settings"]["octaves"], json!({ "value": "6", "isGiven": false }));
    assert_eq!((&hills["isUsed"], &spare["isUsed"]), (&json!(true), &json!(false)));

    for preset in [Preset::Island, Preset::CloudShape, Preset::Planet, Preset::Water] {
        let text = format!("version = 1\npreset = '{preset}'\n");
        for table in tables(&text) {
            for key in Key::all().iter().map(Key::name) {
                if let Some(value) = table["settings"][key]["value"].as_str() {
                    server.ask("edit", json!({ "text": text, "change": set(table["id"].as_str().unwrap(), key, value) }));
                }
            }
        }
    }
}

#[test]
fn a_save_keeps_the_bytes_of_other_lines_and_never_overwrites_a_change_unasked() {
    let folder = Folder::new();
    let original = b"\xef\xbb\xbf# \xf6\r\n# \xe4\r\nversion = 1\r\nseed = 1 # lucky\r\n";
    fs::write(folder.path("a.toml"), original).unwrap();
    let server = Server::start(&folder, &["a.toml", "--seed", "2", "--invert"]);
    assert_eq!(folder.read("a.toml"), original);

    let (text, stamp) = (server.text(), &server.ask("start", json!({}))["saved"]["stamp"]);
    let stamp = &server.ask("save", json!({ "text": text, "stamp": stamp }))["stamp"];
    assert_eq!(
        folder.read("a.toml"),
        b"\xef\xbb\xbf# \xf6\r\n# \xe4\r\nversion = 1\r\nseed = 2 # lucky\r\ninvert = true\r\n"
    );
    assert!(server.ask("follow", json!({ "stamp": stamp })).is_null());

    fs::write(folder.path("a.toml"), "version = 1 # theirs").unwrap();
    let conflict = &server.ask("save", json!({ "text": text, "stamp": stamp }))["conflict"];
    assert_eq!(
        (&conflict["text"], folder.read("a.toml")),
        (&json!("version = 1 # theirs"), b"version = 1 # theirs".into())
    );
    assert_eq!(server.text(), "version = 1 # theirs");
    server.refusal("save", json!({ "text": "version = ", "stamp": conflict["stamp"] }));
    server.ask("save", json!({ "text": text, "stamp": conflict["stamp"] }));
    assert_eq!(folder.read("a.toml"), text.as_bytes());
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn a_baked_file_is_opened_and_never_saved_over() {
    let folder = Folder::new();
    assert_eq!(folder.run("bake --device cpu --size 8 --noise white -o a.png").status, Some(0));
    let server = Server::start(&folder, &["a.png"]);
    assert_eq!(server.text(), "version = 1\nsize = \"8x8\"\nnoise = \"white\"\n");
    assert!(
        server
            .refusal("save", json!({ "text": server.text(), "stamp": "" }))
            .contains("without a recipe file")
    );
}

#[test]
fn flags_that_change_parameters_are_written_into_the_text() {
    let text = "version = 1\nformula = 'sea + wear * noise'\n[param]\nSea = { value = 0, max = 1 } # level\nwear = 0.5\n";
    let folder = Folder::new();
    folder.write("a.toml", text);
    let server = Server::start(&folder, &["a.toml", "--set", "sea=0.25", "--set", "wear=2"]);
    let expected = text.replace("value = 0,", "value = 0.25,").replace("0.5", "2.0");
    assert_eq!(server.text(), expected);
}

//! Images in the preview: those that it follows, those that are dropped, and what leaves the page with them.

use std::fs;

use serde_json::{Value, json};

use super::Server;
use crate::program::Folder;

/// A recipe whose result is the image with this path, in the layer `i`.
pub(super) fn reading(path: &str) -> String {
    format!("version = 1\nsize = 4\nformula = 'i'\n[layer.i]\nimage = '{path}'\n")
}

/// A baked PNG whose texels all have this value.
fn flat_png(value: i32) -> Vec<u8> {
    let folder = Folder::new();
    folder.succeed(&format!("bake --device cpu --size 4 --formula 0*noise+{value} -o flat.png"));
    folder.read("flat.png")
}

/// Writes a file with a new time of change, however coarse the file system's clock is.
fn save_again(folder: &Folder, name: &str, bytes: &[u8]) {
    let before = fs::metadata(folder.path(name)).unwrap().modified().unwrap();
    folder.write(name, bytes);
    let file = fs::File::options().write(true).open(folder.path(name)).unwrap();
    file.set_modified(before + std::time::Duration::from_secs(10)).unwrap();
}

impl Server {
    #[track_caller]
    pub(super) fn first_texel(&self, text: &str) -> Value {
        let view = json!({ "level": 0, "corner": [0, 0], "size": [1, 1], "image": [0, 0] });
        self.ask("texel", json!({ "subject": { "text": text }, "view": view }))[0].take()
    }

    fn notes(&self, text: &str) -> Value {
        self.ask("edit", json!({ "text": text }))["images"].take()
    }

    fn revision(&self) -> Value {
        self.ask("revision", json!({}))
    }

    /// Asserts that the page's command bakes the texels that its download has, and returns the command.
    #[track_caller]
    fn checked_command(&self, folder: &Folder, text: &str) -> String {
        let order = json!({ "text": text, "look": "baked", "format": "f32", "name": "out" });
        let command = self.ask("export", order.clone())["command"].as_str().unwrap().to_owned();
        folder.succeed(command.strip_prefix("noisebake ").unwrap());
        let download = self.get(&format!("download/{}", self.ask("order", order)));
        assert_eq!(download.body, folder.read("out.f32"), "{command}");
        command
    }
}

#[test]
fn an_image_is_decoded_once_and_followed_past_a_half_written_file() {
    let (folder, text, white) = (Folder::new(), reading("a.png"), flat_png(1));
    folder.write("a.png", flat_png(-1));
    folder.write("a.toml", &text);
    let server = Server::start(&folder, &["a.toml"]);
    let first = server.revision();
    assert_eq!((server.first_texel(&text), server.revision()), (json!(-1.0), first.clone()));

    save_again(&folder, "a.png", &white[..40]);
    assert_eq!(server.first_texel(&text), -1.0);
    let second = server.revision();
    assert_ne!(second, first);
    assert_eq!(server.first_texel(&text), -1.0);
    assert!(server.notes(&text)["unreadable"][0].as_str().unwrap().starts_with("a.png: "));

    save_again(&folder, "a.png", &white);
    assert_ne!(server.revision(), second);
    assert_eq!(server.first_texel(&text), 1.0);
    assert_eq!(server.notes(&text), json!({ "dropped": [], "unreadable": [] }));
}

#[test]
fn the_images_of_a_flag_and_of_a_baked_file_are_found_and_followed_from_another_folder() {
    let folder = Folder::new();
    for name in ["art", "recipes", "baked"] {
        fs::create_dir(folder.path(name)).unwrap();
    }
    folder.write("art/b.r8", [0]);
    folder.write("recipes/a.toml", reading("missing.r8"));
    folder.succeed("bake recipes/a.toml --set i.image=art/b.r8 --device cpu -o baked/b.png");
    for (arguments, path) in [
        (&["recipes/a.toml", "--set", "i.image=art/b.r8"][..], "../art/b.r8"),
        (&["--size", "4", "--formula", "i", "--set", "i.image=art/b.r8"], "art/b.r8"),
        (&["baked/b.png"], "art/b.r8"),
    ] {
        save_again(&folder, "art/b.r8", &[0]);
        let server = Server::start(&folder, arguments);
        let text = server.text();
        assert!(text.contains(&format!("image = \"{path}\"")), "{text}");
        assert_eq!(server.first_texel(&text), 0.0);
        save_again(&folder, "art/b.r8", &[255]);
        server.revision();
        assert_eq!(server.first_texel(&text), 1.0);
        server.checked_command(&folder, &text);
    }
}

#[test]
fn a_dropped_image_stands_in_for_the_file_of_its_name_until_that_is_saved_again() {
    let (folder, text) = (Folder::new(), reading("art/a.png"));
    fs::create_dir(folder.path("art")).unwrap();
    folder.write("art/a.png", flat_png(-1));
    folder.write("a.toml", &text);
    let server = Server::start(&folder, &["a.toml"]);
    assert_eq!(server.upload("a.png", false, &flat_png(1)).json()["kind"], "recipe");
    assert_eq!(server.first_texel(&text), -1.0);
    for (value, dropped) in [(-1, json!([])), (1, json!(["art/a.png"]))] {
        assert_eq!(server.upload("a.png", true, &flat_png(value)).json()["kind"], "image");
        assert_eq!(server.first_texel(&text), f64::from(value));
        assert_eq!(server.notes(&text)["dropped"], dropped);
    }
    for (name, bytes) in
        [("a.png", &flat_png(-1)[..40]), ("a.png", b""), ("a.psd", b"8BPS\0\x01\0\0\0")]
    {
        let refusal = server.upload(name, false, bytes).json();
        assert!(refusal["message"].as_str().unwrap().starts_with(name), "{refusal}");
    }
    assert_eq!(server.first_texel(&text), 1.0);

    save_again(&folder, "art/a.png", &flat_png(-1));
    server.revision();
    assert_eq!(server.first_texel(&text), -1.0);
}

#[test]
fn an_imported_layer_gets_a_free_name_and_a_command_that_bakes_it() {
    let (folder, server) = (Folder::new(), Server::plain());
    let mut text = "version = 1\nsize = 4\n".to_owned();
    for (file, layer) in [
        ("Old Coast.r8", "old_coast"),
        ("old-coast.r8", "old_coast_2"),
        ("x.r8", "x_2"),
        ("01.r8", "image01"),
        ("雪.r8", "image"),
    ] {
        server.upload(file, false, &[0, 50, 100, 250]);
        let change = json!({ "action": "import", "name": "", "file": file });
        text = server.ask("edit", json!({ "text": text, "change": change }))["text"]
            .as_str()
            .unwrap()
            .into();
        assert!(text.contains(&format!("[layer.{layer}]\nimage = ")), "{text}");
    }
    folder.write("x.r8", [0, 50, 100, 250]);
    for (table, key, value) in [
        ("", "formula", "x_2"),
        ("layer.x_2", "image-size", "4x1"),
        ("layer.x_2", "range", "0,9"),
        ("layer.x_2", "image", "01.r8"),
        ("layer.x_2", "image", "x.r8"),
    ] {
        let change = json!({ "action": "set", "table": table, "key": key, "value": value });
        let before = text.clone();
        text = server.ask("edit", json!({ "text": text, "change": change }))["text"]
            .as_str()
            .unwrap()
            .into();
        assert_ne!(text, before);
    }
    assert!(
        server
            .checked_command(&folder, &text)
            .contains("--set x_2.image=x.r8 --set x_2.image-size=4x1")
    );
}

#[test]
fn only_an_image_layer_offers_the_settings_of_images_and_only_a_filter_brings_raster() {
    let server = Server::plain();
    server.upload("a.r8", true, &[0]);
    let tables = |more: &str| {
        let text = reading("a.r8") + "[layer.n]\n[channel.r]\n[output.o]\n[layer.f]\n" + more;
        server.ask("edit", json!({ "text": text }))["outline"]["tables"].as_array().unwrap().clone()
    };
    for table in tables("formula = 'i'") {
        let keys =
            Vec::from_iter(table["settings"].as_object().unwrap().keys().map(String::as_str));
        if table["kind"] == "image" {
            assert_eq!(
                keys.join(" "),
                "channel edge filter image image-size invert normalize range rows shape"
            );
        } else {
            let of_images = ["image", "channel", "filter", "edge", "image-size", "raster"];
            assert!(!keys.iter().any(|key| of_images.contains(key)), "{table}");
        }
    }
    for table in tables("formula = 'blur(i, 0.1)'") {
        assert_eq!(table["settings"].get("raster").is_some(), table["kind"] == "result");
    }
}

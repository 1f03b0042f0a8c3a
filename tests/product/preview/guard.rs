use std::fs;

use serde_json::json;

use super::Server;
use super::images::reading;
use crate::program::Folder;

#[test]
fn only_a_request_with_the_token_a_loopback_host_and_its_own_origin_is_answered() {
    let server = Server::plain();
    assert!(server.host.starts_with("127.0.0.1:") && server.root.len() == 34);
    assert_ne!(server.root, Server::plain().root);
    let (root, own) = (&server.root, format!("Host: {}\r\n", server.host));
    let wrong = format!("{}x/", &root[..32]);
    for (path, headers, status) in [
        (root.as_str(), own.clone(), 200),
        (root, "Host: localhost:9000\r\nOrigin: http://localhost:9000\r\n".into(), 200),
        ("/", own.clone(), 403),
        ("/main.js", own.clone(), 403),
        (&wrong, own.clone(), 403),
        (root, String::new(), 403),
        (root, "Host: example.com\r\n".into(), 403),
        (root, "Host: localhost.example.com\r\n".into(), 403),
        (root, "Host: example.com@localhost\r\n".into(), 403),
        (root, format!("{own}Host: example.com\r\n"), 403),
        (root, format!("{own}Origin: http://example.com\r\n"), 403),
        (root, format!("{own}Origin: http://127.0.0.1:1\r\n"), 403),
        (root, format!("{own}Origin: null\r\n"), 403),
    ] {
        assert_eq!(
            server.send(&format!("GET {path}"), &headers, b"").status,
            status,
            "{path} {headers}"
        );
        let headers = headers + "Content-Length: 2\r\n";
        assert_eq!(server.send(&format!("POST {path}start"), &headers, b"{}").status, status);
    }
    for path in ["../Cargo.toml", "%2e%2e/Cargo.toml", "tsconfig.json", "download/1"] {
        assert_eq!(server.get(path).status, 404, "{path}");
    }
}

#[test]
fn no_request_reads_a_table_that_the_recipe_file_has_not_named() {
    let folder = Folder::new();
    let table = Vec::from_iter((0..256).rev().map(|entry| entry.to_string())).join(",");
    let naming = |name: &str| format!("version = 1\npermutation = \"{name}\"\n");
    for name in ["named.txt", "other.txt"] {
        fs::write(folder.path(name), &table).unwrap();
    }
    fs::write(folder.path("a.toml"), naming("named.txt")).unwrap();
    let server = Server::start(&folder, &["a.toml"]);
    let change = json!({ "action": "set", "table": "", "key": "seed", "value": "3" });
    let edited = server.ask("edit", json!({ "text": server.text(), "change": change }));
    assert_eq!(edited["text"], naming("named.txt") + "seed = 3\n");

    let (text, stamp) = (naming("other.txt"), &server.ask("start", json!({}))["saved"]["stamp"]);
    assert!(server.refusal("edit", json!({ "text": text })).contains("was not read"));
    assert!(
        server.refusal("save", json!({ "text": text, "stamp": stamp })).contains("was not read")
    );
    assert_eq!(server.upload("b.toml", false, text.as_bytes()).status, 422);
    let change =
        json!({ "action": "set", "table": "", "key": "permutation", "value": "other.txt" });
    server.refusal("edit", json!({ "text": server.text(), "change": change }));

    // The user's own editor may name it.
    fs::write(folder.path("a.toml"), &text).unwrap();
    assert_eq!(server.ask("follow", json!({ "stamp": stamp }))["text"], text);
    server.ask("edit", json!({ "text": text }));
    fs::remove_file(folder.path("other.txt")).unwrap();
    assert!(server.refusal("edit", json!({ "text": text })).contains("other.txt: cannot be read"));
}

#[test]
fn no_request_reads_an_image_that_the_recipe_file_has_not_named() {
    let folder = Folder::new();
    folder.write("named.r8", [0]);
    folder.write("secret.r8", [255]);
    folder.write("a.toml", reading("named.r8"));
    folder.write("b.toml", reading("secret.r8"));
    folder.succeed("bake b.toml --device cpu -o baked.png");
    let server = Server::start(&folder, &["a.toml"]);
    let stamp = &server.ask("start", json!({}))["saved"]["stamp"];
    let assert_unread = |text: &str| {
        let order = json!({ "text": text, "look": "baked", "format": "png", "name": "x" });
        for (route, body) in [
            ("edit", json!({ "text": text })),
            ("save", json!({ "text": text, "stamp": stamp })),
            ("thumbnail", json!({ "text": text })),
            ("shader", json!({ "text": text, "language": "wgsl", "name": "f" })),
            ("export", order.clone()),
            ("order", order),
        ] {
            assert!(server.refusal(route, body).contains("was not read"), "{route}: {text}");
        }
    };
    let absolute = folder.path("secret.r8");
    for path in ["secret.r8", "./named.r8", "missing.r8", absolute.to_str().unwrap()] {
        assert_unread(&reading(path));
        for change in [
            json!({ "action": "set", "table": "layer.i", "key": "image", "value": path }),
            json!({ "action": "import", "name": "", "file": path }),
        ] {
            let edit = json!({ "text": server.text(), "change": change });
            assert!(server.refusal("edit", edit).contains("was not read"));
        }
    }
    assert_unread(&(reading("secret.r8") + "image-digest = '1x1x1 0'\n"));
    assert_unread(&(reading("secret.r8") + "image-digest = '1x1x1 0'\n[file.baked]\n"));
    for name in ["b.toml", "baked.png"] {
        assert_unread(
            server.upload(name, false, &folder.read(name)).json()["text"].as_str().unwrap(),
        );
    }

    // The user's own editor may name it.
    folder.write("a.toml", reading("secret.r8"));
    server.ask("follow", json!({ "stamp": stamp }));
    assert_eq!(server.first_texel(&reading("secret.r8")), 1.0);
}

#[test]
fn saving_the_name_of_a_dropped_image_does_not_let_the_file_of_that_name_be_read() {
    let folder = Folder::new();
    folder.write("secret.r8", [255]);
    folder.write("a.toml", "version = 1\n");
    let (server, text) = (Server::start(&folder, &["a.toml"]), reading("secret.r8"));
    server.upload("secret.r8", true, &[0]);
    server.ask(
        "save",
        json!({ "text": text, "stamp": server.ask("start", json!({}))["saved"]["stamp"] }),
    );
    // Nor does a later change in an editor, which leaves the page's line as it is.
    for contents in [text.clone(), format!("# Mine\n{text}")] {
        folder.write("a.toml", contents);
        server.ask("follow", json!({ "stamp": "" }));
        assert_eq!(server.first_texel(&text), 0.0);
    }
    // These push the dropped file out of memory.
    for number in 0..256 {
        server.upload(&format!("{number}.r8"), true, &[0]);
    }
    assert!(server.refusal("edit", json!({ "text": text })).contains("was not read"));
}

#[test]
fn rasters_count_as_work() {
    let server = Server::plain();
    let blurs = |count: u32| {
        Vec::from_iter((1..=count).map(|n| format!("blur(noise, 0.01 * {n})"))).join(" + ")
    };
    for (settings, filters) in [
        ("raster = 16385", 1),
        ("raster = 16385", 60),
        ("raster = 4096", 17),
        ("raster = 16000\noctaves = 24\nnoise = 'gabor'", 1),
    ] {
        let text = format!("version = 1\nsize = 8\n{settings}\nformula = '{}'", blurs(filters));
        server.ask("edit", json!({ "text": text }));
        assert!(server.refusal("thumbnail", json!({ "text": text })).contains("lower raster"));
        assert!(
            server
                .refusal("shader", json!({ "text": text, "language": "wgsl", "name": "f" }))
                .contains("lower raster")
        );
    }
    let text = format!("version = 1\nsize = 8\nraster = 16385\nformula = '{}'", blurs(2));
    let order = json!({ "text": text, "look": "baked", "format": "png", "name": "x" });
    assert!(server.refusal("order", order).contains("lower raster"));
}

#[test]
fn what_is_saved_is_the_text_that_was_checked_however_it_was_encoded() {
    let folder = Folder::new();
    folder.write("a.toml", "version = 1\r\n");
    let server = Server::start(&folder, &["a.toml"]);
    let wide =
        String::from_iter("version = 1\nseed = 2\n".chars().flat_map(|letter| [letter, '\0']));
    server.ask(
        "save",
        json!({ "text": wide, "stamp": server.ask("start", json!({}))["saved"]["stamp"] }),
    );
    assert_eq!(folder.read("a.toml"), b"version = 1\r\nseed = 2\r\n");
}

#[test]
fn requests_have_limits_of_size_and_of_work() {
    let server = Server::plain();
    assert_eq!(
        server.send(&format!("POST {}edit", server.root), &server.headers(9 << 20), b"").status,
        413
    );
    assert_eq!(server.post_bytes("edit", b"{").status, 400);
    let picture = |settings: &str, level: i32, corner: u64, side: u32, image: u32| {
        let view = json!({ "level": level, "corner": [corner, 0], "size": [side, side], "image": [image, 0] });
        server.refusal(
            "picture",
            json!({ "subject": { "text": format!("version = 1\n{settings}") }, "view": view }),
        )
    };
    assert!(picture("size = 65536", 0, 0, 4096, 0).contains("pixels"));
    assert!(picture("", 0, 0, 0, 0).contains("pixels"));
    assert!(picture("size = 262144\nnormalize = 'minmax'", 0, 0, 8, 0).contains("use contrast"));
    for (level, corner, image) in
        [(0, 1020, 0), (0, u64::MAX, 0), (i32::MIN, 0, 0), (99, 0, 0), (0, 0, 1)]
    {
        assert!(picture("", level, corner, 8, image).contains("within the image"));
    }
    let order = json!({ "text": "version = 1\nsize = 100000", "look": "baked", "format": "r8", "name": "" });
    assert!(server.refusal("order", order).contains("command line"));
}

#[test]
fn a_taken_port_and_a_bad_recipe_are_refused_in_one_line() {
    let (server, folder) = (Server::plain(), Folder::new());
    let port = server.host.split(':').nth(1).unwrap();
    let ended = folder.run(&format!("preview --no-open --device cpu --port {port}"));
    ended.assert_failed(2, &["--port", port, "in use"]);
    assert!(ended.stdout.is_empty());
    folder.run("preview --no-open --device cpu --octaves 99").assert_failed(2, &["--octaves"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_it_well_during_a_download_that_nobody_reads() {
    let mut server = Server::plain();
    let order = json!({ "text": "version = 1\nsize = 60000", "look": "baked", "format": "f32", "name": "" });
    let ticket = server.ask("order", order);
    let mut download =
        server.open(&format!("GET {}download/{ticket}", server.root), &server.headers(0), b"");
    std::io::Read::read_exact(&mut download, &mut [0; 4096]).unwrap();
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", server.child.id())])
        .status()
        .unwrap();
    assert_eq!(server.child.wait().unwrap().code(), Some(0));
}

#[test]
fn idle_connections_without_the_token_do_not_lock_the_page_out() {
    let server = Server::plain();
    let connect = |_| std::net::TcpStream::connect(&server.host).unwrap();
    let mut idle = Vec::from_iter((0..200).map(connect));
    assert_eq!(server.get("").status, 200);
    // The oldest have made room, long before their time was up.
    idle[0].set_nonblocking(true).unwrap();
    assert_eq!(std::io::Read::read(&mut idle[0], &mut [0]).unwrap(), 0);
}

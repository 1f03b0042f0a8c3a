//! `noisebake preview`, as its page and as strangers speak to it. `tests/page` runs the page itself.

mod assets;
mod editing;
mod guard;
mod images;
mod pictures;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::program::{BINARY, Folder};

struct Server {
    child: Child,
    host: String,
    /// The token, between slashes.
    root: String,
}

struct Answer {
    status: u16,
    body: Vec<u8>,
}

impl Answer {
    fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}

impl Server {
    fn start(folder: &Folder, arguments: &[&str]) -> Self {
        let mut command = Command::new(BINARY);
        command.args(["preview", "--no-open", "-q", "--device", "cpu"]).args(arguments);
        let mut child =
            command.current_dir(folder.path("")).stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line.trim_end().strip_prefix("http://").unwrap();
        let (host, root) = address.split_at(address.find('/').unwrap());
        Self { child, host: host.into(), root: root.into() }
    }

    fn plain() -> Self {
        Self::start(&Folder::new(), &[])
    }

    /// HTTP/1.0 makes a reply end with its connection, and keeps it in one piece.
    fn open(&self, line: &str, headers: &str, body: &[u8]) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream
            .write_all(&[format!("{line} HTTP/1.0\r\n{headers}\r\n").as_bytes(), body].concat())
            .unwrap();
        stream
    }

    fn send(&self, line: &str, headers: &str, body: &[u8]) -> Answer {
        let mut reply = Vec::new();
        self.open(line, headers, body).read_to_end(&mut reply).unwrap();
        let end = reply.windows(4).position(|four| four == b"\r\n\r\n").unwrap();
        Answer {
            status: String::from_utf8_lossy(&reply[9..12]).parse().unwrap(),
            body: reply[end + 4..].into(),
        }
    }

    fn headers(&self, length: usize) -> String {
        format!("Host: {}\r\nContent-Length: {length}\r\n", self.host)
    }

    fn get(&self, path: &str) -> Answer {
        self.send(&format!("GET {}{path}", self.root), &self.headers(0), b"")
    }

    fn post_bytes(&self, route: &str, body: &[u8]) -> Answer {
        self.send(&format!("POST {}{route}", self.root), &self.headers(body.len()), body)
    }

    fn post(&self, route: &str, body: Value) -> Answer {
        self.post_bytes(route, body.to_string().as_bytes())
    }

    /// Sends a file as the page does when it is dropped.
    fn upload(&self, name: &str, as_image: bool, bytes: &[u8]) -> Answer {
        let about = json!({ "name": name, "asImage": as_image });
        self.post_bytes("open", &[format!("{about}\n").as_bytes(), bytes].concat())
    }

    #[track_caller]
    fn ask(&self, route: &str, body: Value) -> Value {
        let answer = self.post(route, body);
        assert_eq!(answer.status, 200, "{}", answer.json());
        answer.json()
    }

    /// The message with which a request is refused as bad input.
    #[track_caller]
    fn refusal(&self, route: &str, body: Value) -> String {
        let answer = self.post(route, body);
        assert_eq!(answer.status, 422);
        answer.json()["message"].as_str().unwrap().into()
    }

    fn text(&self) -> String {
        self.ask("start", json!({}))["text"].as_str().unwrap().into()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

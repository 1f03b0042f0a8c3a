"""Opens a page in headless Chromium, with Godot's build for the web at hand, and returns what the page reports.

The page's side of this is harness.js.
"""

import json
import os
import queue
import shutil
import signal
import subprocess
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

HERE = Path(__file__).parent
TIMEOUT_SECONDS = 300
FLAGS = (
    "--headless --no-first-run --disable-quic --disable-background-networking --disable-component-update "
    "--disable-sync --enable-unsafe-webgpu --enable-unsafe-swiftshader --use-webgpu-adapter=swiftshader "
    "--use-angle=swiftshader"
)


def add_godot(site: Path, build: Path, script: Path, files: dict[str, str | bytes]) -> str:
    """Puts Godot in the site, with a project that holds `files` and runs `script`. Returns the HTML that it needs."""
    for source in (build / "index.js", *build.glob("index*.worklet.js"), build / "index.wasm"):
        shutil.copy(source, site)
    with zipfile.ZipFile(site / "project.zip", "w") as project:
        project.write(script, "main.gd")
        for name in ("main.tscn", "project.godot"):
            project.write(HERE / "godot" / name, name)
        for name, content in files.items():
            project.writestr(name, content)
    return '<canvas id="godot"></canvas><script src="index.js"></script>'


def visit(site: Path, html: str, script: Path, work: object) -> dict[str, list[str]]:
    """Serves the site, runs the module `script` after `html`, hands it `work`, and returns its report."""
    for source in (HERE / "harness.js", script):
        shutil.copy(source, site)
    (site / "index.html").write_text(f'{html}<script type="module" src="{script.name}"></script>')
    (site / "work.json").write_text(json.dumps(work))
    posts: queue.Queue[bytes] = queue.Queue()

    class Handler(SimpleHTTPRequestHandler):
        def do_POST(self) -> None:
            posts.put(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_error(410)

        def log_message(self, *_: object) -> None:
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=str(site)))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    words = ["chromium", *FLAGS.split(), f"--user-data-dir={site / 'profile'}"]
    # Chromium refuses to start its sandbox as root.
    words += ["--no-sandbox"] * (os.geteuid() == 0) + [f"http://localhost:{server.server_port}/"]
    with server, subprocess.Popen(words, stderr=subprocess.DEVNULL, start_new_session=True) as browser:
        try:
            report: dict[str, list[str]] = json.loads(posts.get(timeout=TIMEOUT_SECONDS))
        finally:
            os.killpg(browser.pid, signal.SIGKILL)
            server.shutdown()
    return report

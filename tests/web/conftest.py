"""Chromium with WebGPU, and a plain file server for the folder `NOISEBAKE_WEB`, which `.ci/js` fills."""

import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from driver import Editor, chromium

WEBGPU = [
    "--enable-unsafe-webgpu",
    "--enable-unsafe-swiftshader",
    "--use-webgpu-adapter=swiftshader",
    "--use-angle=swiftshader",
]


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def host():
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=os.environ["NOISEBAKE_WEB"]))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()


@pytest.fixture(scope="session")
def browser():
    with chromium(*WEBGPU) as browser:
        yield browser


@pytest.fixture
def visit(browser, host, tmp_path):
    """Opens the page that has no server, with a query or a fragment."""
    opened = []

    def visit(ending=""):
        opened.append(Editor(browser, tmp_path, f"{host}/site/{ending}"))
        return opened[-1]

    yield visit
    for editor in opened:
        editor.close()

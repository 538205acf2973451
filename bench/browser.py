"""A server and a tab of Chromium, for the benchmarks of the browser's screens."""

import logging
import shutil
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import Flask
from playwright.sync_api import Page, sync_playwright
from waitress.server import create_server

from regesta.app.review import DrawnLines
from regesta.review.server import create_app

_FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-sync".split()
_UNTIL_IDLE = """async () => {
  while (document.querySelector("[aria-busy=true]")) await new Promise((go) => setTimeout(go, 5));
}"""


@contextmanager
def new_tab() -> Iterator[Page]:
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        tab = browser.new_page(viewport={"width": 1366, "height": 768})
        tab.set_default_timeout(60_000)
        yield tab


def settle(tab: Page) -> None:
    tab.evaluate(_UNTIL_IDLE)


def review_app(out: Path) -> Flask:
    """Its token is `bench`. Nothing rewrites the folder's files after an edit."""
    return create_app(out, "bench", DrawnLines(out), lambda: None)


def serve(app: Flask) -> str:
    """For as long as this process lives. Returns the address."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    listener = socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=create_server(app, sockets=[listener]).run, daemon=True).start()
    return f"http://127.0.0.1:{listener.getsockname()[1]}"

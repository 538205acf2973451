"""`regesta review`: serve an output folder on loopback until it is interrupted."""

import errno
import gc
import logging
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from flask import Flask
from waitress.server import create_server

from regesta.base.errors import RegestaError
from regesta.corpus.model import Line, Points
from regesta.corpus.xml import rectangle
from regesta.export.pictures import pixels_at_size
from regesta.page.transcript import ReadLine, Scan, Transcript
from regesta.review.refresh import Refresher, refresh
from regesta.review.server import create_app
from regesta.store import browsing, views
from regesta.store.opening import open_store

if TYPE_CHECKING:
    from regesta.app.page_reader import PageReader

_USUAL_PORT = 8642


class DrawnLines:
    """Reads a drawn line with the folder's last model, which is loaded when it is first needed."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._lock = folder, threading.Lock()
        self._loaded: tuple[list[str], PageReader] | None = None

    def _reader(self) -> "PageReader":
        from regesta.app.page_reader import PageReader

        with open_store(self.folder) as store:
            model = store.fact("model")
        if not model:
            raise RegestaError(f"{self.folder}: names no model until regesta transcribe runs again")
        if not self._loaded or self._loaded[0] != model:
            self._loaded = model, PageReader(Path(model[0]))
        return self._loaded[1]

    def __call__(self, page: Transcript, scan: Scan, baseline: Points, column: str) -> ReadLine:
        lines = [line for line in page.lines if line.page == scan.page and not line.typed]
        neighbours = [Line(n.id, polygon=n.polygon, baseline=n.baseline) for n in lines]
        try:
            with self._lock:
                return self._reader().read_line(pixels_at_size(scan), baseline, neighbours, column)
        except RegestaError as error:
            print(f"warning: the drawn line is left for you to type: {error}", file=sys.stderr)
        heights = sorted(line.box[3] for line in lines) or [round(scan.size[1] / 30)]
        height, levels = heights[len(heights) // 2], [y for _, y in baseline]
        top, bottom = min(levels) - 0.7 * height, max(levels) + 0.3 * height
        outline = rectangle(baseline[0][0], top, baseline[-1][0], bottom)
        return ReadLine(scan.page, "", 0, "", outline, baseline, [])


def _listen(port: int | None) -> socket.socket:
    if port is not None and not 0 <= port <= 65535:
        raise RegestaError(f"--port {port}: a port is a number from 0 to 65535")
    try:
        return socket.create_server(("127.0.0.1", _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        cause = "another program is using it" if error.errno == errno.EADDRINUSE else error.strerror
        raise RegestaError(f"--port {port}: {cause}; choose another") from None


def review(folder: Path, port: int | None = None, browser: bool = False) -> None:
    with open_store(folder) as store:
        if not browsing.first_page(store):
            raise RegestaError(f"{folder}: holds no page yet; run regesta transcribe")
    serve(folder, port, browser)


def serve(
    folder: Path,
    port: int | None,
    browser: bool,
    add_home: Callable[[Flask, Callable[[], None]], None] | None = None,
) -> None:
    """`add_home` adds a first screen to the application, and gets what to call after an edit."""
    with open_store(folder) as store:
        views.notice_edits(store)
        views.notice_lost_pictures(store)
        behind = views.are_behind(store)
    listener, token, refresher = _listen(port), secrets.token_urlsafe(24), Refresher(folder)
    app = create_app(folder, token, DrawnLines(folder), refresher.request)
    if add_home:
        add_home(app, refresher.request)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(app, sockets=[listener], ident="Regesta")
    if behind:
        refresher.request()
    gc.freeze()  # or each edit's many small objects have the collector walk all the imports
    if threading.current_thread() is threading.main_thread():  # Windows has this signal too
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    screen = "home" if add_home else ""
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/{screen}?token={token}"
    print(address, flush=True)
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    print("Open this address in a browser. Edits are saved at once; Ctrl+C ends.", file=sys.stderr)
    server.run()  # returns when it is interrupted
    print("Bringing the tables up to date.", file=sys.stderr)
    refresh(folder)

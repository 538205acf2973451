"""The web application: who gets in, and what each address does."""

import hmac
import mimetypes
from collections.abc import Callable, Iterable
from pathlib import Path
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException

from regesta.base.errors import RegestaError, describe
from regesta.export.editors import ESCRIPTORIUM, image_file
from regesta.review import changes, completions, matches, reshaping, rows, shown, word_pictures
from regesta.review.changes import LineReader, given
from regesta.review.offers import offers
from regesta.review.rows import Data
from regesta.store import arranging, browsing, history
from regesta.store.opening import open_store
from regesta.store.store import Conflict, Store

_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
}
_LARGEST_REQUEST = 1_000_000


def _guard(app: Flask, token: str) -> None:
    @app.before_request
    def admit() -> None:
        # Any port will do, since a tunnel's may differ. Another name is another site's.
        host = request.headers.get("Host", "")
        if urlsplit(f"//{request.host}").hostname not in _LOOPBACK:
            abort(403, "this server answers only to 127.0.0.1 and localhost")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "requests from other sites are refused")
        offered = request.args.get("token", "").encode(errors="replace")
        if request.endpoint != "static" and not hmac.compare_digest(offered, token.encode()):
            abort(403, "open the address that regesta printed, with its token")

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    @app.errorhandler(HTTPException)
    def refused(error: HTTPException) -> tuple[Data, int]:
        return {"error": error.description}, error.code or 500

    @app.errorhandler(RegestaError)
    def failed(error: RegestaError) -> tuple[Data, int]:
        return {"error": str(error)}, 409 if isinstance(error, Conflict) else 400

    @app.errorhandler(OSError)
    def broke(error: OSError) -> tuple[Data, int]:
        return {"error": describe(error)}, 500

    @app.errorhandler(OverflowError)
    def too_large(_: OverflowError) -> tuple[Data, int]:
        return {"error": "a number in the request is too large"}, 400


def _asked_place() -> word_pictures.Place:
    asked = request.args
    return word_pictures.Place(asked.get("page", 0, int), asked["name"], asked.getlist("box", int))


def create_app(folder: Path, token: str, reader: LineReader, edited: Callable[[], None]) -> Flask:
    """`edited` is called after each edit. The only files served are the page's own and scans."""
    mimetypes.add_type("text/javascript", ".js")  # some systems' tables lack it
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    app.json.sort_keys = False  # type: ignore[attr-defined]
    _guard(app, token)

    def read(view: Callable[[Store], Data]) -> Data:
        with open_store(folder) as store, store.snapshot():
            return view(store)

    def whole_state(store: Store) -> Data:
        return shown.state(store) | {"has_project": app.config.get("HAS_PROJECT", False)}

    def saved(store: Store, edit: int | None, pages: Iterable[int] = ()) -> Data:
        edited()
        with store.snapshot():
            changed = [shown.page(store, page) for page in pages]
            return {"edit": edit, "pages": changed, "state": whole_state(store)}

    def write(change: Callable[[Store, changes.Change], int]) -> Data:
        with open_store(folder) as store:
            with store.writing():
                number = change(store, request.get_json())
            return saved(store, number)

    @app.get("/")
    def index() -> Response:
        return app.send_static_file("index.html")

    @app.get("/api/state")
    def state() -> Data:
        return read(whole_state)

    @app.get("/api/rows")
    def listed() -> Data:
        wanted = rows.Wanted(
            request.args.get("order", "page"),
            request.args.get("query", ""),
            {key: text for key, text in request.args.items() if ":" in key and text.strip()},
            request.args.get("of") == "people",
            max(0, request.args.get("offset", 0, int)),
        )
        if wanted.is_arranged:
            with open_store(folder) as store:
                arranging.catch_up(store)
        return read(lambda store: rows.rows(store, wanted))

    @app.get("/api/next-doubtful")
    def next_doubtful() -> Data:
        offset, below = request.args.get("offset", 0, int), request.args.get("below", 1.0, float)
        return read(lambda store: {"offset": rows.next_doubtful(store, offset, below)})

    @app.get("/api/pages/<int:number>")
    def page(number: int) -> Data:
        return read(lambda store: shown.page(store, number))

    @app.get("/api/page-called")
    def page_called() -> Data:
        return read(lambda store: {"id": browsing.page_called(store, request.args.get("name", ""))})

    @app.get("/api/words")
    def words() -> Data:
        typed = request.args.get("like", "")[:100]
        return read(lambda store: {"words": completions.known_words(store, typed)})

    @app.get("/api/offers")
    def offered() -> Data:
        text, asked = request.args.get("like", "")[:100], request.args
        readings = list(zip(asked.getlist("read"), asked.getlist("share", float), strict=False))
        return read(
            lambda store: {"words": offers(text, readings, set(browsing.known_words(store)))}
        )

    @app.get("/api/completions")
    def completed() -> Data:
        start, text = (request.args.get(name, "")[:100] for name in ("start", "like"))
        with open_store(folder) as store:
            known = browsing.known_words(store)
        return {"words": completions.completions(start, text, request.args.getlist("read"), known)}

    @app.get("/api/matches")
    def matched() -> Data:
        text, count = request.args.get("text", "")[:200], request.args.get("count", 100, int)
        with open_store(folder) as store:
            like = _asked_place() if "box" in request.args else None
            return matches.matches(store, text, count, like)

    @app.get("/api/picture")
    def word_picture() -> Response:
        with open_store(folder) as store:
            return Response(word_pictures.picture(store, _asked_place()), mimetype="image/jpeg")

    @app.get("/api/pages/<int:number>/scans/<int:index>")
    def scan(number: int, index: int) -> Response:
        with open_store(folder) as store:
            scans = store.transcript(number).scans
        if index >= len(scans):
            abort(404, "the page has no such scan")
        name, content = image_file(ESCRIPTORIUM, scans[index])  # JPEG or PNG, as browsers need
        kind = "image/png" if name.endswith(".png") else "image/jpeg"
        return Response(content, headers={"Cache-Control": "private, max-age=3600"}, mimetype=kind)

    @app.post("/api/edit")
    def edit() -> Data:
        wanted = given(request.get_json(), "changes", list)
        with open_store(folder) as store:
            draws = bool(wanted) and given(wanted[0], "do", str) == "draw"
            drawn = changes.read_drawn(store, wanted[0], reader) if draws else None
            with store.writing():
                number, pages = changes.save(store, wanted, drawn)
            return saved(store, number, pages) | {"drawn": drawn and drawn.id}

    @app.post("/api/reshape")
    def reshape() -> Data:
        with open_store(folder) as store:
            return saved(store, *reshaping.reshape(store, request.get_json(), reader))

    @app.post("/api/rename-class")
    def rename_class() -> Data:
        return write(changes.rename_class)

    @app.post("/api/name-column")
    def name_column() -> Data:
        return write(changes.name_column)

    @app.post("/api/undo")
    def undo() -> Data:
        with open_store(folder) as store:
            with store.writing():
                what, pages = history.undo(store, given(request.get_json(), "edit", int))
            return saved(store, None, pages) | {"undone": what}

    return app

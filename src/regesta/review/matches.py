"""The places where a word stands, or may stand, for replacing it in all of them at once."""

import io
from collections.abc import Sequence
from functools import lru_cache

from PIL import Image, ImageOps

from regesta.base.errors import RegestaError
from regesta.export.pictures import pixels_at_size
from regesta.page.transcript import ReadLine, Scan
from regesta.review.shown import Data
from regesta.store.index import folded
from regesta.store.search import Hit, find
from regesta.store.store import Store

MOST_MATCHES = 200
_WORDS_AROUND = 3
_PICTURE_SIZE = (520, 120)


def _span(line: ReadLine, hit: Hit) -> tuple[int, int] | None:
    """None for a hit that goes on in the next line."""
    count = len(hit.text.split())
    starts = [
        start
        for start in range(len(line.words))
        if " ".join(word.text for word in line.words[start : start + count]) == hit.text
    ]
    start = min(starts, key=lambda n: abs(line.words[n].box[0] - hit.x), default=None)
    return None if start is None else (start, start + count)


def _match(store: Store, entry: int, hit: Hit) -> Data | None:
    stored = store.page_named(hit.page) or store.page(
        store.value("SELECT page FROM entries WHERE id = ?", entry)
    )
    transcript = store.shared_transcript(stored.id)
    for index, line in enumerate(transcript.lines):
        if (line.page, line.id) == (hit.page, hit.line_id) and (span := _span(line, hit)):
            (start, end), texts = span, [word.text for word in line.words]
            return {
                "page": stored.id,
                "revision": stored.revision,
                "name": hit.page,
                "scan": [scan.page for scan in transcript.scans].index(hit.page),
                "line": index,
                "start": start,
                "end": end,
                "text": hit.text,
                "before": " ".join(texts[:start][-_WORDS_AROUND:]),
                "after": " ".join(texts[end:][:_WORDS_AROUND]),
                "box": [hit.x, hit.y, hit.width, hit.height],
                "checked": all(word.checked for word in line.words[start:end]),
            }
    return None


def matches(store: Store, text: str, only_same: bool) -> Data:
    """Those that are read just so come first. `broken` counts the ones over a line's end."""
    hits = [(e, hit, folded(hit.text) == folded(text)) for e, hit in find(store, text, None, 600)]
    hits = sorted((item for item in hits if item[2] or not only_same), key=lambda item: not item[2])
    found = [(_match(store, entry, hit), same) for entry, hit, same in hits[:MOST_MATCHES]]
    listed = [match | {"same": same} for match, same in found if match]
    return {"matches": listed, "more": len(hits) > MOST_MATCHES, "broken": len(found) - len(listed)}


@lru_cache(maxsize=3)
def _image(file: str, frame: int, size: tuple[float, float], turn: int, _: str) -> Image.Image:
    """The last argument changes with the file's content."""
    return Image.fromarray(pixels_at_size(Scan("", file, size, frame=frame, turn=turn)))


def picture(scan: Scan, content: str, box: Sequence[int]) -> bytes:
    """A JPEG of a box on the scan, with a little of what is around it."""
    if len(box) != 4 or not all(0 < side <= max(scan.size) for side in box[2:]):
        raise RegestaError("the request lacks a usable box")
    x, y, width, height = box
    image = _image(scan.image, scan.frame, (scan.size[0], scan.size[1]), scan.turn, content)
    part = image.crop((x - height // 3, y, x + width + height // 3, y + height))
    part.thumbnail(_PICTURE_SIZE)
    ImageOps.autocontrast(part, 0.5).save(file := io.BytesIO(), "JPEG", quality=85)
    return file.getvalue()

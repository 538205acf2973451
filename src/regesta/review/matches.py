"""The places where a word stands, or may stand, for replacing it in all of them at once."""

from regesta.page.transcript import ReadLine
from regesta.review.rows import Data
from regesta.review.word_pictures import ALIKE, Place, likenesses
from regesta.store.entries import entry_lines
from regesta.store.index import folded
from regesta.store.search import Hit, find
from regesta.store.store import Store

_WORDS_AROUND = 3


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
    for line in entry_lines(store.db, entry):
        if (line.page, line.id) == (hit.page, hit.line_id) and (span := _span(line, hit)):
            (start, end), texts = span, [word.text for word in line.words]
            return {
                "page": stored.id,
                "revision": stored.revision,
                "name": hit.page,
                "seen": [hit.page, hit.line_id],
                "start": start,
                "end": end,
                "text": hit.text,
                "before": " ".join(texts[:start][-_WORDS_AROUND:]),
                "after": " ".join(texts[end:][:_WORDS_AROUND]),
                "box": [hit.x, hit.y, hit.width, hit.height],
                "checked": all(word.checked for word in line.words[start:end]),
            }
    return None


def matches(store: Store, text: str, count: int, like: Place | None) -> Data:
    """Those that are read just so come first, and then those that look most `like` a place.

    `broken` counts the ones over a line's end.
    """
    with store.snapshot():
        hits = find(store, text, None, count + 1)
        found = [_match(store, entry, hit) for entry, hit in hits[:count]]
    listed = [match | {"same": folded(match["text"]) == folded(text)} for match in found if match]
    places = [Place(match["page"], match["name"], match["box"]) for match in listed]
    shares = likenesses(store, like, places) if like else [1.0] * len(places)
    ranked = sorted(zip(listed, shares, strict=True), key=lambda m: (not m[0]["same"], -m[1]))
    return {
        "matches": [match | {"alike": share >= ALIKE} for match, share in ranked],
        "more": len(hits) > count,
        "broken": len(found) - len(listed),
    }

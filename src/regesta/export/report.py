"""report.html: an offline page that draws fifty records at a time.

A long report holds only its least certain records, and fetches the rest from `report/` on demand.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from regesta.base.files import atomic, write_text
from regesta.export.csv_tables import PageSummary
from regesta.export.rows import Row
from regesta.page.transcript import ReadLine

RECORDS_A_FILE = 3000
_ALTERNATIVES_SHOWN = 3
_NOTES_SHOWN = 300


def _json(value: object) -> str:
    # Without "<", no transcript can close the script element.
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def link(path: str) -> str:
    return quote(path, errors="surrogateescape")


def _write(path: Path, about: Mapping[str, object], records: Iterable[str]) -> None:
    before, after = Path(__file__).with_suffix(".html").read_text("utf-8").split("@DATA@")
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", errors="replace") as stream:
        stream.write(f'{before}{{"about":{_json(about)},"records":[')
        for index, record in enumerate(records):
            stream.write(f",\n{record}" if index else record)
        stream.write(f"]}}{after}")


def write_report(
    path: Path, about: Mapping[str, object], records: Iterable[Mapping[str, object]]
) -> None:
    _write(path, about, map(_json, records))


def crop_name(page: str, record: int) -> str:
    return f"crops/{page}/{record}.jpg"


def picture_name(page: str) -> str:
    return f"pictures/{page}.jpg"


def report_entry(row: Row, lines: Iterable[ReadLine]) -> str:
    """A record as the report's script takes it."""
    state = "checked" if row.checked == "yes" else f"least certain part {row.confidence:.0%}"
    words = [
        (
            word.text,
            word.label,
            round(word.confidence, 2),
            [text for text, _, _ in word.alternatives if text != word.text][:_ALTERNATIVES_SHOWN],
        )
        for line in lines
        for word in line.words
    ]
    entry = {
        "title": f"{row.page}, record {row.number}; {state}",
        "rank": round(row.confidence, 4),
        "images": [link(crop_name(page, number)) for page, number in row.parts.items()],
        "words": words,
    }
    return _json(entry).encode(errors="replace").decode()


def page_notes(pages: Iterable[PageSummary]) -> list[tuple[str, str]]:
    """A sentence and a link for each page on which writing may have been missed."""
    return [(f"{p.page}: {p.warning}", link(picture_name(p.page))) for p in pages if p.warning]


def write_records_report(
    folder: Path,
    by_page: Iterable[str],
    by_doubt: Iterable[str],
    count: int,
    labels: Sequence[str],
    notes: Sequence[tuple[str, str]],
) -> None:
    """`by_page` and `by_doubt` give the same `count` entries in two orders."""
    files: list[str] = []
    rest = iter(by_page)
    while count > RECORDS_A_FILE and (part := list(islice(rest, RECORDS_A_FILE))):
        files.append(f"report/{len(files) + 1}.js")
        write_text(folder / files[-1], "addRecords([" + ",\n".join(part) + "]);\n")
    about = {
        "title": "Regesta: transcribed records",
        "summary": (
            "Read by a model, and not yet checked unless a record says so. Doubtful words are "
            "underlined; point at a word for its alternatives."
        ),
        "order": "least certain first",
        "labels": labels,
        "plots": [],
        "count": count,
        "files": files,
        "notes": notes[:_NOTES_SHOWN],
        "noted": len(notes),
    }
    _write(folder / "report.html", about, islice(by_doubt, RECORDS_A_FILE) if files else rest)
    for old in (folder / "report").glob("[0-9]*.js"):
        if f"report/{old.name}" not in files:
            old.unlink()

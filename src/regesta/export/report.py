"""report.html: one offline page that holds every record and draws fifty at a time."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

from regesta.base.files import atomic
from regesta.export.transcript import Transcript, fields

_ALTERNATIVES_SHOWN = 3


def _json(value: object) -> str:
    # Without "<", no transcript can close the script element.
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def link(path: str) -> str:
    return quote(path, errors="surrogateescape")


def write_report(
    path: Path, about: Mapping[str, object], records: Iterable[Mapping[str, object]]
) -> None:
    before, after = Path(__file__).with_suffix(".html").read_text("utf-8").split("@DATA@")
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", errors="replace") as stream:
        stream.write(f'{before}{{"about":{_json(about)},"records":[')
        for index, record in enumerate(records):
            stream.write(",\n" * bool(index) + _json(record))
        stream.write(f"]}}{after}")


def crop_name(page: str, record: int) -> str:
    return f"crops/{page}/{record}.jpg"


def _records(transcripts: Iterable[Transcript]) -> Iterator[dict[str, object]]:
    for transcript in transcripts:
        for record in transcript.records():
            words, first = [word for line in record for word in line.words], record[0]
            least = min(
                [f.confidence for f in fields(record)] or [w.confidence for w in words] or [0.0]
            )
            yield {
                "title": (
                    f"{first.page}, record {first.record}; least certain part {100 * least:.0f}%"
                ),
                "rank": round(least, 4),
                "images": [
                    link(crop_name(page, first.record))
                    for page in dict.fromkeys(n.page for n in record)
                ],
                "words": [
                    (
                        w.text,
                        w.label,
                        round(w.confidence, 2),
                        [a[0] for a in w.alternatives if a[0] != w.text][:_ALTERNATIVES_SHOWN],
                    )
                    for w in words
                ],
            }


def write_transcription_report(
    folder: Path, transcripts: Iterable[Transcript], labels: Sequence[str]
) -> None:
    about = {
        "title": "Regesta: transcribed records",
        "summary": (
            "Read by a model and not yet checked. Doubtful words are underlined; point at a word "
            "for its alternatives."
        ),
        "order": "least certain first",
        "labels": labels,
        "plots": [],
    }
    write_report(folder / "report.html", about, _records(transcripts))

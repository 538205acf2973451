"""lines.csv, entities.csv and records.csv, written a page at a time."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from regesta.base.files import atomic
from regesta.export.transcript import Transcript, fields

_FORMULA_STARTS = ("=", "+", "-", "@")
_RECORD_COLUMNS = ("page", "record", "confidence", "text")


def cell(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, float):
        return f"{value:.4f}"
    formula = isinstance(value, str) and value.startswith(_FORMULA_STARTS) and len(value) > 1
    return f"'{value}" if formula else value


def write_tables(folder: Path, transcripts: Iterable[Transcript], labels: Sequence[str]) -> None:
    classes = [f"{label}_" if label in _RECORD_COLUMNS else label for label in labels]
    headers = {
        "lines": ("page", "line_id", "text", "confidence"),
        "entities": ("page", "record", "label", "text", "confidence", "x", "y", "width", "height"),
        "records": ("page", "record", *classes, "confidence", "text"),
    }
    with ExitStack() as stack:
        writers = {}
        for name in headers:
            scratch = stack.enter_context(atomic(folder / f"{name}.csv"))
            # Excel needs the byte-order mark to read UTF-8; pandas skips it.
            stream = stack.enter_context(
                scratch.open("w", encoding="utf-8-sig", errors="replace", newline="")
            )
            writers[name] = csv.writer(stream)

        def add(table: str, *values: object) -> None:
            writers[table].writerow(map(cell, values))

        for name, header in headers.items():
            add(name, *header)
        for transcript in transcripts:
            for line in transcript.lines:
                add("lines", line.page, line.id, line.text, line.confidence)
            for record in transcript.records():
                number, found, texts = record[0].record, list(fields(record)), defaultdict(list)
                for item in found:
                    add(
                        "entities",
                        item.page,
                        number,
                        item.label,
                        item.text,
                        item.confidence,
                        *item.box,
                    )
                    texts[item.label].append(item.text)
                words = [word.confidence for line in record for word in line.words]
                least = min([item.confidence for item in found] or words or [0.0])
                cells = ("; ".join(texts[label]) for label in labels)
                add(
                    "records",
                    record[0].page,
                    number,
                    *cells,
                    least,
                    " ".join(line.text for line in record),
                )

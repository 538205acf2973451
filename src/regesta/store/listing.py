"""The whole store in order, a page at a time, for the tables and the report."""

import json
from collections.abc import Iterator

from regesta.export.csv_tables import LineSummary, PageSummary
from regesta.export.report import RECORDS_A_FILE
from regesta.export.rows import Row
from regesta.export.table import RecordTable, in_order
from regesta.page.transcript import Scan
from regesta.store.store import Store, StoredPage

_OF_PAGE = "FROM entries JOIN entry_contents USING (id) WHERE page = ?"


def _sources(store: Store, page: StoredPage) -> dict[str, str]:
    origin = page.origin
    files = {
        name: origin.given(image) if origin.unpacked else origin.located(image, store.folder)
        for name, image in origin.images.items()
    }
    return {n: Scan(n, file, (0, 0), frame=origin.frame).source for n, file in files.items()}


def rows(store: Store) -> Iterator[Row]:
    for page in store.pages():
        sources = _sources(store, page)
        query = f"SELECT row {_OF_PAGE} ORDER BY place"
        for (text,) in store.db.execute(query, (page.id,)).fetchall():
            row = Row.of(json.loads(text))
            row.sources, row.volume = dict(sources), page.origin.volume_name
            for name in row.parts.keys() - sources.keys():
                if later := store.page_named(name):
                    row.sources |= _sources(store, later)
            yield row


def record_table(store: Store) -> RecordTable:
    return RecordTable(lambda: rows(store), store.form, store.fact("labels", []), store.names)


def page_summaries(store: Store, page: StoredPage) -> list[PageSummary]:
    sources = _sources(store, page)
    listed = json.loads(store.value("SELECT summaries FROM tallies WHERE page = ?", page.id))
    return [PageSummary(**item | {"source": sources.get(item["page"], "")}) for item in listed]


def all_summaries(store: Store) -> Iterator[PageSummary]:
    for page in store.pages():
        yield from page_summaries(store, page)


def pages_with_lines(store: Store) -> Iterator[tuple[PageSummary, list[LineSummary]]]:
    for page in store.pages():
        with store.snapshot():
            summaries = page_summaries(store, page)
            listed = json.loads(store.value("SELECT lines FROM page_lines WHERE page = ?", page.id))
        for summary, lines in zip(summaries, listed, strict=True):
            yield summary, [LineSummary(*line) for line in lines]


def headers(store: Store) -> tuple[list[str], list[str]]:
    """The table's columns and the labels, each in the register's order."""
    found = [
        json.loads(text) for (text,) in store.db.execute("SELECT DISTINCT headers FROM tallies")
    ]
    columns, labels = ({name for page in found for name in page[part]} for part in (0, 1))
    ordered = dict.fromkeys([*store.form.columns, *sorted(columns)])
    return list(ordered), in_order(store.fact("labels", []), labels)


def skipped_lines(store: Store) -> list[str]:
    query = "SELECT skipped FROM tallies JOIN pages ON id = page WHERE skipped != '[]'"
    found = store.db.execute(f"{query} ORDER BY position").fetchall()
    return [reason for (text,) in found for reason in json.loads(text)]


def report_by_page(store: Store) -> Iterator[str]:
    for page in store.pages():
        query = f"SELECT report {_OF_PAGE} AND role = '' ORDER BY place"
        yield from (text for (text,) in store.db.execute(query, (page.id,)).fetchall())


def report_by_doubt(store: Store) -> Iterator[str]:
    query = (
        "SELECT entries.id FROM entries JOIN pages ON pages.id = page WHERE role = '' "
        "ORDER BY round(confidence, 4), position, place LIMIT ?"
    )
    for (entry,) in store.db.execute(query, (RECORDS_A_FILE,)).fetchall():
        if text := store.value("SELECT report FROM entry_contents WHERE id = ?", entry):
            yield text


def progress(store: Store) -> dict[str, float]:
    names = ("records", "checked_records", "cells", "checked_cells", "errors", "checked")
    sums = ", ".join(f"total({name})" for name in names)
    pages, *totals = store.db.execute(f"SELECT count(*), {sums} FROM tallies").fetchone()
    return {"pages": pages, **dict(zip(names, totals, strict=True))}

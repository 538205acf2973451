"""An output folder as a whole: its pages, lines and records, and the care of it."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from regesta.app.exchange import Exported, export
from regesta.app.results import Field, Line, Page, Record, lines_of
from regesta.app.returns import Imported, import_corrections
from regesta.base.errors import RegestaError
from regesta.base.files import PathLike, atomic
from regesta.export.rows import NO_COLUMN, Cell
from regesta.page.transcript import Transcript
from regesta.store import history, listing, removal, views
from regesta.store.database import copy_database
from regesta.store.location import STORE_FILE
from regesta.store.opening import open_store
from regesta.store.store import Store

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped]


def stored_pages(folder: Path) -> Iterator[Transcript]:
    """The pages of an output folder in order, with their corrections."""
    with open_store(folder, to_read=True) as store:
        for page in store.pages():
            yield store.named(store.transcript(page.id))


@dataclass(frozen=True)
class Folder:
    """It holds no file open, and each call shows the folder as it is then."""

    path: Path

    def pages(self) -> list[Page]:
        with open_store(self.path, to_read=True) as store:
            return [
                Page(p.page, p.source, p.lines, p.records, p.unread, p.checked, p.warning)
                for p in listing.all_summaries(store)
            ]

    def titles(self) -> dict[str, str]:
        """What the printed head reads above each column, by the column's name."""
        with open_store(self.path, to_read=True) as store:
            return {store.names.get(key, key): text for key, text in store.columns.titles.items()}

    def lines(self, page: str | None = None) -> Iterator[Line]:
        """Of one page, or of all."""
        with open_store(self.path, to_read=True) as store:
            pages = [p for p in store.pages() if page is None or page in p.origin.images]
            if page is not None and not pages:
                raise RegestaError(f"{self.path}: there is no page {page}")
            for stored in pages:
                yield from lines_of(store.named(store.transcript(stored.id)), page)

    def records(self) -> Iterator[Record]:
        """One that runs over a page break is one record, on the page where it begins."""
        with open_store(self.path, to_read=True) as store:
            table = listing.record_table(store)
            heading = next((n for n, c in enumerate(table.columns) if c.kind == "heading"), None)
            for row, values in table.records():
                cells = {key: cell.text for key, cell in row.cells.items() if key != NO_COLUMN}
                yield Record(
                    row.page,
                    row.number,
                    "" if heading is None else str(values[heading]),
                    row.text,
                    {table.names.get(key, key): cells.get(key, "") for key in table.table_columns},
                    tuple(Field(f.label, f.text, f.confidence, f.checked) for f in row.fields),
                    row.confidence,
                    row.checked == "yes",
                    row.source,
                )

    def frame(self) -> "pandas.DataFrame":
        """The table of records.csv. What was read is text, so `007` and `NA` stay as they are."""
        try:
            import pandas
        except ImportError:
            raise RegestaError("a data frame needs pandas: pip install pandas") from None
        with open_store(self.path, to_read=True) as store:
            table = listing.record_table(store)
            rows = [
                [v.text if isinstance(v, Cell) else v for v in row] for _, row in table.records()
            ]
        return pandas.DataFrame(rows, columns=[column.header for column in table.columns])

    def export(self, format: str, out: PathLike) -> Exported:
        """Write `xlsx` or `gedcom`, or the pages for `escriptorium` or `transkribus`."""
        return export(self.path, format, Path(out))

    def import_corrections(
        self,
        *inputs: PathLike,
        checked: bool = False,
        confirm: bool | Callable[[str], bool] = False,
    ) -> Imported:
        """Take in an editor's or a workbook's changes. `checked` vouches for an editor's pages.

        A file that would blank or delete much of its page is a failure, unless `confirm` is true,
        or is a function that answers yes to the sentence that it is given.
        """
        return import_corrections(self.path, list(map(Path, inputs)), checked, confirm)

    @contextmanager
    def _changing(self) -> Iterator[Store]:
        with open_store(self.path) as store:
            views.take_in_edits(store)
            yield store
            views.write_views(store)

    def remove(self, *pages: PathLike) -> list[str]:
        """Take pages out of the tables, by name, scan or folder of scans. Returns their names."""
        with self._changing() as store:
            chosen = removal.chosen(store, list(store.pages()), [os.fspath(p) for p in pages])
            removal.remove(store, chosen)
        return [page.name for page in chosen]

    def removed(self) -> list[str]:
        with open_store(self.path, to_read=True) as store:
            return [page.name for page in store.removed_pages()]

    def restore(self, *pages: PathLike) -> list[str]:
        """Bring removed pages back with their corrections. Returns their names."""
        with self._changing() as store:
            chosen = removal.chosen(store, store.removed_pages(), [os.fspath(p) for p in pages])
            removal.restore(store, chosen)
        return [page.name for page in chosen]

    def undo_import(self) -> list[str]:
        """Take back the last import on all its pages, and return their names.

        What was corrected since stays.
        """
        with self._changing() as store, store.writing():
            if (edit := history.last_import(store)) is None:
                raise RegestaError(f"{self.path}: there is no import to undo")
            return [store.page(n).name for n in history.undo(store, edit, despite_later=True)[1]]

    def back_up(self, file: PathLike) -> None:
        """Copy all readings and corrections into one file, even while others work on them."""
        if Path(file).is_dir() or Path(file).resolve() == (self.path / STORE_FILE).resolve():
            raise RegestaError(f"{file}: name a file for the copy, such as backup.sqlite")
        with open_store(self.path, to_read=True) as store:
            views.take_in_edits(store)
            with atomic(Path(file)) as scratch:
                copy_database(store.db, scratch)


def open_folder(path: PathLike) -> Folder:
    """The output of `transcribe`."""
    with open_store(Path(path), to_read=True):
        return Folder(Path(path))

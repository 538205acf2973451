"""Taking pages out of the tables, and bringing them back. Nothing of them is deleted."""

import os
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.export.report import crop_name, picture_name
from regesta.store import scans, views
from regesta.store.store import Store, StoredPage


def chosen(store: Store, pages: Sequence[StoredPage], wanted: Iterable[str]) -> list[StoredPage]:
    """Each of `wanted` is a page's name, a scan's file, or a folder of scans."""
    found: dict[int, StoredPage] = {}
    for item in wanted:
        own = [page for page in pages if item in page.origin.images]
        places = {Path(os.path.abspath(item)), Path(item).resolve()}
        own = own or [
            page
            for page in pages
            for image in page.origin.images.values()
            for known in (page.origin.located(image, store.folder), page.origin.given(image))
            for file in [Path(known)]
            if item and places & {file, *file.parents}
        ]
        if not own:
            raise RegestaError(
                f"{item}: names none of the {len(pages)} pages that could be meant in "
                f"{store.folder}; give a page's name, its scan, or a folder of scans"
            )
        found |= {page.id: page for page in own}
    return list(found.values())


def clear_files(store: Store) -> None:
    """The files of removed pages. This also finishes a removal that was cut short."""
    with views.locked(store.folder):
        for page in store.removed_pages():
            views.withdraw(store, page.id)
            for name in page.origin.images:
                shutil.rmtree((store.folder / crop_name(name, 0)).parent, ignore_errors=True)
                (store.folder / picture_name(name)).unlink(missing_ok=True)


def remove(store: Store, pages: Sequence[StoredPage]) -> None:
    for page in pages:  # a later run must know the page in order to leave it out
        if (picture := scans.likeness(store, page)) is not None:
            scans.keep_likeness(store, page.id, picture)
    with store.writing():
        for page in pages:
            store.remove_page(page.id)
    clear_files(store)


def restore(store: Store, pages: Sequence[StoredPage]) -> None:
    with store.writing():
        for page in pages:
            store.restore_page(page.id)

"""How a job hands a finished page to the one process that writes to the store.

A job fills a folder of its own, and renames it into `log/done` when it is whole. A delivery is
deleted only after the store has it, so whatever is killed when, no finished page is lost.
"""

import os
import shutil
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from regesta.base.errors import NewerFormat, RegestaError
from regesta.base.files import FileInUse, replace
from regesta.base.formats import read_versioned, write_versioned
from regesta.base.text import natural_key
from regesta.page.transcript import Transcript
from regesta.store import views
from regesta.store.origin import Origin
from regesta.store.store import Store

DONE, UNDER_WAY = Path("log/done"), Path("log/reading")
ORIGINAL, READING = "original.xml.txt", "reading.json"
_NOTE = "delivery.json"
_PAGES_A_COMMIT = 20


@dataclass
class Delivery:
    ticket: str  # the run and the page's place in its plan
    page: int | None  # in the store, if it has the page already
    origin: Origin
    failures: list[str]
    taken: int = 0  # how many of its scans went into the store

    def send(self, folder: Path, out: Path) -> None:
        write_versioned(folder / _NOTE, "delivery", vars(self) | {"origin": vars(self.origin)})
        (out / DONE).mkdir(parents=True, exist_ok=True)
        replace(folder, out / DONE / folder.name)

    @classmethod
    def read(cls, folder: Path) -> "Delivery":
        note = read_versioned(folder / _NOTE, "delivery")
        return cls(note["ticket"], note["page"], Origin(**note["origin"]), note["failures"])


def _put(store: Store, delivery: Delivery, folder: Path) -> bool:
    """Whether the reading went into the store. An incomplete one replaces no fuller one."""
    reading, origin = Transcript.read(folder / READING), delivery.origin
    name = next(iter(origin.images))
    if any(gone.id == delivery.page or gone.name == name for gone in store.removed_pages()):
        return False  # it was removed while it was being read
    page = store.page(delivery.page) if delivery.page else store.page_named(name)
    if page and not delivery.page and page.origin.content != origin.content:
        return False  # from a job that outlived its run, and the name is another page's now
    read = {scan.page for scan in reading.scans}
    if page and delivery.failures and not read >= {s.page for s in store.reading(page.id).scans}:
        return False
    original = (folder / ORIGINAL).read_bytes() if (folder / ORIGINAL).exists() else None
    if page:
        store.set_original(page.id, original)
        store.replace_reading(page.id, origin, reading)
    else:
        store.set_original(store.add_page(name, origin, reading), original)
    delivery.taken = len(read)
    return True


def _move_pictures(folder: Path, out: Path) -> None:
    for kind in ("crops", "pictures"):
        for item in sorted((folder / kind).iterdir()) if (folder / kind).is_dir() else ():
            (out / kind).mkdir(exist_ok=True)
            if item.is_dir():
                shutil.rmtree(out / kind / item.name, ignore_errors=True)
            with suppress(FileInUse, PermissionError):  # a viewer has the old one open
                replace(item, out / kind / item.name)


def take_deliveries(store: Store) -> list[Delivery]:
    done, taken = store.folder / DONE, []
    names = sorted(os.listdir(done), key=natural_key) if done.is_dir() else []
    for start in range(0, len(names), _PAGES_A_COMMIT):
        folders, accepted = [done / name for name in names[start : start + _PAGES_A_COMMIT]], []
        with views.locked(store.folder), store.writing():
            for folder in folders:
                try:
                    taken.append(delivery := Delivery.read(folder))
                    if delivery.page:
                        views.notice_edits(store, delivery.page)
                    if (folder / READING).exists() and _put(store, delivery, folder):
                        accepted.append(folder)
                except NewerFormat:
                    raise
                except FileNotFoundError:  # it was being deleted
                    continue
                except RegestaError as error:
                    print(f"warning: {error}", file=sys.stderr)
        for folder in folders:
            if folder in accepted:
                _move_pictures(folder, store.folder)
            (folder / _NOTE).unlink(missing_ok=True)
            shutil.rmtree(folder, ignore_errors=True)
    return taken

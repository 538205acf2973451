"""What a project's first screen shows."""

import threading

from regesta.app.stated_pages import StatedPages
from regesta.base.errors import RegestaError
from regesta.page.transcript import printable
from regesta.project import scans
from regesta.project.advice import next_step
from regesta.project.folder import Notes, Project
from regesta.review import shown
from regesta.review.rows import Data
from regesta.store.opening import open_store
from regesta.store.store import Store, StoredPage

_SCANS_A_VIEW = 60


class Overview:
    """Going through thousands of files or pages takes long, so both lists are kept."""

    def __init__(self, project: Project) -> None:
        self.project, self._lock = project, threading.Lock()
        self._found: tuple[dict[str, scans.ScanPage], list[str]] | None = None
        self._stored: tuple[object, dict[str, StoredPage]] = (None, {})
        self._files: dict[str, str] = {}

    def forget_readings(self) -> None:
        self._stored = None, {}

    def forget_files(self) -> None:
        with self._lock:
            self._found = None

    def notice_files(self) -> None:
        if self._files != scans.file_states(self.project):
            self.forget_files()

    def found(self) -> tuple[dict[str, scans.ScanPage], list[str]]:
        with self._lock:
            if self._found is None:
                self._files = scans.file_states(self.project)
                pages, failures = scans.list_pages(self.project)
                self._found = {printable(page.key): page for page in pages}, failures
            return self._found

    def stored(self, store: Store) -> dict[str, StoredPage]:
        """The pages that were read, by their keys."""
        known, pages = self._stored
        if (now := store.db.execute("SELECT count(*), total(id) FROM pages").fetchone()) != known:
            pages = {scans.stored_key(self.project, page): page for page in store.pages()}
            self._stored = now, pages
        return pages

    def page(self, key: str) -> scans.ScanPage:
        if key not in (found := self.found()[0]):
            raise RegestaError("there is no such scan")
        return found[key]

    def move(self, key: str, to: str) -> None:
        """The page takes the place of another, and those between them move up."""
        found, failures = self.found()
        pages = list(found.values())
        start, end = pages.index(self.page(key)), pages.index(self.page(to))
        pages.insert(end, pages.pop(start))
        with self._lock, open_store(self.project.tables) as store:
            moved = pages[min(start, end) : max(start, end) + 1]
            StatedPages(store).set_order([page.source for page in moved])
            self._found = {printable(page.key): page for page in pages}, failures

    def turn(self, store: Store, page: scans.ScanPage) -> int:
        stored = self.stored(store).get(page.key)
        return scans.turn_of(store, page, stored.id if stored else None)

    def shown(self, offset: int) -> Data:
        found, failures = self.found()
        with open_store(self.project.tables) as store:
            state, notes, stated = shown.state(store), Notes.of(store), StatedPages(store)
            checked = {n for (n,) in store.db.execute("SELECT page FROM tallies WHERE checked")}
            stored, left_out = self.stored(store), set(notes.left_out)
            removed = {scans.stored_key(self.project, page) for page in store.removed_pages()}
            left_out |= removed - stored.keys()

        def described(key: str, page: scans.ScanPage) -> Data:
            read, turn = stored.get(page.key), stated.turn(page.source.image, page.source.frame)
            number = read.id if read and turn in (None, read.origin.turn) else None
            return {
                "key": key,
                "name": printable(page.source.pages[0]),
                "page": number,  # None if it is still to be read, or was turned since
                "turn": turn,
                "checked": number in checked,
                "left_out": page.key in left_out,
            }

        listed = [described(key, page) for key, page in found.items()]
        kept = [page for page in listed if not page["left_out"]]
        unread = sum(not page["page"] for page in kept)
        return {
            "folder": printable(self.project.path.name),
            "progress": state["progress"],
            "suggested": state["suggested"],
            "notes": vars(notes) | {"left_out": len(listed) - len(kept)},
            "next": next_step(notes, len(kept), unread, state["progress"]),
            "unread": unread,
            "total": len(listed),
            "scans": listed[offset : offset + _SCANS_A_VIEW],
            "scans_a_view": _SCANS_A_VIEW,
            "failures": failures,
            "largest_upload": scans.LARGEST_UPLOAD,
        }

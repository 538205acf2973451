"""Which of the inputs the store knows already, what the others are called, and what is to read."""

import os
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from regesta.app.rescans import Rescans
from regesta.app.sources import Source
from regesta.app.stated_pages import StatedPages
from regesta.base.digests import digest
from regesta.base.errors import RegestaError, describe
from regesta.base.progress import counted
from regesta.base.text import natural_key
from regesta.corpus.folder import is_image
from regesta.export.paths import page_name
from regesta.image.files import read_grey
from regesta.page.transcript import UNMOVED
from regesta.store import exports, scans
from regesta.store.input_files import InputFiles
from regesta.store.origin import Origin
from regesta.store.store import Store, StoredPage

_A_VOLUME = 3  # so many other pages under the old names are another volume, not better scans
_PAGES_A_COMMIT = 50


@dataclass
class Work:
    """A source, and the stored page that it is, if any."""

    source: Source
    origin: Origin
    page: StoredPage | None = None

    @property
    def images(self) -> list[str]:
        return self.source.images or self.source.files


class Planner:
    def __init__(self, store: Store, files: InputFiles, model: str) -> None:
        self.store, self.files, self.model = store, files, model
        self.failures: list[str] = []
        self.removed = {page.id: page for page in store.removed_pages()}
        self.pages = [*store.pages(), *self.removed.values()]
        self.last_page = max((page.id for page in self.pages), default=0)
        self._copies: set[str] = set()
        self._earlier_files = cache(self._list_earlier_files)

    def _list_earlier_files(self, folder: str) -> dict[str, str]:
        files = (path for path in Path(folder).iterdir() if str(path) not in self._copies)
        images = (path for path in files if is_image(path) and path.name[0] != ".")
        names = [p.name for p in sorted(images, key=lambda p: (natural_key(p.stem), p.name))]
        return dict(zip(names, ["", *names], strict=False))

    def _work(self, source: Source) -> Work:
        images = source.images or source.files
        content = self.files.content(images)
        drawn = self.files.digest(source.files[0]) if source.kind == "xml" else ""
        folder, name = os.path.split(images[0])
        origin = Origin(
            {},
            source.frame,
            content,
            digest(f"{self.model} {content} {drawn} {source.index}".encode()),
            source.index if drawn else 0,
            self._earlier_files(folder).get(name),
            str(self.store.folder.absolute()),
            volume=source.volume,
            unpacked=tuple(source.unpacked),
            after=source.after,
        )
        return Work(source, origin)

    def _content(self, page: StoredPage) -> str:
        """Release 1 took no digests. If its scans are still there, they are taken now."""
        images = page.origin.images.values()
        if page.origin.content or not all(map(os.path.isfile, images)):
            return page.origin.content
        return self.files.content(images)

    def _match_places(self, works: Sequence[Work]) -> list[Work]:
        """Pair sources with the pages read from the same files. Returns the changed ones."""
        places: dict[tuple[str, int], list[StoredPage]] = defaultdict(list)
        for page in sorted(self.pages, key=lambda page: (page.id in self.removed, -page.id)):
            for image in page.origin.images.values():
                places[image, page.origin.frame].append(page)
        changed, taken = [], set()
        for work in works:
            files = (*work.images, *work.source.copies)  # an earlier run may have read a copy
            here = (p for image in files for p in places.get((image, work.origin.frame), ()))
            free = [page for page in here if page.id not in taken]
            same = [page for page in free if self._content(page) == work.origin.content]
            if work_page := next(iter(same + free), None):
                work.page = work_page
                taken.add(work_page.id)
                if not same:
                    changed.append(work)
        return changed

    def _match_contents(self, works: Sequence[Work], changed: Sequence[Work]) -> None:
        """Find the pages whose scans were moved, copied or renamed."""
        loose = {id(work) for work in changed}
        taken = {work.page.id for work in works if work.page and id(work) not in loose}
        shifted = {work.page.id for work in changed if work.page}
        known: dict[tuple[str, int], list[StoredPage]] = defaultdict(list)
        for page in self.pages:
            if page.id not in taken:
                known[self._content(page), page.origin.frame].append(page)

        def same_name(work: Work) -> Iterator[StoredPage]:
            name, frame = os.path.basename(work.images[0]), work.origin.frame
            for page in known.get((work.origin.content, frame), ()):
                if os.path.basename(page.origin.image) == name:
                    yield page

        def renamed(work: Work) -> Iterator[StoredPage]:
            for page in known.get((work.origin.content, work.origin.frame), ()):
                if page.id in shifted or not os.path.exists(page.origin.image):
                    yield page

        for offers in (same_name, renamed):
            for work in [w for w in works if w.page is None or id(w) in loose]:
                if found := next((page for page in offers(work) if page.id not in taken), None):
                    work.page = found
                    taken.add(found.id)
                    loose.discard(id(work))
        for work in changed:
            if id(work) in loose and work.page and work.page.id in taken:
                work.page = None

    def _holds_work(self, page: StoredPage) -> bool:
        out = exports.has_exports(self.store, page.id)
        return out or page.id in self.removed or self.store.is_corrected(page.id)

    def _still_shows(self, work: Work, page: StoredPage) -> bool:
        """Whether a file that was written over is another scan of its page."""
        if len(page.origin.images) > 1:  # line images, of which some may have come or gone
            return True
        image, frame = work.images[0], work.origin.frame
        if placement := scans.placement_on(self.store, page, image, frame):
            work.origin.placement = placement
            return True
        try:
            read_grey(Path(image), frame)
        except RegestaError:
            return True  # an unreadable file replaces nothing
        return False

    def _match_changed_files(self, works: Sequence[Work], changed: Sequence[Work]) -> None:
        """A file that now shows another page replaces no corrections, and no whole volume."""
        other = [
            (work, work.page)
            for work in counted(changed, "changed scans compared")
            if work.page
            and self._content(work.page) != work.origin.content
            and not self._still_shows(work, work.page)
        ]
        differing = Counter(os.path.dirname(work.images[0]) for work, _ in other)
        known = Counter(os.path.dirname(work.images[0]) for work in works if work.page)
        for work, _ in other:
            work.page, work.origin.placement = None, UNMOVED
        # First, since the pages may only have changed places, as in a PDF file with one more.
        self._match_pictures(works, {page.id for _, page in other})
        taken = {work.page.id for work in works if work.page}
        for work, page in other:
            if work.page or page.id in taken:
                continue
            folder = os.path.dirname(work.images[0])
            volume = differing[folder] >= max(_A_VOLUME, known[folder] / 2)
            if volume or self._holds_work(page):
                outcome = f"the earlier one stays as {page.name}"
            else:
                work.page, outcome = page, f"its reading will replace that of {page.name}"
            print(f"{work.images[0]} now shows another page; {outcome}", file=sys.stderr)

    def _match_pictures(self, works: Sequence[Work], overwritten: set[int]) -> None:
        taken = {work.page.id for work in works if work.page}
        rescans = Rescans(
            self.store, [page for page in self.pages if page.id not in taken], overwritten
        )
        new = [work for work in works if work.page is None and len(work.images) == 1]
        for work in counted(new if rescans.free else [], "new scans compared with known pages"):
            if found := rescans.find(work.images[0], work.origin.frame):
                work.page, work.origin.placement = found
                print(
                    f"{work.images[0]} is taken as a new scan of {found[0].name}", file=sys.stderr
                )

    def _without_removed(self, works: Sequence[Work]) -> list[Work]:
        left = [work for work in works if not (work.page and work.page.id in self.removed)]
        if count := len(works) - len(left):
            print(f"{count} removed pages are left out; see regesta restore", file=sys.stderr)
        return left

    def _name(self, works: Sequence[Work]) -> None:
        """A page keeps its name for good. Others are numbered, also if only the case differs."""
        taken = {n.casefold() for p in self.pages for n in (p.name, *p.origin.images)}
        numbers: Counter[str] = Counter()

        def fresh(wanted: str) -> str:
            name = wanted = page_name(wanted)
            while name.casefold() in taken:
                numbers[wanted] += 1
                name = f"{wanted}_{numbers[wanted] + 1}"
            taken.add(name.casefold())
            return name

        for work in works:
            known = work.page.origin.images if work.page else {}
            if len(known) == len(work.images) == 1:
                names = list(known)
            else:
                by_file = {os.path.basename(image): name for name, image in known.items()}
                pairs = zip(work.images, work.source.pages, strict=True)
                names = [by_file.get(os.path.basename(file)) or fresh(name) for file, name in pairs]
            work.source.pages = names
            work.origin.images = dict(zip(names, work.images, strict=True))

    def _heed_stated(self, works: Sequence[Work]) -> None:
        stated = StatedPages(self.store)
        for work in works:
            origin = work.origin
            if work.page:
                origin.keep_stated(work.page.origin)
            stated.apply(origin)
            work.source.turn = origin.turn
            if origin.turn is not None:
                origin.fingerprint = digest(f"{origin.fingerprint} {origin.turn}".encode())

    def _is_read(self, work: Work) -> bool:
        if work.page is None:
            return False
        earlier = work.page.origin
        if not earlier.content and earlier.fingerprint:
            return earlier.fingerprint == work.source.release_1_fingerprint(self.model)
        return earlier.fingerprint == work.origin.fingerprint

    def _follow(self, work: Work, read: bool) -> None:
        """Note where a known page's scan is now, whether or not it is to be read again."""
        assert work.page is not None
        page, origin = work.page, work.origin
        if not read:
            if (
                self._content(page) not in ("", origin.content)
                or origin.placement != page.origin.placement
            ):
                return
            origin = replace(origin, fingerprint=page.origin.fingerprint, turn=page.origin.turn)
        elif not page.origin.content and work.source.kind == "xml":
            self.store.set_original(page.id, Path(work.source.files[0]).read_bytes())
        old, new = ((o.images, o.position, o.volume, o.after) for o in (page.origin, origin))
        if old != new or page.origin.before not in (None, origin.before):
            self.store.move_page(page.id, origin)
        else:
            self.store.set_origin(page.id, origin)

    def plan(self, sources: Sequence[Source]) -> tuple[list[Work], int]:
        """The work that is left, and the number of pages that were read already."""
        works = []
        self._copies = {copy for source in sources for copy in source.copies}
        for source in counted(sources, "inputs compared with the store"):
            try:
                works.append(self._work(source))
            except OSError as error:
                self.failures.append(describe(error))
        changed = self._match_places(works)
        self._match_contents(works, changed)
        for work in works:
            work.origin.placement = work.page.origin.placement if work.page else UNMOVED
        self._match_changed_files(works, changed)
        self.files.save()
        works = self._without_removed(works)
        self._name(works)
        self._heed_stated(works)
        states = [(work, self._is_read(work)) for work in works]
        moved = [(w, read) for w, read in states if w.page and w.page.origin != w.origin]
        batches = [moved[i : i + _PAGES_A_COMMIT] for i in range(0, len(moved), _PAGES_A_COMMIT)]
        for batch in counted(batches, "groups of known pages brought up to date"):
            with self.store.writing():
                for work, read in batch:
                    self._follow(work, read)
        done = sum(len(work.images) for work, read in states if read)
        return [work for work, read in states if not read], done

"""Taking in a page that was corrected in an editor, as a three-way merge."""

import tempfile
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.corpus.folder import parse_pages
from regesta.corpus.model import Corpus, Page
from regesta.corpus.turns import turned_page, turned_size
from regesta.export.editors import ESCRIPTORIUM
from regesta.export.stamp import Stamp, state_of_page
from regesta.export.xml_pages import Sheet, page_tree, serialised
from regesta.page.transcript import Transcript, to_json
from regesta.page.turning import as_in_files
from regesta.store import exports, listing
from regesta.store.exports import UNKNOWN, Export
from regesta.store.pairing import Pairing
from regesta.store.returned import Return
from regesta.store.store import Store
from regesta.store.three_way import keyed, merge, retyping_name


def read_returned(path: Path) -> tuple[list[tuple[Page, str]], list[str]]:
    """The file's pages with their images' names, and its bad lines. No image is needed."""
    corpus = Corpus()
    pages = parse_pages(path, corpus)[1]
    return pages, [item.reason for item in corpus.skipped]


def as_sent(export: Export) -> Page:
    with tempfile.TemporaryDirectory() as scratch:
        (file := Path(scratch, "sent.xml")).write_bytes(export.file)
        return read_returned(file)[0][0][0]


def _paired(returned: Page, export: Export) -> Pairing:
    """Both files with their pages upright, as the store has them."""
    scan = export.transcript.scans[0]
    size = turned_size(scan.size, scan.turn)
    back, sent = (turned_page(p, scan.turn, p.size or size) for p in (returned, as_sent(export)))
    return Pairing.of(back, sent)


def _candidates(store: Store, page: int, scan: str, stamp: Stamp | None) -> list[Export]:
    """The exports that a file can come from. If there is none, the page as it is becomes one."""
    state = stamp.state if stamp else None
    now = store.transcript(page)
    is_unknown, is_current = (
        not exports.exports_of(store, page, scan, state),
        state_of_page(now) == state,
    )
    with store.writing():
        if is_unknown:
            file = exports.editors_file(store, page, now, scan, ESCRIPTORIUM, "")
            kind = ESCRIPTORIUM if is_current or not stamp else UNKNOWN
            exports.note_export(store, page, scan, kind, now, file, state)
        if (is_current or (is_unknown and not stamp)) and store.original(page):
            # It may be a copy of the folder's own file, which has our types and not the input's.
            named = as_in_files(store.named(now))
            own = next(other for other in named.scans if other.page == scan)
            sheet = Sheet(own, named.written_lines(scan), "", now.continues)
            exports.note_export(store, page, scan, "page", now, serialised(page_tree(sheet)))
    return exports.exports_of(store, page, scan, state)


def _without_old_readings(back: Return, sent: Transcript, others: Sequence[Export]) -> None:
    """A file without a stamp may be older than it looks, so no model's text beats a correction."""
    read = {(n.id, n.text) for e in others for n in e.transcript.lines if not n.corrected}
    was = keyed(sent.lines)
    for key, line in keyed(back.page.lines).items():
        old = was.get(key)
        if old and old.corrected and old.text != line.text and (line.id, line.text) in read:
            back.notes.append(f"line {line.id}: “{line.text}” is an old reading, and is not taken")
            line.words, line.checked = old.words, old.checked


def _take_back(
    sent: Transcript, back: Return, now: Transcript, earlier: Sequence[tuple[set[str], bool]]
) -> list[str]:
    """Let lines that an earlier import changed, and this file has as they went out, change back.

    That is meant only if this file goes on from that one, or if that one blanked the page.
    Returns the names of the changes that are taken back.
    """
    changes = set(merge(sent, back.page, now.copy()).changes)
    if any(changes == old for old, _ in earlier):
        return []
    theirs, ours, names = keyed(back.page.lines), keyed(now.lines), []
    for key, was in keyed(sent.lines).items():
        if (
            key not in theirs
            or key not in ours
            or not theirs[key].text == was.text != ours[key].text
        ):
            continue
        name = retyping_name(was, ours[key].words)
        imports = [(old, confirmed) for old, confirmed in earlier if name in old]
        if any(
            (confirmed and not ours[key].words) or (changes & old and changes - old)
            for old, confirmed in imports
        ):
            was.words, was.checked = deepcopy(ours[key].words), ours[key].checked
            names.append(name)
        elif imports and changes:
            back.notes.append(f"line {was.id}: “{ours[key].text}” from an earlier import stays")
    return names


@dataclass
class Import:
    """All its pages are one edit. `confirm` is asked before a page loses much of its text."""

    store: Store
    what: str
    checked: bool = False
    confirm: Callable[[str], bool] = lambda question: False
    edit: int | None = None
    notes: list[str] = field(default_factory=list)

    def take(self, page: int, scan: str, returned: Page, complete: bool) -> int:
        """Save the changes to one scan of a stored page. Returns how many lines changed."""
        store, content = self.store, returned.source.read_bytes()
        stamp = Stamp.read(content)
        candidates = _candidates(store, page, scan, stamp)
        pairings = [(export, _paired(returned, export)) for export in candidates]
        pairings = [(export, files) for export, files in pairings if files.is_same_page()]
        if not pairings:
            raise RegestaError(f"{returned.source}: its lines are not those of the page {scan}")
        export, files = min(pairings, key=lambda pair: pair[1].differences())
        names = store.names
        columns = {names.get(key, key): key for key in listing.headers(store)[0]}
        back, sent = Return(export, scan, files, columns), export.transcript
        if stamp and export.kind == UNKNOWN:
            back.take_text(stamp, self.checked)
        else:
            back.take_all(content, complete, self.checked)
        if not stamp:
            _without_old_readings(back, sent, candidates)
        share = f"{back.lost} of the {len(files.sent.lines)} lines"
        loss = f"{returned.source}: it would blank or delete {share} of {scan}"
        if back.loses_much and not self.confirm(loss):
            raise RegestaError(f"{loss}, so it is left out; if that is meant, import it with --yes")
        with store.writing():
            now, earlier = store.transcript(page), exports.earlier_imports(store, candidates)
            now.renumber()
            before = to_json(now)
            taken_back = _take_back(sent, back, now, earlier) if earlier else []
            merged = merge(sent, back.page, now, set().union(*(old for old, _ in earlier)))
            if to_json(now) != before:
                self.edit = store.correct({page: now}, self.what, self.edit)
            if merged.changes and all(set(merged.changes) != old for old, _ in earlier):
                self.edit = self.edit or store.next_edit()
                changes = merged.changes + taken_back
                exports.note_import(store, export.id, self.edit, changes, back.loses_much)
        self.notes += [f"{scan}: {note}" for note in back.notes] + merged.conflicts
        return len(merged.lines)

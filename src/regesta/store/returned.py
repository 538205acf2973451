"""Taking in a page that a person corrected in an editor."""

from collections.abc import Callable, Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.corpus import xml
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.folder import parse_pages
from regesta.corpus.model import Corpus, Line, Page, Points
from regesta.export.xml_pages import FIRST_LINE, Sheet, baseline, line_ids, outline
from regesta.page.transcript import ASIDE, HEADING, ReadLine, Transcript, printable
from regesta.store import edits
from regesta.store.listing import headers
from regesta.store.merge import SAME_LINE, overlapping, renumber
from regesta.store.store import Store

EXPORTED = "export"  # the kind under which an exported page is handed out
_MOVED_PIXELS = 3


def read_returned(path: Path) -> tuple[list[tuple[Page, str]], list[str]]:
    """The file's pages with their images' names, and its bad lines. No image is needed."""
    corpus = Corpus()
    pages = parse_pages(path, corpus)[1]
    return pages, [item.reason for item in corpus.skipped]


def has_tags(page: Page) -> bool:
    return any(line.labels or line.record for line in page.lines)


def _as_read(name: str, line: Line) -> ReadLine:
    return ReadLine(name, line.id, 0, "", line.polygon, line.baseline, [])


def pair_lines(name: str, lines: Sequence[Line], known: Sequence[ReadLine]) -> list[int | None]:
    """Each line's counterpart: by its id, or else by its place on the page."""
    by_id = {line_id: index for index, line_id in enumerate(line_ids(known))}
    by_id = {line.id: index for index, line in enumerate(known)} | by_id
    pairs = [by_id.pop(line.id, None) for line in lines]
    for place, line in enumerate(lines):
        if pairs[place] is None:
            near = overlapping(_as_read(name, line), known)
            free = (index for joint, index in near if joint > SAME_LINE and index not in pairs)
            pairs[place] = next(free, None)
    return pairs


def belongs_to(page: Page, name: str, known: Transcript) -> bool:
    """Whether a file's lines stand where the page's do. Two volumes may share a page's name."""
    lines = known.written_lines(name)
    scan = next((scan for scan in known.scans if scan.page == name), None)
    if scan is None:
        return False
    _to_scale(page, scan.size)
    level = sum(bool(overlapping(_as_read(name, line), lines)) for line in page.lines)
    return 2 * level >= min(len(lines), len(page.lines))


def _to_scale(page: Page, size: tuple[float, float]) -> None:
    across, down = (a / b for a, b in zip(size, page.size or size, strict=True))

    def scaled(points: Points) -> Points:
        return [(x * across, y * down) for x, y in points]

    for line in page.lines:
        line.polygon, line.baseline = scaled(line.polygon), scaled(line.baseline)
    page.regions = {name: scaled(points) for name, points in page.regions.items()}
    page.size = size[0], size[1]


def _moved(before: Points, after: Points) -> bool:
    if not before or not after:
        return False
    boxes = (
        Line("", polygon=[(max(x, 0), max(y, 0)) for x, y in s]).box() for s in (before, after)
    )
    return any(abs(a - b) > _MOVED_PIXELS for a, b in zip(*boxes, strict=True))


def _mask(line: Line) -> Points:
    """Without a mask, eScriptorium gives the baseline's extent for the line's box."""
    flat = line.baseline and not _moved(line.polygon, line.baseline)
    return [] if flat else line.polygon


def _reshaped(known: ReadLine, line: Line) -> bool:
    return _moved(baseline(known, True), line.baseline) or _moved(outline(known), _mask(line))


def _labels(line: Line) -> list[str]:
    return line.labels or [NO_LABEL] * len(line.words)


class Return:
    """Applies what differs between a page as it was handed out and as it came back.

    The page may have been corrected or read again meanwhile. What the editor left alone stays.
    """

    def __init__(
        self,
        shown: Transcript,
        handed_out: Transcript,
        name: str,
        column_of: Callable[[str], str | None],
    ) -> None:
        self.shown, self.name, self.column_of = shown, name, column_of
        self.sent = handed_out.written_lines(name)
        sheet = Sheet(shown.scans[0], self.sent, "", handed_out.continues)
        self.sent_types = sheet.line_types()
        current = [line for line in shown.lines if line.page == name]
        self.targets = [self._target(line, current) for line in self.sent]
        self.changed: set[int] = set()

    @staticmethod
    def _target(sent: ReadLine, current: list[ReadLine]) -> ReadLine | None:
        same = [n for n in current if n.id == sent.id and n.box == sent.box]
        near = [current[i] for joint, i in overlapping(sent, current) if joint > SAME_LINE]
        return next(iter(same + near), None)

    def _note(self, line: ReadLine) -> None:
        self.changed.add(id(line))

    def _retype(self, target: ReadLine, line: Line, sent: ReadLine | None, tagged: bool) -> None:
        if sent and not target.checked:
            target.words = list(sent.words)  # the labels are carried from the words that were seen
        edits.retype(target, " ".join(line.words))
        if tagged:
            for word, label in zip(target.words, _labels(line), strict=True):
                word.label = label
        self._note(target)

    def _add(self, line: Line, sent: ReadLine | None, tagged: bool) -> ReadLine:
        """A line that was drawn in the editor, or one that a newer reading lacks."""
        target = _as_read(self.name, line)
        target.polygon = _mask(line)
        if not target.polygon:
            left, top, right, bottom = line.box()
            heights = sorted(other.box[3] for other in self.sent) or [40]
            usual = heights[len(heights) // 2]
            target.polygon = xml.rectangle(left, top - 0.7 * usual, right, bottom + 0.3 * usual)
        target.column = self.column_of(line.region_type) or ""
        target.role = line.line_type if line.line_type in (HEADING, ASIDE) else ""
        if sent:
            rivals = {index for _, index in overlapping(target, self.shown.lines)}
            self.shown.lines[:] = [
                other
                for i, other in enumerate(self.shown.lines)
                if other.checked or i not in rivals
            ]
        if line.words:
            self._retype(target, line, sent, tagged)
        edits.add_line(self.shown, target)
        self._note(target)
        return target

    def _update(self, line: Line, index: int, tagged: bool, checked: bool) -> None:
        sent, target = self.sent[index], self.targets[index]
        differs = line.words != [word.text for word in sent.words]
        relabelled = tagged and _labels(line) != [word.label for word in sent.words]
        if target is None:
            if differs or relabelled or checked:
                self.targets[index] = self._add(line, sent, tagged)
            return
        taken = target.checked and target.text == " ".join(line.words)
        taken &= not tagged or _labels(line) == [word.label for word in target.words]
        if (differs or relabelled or (checked and not target.checked)) and not taken:
            self._retype(target, line, sent, tagged)
        if _reshaped(sent, line) and _reshaped(target, line):
            edits.reshape(target, _mask(line) or target.polygon, line.baseline)
            self._note(target)
        column = self.column_of(line.region_type)
        role = line.line_type if line.line_type in (HEADING, ASIDE) else ""
        role = role if line.line_type and role != sent.role else target.role
        column = column if column is not None and column != sent.column else target.column
        if (column, role) != (target.column, target.role):
            edits.place_line(self.shown, target, column, role)
            self._note(target)

    def _regroup(self, pairs: list[tuple[Line, int]]) -> None:
        """Follow the record tags if the file has them, and else the lines newly marked first."""
        placed = [
            (n, i, target) for n, i in pairs if (target := self.targets[i]) and not target.role
        ]
        stayed = {n.record: t.record for n, i, t in placed if n.record == str(self.sent[i].record)}
        for line, index, target in placed:
            if line.record and line.record != str(self.sent[index].record):
                target.record = stayed.setdefault(line.record, -1 - len(stayed))
                target.held = True
                self._note(target)
        renumber(self.shown)
        for line, index, target in placed:
            if line.line_type == FIRST_LINE != self.sent_types[index]:
                try:
                    edits.split_record(self.shown, target)
                    self._note(target)
                except RegestaError:
                    continue  # the record begins at this height already

    def apply(self, page: Page, complete: bool, checked: bool = False) -> int:
        """Returns how many lines changed. Only a `complete` file can show that a line is gone."""
        _to_scale(page, next(scan.size for scan in self.shown.scans if scan.page == self.name))
        tagged, pairs = has_tags(page), pair_lines(self.name, page.lines, self.sent)
        for index, target in enumerate(self.targets):
            if complete and index not in pairs and any(n is target for n in self.shown.lines):
                assert target is not None
                edits.delete_line(self.shown, target)
                self._note(target)
        for line, pair in zip(page.lines, pairs, strict=True):
            if pair is not None:
                self._update(line, pair, tagged, checked)
            elif not any(self._is_there(line, other) for other in self.shown.lines):
                self._add(line, None, tagged)
        self._regroup([(n, i) for n, i in zip(page.lines, pairs, strict=True) if i is not None])
        return len(self.changed)

    def _is_there(self, line: Line, other: ReadLine) -> bool:
        """Whether a drawn line was taken in before. If so, it gets the text that it has now."""
        near = overlapping(_as_read(self.name, line), [other])
        if not (other.held and near and near[0][0] > SAME_LINE):
            return False
        if other.text != " ".join(line.words):
            self._retype(other, line, None, bool(line.labels))
        return True


def take_in(
    store: Store, number: int, name: str, page: Page, kind: str, complete: bool, checked: bool
) -> int:
    """Save an editor's changes to the scan `name` of a stored page. Returns how many lines."""
    shown, columns = store.transcript(number), set(headers(store)[0])

    def column_of(region_type: str) -> str | None:
        key = store.column_key(region_type)
        return key if key in columns else None

    sent = store.handed_out(number, kind) or store.transcript(number)
    changed = Return(shown, sent, name, column_of).apply(page, complete, checked)
    newly_checked = checked and complete and len(shown.scans) == 1 and not shown.checked
    if newly_checked:
        edits.check_page(shown, True)
    shown.checked &= edits.is_vouched_for(shown)
    if changed or newly_checked:
        store.correct({number: shown}, f"the changes in {printable(page.source.name)}")
    return changed

"""What a person changed in an editor: the difference between two files, as edits of the page."""

import re
from collections import Counter
from contextlib import suppress

from regesta.base.errors import RegestaError
from regesta.corpus import xml
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Line, Points
from regesta.export.stamp import Stamp
from regesta.export.xml_pages import FIRST_LINE, line_ids
from regesta.page.geometry import LineMap
from regesta.page.transcript import ASIDE, HEADING, ReadLine
from regesta.store import edits
from regesta.store.exports import Export
from regesta.store.pairing import Pairing, as_read, pair_lines

_FEW = 3  # so many lines do not lose their labels, or their text, by the way
_MUCH = 0.25  # of a page's lines


def _labels(line: Line) -> list[str]:
    return line.labels or [NO_LABEL] * len(line.words)


class Return:
    """`page` begins as the page that went out, and gets the edits.

    Only what differs from the very file that went out counts, so that nothing which the format
    or our own writing of it changes is taken for a person's work.
    """

    def __init__(self, export: Export, scan: str, files: Pairing, columns: dict[str, str]) -> None:
        """`columns` gives the keys by today's names."""
        self.page, self.scan, self.files = export.transcript.copy(), scan, files
        written = self.page.written_lines(scan)
        shapes = [n.shape for n in written]
        for shape, name in zip(shapes, line_ids(written), strict=True):
            shape.id = name
        places = pair_lines(files.sent.lines, shapes)
        self.targets = [None if place is None else written[place] for place in places]
        self.paired = [
            (line, files.sent.lines[place], target)
            for line, place in zip(files.back.lines, files.pairs, strict=True)
            if place is not None and (target := self.targets[place])
        ]
        self.columns = columns | {name: key for key, name in (export.names or {}).items()}
        types = Counter(
            ((line if export.names is None else sent).region_type, target.column)
            for line, sent, target in self.paired
            if target.column
        )
        self.columns |= {kind: key for (kind, key), _ in reversed(types.most_common()) if kind}
        # An editor that drops the tags has not said that the names are no names.
        self.tagged = any(line.labels for line in files.back.lines) or (
            any(line.record for line in files.back.lines)
            and sum(bool(line.labels) for line in files.sent.lines) < _FEW
        )
        self.notes: list[str] = []
        self.lost = 0  # lines whose writing is blanked or deleted

    @property
    def loses_much(self) -> bool:
        count = sum(bool(line.words) for line in self.files.sent.lines)
        return self.lost > 0 and self.lost >= min(count, max(_FEW, _MUCH * count))

    def _mask(self, line: Line) -> Points:
        """Without a mask, eScriptorium gives the baseline's extent for the line's box."""
        flat = line.baseline and not self.files.differ(line.polygon, line.baseline)
        return [] if flat else line.polygon

    def _retype(self, target: ReadLine, line: Line) -> None:
        self.lost += bool(target.words and not line.words)
        edits.retype(target, " ".join(line.words))
        for word, label in zip(target.words, _labels(line), strict=True):
            if self.tagged and word.label != label:
                word.label, word.tagged, word.spans = label, True, []

    def _add(self, line: Line) -> ReadLine:
        added = as_read(line, self.scan)
        added.polygon = self._mask(line)
        if not added.polygon:
            left, top, right, bottom = line.box()
            heights = sorted(other.box[3] for other in self.targets if other) or [40]
            usual = heights[len(heights) // 2]
            added.polygon = xml.rectangle(left, top - 0.7 * usual, right, bottom + 0.3 * usual)
        added.column = self.columns.get(line.region_type, "")
        added.role = line.line_type if line.line_type in (HEADING, ASIDE) else ""
        if line.words:
            self._retype(added, line)
        edits.add_line(self.page, added)
        return added

    def _update(self, line: Line, sent: Line, target: ReadLine) -> None:
        if line.words != sent.words or (self.tagged and _labels(line) != _labels(sent)):
            self._retype(target, line)
        shapes = (sent.baseline, line.baseline), (sent.polygon, self._mask(line))
        if self.files.is_in_sight(sent) and any(self.files.differ(*pair) for pair in shapes):
            edits.reshape(target, self._mask(line) or target.polygon, line.baseline)
        column, role = target.column, target.role
        if line.region_type != sent.region_type:
            column = self.columns.get(line.region_type, column)
        if line.line_type and line.line_type != sent.line_type:
            if line.line_type in (HEADING, ASIDE):
                role = line.line_type
            elif sent.line_type in (HEADING, ASIDE):
                role = ""
        if (column, role) != (target.column, target.role):
            edits.place_line(self.page, target, column, role)

    def _delete_missing(self, content: bytes) -> bool:
        """Whether the file shows the whole page. An editor can be told to leave types out."""
        sent, found = self.files.sent.lines, set(self.files.pairs)
        shown = {line.region_type for place, line in enumerate(sent) if place in found}
        redrawn = LineMap(list(map(as_read, self.files.back.lines)))
        ids = set(re.findall(rb"\s(?:id|ID)=[\"']([^\"']*)", content))
        left_out: Counter[str] = Counter()
        for place, (line, target) in enumerate(zip(sent, self.targets, strict=True)):
            if place in found or target is None:
                continue
            replaced = bool(redrawn.under(as_read(line)))
            emptied = not shown or line.region.encode() in ids
            if not self.files.is_in_sight(line):
                left_out["outside the cropped page"] += 1
            elif replaced or emptied or line.region_type in shown:
                edits.delete_line(self.page, target)
                self.lost += bool(line.words and not replaced)
            else:
                left_out[f"of the type {line.region_type or 'none'}, which it lacks"] += 1
        self.notes += [f"{count} lines {why} stay as they are" for why, count in left_out.items()]
        return not left_out

    def _follow_record_tags(self, added: list[tuple[Line, ReadLine]]) -> None:
        placed = [item for item in self.paired if not item[2].role]
        stayed = {line.record: t.record for line, sent, t in placed if line.record == sent.record}
        moved = [(line, target) for line, sent, target in placed if line.record != sent.record]
        for line, target in moved + added:
            if line.record and not target.role:
                target.record = stayed.setdefault(line.record, -1 - len(stayed))
                target.held = True
        self.page.renumber()

    def _follow_first_lines(self, added: list[tuple[Line, ReadLine]]) -> None:
        marks = [
            (n.line_type == FIRST_LINE, s.line_type == FIRST_LINE, t) for n, s, t in self.paired
        ]
        marks += [(line.line_type == FIRST_LINE, False, target) for line, target in added]
        for is_first, was_first, target in marks:
            if is_first and not was_first:
                with suppress(RegestaError):  # the record begins at this height already
                    edits.split_record(self.page, target)
        for is_first, was_first, target in marks:
            begun = {line.record for first, _, line in marks if first}
            if was_first and not is_first and begun and target.record not in {0, 1, *begun}:
                edits.join_record(self.page, target.record)

    def take_all(self, content: bytes, complete: bool, checked: bool) -> None:
        """Only a `complete` file, with no line that could not be read, shows that one is gone."""
        whole = complete and self._delete_missing(content)
        for item in self.paired:
            self._update(*item)
        added = [
            (line, self._add(line))
            for line, place in zip(self.files.back.lines, self.files.pairs, strict=True)
            if place is None
            or (self.targets[place] is None and line.words != self.files.sent.lines[place].words)
        ]
        self._follow_record_tags(added)
        self._follow_first_lines(added)
        if checked:
            edits.check([item[2] for item in self.paired] + [line for _, line in added])
            if whole and len(self.page.scans) == 1:
                edits.check_page(self.page, True)

    def take_text(self, stamp: Stamp, checked: bool) -> None:
        """For a file whose state the store does not know. Its stamp shows what was retyped."""
        targets = {id(line): target for line, _, target in self.paired}
        for line in self.files.back.lines:
            target = targets.get(id(line))
            if not stamp.is_untouched(line) and target is None:
                self._add(line)
            elif target and (not stamp.is_untouched(line) or (checked and not target.corrected)):
                self._retype(target, line)

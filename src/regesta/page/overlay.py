"""Laying what a person stated about a page over a newer reading of it.

The page as the person left it gives the statements, and its other lines show where each belongs.
A line of one page that stands on the same writing as a line of the other is called its twin.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from statistics import mean

from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.order import level
from regesta.corpus.prepare import unique_names
from regesta.corpus.xml import rectangle
from regesta.page.geometry import SAME_LINE, LineMap, are_level, distance, on_scans, same_columns
from regesta.page.statements import Statements
from regesta.page.transcript import ReadLine, Transcript, union

# A record of the result: ("old", its number for the person), or ("new", its number in the reading).
RecordKey = tuple[Hashable, ...]


def beyond(line: ReadLine, others: Iterable[ReadLine]) -> ReadLine | None:
    """The part of a line whose words stand beside all the `others`."""
    spans = [(x, x + width) for x, _, width, _ in (other.box for other in others)]
    words = [w for w in line.words if not any(a <= w.box[0] + w.box[2] / 2 <= b for a, b in spans)]
    if len(words) == len(line.words) or not words:
        return line if words else None
    x, y, width, height = union([word.box for word in words])
    baseline = [(end, level(line.shape, end)) for end in (float(x), float(x + width))]
    outline = rectangle(x, y, x + width, y + height)
    return replace(line, words=words, polygon=outline, baseline=baseline)


def _not_deleted(lines: Sequence[ReadLine], corrected: Transcript) -> list[ReadLine]:
    """A line that was deleted as the double of another does not take that one with it."""
    deleted, alive, left = LineMap(corrected.deleted), LineMap(corrected.lines), []
    for line in lines:
        gone = deleted.under(line)
        if not gone or any(twin.own > SAME_LINE for twin in alive.under(line)):
            left.append(line)
        elif rest := beyond(line, (corrected.deleted[twin.place] for twin in gone)):
            left.append(rest)
    return left


def _plain(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold())) or text


class _Overlay:
    def __init__(self, reading: Transcript, corrected: Transcript) -> None:
        self.page_is_checked, self.stated = corrected.checked, Statements.of(corrected)
        self.old, self.new = corrected.lines, _not_deleted(reading.lines, corrected)
        old_map, new_map = LineMap(self.old), LineMap(self.new)
        self.new_twins = [new_map.under(line) for line in self.old]
        self.old_twins = [[twin.place for twin in old_map.under(line)] for line in self.new]
        self.members: dict[int, list[int]] = {}
        for place, line in enumerate(self.old):
            if not line.role:
                self.members.setdefault(line.record, []).append(place)
        self.kept = self._kept()
        self.width = max((scan.size[0] for scan in corrected.scans), default=0)
        # The kept records of which the new reading has no line.
        self.unmatched = {
            number: [self.old[place] for place in members]
            for number, members in self.members.items()
            if self.kept.issuperset(members)
            and all(self._twin_in_record(place) is None for place in members)
        }
        # For each new record, the lines of records that a person grouped which it reaches into.
        self.reached: dict[int, list[int]] = {}
        for place in (p for number in self.stated.grouped for p in self.members[number]):
            for twin in self.new_twins[place]:
                if not self.new[twin.place].role:
                    self.reached.setdefault(self.new[twin.place].record, []).append(place)
        self.offered = _not_deleted(reading.offered, corrected)
        self.offered = [line for line in self.offered if not old_map.under(line)]

    def _twin_in_record(self, place: int) -> int | None:
        twins = (twin.place for twin in self.new_twins[place])
        return next((twin for twin in twins if not self.new[twin].role), None)

    def _kept(self) -> set[int]:
        """The old lines that stay: the stated ones, and those that would be lost with them."""
        kept = set(self.stated.lines)
        for members in self.members.values():
            # Left with only its checked lines, a record would pass for a checked one.
            rest = [place for place in members if not self.old[place].checked]
            if kept.intersection(members) and all(self._twin_in_record(p) is None for p in rest):
                kept.update(members)
        waiting = list(kept)
        while waiting:  # a new line that gives way to one old line may cover its neighbour too
            for twin in self.new_twins[waiting.pop()]:
                waiting += [place for place in self.old_twins[twin.place] if place not in kept]
                kept.update(self.old_twins[twin.place])
        return kept

    def _new_record(self, twin: int) -> RecordKey:
        """A new record that reaches into grouped records is cut above and below each of them."""
        line = self.new[twin]
        levels: dict[int, list[float]] = {}
        for place in self.reached.get(line.record, ()):
            levels.setdefault(self.old[place].record, []).append(level(self.old[place].shape))
        return "new", line.record, sum(mean(own) < level(line.shape) for own in levels.values())

    def _with_mates(self, place: int) -> RecordKey | None:
        """The record to which the nearest other line of an old line's record has gone."""
        line = self.old[place]
        mates = [p for p in self.members[line.record] if p != place]
        twins = {p: twin for p in mates if (twin := self._twin_in_record(p)) is not None}
        if not twins:
            return None
        nearest = min(
            twins,
            key=lambda p: (
                self.new[twins[p]].record in self.reached,
                self.old[p].corrected,
                distance(line, self.old[p]),
            ),
        )
        return self._new_record(twins[nearest])

    def _record_of_old(self, place: int) -> RecordKey:
        line, twin = self.old[place], self._twin_in_record(place)
        if line.record in self.stated.grouped:
            return "old", line.record
        if twin is None:
            return self._with_mates(place) or ("old", line.record)
        number, mates = self.new[twin].record, [p for p in self.members[line.record] if p != place]
        beside = [(p, t) for p in mates if (t := self._twin_in_record(p)) is not None]
        witnesses = [pair for pair in beside if not self.old[pair[0]].corrected] or beside
        alone = all(self.new[t].record != number for _, t in witnesses)
        # A paragraph's last line may rightly go to the next entry. A whole cell stays in its row.
        whole_cell = all(self.old[p].column != line.column or self.old[p].corrected for p in mates)
        if alone and (number in self.reached or (line.corrected and whole_cell)):
            return self._with_mates(place) or self._new_record(twin)
        return self._new_record(twin)

    def _finished_around(self, line: ReadLine) -> int | None:
        """The finished record within which a line stands, or in whose empty cell."""
        (x, _, width, _), foot = line.box, level(line.shape)
        for number in self.stated.finished:
            own = [self.old[p] for p in self.members[number] if self.old[p].page == line.page]
            if own:
                left, top, across, down = union([other.box for other in own])
                gap = max(left - x - width / 2, x + width / 2 - left - across)
                written = {other.column for other in own if not other.typed}
                empty_cell = bool(line.column) and line.column not in written and gap < across
                if top <= foot <= top + down and (gap <= 0 or empty_cell):
                    return number
        return None

    def _record_of_new(self, place: int) -> RecordKey:
        line = self.new[place]
        known = [p for p in self.old_twins[place] if not self.old[p].role]
        if known:
            is_reached = line.record in self.reached
            return self._record_of_old(known[0]) if is_reached else self._new_record(place)
        beside = [
            twin
            for other, twins in zip(self.new, self.old_twins, strict=True)
            if other.record == line.record and not other.role
            for twin in twins
            if not self.old[twin].role
        ]
        if line.record in self.reached and beside:
            return self._record_of_old(min(beside, key=lambda p: distance(line, self.old[p])))
        if not beside:
            record = [other for other in self.new if other.record == line.record and not other.role]
            row = (n for n, own in self.unmatched.items() if are_level(own, record, self.width))
            if number := next(row, None) or self._finished_around(line):
                return "old", number
        return self._new_record(place)

    def _refreshed(self, place: int) -> ReadLine:
        """A kept line, with what the new reading says where the person said nothing."""
        line = replace(self.old[place])
        for twin in self.new_twins[place][: 0 if self.page_is_checked else 1]:
            new, untouched = self.new[twin.place], twin.joint > SAME_LINE and not line.corrected
            if untouched:
                line.words = new.words
            if not (line.held or line.column or line.role or new.role):
                line.column, line.region = new.column, new.region
        return line

    def _offer(self, line: ReadLine, known: Iterable[ReadLine]) -> None:
        """Unless the person has typed these words already."""
        if line.words and _plain(line.text) not in _plain(" ".join(n.text for n in known)):
            self.offered.append(line)

    def _beginning(self, number: int, position: float) -> float:
        """Where a record begins among the new lines, if they lack its first: after `position`."""
        twins = (self._twin_in_record(place) for place in self.members[number])
        if known := [twin for twin in twins if twin is not None]:
            return max(position, min(known) - 0.5)
        record = [self.old[place] for place in self.members[number]]
        top, at = min(line.box[1] for line in record), math.floor(position) + 1
        foot = max((level(n.shape) for n in self.new[max(at - 1, 0) : at]), default=0.0)
        # Where the lines jump far up again, another page or block has begun.
        while at < len(self.new) and foot - 0.2 * self.width < level(self.new[at].shape) < top:
            foot, at = level(self.new[at].shape), at + 1
        return max(position, at - 1 + 1e-3)

    def _down_the_cell(self, line: ReadLine, position: float) -> float:
        """Move a position on past the next new lines, while they stand right above a line."""
        (x, _, width, _), at = line.box, math.floor(position) + 1
        for other in self.new[at:]:
            left, _, across, _ = other.box
            above = (
                left < x + width and x < left + across and level(other.shape) < level(line.shape)
            )
            if not above or other.column != line.column:
                break
            position, at = at + 1e-3, at + 1
        return position

    def _placed_old(self) -> list[tuple[float, RecordKey, ReadLine]]:
        placed, position = [], -1.0
        for place, line in enumerate(self.old):
            twins = [t.place for t in self.new_twins[place]]
            twins = [t for t in twins if bool(self.new[t].role) == bool(line.role)]
            position = float(min(twins)) if twins else position + 1e-3
            if not (twins or line.role) and place == self.members[line.record][0]:
                position = self._beginning(line.record, position)
            if not twins and place in self.kept:
                position = self._down_the_cell(line, position)
            if place in self.kept:
                record = () if line.role else self._record_of_old(place)
                placed.append((position, record, self._refreshed(place)))
        for key in {key for _, key, _ in placed if key[:1] == ("old",)}:
            own = [n for n, item in enumerate(placed) if item[1] == key]  # in the person's order
            for n, position in zip(own, sorted(placed[n][0] for n in own), strict=True):
                placed[n] = position, *placed[n][1:]
        return placed

    def _placed_new(
        self, kept: Sequence[tuple[float, RecordKey, ReadLine]]
    ) -> list[tuple[float, RecordKey, ReadLine]]:
        closed = {(key, n.column) for _, key, n in kept if self.stated.closes(n.record, n.column)}
        finished = {("old", number) for number in self.stated.finished}
        placed: list[tuple[float, RecordKey, ReadLine]] = []
        for place, line in enumerate(self.new):
            twins = [self.old[p] for p in self.old_twins[place]]
            if self.kept.intersection(self.old_twins[place]):
                if not line.role and (rest := beyond(line, twins)):
                    self._offer(rest, twins)
                continue
            key = () if line.role else self._record_of_new(place)
            cell = [n for _, k, n in kept if k == key and n.column == line.column and n.corrected]
            if not (self.page_is_checked or key in finished or (key, line.column) in closed):
                if not (key and not twins and any(n.typed and n.text == line.text for n in cell)):
                    placed.append((place, key, replace(line)))
            elif twins:  # it was known elsewhere, and stays there
                first = self.old_twins[place][0]
                key = () if twins[0].role else self._record_of_old(first)
                if (key, twins[0].column) in closed:
                    key = self._with_mates(first) or key
                if (key, twins[0].column) in closed:
                    key = ("old", twins[0].record)
                line = replace(line, column=twins[0].column, role=twins[0].role)
                placed.append((place, key, line))
            elif not line.role:
                self._offer(line, cell)
        return placed

    def result(self, reading: Transcript, continued: bool) -> Transcript:
        kept = self._placed_old()
        placed = kept + self._placed_new(kept)
        lines = [line for _, _, line in placed]
        # The old lines come first, so they keep their ids.
        everything = [*lines, *self.offered]
        for line, name in zip(everything, unique_names(n.id for n in everything), strict=True):
            line.id = name
        placed.sort(key=lambda item: item[0])
        first, continues = next(iter(self.members), 0), reading.continues
        keys = [key for _, key, _ in placed if key]
        if first in self.stated.grouped and (continued or keys[0] == ("old", first)):
            continues = continued
            above = set(keys[: keys.index(("old", first))])  # it would take the other's place
            self.offered += [n for _, key, n in placed if key in above and key[0] == "new"]
            placed = [item for item in placed if not (item[1] in above and item[1][0] == "new")]
        numbers: dict[RecordKey, int] = {}
        for _, key, line in placed:
            line.record = numbers.setdefault(key, len(numbers) + 1) if key else 0
            if key[:1] == ("old",) and not line.corrected:
                typed = {label for number, label in self.stated.typed_fields if number == key[1]}
                line.words = [
                    replace(w, label=NO_LABEL, spans=[]) if w.label in typed else w
                    for w in line.words
                ]
        lines = [line for _, _, line in placed]
        return replace(reading, lines=lines, continues=continues, offered=self.offered)


def laid_over(reading: Transcript, corrected: Transcript) -> Transcript:
    """What the person checked, drew, moved or deleted stays. All else is the new reading's.

    New writing in a finished page, record or cell is not added to it, but offered.
    """
    corrected = on_scans(corrected, reading.scans)
    corrected = corrected.with_columns(same_columns(corrected, reading))
    result = _Overlay(reading, corrected).result(reading, corrected.continues)
    if corrected.checked:
        return replace(corrected, scans=reading.scans or corrected.scans, offered=result.offered)
    read = {scan.page for scan in reading.scans}
    scans = [*reading.scans, *(scan for scan in corrected.scans if scan.page not in read)]
    return replace(result, scans=scans, deleted=corrected.deleted)

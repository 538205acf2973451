"""Bringing the changes that were made to a copy of a page into the page as it is now.

`base` is the page as the copy began, `theirs` the changed copy, and `ours` the page today. It may
have been corrected, scanned or read again meanwhile. What the copy left alone stays as it is.
"""

from collections import Counter
from collections.abc import Container, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from regesta.base.digests import digest
from regesta.page.geometry import SAME_LINE, LineMap, are_level, distance, on_scans, same_columns
from regesta.page.overlay import beyond
from regesta.page.transcript import ASIDE, ReadLine, ReadWord, Transcript, to_json
from regesta.store import edits

LineKey = tuple[str, str, int]  # its scan, its id, and how many lines before it share both


@dataclass
class Merged:
    lines: set[LineKey] = field(default_factory=set)  # that changed
    changes: list[str] = field(default_factory=list)  # a name for each change that the copy holds
    conflicts: list[str] = field(default_factory=list)


def keyed(lines: Sequence[ReadLine]) -> dict[LineKey, ReadLine]:
    seen: Counter[tuple[str, str]] = Counter()
    found = {}
    for line in lines:
        found[line.page, line.id, seen[line.page, line.id]] = line
        seen[line.page, line.id] += 1
    return found


def _spelt(words: Sequence[ReadWord]) -> list[tuple[str, str]]:
    return [(word.text, word.label) for word in words]


def change_name(aspect: str, *details: object) -> str:
    return f"{aspect} {digest(to_json(details).encode())[:12]}"


def retyping_name(base: ReadLine, words: Sequence[ReadWord]) -> str:
    return change_name("words", base.page, base.id, _spelt(base.words), _spelt(words))


def _both(base: ReadLine, theirs: ReadLine, ours: ReadLine) -> list[ReadWord] | None:
    """The words with the changes of both sides. None if they changed the same ones."""
    parts = []
    for side in (theirs, ours):
        matcher = SequenceMatcher(None, _spelt(base.words), _spelt(side.words), autojunk=False)
        for kind, start, end, first, last in matcher.get_opcodes():
            if kind != "equal":
                parts.append((start, end, side.words[first:last]))
    unique = {(start, end, tuple(_spelt(words))): words for start, end, words in parts}
    merged: list[ReadWord] = []
    done, previous = 0, -1
    for (start, end, _), words in sorted(unique.items(), key=lambda item: item[0]):
        if start < done or start == previous:
            return None
        merged += base.words[done:start] + words
        done, previous = end, start
    return merged + base.words[done:]


class _Merge:
    def __init__(
        self,
        base: Transcript,
        theirs: Transcript,
        ours: Transcript,
        taken: Container[str],
        ours_win: bool,
    ) -> None:
        self.ours, self.taken, self.ours_win, self.result = ours, taken, ours_win, Merged()
        self.unmoved = keyed(theirs.lines)  # names of changes must not depend on today's scan
        base, theirs = (on_scans(page, ours.scans) for page in (base, theirs))
        names = same_columns(base, ours)
        self.base, self.theirs = base.with_columns(names), theirs.with_columns(names)
        self.was, self.now = keyed(self.base.lines), keyed(self.theirs.lines)
        self.targets = self._find(self.now | self.was)

    def _find(self, lines: dict[LineKey, ReadLine]) -> dict[LineKey, ReadLine]:
        """Each line in our page: by its id, or else by its place."""
        own, places, targets = keyed(self.ours.lines), LineMap(self.ours.lines), {}
        for key, line in lines.items():
            if (same := own.get(key)) and key in self.was:
                near = [o.joint for o in places.under(line) if self.ours.lines[o.place] is same]
                typed = line.typed and same.box[1] < line.box[1] + line.box[3] > 0 and same.held
                if (typed and same.column == line.column) or any(
                    joint > SAME_LINE or same.corrected or same.held for joint in near
                ):
                    targets[key] = same
        used = {id(line) for key, line in targets.items() if key in self.now}
        for key, line in lines.items():
            place = None if key in targets else places.same_as(line)
            if place is not None and id(self.ours.lines[place]) not in used:
                targets[key] = self.ours.lines[place]
                used.update([id(targets[key])] if key in self.now else [])
        return targets

    def _is_fresh(self, name: str) -> bool:
        self.result.changes.append(name)
        return name not in self.taken

    def _conflict(self, line: ReadLine, outcome: str) -> None:
        self.result.conflicts.append(f"{line.page}, line {line.id}: {outcome}")

    def _under(self, line: ReadLine) -> list[ReadLine]:
        return [self.ours.lines[o.place] for o in LineMap(self.ours.lines).under(line)]

    def _cut_out(self, line: ReadLine, others: Sequence[ReadLine]) -> None:
        """Take the writing of `line` out of other lines that a newer reading has there."""
        for other in others:
            place, rest = edits.index_of(self.ours, other), beyond(other, [line])
            self.ours.lines[place : place + 1] = [rest] if rest else []
            self.targets = {k: n for k, n in self.targets.items() if n is not other}

    def _delete(self, key: LineKey, was: ReadLine) -> None:
        target = self.targets.pop(key, None)
        if any(other is target for other in self.targets.values()):
            return  # the copy has drawn it again
        others = [target] if target else self._under(was)
        others = [n for n in others if all(n is not own for own in self.targets.values())]
        if any(n.corrected and _spelt(n.words) != _spelt(was.words) for n in others):
            self._conflict(was, "it was corrected here meanwhile, so it is not deleted")
            return
        if target:
            edits.take_out(self.ours, target)
        else:
            self._cut_out(was, others)
        self.result.lines.update([key] if others else [])

    def _insert(self, key: LineKey, line: ReadLine) -> None:
        """A line that was drawn in the copy, or one that the newest reading does not have so."""
        rivals = self._under(line)
        if key not in self.was:  # drawn between others, and perhaps touching them
            rivals = [n for n in rivals if all(n is not own for own in self.targets.values())]
        if corrected := [other.text for other in rivals if other.corrected]:
            self._conflict(line, f"“{' '.join(corrected)}” stays, in place of “{line.text}”")
            return
        mates = [k for k, n in self.now.items() if n.record == line.record and k in self.targets]
        mates = [k for k in mates if not self.targets[k].role]
        nearest = min(mates, key=lambda k: distance(line, self.now[k]), default=None)
        added = deepcopy(line)
        added.record = 0 if line.role else self.targets[nearest].record if nearest else -1
        if not line.role and not nearest and (key in self.was or rivals):
            record = [other for other in self.now.values() if other.record == line.record]
            width = self.ours.scans[0].size[0]
            rows = (own[0] for own in self.ours.records() if are_level(own, record, width))
            added.record = next((n.record for n in (*rivals, *rows) if not n.role), -1)
        if line.typed:  # it stands for its whole cell, in which a line may have been found since
            rivals = [
                n
                for n in self.ours.lines
                if n.record == added.record and n.column == line.column != ""
            ]
            if any(other.corrected for other in rivals):
                self._conflict(line, f"its cell was corrected, so “{line.text}” is not taken")
                return
            self.ours.offered += rivals
            self.ours.lines = [n for n in self.ours.lines if all(n is not r for r in rivals)]
        else:
            self._cut_out(line, rivals)
        edits.add_line(self.ours, added)
        added.held, self.targets[key] = line.held, added
        self.result.lines.add(key)

    def _retype(self, key: LineKey, was: ReadLine, now: ReadLine) -> None:
        target, words = self.targets[key], now.words
        if target.corrected and _spelt(target.words) not in (_spelt(was.words), _spelt(words)):
            if _spelt(words) == _spelt(was.words):
                return  # the copy only vouches for a text that has been corrected since
            if retyping_name(was, target.words) not in self.taken:
                both = _both(was, now, target)
                if both is None and not self.ours_win:
                    self._conflict(now, f"“{now.text}” replaces the correction “{target.text}”")
                if self.ours_win:
                    return
                words = words if both is None else both
        if (_spelt(words), now.checked) != (_spelt(target.words), target.checked):
            target.words, target.checked = deepcopy(words), now.checked
            edits.vouch_for_words(target.words if now.checked else [])
            self.result.lines.add(key)

    def _update(self, key: LineKey, was: ReadLine, now: ReadLine) -> None:
        retyped = (_spelt(was.words), was.checked) != (_spelt(now.words), now.checked)
        retyped = retyped and self._is_fresh(retyping_name(was, now.words))
        shapes = [to_json([line.polygon, line.baseline]) for line in (was, now)]
        drawn = self.unmoved[key].polygon, self.unmoved[key].baseline
        reshaped = shapes[0] != shapes[1] and self._is_fresh(change_name("shape", key, drawn))
        place = now.column, now.role
        moved = (was.column, was.role) != place and self._is_fresh(change_name("place", key, place))
        if key not in self.targets:
            deleted = LineMap(self.ours.deleted).under(was) or was.typed
            if deleted and (self.ours_win or was.text == now.text):
                return
            if (retyped or reshaped or moved) and not self.ours_win:
                self._insert(key, now)
            return
        target = self.targets[key]
        held = target.held if was.held == now.held else now.held
        if retyped:
            self._retype(key, was, now)
        if reshaped:
            edits.reshape(target, now.polygon, now.baseline)
        if moved and (target.column, target.role) != place:
            edits.place_line(self.ours, target, *place)
        target.held = held or (target.held and not self.ours_win)
        self.result.lines.update([key] if reshaped or moved else [])

    def _add(self, key: LineKey, line: ReadLine) -> None:
        drawn = self.unmoved[key]
        if not self._is_fresh(change_name("line", drawn.box, _spelt(drawn.words))):
            return
        if key not in self.targets:
            self._insert(key, line)
        elif not self.ours_win and (line.words or not self.targets[key].words):
            self._retype(key, self.targets[key], line)

    def _regroup(self) -> None:
        """Records whose lines the copy has changed. Lines that it never saw follow the nearest."""
        shared = [key for key in self.now if key in self.was and not self.now[key].role]
        shared = [key for key in shared if not self.was[key].role]
        before, after = (
            {
                frozenset(key for key in shared if lines[key].record == number)
                for number in {lines[key].record for key in shared}
            }
            for lines in (self.was, self.now)
        )
        moved: list[tuple[int, ReadLine]] = []
        for number, group in enumerate(sorted(map(sorted, after - before)), 1):
            if self._is_fresh(change_name("record", group)):
                record = self.now[group[0]].record
                for key, line in self.now.items():
                    target = self.targets.get(key)
                    if line.record == record and target and not target.role:
                        moved.append((target.record, target))
                        target.record, target.held = -number, line.held
                        self.result.lines.update([key] if key == group[0] else [])
        known = {id(target) for target in self.targets.values()}
        for line in self.ours.lines:
            mates = [other for number, other in moved if number == line.record]
            if mates and id(line) not in known:
                line.record = min(mates, key=lambda other: distance(line, other)).record
        self.ours.renumber()

    def _check_page(self) -> None:
        """The copy vouches for the lines that it has. Those found since are only offered."""
        known = {id(target) for target in self.targets.values()}
        for line in list(self.ours.lines):
            if id(line) not in known and not (line.corrected or line.held):
                edits.take_out(self.ours, line)
                self.ours.offered += [] if line.role == ASIDE else [line]
        self.ours.checked = True

    def run(self) -> Merged:
        ours, base, theirs = self.ours, self.base, self.theirs
        for key, was in self.was.items():
            if key not in self.now and self._is_fresh(change_name("deleted", key, was.text)):
                self._delete(key, was)
                marks = [line for line in theirs.deleted if line.id == was.id]
                ours.deleted += marks if key in self.result.lines else []
        restored = {line.id for line in base.deleted} - {line.id for line in theirs.deleted}
        ours.deleted = [line for line in ours.deleted if line.id not in restored]
        for key, now in self.now.items():
            if key in self.was:
                self._update(key, self.was[key], now)
            else:
                self._add(key, now)
        self._regroup()
        if base.continues != theirs.continues and self._is_fresh(change_name("continues")):
            ours.continues = theirs.continues
        if base.checked != theirs.checked:
            if not theirs.checked:
                ours.checked = False
            elif self._is_fresh(change_name("checked")):
                self._check_page()
        ours.checked &= edits.is_vouched_for(ours)
        return self.result


def merge(
    base: Transcript,
    theirs: Transcript,
    ours: Transcript,
    taken: Container[str] = (),
    ours_win: bool = False,
) -> Merged:
    """Changes `ours` in place. The changes named in `taken` were brought in before, and are not
    brought in again. Where both sides changed the same words, theirs win unless `ours_win`."""
    return _Merge(base, theirs, ours, taken, ours_win).run()

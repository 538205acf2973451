"""Laying a person's work on a page over a newer reading of it."""

from collections.abc import Sequence
from dataclasses import replace

from regesta.corpus.model import Line
from regesta.corpus.order import level
from regesta.corpus.prepare import unique_names
from regesta.page.transcript import ReadLine, Transcript

SAME_LINE = 0.7  # two lines that share this much of their joint width are one line
_IN_THE_WAY = 0.3  # as a share of the shorter line


def _shared(a: Line, b: Line) -> tuple[float, float]:
    """The width that two level lines share, over their joint width and over the shorter one's."""
    (a0, a_top, a1, a_bottom), (b0, b_top, b1, b_bottom) = a.box(), b.box()
    left, right = max(a0, b0), min(a1, b1)
    height = max(min(a_bottom - a_top, b_bottom - b_top), (a_bottom - a_top + b_bottom - b_top) / 3)
    middle = (left + right) / 2
    if right <= left or abs(level(a, middle) - level(b, middle)) > 0.4 * max(height, 10):
        return 0.0, 0.0
    return (right - left) / (max(a1, b1) - min(a0, b0)), (right - left) / min(a1 - a0, b1 - b0)


def overlapping(line: ReadLine, others: Sequence[ReadLine]) -> list[tuple[float, int]]:
    """The lines that stand on the same writing, each with its share of the joint width."""
    shape, found = line.shape, []
    for index, other in enumerate(others):
        if other.page == line.page:
            joint, shorter = _shared(shape, other.shape)
            if shorter > _IN_THE_WAY:
                found.append((joint, index))
    return sorted(found, reverse=True)


def renumber(transcript: Transcript) -> None:
    numbers: dict[int, int] = {}
    for line in transcript.lines:
        line.record = 0 if line.role else numbers.setdefault(line.record, len(numbers) + 1)


def _vouched(line: ReadLine) -> bool:
    return line.checked or any(word.checked for word in line.words)


class _Merger:
    """Records that a person settled are numbered below zero until the end."""

    def __init__(self, reading: Transcript, corrected: Transcript) -> None:
        self.old = corrected.lines
        false = {
            index
            for line in corrected.deleted
            for joint, index in overlapping(line, reading.lines)
            if joint > 0.5
        }
        self.new = [line for index, line in enumerate(reading.lines) if index not in false]
        records = corrected.records()
        self.checked = {r[0].record for r in records if all(line.checked for line in r)}
        self.settled = self.checked | {r[0].record for r in records if any(n.held for n in r)}
        self.twins = [overlapping(line, self.new) for line in self.old]

    def _kept(self) -> tuple[set[int], set[int]]:
        """The old lines that stay, and the new lines that they displace."""
        kept = {
            index
            for index, line in enumerate(self.old)
            if _vouched(line) or line.held or (not line.role and line.record in self.settled)
        }
        displaced = {new for index in kept for _, new in self.twins[index]}
        # A displaced line may also cover a neighbour, whose writing must not go with it.
        for index, twins in enumerate(self.twins):
            if twins and all(new in displaced for _, new in twins):
                kept.add(index)
        return kept, displaced

    def _updated(self, index: int) -> ReadLine:
        line = self.old[index]
        joint, twin = (self.twins[index] or [(0.0, -1)])[0]
        new, same = self.new[twin] if joint else None, joint > SAME_LINE
        if new and same and not _vouched(line):
            line = replace(line, words=new.words)
        if new and not line.held and (not line.column or (same and not _vouched(line))):
            line = replace(line, column=new.column, region=new.region)
        if line.held or line.record in self.settled or new is None:
            return replace(line, record=-line.record)
        return replace(line, record=new.record, role=new.role)

    def lines(self) -> list[ReadLine]:
        kept, displaced = self._kept()
        placed: list[tuple[float, ReadLine]] = []
        successors: dict[int, int] = {}  # from a new record to the settled one that it overlaps
        after = -1.0
        for index, twins in enumerate(self.twins):
            after = float(twins[0][1]) if twins else after + 1e-3
            if index in kept:
                line = self._updated(index)
                placed.append((after, line))
                if twins and line.record < 0 and -line.record not in self.checked:
                    successors.setdefault(self.new[twins[0][1]].record, line.record)
        for number in self.settled:  # their lines keep the order that the person saw
            own = [i for i, (_, line) in enumerate(placed) if line.record == -number]
            for i, place in zip(own, sorted(placed[i][0] for i in own), strict=True):
                placed[i] = place, placed[i][1]
        for index, line in enumerate(self.new):
            if index not in displaced:
                number = successors.get(line.record, line.record)
                placed.append((float(index), replace(line, record=number)))
        # The old lines come first here, so they keep their ids.
        for (_, line), name in zip(placed, unique_names(n.id for _, n in placed), strict=True):
            line.id = name
        return [line for _, line in sorted(placed, key=lambda item: item[0])]


def merged(reading: Transcript, corrected: Transcript) -> Transcript:
    """What the person checked, drew, moved or deleted stays. All else is the new reading's."""
    if corrected.checked:
        return corrected
    lines = _Merger(reading, corrected).lines()
    first = next((line.record for line in lines if not line.role), 0)
    continues = corrected.continues if first < 0 else reading.continues
    result = replace(reading, lines=lines, continues=continues, deleted=corrected.deleted)
    renumber(result)
    return result

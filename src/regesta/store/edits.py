"""The changes that a person can make to a page. Each changes the transcript in place."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from regesta.base.errors import RegestaError
from regesta.base.text import split_words
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Points
from regesta.corpus.order import level
from regesta.corpus.prepare import unique_names
from regesta.corpus.tokens import ends_broken
from regesta.corpus.xml import rectangle
from regesta.export.fields import fields_with_words
from regesta.page.geometry import LineMap
from regesta.page.transcript import ASIDE, Box, ReadLine, ReadWord, Transcript, union
from regesta.score.align import align, character_errors

_NEW_RECORD = -1


def counterparts(old: Sequence[str], new: Sequence[str]) -> list[int | None]:
    """For each new word, the old word that it stands for.

    Letters are aligned, not words, so that a word that was split or joined is still found.
    """
    owners = [[n for n, word in enumerate(words) for _ in word] for words in (old, new)]
    letters, votes = ("".join(old), "".join(new)), [dict[int, int]() for _ in new]
    for i, j in align(*letters):
        if i is not None and j is not None:
            vote, owner = votes[owners[1][j]], owners[0][i]
            vote[owner] = vote.get(owner, 0) + (2 if letters[0][i] == letters[1][j] else 1)
    found = [max(vote, key=vote.__getitem__) if vote else None for vote in votes]
    if len(old) == len(new):
        in_place = sum(map(character_errors, old, new))
        if in_place <= character_errors(" ".join(old), " ".join(new)) + 2:
            return list(range(len(new)))
    return found


def carried_labels(labels: Sequence[str], sources: Sequence[int | None]) -> list[str]:
    """A word that was added takes a label only if the words on both sides have it."""
    known = [None if index is None else labels[index] for index in sources]
    carried = []
    for place, label in enumerate(known):
        before = next(filter(None, reversed(known[:place])), None)
        after = next(filter(None, known[place:]), None)
        carried.append(label or (before if before and before == after else NO_LABEL))
    return carried


def _spread(box: Box, texts: Sequence[str]) -> list[Box]:
    x, y, width, height = box
    unit, boxes = width / (len(" ".join(texts)) or 1), []
    for index, text in enumerate(texts):
        start = sum(len(earlier) + 1 for earlier in texts[:index])
        boxes.append((round(x + unit * start), y, max(1, round(unit * len(text))), height))
    return boxes


def vouch_for_words(words: Iterable[ReadWord]) -> None:
    for word in words:
        word.checked, word.confidence, word.alternatives = True, 1.0, []


def retype(line: ReadLine, text: str, span: slice = slice(None), label: str | None = None) -> None:
    """Put `text` in place of the words in `span`. Labels and boxes are carried over."""
    old, texts = line.words[span], split_words(text)
    sources = counterparts([word.text for word in old], texts)
    labels = carried_labels([word.label for word in old], sources)
    whole = len(old) == len(line.words)
    guessed = _spread(line.box if whole else union([w.box for w in old] or [line.box]), texts)
    words = []
    for new, source, carried, box in zip(texts, sources, labels, guessed, strict=True):
        if source is not None and sources.count(source) == 1:
            box = old[source].box
        word = ReadWord(new, label or carried, 1.0, box, [], checked=True, tagged=bool(label))
        if source is not None:
            was = old[source]
            word.tagged, word.person = word.tagged or was.tagged, was.person
            word.spans = was.spans if (was.text, was.label) == (word.text, word.label) else []
        words.append(word)
    last = line.words[-1] if line.words else None
    line.words[span] = words
    if words and line.words[-1] is words[-1]:
        signed = len(texts[-1]) > 1 and ends_broken(texts[-1])
        alike = last is not None and ends_broken(last.text) == signed
        words[-1].broken = last.broken if last and alike else signed
    line.checked = all(word.checked for word in line.words)


def relabel(line: ReadLine, span: slice, label: str) -> None:
    for word in line.words[span]:
        word.label, word.tagged, word.spans = label, True, []
    vouch_for_words(line.words[span])
    line.checked = all(word.checked for word in line.words)


def regroup(transcript: Transcript, line: ReadLine, span: slice, person: int | None) -> None:
    """Put the words' fields, whole, with the person of this number in their record. 0 is nobody,
    and None leaves it to the labeller again."""
    chosen = set(map(id, line.words[span]))
    found = fields_with_words(record_of(transcript, line.record))
    words = [w for _, own in found if any(id(w) in chosen for _, w in own) for _, w in own]
    if not words:
        raise RegestaError("only a field belongs to a person; give the word a class first")
    for word in words:
        word.person = person


def check(lines: Iterable[ReadLine]) -> None:
    for line in lines:
        line.checked = line.held = True
        vouch_for_words(line.words)
        for word in line.words:
            word.tagged |= word.label != NO_LABEL


def check_page(transcript: Transcript, checked: bool) -> None:
    """Nobody proofreads the form's own text, so of an aside only the shape is vouched for.

    Taking the mark off a page leaves its lines checked.
    """
    transcript.checked = checked
    if checked:
        check(line for line in transcript.lines if line.role != ASIDE)


def is_vouched_for(transcript: Transcript) -> bool:
    return all(line.checked or line.role == ASIDE for line in transcript.lines)


def record_of(transcript: Transcript, number: int) -> list[ReadLine]:
    lines = [line for line in transcript.lines if line.record == number and not line.role]
    if not lines:
        raise RegestaError(f"the page has no record {number}")
    return lines


def index_of(transcript: Transcript, line: ReadLine) -> int:
    return next(index for index, other in enumerate(transcript.lines) if other is line)


def _hold(lines: Iterable[ReadLine]) -> None:
    for line in lines:
        line.held = True


def _nearest_record(transcript: Transcript, line: ReadLine) -> int:
    """The record that stands level with the line, on its side of a double page."""
    left, _, right, _ = line.shape.box()
    records = [
        [n for n in r if n.page == line.page and n is not line] for r in transcript.records()
    ]
    records = list(filter(None, records))
    spans = [(x, x + width) for x, _, width, _ in (union([n.box for n in r]) for r in records)]

    def distance(index: int) -> float:
        side = [span for span in spans if span[0] < spans[index][1] and spans[index][0] < span[1]]
        across = min(max(start - right, left - end, 0) for start, end in side)
        levels = (abs(level(other.shape, left) - level(line.shape)) for other in records[index])
        return min(levels) + across

    nearest = min(range(len(records)), key=distance, default=None)
    return _NEW_RECORD if nearest is None else records[nearest][0].record


def _insert(transcript: Transcript, line: ReadLine) -> None:
    """Put the line where it is read: down its own column, and else from left to right."""
    peers = [n for n in transcript.lines if n.record == line.record and not line.role]
    cell = [n for n in peers if n.column == line.column]
    here, (x, _, _, height) = level(line.shape), line.box

    def precedes(other: ReadLine) -> bool:
        rise = here - level(other.shape)
        beside = abs(rise) < 0.4 * height or bool(peers and not cell)
        return other.box[0] < x if beside else rise > 0

    others = cell or peers or transcript.lines
    earlier = [other for other in others if precedes(other)]
    if earlier:
        transcript.lines.insert(index_of(transcript, earlier[-1]) + 1, line)
    else:
        transcript.lines.insert(index_of(transcript, others[0]) if others else 0, line)


def add_line(transcript: Transcript, line: ReadLine) -> None:
    """A line with neither a record nor a role joins the record that stands level with it."""
    taken = [other.id for other in (*transcript.lines, *transcript.deleted, *transcript.offered)]
    line.id, line.held = unique_names([*taken, line.id or "drawn"])[-1], True
    if not line.role and not line.record:
        line.record = _nearest_record(transcript, line)
    beside = [n.region for n in transcript.lines if n.column == line.column and not n.role]
    own = [n.region for n in transcript.lines if (n.column, n.record) == (line.column, line.record)]
    line.region = line.region or next(iter(own or beside), "")
    _insert(transcript, line)
    drawn = LineMap([line])
    transcript.offered = [other for other in transcript.offered if not drawn.under(other)]
    transcript.renumber()


def fill_cell(transcript: Transcript, number: int, column: str, label: str, text: str) -> None:
    """Give a record the text of a cell in which no line was found."""
    record = record_of(transcript, number)
    x, y, width, height = union([line.box for line in record])
    others = [line.box for line in transcript.lines if column and line.column == column]
    if others:
        x, _, width, _ = min(others, key=lambda box: abs(box[0] - x) + abs(box[1] - y))
    outline = rectangle(x, y, x + width, y + height)
    line = ReadLine(record[0].page, "typed", number, "", outline, [], [], column, typed=True)
    retype(line, text, label=label)
    add_line(transcript, line)


def take_out(transcript: Transcript, line: ReadLine) -> None:
    records = transcript.records()
    if records and len(records[0]) == 1 and records[0][0] is line:
        transcript.continues = False
    del transcript.lines[index_of(transcript, line)]
    transcript.renumber()


def _mark_as_no_line(transcript: Transcript, line: ReadLine) -> None:
    transcript.deleted.append(replace(line, words=[], polygon=line.shape.polygon))


def delete_line(transcript: Transcript, line: ReadLine) -> None:
    take_out(transcript, line)
    if not line.typed:
        _mark_as_no_line(transcript, line)


def answer_offer(transcript: Transcript, name: str, accept: bool) -> None:
    """An accepted line joins the record level with it. A refused one is not offered again."""
    line = next((line for line in transcript.offered if line.id == name), None)
    if line is None:
        raise RegestaError("the page has no such offer")
    transcript.offered = [other for other in transcript.offered if other is not line]
    if accept:
        add_line(transcript, replace(line, record=0))
    else:
        _mark_as_no_line(transcript, line)


def place_line(
    transcript: Transcript, line: ReadLine, column: str, role: str, record: int = 0
) -> None:
    """Without a `record`, the line stays in its own, or joins the one that is level with it."""
    del transcript.lines[index := index_of(transcript, line)]
    number = 0 if role else record or line.record or _nearest_record(transcript, line)
    line.column, line.role, line.record, line.held = column, role, number, True
    if role:
        transcript.lines.insert(index, line)
    else:
        _insert(transcript, line)
    transcript.renumber()


def set_aside(transcript: Transcript, number: int) -> None:
    """For what was taken for a record and is none, such as the form's printed header."""
    record = record_of(transcript, number)
    if record[0] is transcript.records()[0][0]:
        transcript.continues = False
    for line in record:
        line.role, line.column, line.held = ASIDE, "", True
    transcript.lines[:] = [line for line in transcript.lines if not (line.role and line.typed)]
    transcript.renumber()


def reshape(line: ReadLine, polygon: Points, baseline: Points) -> None:
    line.polygon, line.baseline, line.held, line.typed = polygon, baseline, True, False


def split_record(transcript: Transcript, line: ReadLine) -> None:
    """Begin a record at this line. In a table, it takes every line from that height down."""
    if line.role:
        raise RegestaError("a heading or an aside belongs to no record")
    record = record_of(transcript, line.record)
    if any(other.column for other in record):
        limit = level(line.shape) - 0.4 * line.box[3]
        moving = [level(other.shape) > limit for other in record]
    else:
        moving = [index_of(transcript, other) >= index_of(transcript, line) for other in record]
    if all(moving):
        if not (transcript.continues and record[0] is transcript.records()[0][0]):
            raise RegestaError("a record already begins at this line")
        transcript.continues = False
    _hold(record)
    places = [index_of(transcript, other) for other in record]
    parted = sorted(zip(moving, record, strict=True), key=lambda pair: pair[0])
    for place, (moves, other) in zip(places, parted, strict=True):
        transcript.lines[place] = other
        other.record = _NEW_RECORD if moves else other.record
    transcript.renumber()


def join_record(transcript: Transcript, number: int) -> None:
    """Join a record to the one before it. The first one joins the last of the page before."""
    record, numbers = record_of(transcript, number), [r[0].record for r in transcript.records()]
    _hold(record)
    if number == numbers[0]:
        transcript.continues = True
        return
    earlier = numbers[numbers.index(number) - 1]
    _hold(record_of(transcript, earlier))
    for line in record:
        line.record = earlier
    transcript.renumber()

"""`regesta train --index`: from a spreadsheet of the entries to pages and records to learn from."""

import shlex
import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from regesta.app.line_reader import LineReader
from regesta.app.transcribe import transcribe
from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.base.files import write_bytes, write_lines, write_text
from regesta.base.progress import counted
from regesta.base.settings import Settings
from regesta.config.corpus import ImportConfig
from regesta.config.run import RunConfig
from regesta.config.values import START
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Line
from regesta.corpus.prepare import prepare
from regesta.export import editors
from regesta.export.xml_pages import Sheet, page_tree, serialised
from regesta.image.pages import read_scan
from regesta.importing import read_transcripts
from regesta.launch.choose import cores
from regesta.packed import find_model
from regesta.page.transcript import ReadLine, ReadWord, Transcript, to_json
from regesta.people.index_table import IndexRow, read_index
from regesta.people.index_truth import TaughtLine, take_in, with_other_fields
from regesta.people.ink import Ink
from regesta.people.labeller import starting_labeller
from regesta.people.lexicon import count_words
from regesta.people.matching import Found, match
from regesta.people.records import passage_of, tagged_passage
from regesta.people.teaching import write_lessons
from regesta.people.text import Mention, Passage
from regesta.store.location import is_output_folder
from regesta.store.opening import open_store

FOLDER = Path("exp/index")
UNPLACED = "unplaced.txt"
_SURE_LINE = 0.6  # the mean confidence at which a line is learned from as it was read
_ROWS_LISTED = 5

Say = Callable[[str], object]


@dataclass(frozen=True)
class Indexed:
    corpus: Path  # for the recogniser
    settings: list[str]  # lines of a conf file


def _matched(
    index: Path, rows: Sequence[IndexRow], passages: Sequence[Passage], folder: Path, say: Say
) -> dict[int, list[Found]]:
    """The values that stand in each entry. Says which rows have no place."""
    labelled = starting_labeller().label([replace(p, mentions=()) for p in passages])
    found: dict[int, list[Found]] = {}
    unplaced = []
    for row, place in zip(rows, match(rows, labelled), strict=True):
        if place:
            found.setdefault(place[0], []).extend(place[1])
        else:
            unplaced.append(f"{row.place}: {'; '.join(value.text for value in row.values)}")
    write_lines(folder / UNPLACED, unplaced)
    if not found:
        raise RegestaError(f"{index}: none of its {len(rows)} rows is like an entry of these pages")
    say(f"{len(rows) - len(unplaced)} of the index's {len(rows)} rows have found their entry")
    if unplaced:
        say(
            "\n  ".join([f"Not placed (all are in {folder / UNPLACED}):", *unplaced[:_ROWS_LISTED]])
        )
    return found


def _inks(reader: LineReader, page: Transcript) -> dict[int, Ink]:
    """Of the unchecked lines, by their identity."""
    inks, units = {}, reader.optical.topology.alphabet.units
    for scan in page.scans:
        lines = [line for line in page.written_lines(scan.page) if not line.typed]
        shapes = [Line(line.id, polygon=line.polygon, baseline=line.baseline) for line in lines]
        pixels = read_scan(Path(scan.image), scan.frame, scan.size, reader.lines.channel, scan.turn)
        placed = reader.place(scan, pixels, shapes)
        for line, shape in zip(lines, shapes, strict=True):
            if line.words and not line.checked:
                inks[id(line)] = Ink(line.text, placed[id(shape)].scores, units)
    return inks


def _taught_lines(
    record: Sequence[ReadLine], inks: dict[int, Ink]
) -> tuple[Passage, dict[int, TaughtLine]]:
    passage, words = passage_of(record, 0.0)
    places = {id(word): (start, end) for word, start, end in words}
    lines = {}
    for line in (line for line in record if line.words):
        start, end = places[id(line.words[0])][0], places[id(line.words[-1])][1]
        lines[id(line)] = TaughtLine(start, passage.text[start:end], inks.get(id(line)))
    return passage, lines


def _to_learn_from(line: ReadLine, taught: TaughtLine | None) -> ReadLine:
    """A line without words is still one of its page's lines."""
    text = taught.corrected + line.text[len(taught.text) :] if taught else line.text
    is_sure = line.confidence >= _SURE_LINE or (taught and 3 * taught.confirmed >= len(text))
    if not line.checked and (not is_sure or (taught and taught.contradicted)):
        text = ""
    return replace(
        line, words=[ReadWord(word, NO_LABEL, 1.0, line.box, []) for word in text.split()]
    )


def _write_corpus(pages: Sequence[Transcript], folder: Path) -> None:
    """Pages that have not changed are left alone, so that a training can go on where it stopped."""
    stamp, state = folder.with_suffix(".digest"), digest(to_json(pages).encode())
    if stamp.exists() and stamp.read_text() == state and folder.exists():
        return
    shutil.rmtree(folder, ignore_errors=True)
    for page in pages:
        for scan in page.scans:
            image, pixels = editors.image_file(editors.TRANSKRIBUS, scan)
            lines = [line for line in page.lines if line.page == scan.page and not line.typed]
            write_bytes(folder / image, pixels)
            sheet = Sheet(scan, lines, image, page.continues, for_editor=True)
            write_bytes(folder / f"{scan.page}.xml", serialised(page_tree(sheet)))
    write_text(stamp, state)


def _from_readings(
    read: Path, index: Path, rows: Sequence[IndexRow], folder: Path, say: Say
) -> Iterator[Passage]:
    """Of an output folder. Writes the pages that have a matched or a checked entry."""
    with open_store(read, to_read=True) as store:
        pages = [store.named(store.transcript(page.id)) for page in store.pages()]
        model = Path(store.fact("model", [START])[0])
    reader = LineReader(find_model(model if model.exists() else Path(START)))
    if reader.optical.topology.kind == "gmm":  # whose scores do not tell what the image supports
        reader = LineReader(find_model(Path(START)))
    # An entry's parts, each with its page: it may go on over a page's end.
    entries: list[list[tuple[int, list[ReadLine]]]] = []
    for number, page in enumerate(pages):
        for place, record in enumerate(page.records()):
            if place or not page.continues or not entries:
                entries.append([])
            entries[-1].append((number, record))
    records = [[line for _, part in entry for line in part] for entry in entries]
    found = _matched(index, rows, [passage_of(record, 0.0)[0] for record in records], folder, say)
    checked = [n for n, record in enumerate(records) if all(line.checked for line in record)]
    used = {page for n in (*found, *checked) for page, _ in entries[n]}
    inks: dict[int, Ink] = {}
    for number in counted(sorted(used), "pages compared with the index"):
        inks |= _inks(reader, pages[number])
    taught: dict[int, TaughtLine] = {}
    for number in sorted({*found, *checked}):
        passage, lines = _taught_lines(records[number], inks)
        taught |= lines
        yield take_in(passage, list(lines.values()), found.get(number, []))
    changed = sum(len(line.changes) for line in taught.values())
    say(
        f"The index corrected {changed} words, where the image supports it. Lines that are still "
        "doubtful are left without text, and the next stage counts them as skipped"
    )
    chosen = [
        replace(
            pages[n], lines=[_to_learn_from(line, taught.get(id(line))) for line in pages[n].lines]
        )
        for n in sorted(used)
    ]
    _write_corpus(chosen, folder / "pages")


def learn_from_index(index: Path, corpus: Path, out: Path, settings: Settings, say: Say) -> Indexed:
    """`corpus` holds scans or transcribed pages, or is an output folder."""
    folder, config, run = out / FOLDER, settings.get(ImportConfig), settings.get(RunConfig)
    rows, unused = read_index(index)
    if unused:
        say(f"{index}: these columns name no class, and are not used: {', '.join(unused)}")
    pages = None if is_output_folder(corpus) else read_transcripts(corpus, config)
    is_drawn = pages is not None and any(line.words for page in pages.pages for line in page.lines)
    if pages and is_drawn:  # their text is true, so the index gives only tags
        prepare(pages, config)
        lines = (line for page in pages.pages for line in page.lines)
        records = [tagged_passage(list(own)) for _, own in groupby(lines, lambda line: line.record)]
        found = _matched(index, rows, records, folder, say)
        passages = [take_in(records[number], [], found[number]) for number in sorted(found)]
    else:
        if pages is not None:
            for failure in transcribe(START, corpus, folder / "read", nj=cores(run)).failures:
                say(f"warning: {failure}")
        read = corpus if pages is None else folder / "read"
        passages = list(_from_readings(read, index, rows, folder, say))
    values = [value for row in rows for value in row.values if value.kind != "date"]
    words = count_words(Passage(v.text, (Mention(0, len(v.text), v.label),)) for v in values)
    write_lessons(folder / "records.json", with_other_fields(passages, values), words)
    found_settings = [f"indexed_records={shlex.quote(str((folder / 'records.json').resolve()))}"]
    if is_drawn:
        return Indexed(corpus, found_settings)
    # The line finder has nothing to learn from the lines that it found itself.
    return Indexed(folder / "pages", [*found_settings, "finder_steps=0"])

"""Made-up readings of a ruled register, their scans, and output folders that hold them."""

import os

import cv2
import numpy as np

from helpers import read_csv
from regesta.corpus.xml import rectangle
from regesta.export import pictures
from regesta.export.rows import page_rows
from regesta.page.transcript import ReadLine, ReadWord, Scan, TableForm, Transcript
from regesta.store import views
from regesta.store.opening import open_store
from regesta.store.origin import Origin

EDGES = {"No": (20, 110), "Act": (120, 330), "Parties": (340, 900), "Fee": (910, 1000)}
FORM = TableForm(tuple(EDGES), ("No",))
SIZE = (1020, 700)


def line(page, row, column, text, record=0, role=""):
    """`text` is "word word/label word?" in which a question mark makes a word doubtful."""
    left, y, words = EDGES[column or "Parties"][0] + 6, 60 + 50 * row, []
    x = left
    for token in text.split():
        spelt, _, label = token.partition("/")
        doubtful, spelt = spelt.endswith("?"), spelt.removesuffix("?")
        others = [(spelt + "s", label or "-", 0.3)] if doubtful else []
        box = (x, y - 28, 17 * len(spelt), 38)
        chance = 0.4 if doubtful else 0.99
        words.append(ReadWord(spelt, label or "-", chance, box, others, spelt.endswith("¬")))
        x += 17 * (len(spelt) + 1)
    outline, baseline = rectangle(left, y - 28, x - 10, y + 10), [(left, y), (x - 10, y)]
    name = f"{column or role}{row}"
    return ReadLine(page, name, record, column, outline, baseline, words, column, role)


def page(name, *rows, continues=False, folder="/volume", unread=0.02):
    """A row is a heading's text, or (record, {column: text})."""
    lines = []
    for index, row in enumerate(rows):
        if isinstance(row, str):
            lines.append(line(name, index, "", row, role="heading"))
        else:
            lines += [line(name, index, column, text, row[0]) for column, text in row[1].items()]
    columns = [(header, rectangle(a, 10, b, 690)) for header, (a, b) in EDGES.items()]
    scan = Scan(name, f"{folder}/{name}.png", SIZE, unread=unread, columns=columns)
    return Transcript([scan], lines, [], continues=continues)


def register(folder="/volume"):
    """Two pages. Entry 3 runs over the page break, and entry 5 was missed."""
    return [
        page(
            "p1",
            "Juin 1830",
            (
                1,
                {
                    "No": "1",
                    "Act": "Vente",
                    "Parties": "par Jean/name Morel?/surname de Vila¬/place",
                },
            ),
            (1, {"Parties": "franca/place", "Fee": "12"}),
            (2, {"No": "2", "Act": '"', "Parties": "par Anne/name Roux/surname", "Fee": "7?"}),
            (3, {"No": "3", "Act": "Bail?", "Parties": "par Louis/name de/surname"}),
            folder=folder,
        ),
        page(
            "p2",
            (1, {"Parties": "Lisle/surname marchand", "Fee": "4"}),
            "Juillet",
            (2, {"No": "4", "Act": "id.", "Parties": "par Marie/name Petit/surname", "Fee": "9"}),
            (3, {"No": "6", "Act": "Quittance", "Parties": "=SUM(A1) <b>", "Fee": "007"}),
            continues=True,
            folder=folder,
            unread=0.3,
        ),
    ]


def draw(transcript):
    scan = np.full(SIZE[::-1], 232, np.uint8)
    for left, _ in EDGES.values():
        scan[:, left - 4] = 120
    for word in (word for read in transcript.lines for word in read.words):
        corner = (word.box[0], word.box[1] + 28)
        cv2.putText(scan, word.text.replace("¬", "-"), corner, cv2.FONT_HERSHEY_PLAIN, 1.7, 30, 2)
    os.makedirs(os.path.dirname(transcript.scans[0].image), exist_ok=True)
    cv2.imwrite(transcript.scans[0].image, scan)
    return scan


def fill(out, transcripts, form=FORM, labels=("name", "surname", "place"), drawn=False):
    """An output folder as `transcribe` leaves it."""
    with open_store(out, create=True) as store:
        with store.writing():
            store.set_register(form, list(labels))
            for transcript in transcripts:
                scan = transcript.scans[0]
                origin = Origin({scan.page: scan.image}, home=str(out))
                store.add_page(scan.page, origin, transcript)
                if drawn:
                    pictures.write_crops(out, pixels := draw(transcript), scan, transcript)
                    pictures.write_overview(out, pixels, scan, transcript)
        views.write_views(store)
    return out


def filled(folder):
    """The two pages of `register`, with their scans."""
    return fill(folder / "out", register(str(folder / "scans")), drawn=True)


def edit(out, name, change):
    """Save what `change` does to a page's transcript as a correction."""
    with open_store(out) as store:
        with store.writing():
            number = store.page_named(name).id
            change(transcript := store.transcript(number))
            store.correct({number: transcript}, "a test's edit")
        views.write_views(store)


def read_again(out, transcript):
    with open_store(out) as store:
        stored = store.page_named(transcript.scans[0].page)
        with store.writing():
            store.replace_reading(stored.id, stored.origin, transcript)
        views.write_views(store)
    return read_csv(out / "records.csv")


def table(out, *columns, file="records.csv"):
    return [[row[name] for name in columns] for row in read_csv(out / file)]


def by_id(transcript, name):
    return next(read for read in transcript.lines if read.id == name)


def table_rows(transcripts):
    """The rows of one volume's pages, all worked out at once and with no store."""
    pages = [t for t in transcripts if any(read.role != "aside" for read in t.lines)]
    for index, transcript in enumerate(pages):
        has_previous = index > 0 and bool(pages[index - 1].records())
        yield from (row for row, _ in page_rows(transcript, has_previous, pages[index + 1 :]))

"""Random work on a store, beside a plain model of what the person meant.

Each spot of ink is one word, and its text names it: `m3.12` is the third model's reading of spot
12, and `c7.12` a person's seventh correction there. So the table alone shows what became of each.
"""

import copy
import os
import random
import re
from collections import Counter

import pytest
from lxml import etree

from regesta.corpus.xml import rectangle
from regesta.export.fields import by_column
from regesta.page.geometry import on_scans
from regesta.page.transcript import ReadLine, ReadWord, Scan, TableForm, Transcript
from regesta.store import edits, exports, history, listing
from regesta.store.imports import Import, read_returned
from regesta.store.opening import open_store
from regesta.store.origin import Origin
from regesta.store.training import checked_corpus

KEYS, ROWS, PAGES, SIZE = ("one", "two", "three"), 3, (1, 2), (1000, 600)
# Page, row, column, line in the cell, and word in the line. Row 0 is the printed head.
SPOTS = [
    (page, row, column, line, word)
    for page in PAGES
    for row in range(ROWS + 1)
    for column in range(3)
    for line in range(2 if row and column == 1 else 1)
    for word in range(2)
]


def spot_of(text):
    return int(text.split(".")[1])


def box_of(spot):
    _, row, column, line, word = SPOTS[spot]
    return 40 + 310 * column + 140 * word, 20 + 130 * row + 55 * line, 120, 40


class World:
    def __init__(self, store, seed, scratch):
        self.store, self.chance, self.scratch = store, random.Random(seed), scratch
        self.regroups = seed % 2  # whether models also get the rows wrong
        self.count, self.batches, self.undoable = 0, [], []
        self.scans = {page: Scan(f"p{page}", f"/v/p{page}.png", SIZE) for page in PAGES}
        self.read, self.left_checked, self.in_vain = {}, [], set()
        self.models = [dict(zip(KEYS, KEYS, strict=True))]  # each one's headers
        # What was meant: a text or None for each spot, the columns' names, and the files taken in.
        self.meant, self.names, self.taken = {}, self.models[0].copy(), set()
        store.set_register(TableForm(KEYS), [])
        for page in PAGES:
            store.add_page(f"p{page}", self.origin(page), self.reading(page))

    def fresh(self, kind):
        self.count += 1
        return f"{kind}{self.count}"

    def origin(self, page):
        scan = self.scans[page]
        return Origin({scan.page: scan.image}, placement=scan.placement)

    def reading(self, page):
        """With lines lost, split and shifted, and the printed head taken for a record's end."""
        chance, name, headers = self.chance, self.fresh("m"), self.chance.choice(self.models)
        leaks, lines, record, last = page == 2 and chance.random() < 0.3, [], 0, None
        for first in (n for n, spot in enumerate(SPOTS) if spot[0] == page and not spot[4]):
            _, row, column, _, _ = SPOTS[first]
            if chance.random() < 0.2 or (not row and page not in self.read and leaks):
                continue
            record += row != last and not (self.regroups and last and chance.random() < 0.3)
            last, shift = row, (chance.randint(-6, 6), chance.randint(-5, 5))
            for spots in [[first], [first + 1]] if chance.random() < 0.2 else [[first, first + 1]]:
                boxes = [(x + shift[0], y + shift[1], w, h) for x, y, w, h in map(box_of, spots)]
                words = [
                    ReadWord(f"{name}.{spot}", "-", 0.5, box, [])
                    for spot, box in zip(spots, boxes, strict=True)
                ]
                (left, top, _, _), right = boxes[0], boxes[-1][0] + 120
                shape = rectangle(left, top, right, top + 40), [(left, top + 30), (right, top + 30)]
                place = (headers[KEYS[column]], "") if row or leaks else ("", "aside")
                number = 0 if place[1] else record
                lines.append(
                    ReadLine(f"p{page}", f"l{len(lines)}", number, "", *shape, words, *place)
                )
        columns = [
            (headers[key], rectangle(20 + 310 * n, 0, 330 + 310 * n, 600))
            for n, key in enumerate(KEYS)
        ]
        scan = Scan(f"p{page}", "", SIZE, columns=columns)
        continues = leaks and any(SPOTS[spot_of(n.text.split()[0])][1] == 0 for n in lines)
        reading = on_scans(Transcript([scan], lines, [], continues=continues), [self.scans[page]])
        reading.scans[0].columns = reading.scans[0].columns or columns
        self.read[page] = {spot_of(word.text) for line in lines for word in line.words}
        return reading

    def checked_rows(self):
        rows = (row for row in listing.rows(self.store) if row.checked == "yes" and not row.role)
        return [{key: cell.text for key, cell in row.cells.items() if cell.text} for row in rows]

    def read_again(self):
        page, before = self.chance.choice(PAGES), self.checked_rows()
        # A model that cuts a record in two can leave a part that holds only corrected lines.
        before = [row for row in before if not self.regroups or row in self.left_checked]
        with self.store.writing():
            self.store.replace_reading(page, self.origin(page), self.reading(page))
        after = self.checked_rows()
        assert [row for row in after if row in before] == before

    def scan_again(self):
        """At another size, and with another margin. Then every page is read again."""
        factor, margin = self.chance.choice([0.7, 1, 2]), self.chance.choice([0, 0.1])
        for page, scan in self.scans.items():
            size = (SIZE[0] * factor, SIZE[1] * factor)
            placement = (1 - margin, 0, margin, 0, 1 - margin, margin / 2)
            self.scans[page] = Scan(scan.page, scan.image, size, placement=placement)
        self.read_again()

    def act(self, page, change):
        before = copy.deepcopy((self.meant, self.names, self.taken))
        with self.store.writing():
            transcript = self.store.transcript(page)
            if not transcript.records() or change(transcript) is False:
                return
            now = [
                {key: " ".join(n.text for n in lines) for key, lines in by_column(record).items()}
                for record in transcript.records()
            ]
            transcript.checked &= edits.is_vouched_for(transcript)
            self.undoable.append((self.store.correct({page: transcript}, "an edit"), before))
        self.left_checked = [r for r in self.checked_rows() if r in self.left_checked + now]

    def some_line(self, transcript):
        return self.chance.choice(self.chance.choice(transcript.records()))

    def typed_for(self, text):
        name = self.fresh("c")
        return [f"{name}.{spot_of(word)}" for word in text.split()]

    def retype(self):
        def change(transcript):
            line = self.some_line(transcript)
            edits.retype(line, " ".join(words := self.typed_for(line.text)))
            self.meant |= {spot_of(word): word for word in words}

        self.act(self.chance.choice(PAGES), change)

    def delete(self):
        def change(transcript):
            line = self.some_line(transcript)
            edits.delete_line(transcript, line)
            for spot in (spot_of(word.text) for word in line.words):
                self.meant[spot] = None
                if line.typed:  # that only empties the cell again
                    del self.meant[spot]

        self.act(self.chance.choice(PAGES), change)

    def fill_cell(self):
        def change(transcript):
            record, column = self.chance.choice(transcript.records()), self.chance.choice([0, 2])
            rows = {SPOTS[spot_of(word.text)][:2] for line in record for word in line.words}
            first = SPOTS.index((*min(rows), column, 0, 0))
            known = {spot_of(w.text) for line in transcript.lines for w in line.words}
            filled = any(line.column == KEYS[column] for line in record)
            if len(rows) > 1 or filled or {first, first + 1} & (known | self.meant.keys()):
                return False
            words = self.typed_for(f".{first} .{first + 1}")
            edits.fill_cell(transcript, record[0].record, KEYS[column], "", " ".join(words))
            self.meant |= {spot_of(word): word for word in words}

        self.act(self.chance.choice(PAGES), change)

    def check(self):
        def change(transcript):
            if self.chance.random() < 0.15:
                edits.check_page(transcript, True)
                lines = [line for line in transcript.lines if not line.role]
            else:
                edits.check(lines := self.chance.choice(transcript.records()))
            self.meant |= {spot_of(w.text): w.text for line in lines for w in line.words}

        self.act(self.chance.choice(PAGES), change)

    def rename(self):
        """Perhaps to the name that another column had. A model is then trained on the names."""
        key, before = self.chance.choice(KEYS), copy.deepcopy((self.meant, self.names, self.taken))
        name = self.chance.choice(sorted({*KEYS, "fee", "date"} - set(self.names.values())))
        with self.store.writing():
            self.undoable.append((self.store.name_column(key, name), before))
        self.names[key] = name
        self.models.append(self.names.copy())

    def export(self):
        """The editor changes some lines or none, and may drop the stamp."""
        page = self.chance.choice(PAGES)
        with self.store.writing():
            sent = self.store.transcript(page)
            file = exports.editors_file(self.store, page, sent, f"p{page}", "transkribus", "p.jpg")
            exports.note_export(self.store, page, f"p{page}", "transkribus", sent, file)
        root, typed = etree.fromstring(file), {}
        lines = [line for line in sent.lines if SPOTS[spot_of(line.words[0].text)][1]]
        texts = [root.find(f".//*[@id='{n.id}']//{{*}}Unicode") for n in lines]
        for text in self.chance.sample(texts, min(len(texts), self.chance.choice([0, 1, 3]))):
            text.text = " ".join(words := self.typed_for(text.text))
            typed |= {spot_of(word): word for word in words}
        content = etree.tostring(root)
        if self.chance.random() < 0.5:
            content = re.sub(rb"regesta-stamp[^<]*", b"", content)
        (path := self.scratch / f"{self.fresh('f')}.xml").write_bytes(content)
        self.batches.append((page, path, typed, self.meant.copy()))

    def take_in(self):
        if not self.batches:
            return
        page, path, typed, then = self.chance.choice(self.batches)
        before, taking = copy.deepcopy((self.meant, self.names, self.taken)), Import(self.store, "")
        lines = [line for line in self.store.transcript(page).lines if not line.typed]
        levels = {SPOTS[spot_of(line.words[0].text)][1::2] for line in lines}
        # With nothing else read at its height, nothing shows which row a line belongs to.
        self.regroups |= any(SPOTS[spot][1::2] not in levels for spot in typed)
        changed = taking.take(page, f"p{page}", read_returned(path)[0][0][0], True)
        if path in self.taken | self.in_vain or not typed:
            assert not changed
            return
        shown = {word.text for line in self.store.transcript(page).lines for word in line.words}
        for spot, word in typed.items():
            pair = (spot, spot ^ 1)
            if word in shown or all(self.meant.get(n, "") == then.get(n, "") for n in pair):
                self.meant[spot] = word
            else:  # both corrected the line, in two shapes: the person is told
                assert taking.notes
        if history.last_edit(self.store) == taking.edit:
            self.taken.add(path)
            self.undoable.append((taking.edit, before))
        else:
            self.in_vain.add(path)

    def undo(self):
        if self.undoable:
            edit, (self.meant, self.names, self.taken) = self.undoable.pop()
            self.left_checked = []
            with self.store.writing():
                history.undo(self.store, edit)

    def verify(self):
        table, seen, rows_of = listing.record_table(self.store), Counter(), Counter()
        for row, values in table.records():
            cells = dict(zip((column.header for column in table.columns), values, strict=True))
            rows = set()
            for column, key in enumerate(KEYS):
                cell = cells[self.names[key]]
                for word in cell.text.split() if cell else ():
                    spot = spot_of(word)
                    seen[spot] += 1
                    assert word == self.meant.get(spot, word if word[0] == "m" else "")
                    assert SPOTS[spot][2] == column
                    rows.update([(*SPOTS[spot][:2], SPOTS[spot][3])] if SPOTS[spot][1] else [])
            rows_of.update(rows)
            assert self.regroups or len({place[:2] for place in rows}) <= 1, row.text
        assert max(seen.values(), default=1) == 1
        assert self.regroups or max(rows_of.values(), default=1) == 1
        assert {spot for spot, text in self.meant.items() if text} <= seen.keys()
        for page in PAGES:  # and no writing that the last model found has vanished
            now = self.store.transcript(page)
            found = {spot_of(w.text) for line in now.lines + now.offered for w in line.words}
            assert {s for s in self.read[page] if SPOTS[s][1]} <= found | self.meant.keys()

    def verify_truth(self):
        if any(self.meant.values()):
            lines = [
                line for page in checked_corpus(self.store.folder).pages for line in page.lines
            ]
            assert {word for line in lines for word in line.words} <= set(self.meant.values())


STEPS = {
    World.read_again: 5,
    World.scan_again: 1,
    World.retype: 4,
    World.delete: 1,
    World.fill_cell: 3,
    World.check: 1,
    World.rename: 1,
    World.export: 2,
    World.take_in: 3,
    World.undo: 2,
}


@pytest.mark.parametrize("seed", range(int(os.environ.get("REGESTA_SEEDS", 4))))
def test_no_correction_is_lost_doubled_or_moved(tmp_path, seed):
    with open_store(tmp_path / "out", create=True) as store:
        store.db.execute("PRAGMA synchronous = OFF")
        with store.writing():
            world = World(store, seed, tmp_path)
        for step in world.chance.choices(list(STEPS), list(STEPS.values()), k=40):
            print(step.__name__)
            step(world)
            world.verify()
        world.verify_truth()

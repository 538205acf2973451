"""Learning from a spreadsheet of the entries."""

import random
from itertools import islice

import openpyxl
import pytest

from local.generators.entries import Book
from regesta.app.indexing import learn_from_index
from regesta.base.errors import RegestaError
from regesta.base.settings import Settings
from regesta.config.corpus import ImportConfig
from regesta.importing import read_transcripts
from regesta.people.index_table import IndexRow, Value, read_index
from regesta.people.index_truth import TaughtLine, take_in, with_other_fields
from regesta.people.ink import Ink
from regesta.people.labeller import starting_labeller
from regesta.people.matching import match
from regesta.people.misreading import misread
from regesta.people.teaching import taught_from_file
from regesta.people.text import Passage
from sample_people import UNITS, notary, scores_of


def row(given, surname):
    return IndexRow("", (Value("given", "given", given), Value("surname", "surname", surname)))


def labelled(*texts):
    return starting_labeller().label(list(map(Passage, texts)))


def test_headers_name_the_classes_and_the_roles(tmp_path):
    rows = [
        ["Table de 1830"],
        [],
        ["Folio", "Nom", "Prénoms", "Prénom de l'épouse"],
        ["3", "MOREL", "Jean; Luc", ""],
        ["4", "Roux", "", "Anne"],
    ]
    book = openpyxl.Workbook()
    for cells in rows:
        book.active.append(cells)
    book.save(tmp_path / "index.xlsx")
    (tmp_path / "index.csv").write_text("\n".join(map(",".join, rows)), "cp1252")
    for name in ("index.xlsx", "index.csv"):
        found, unused = read_index(tmp_path / name)
        assert [[(v.label, v.kind, v.text) for v in r.values] for r in found] == [
            [
                ("Nom", "surname", "MOREL"),
                ("Prénoms", "given", "Jean"),
                ("Prénoms", "given", "Luc"),
            ],
            [("Nom", "surname", "Roux"), ("épouse.Prénom", "given", "Anne")],
        ]
        assert unused == ["Folio"] and found[1].place.endswith("row 5")


def test_an_index_without_names_is_refused(tmp_path):
    (tmp_path / "index.csv").write_text("a,b\n1,2\n")
    with pytest.raises(RegestaError, match=r"index\.csv: no header row"):
        read_index(tmp_path / "index.csv")


@pytest.mark.parametrize("by_alphabet", [False, True])
def test_a_partial_index_finds_its_misread_entries(by_alphabet):
    rng, entries = random.Random(0), list(islice(Book(2, "fr", "death").entries(), 40))
    passages = labelled(*(misread(Passage(e.body.text), rng, 0.08).text for e in entries))
    names = [{p.category: p.text for p in e.body.pieces if p.role == "deceased"} for e in entries]
    rows = [(row(n["given"], n["surname"]), place) for place, n in enumerate(names) if place % 4]
    rows.insert(7, (row("Wolfgang", "Xylander"), None))
    if by_alphabet:
        rows.sort(key=lambda pair: pair[0].values[1].text)
    found = [m and m[0] for m in match([r for r, _ in rows], passages)]
    right = [place == true for place, (_, true) in zip(found, rows, strict=True)]
    assert sum(right) >= len(rows) - 3
    assert all(place is None for place, (_, true) in zip(found, rows, strict=True) if true is None)


def test_the_order_tells_namesakes_apart():
    names = [
        "Marguerite Lacombe",
        "Jean Petit",
        "Augustin Verdier",
        "Jean Petit",
        "Sébastien Nicolle",
    ]
    rows = [row(*names[n].split()) for n in (0, 2, 3, 4)]
    assert [m[0] for m in match(rows, labelled(*(f"par {name}, rentier" for name in names)))] == [
        0,
        2,
        3,
        4,
    ]


def test_a_value_corrects_the_text_only_where_the_image_supports_it():
    text = "par Jehan Mozel, tailleur"
    (passage,) = labelled(text)
    ((_, found),) = match([row("Jean", "MOREL")], [passage])
    line = TaughtLine(0, text, Ink(text, scores_of(text, {12: "r"}), UNITS))
    taught = take_in(Passage(text), [line], found)
    assert line.corrected == taught.text == "par Jehan Morel, tailleur" and line.contradicted
    (whole,) = with_other_fields([taught], [item.value for item in found])
    assert [(m.label, whole.text[m.start : m.end]) for m in whole.mentions] == [
        ("given", "Jehan"),
        ("surname", "Morel"),
        ("occupation", "tailleur"),
    ]


def test_an_output_folder_and_an_index_give_a_corpus_and_a_labeller(tmp_path):
    pytest.importorskip("torch")
    index, said = tmp_path / "index.csv", []
    index.write_text("Nom;Prénom\nNicolle;Jean Céleste\nXylander;Wolfgang\nRoux;Anne\n", "utf-8")
    learned = learn_from_index(index, notary(tmp_path), tmp_path / "model", Settings(), said.append)
    assert "2 of the index's 3 rows" in said[0] and "row 3: Xylander" in said[1]
    (page,) = read_transcripts(learned.corpus, Settings().get(ImportConfig)).pages
    assert "par Anne Roux, àVersailles" in [" ".join(line.words) for line in page.lines]
    labeller = taught_from_file(tmp_path / "model/exp/index/records.json")
    (passage,) = labeller.label([Passage("par Marie Lenoir, à Rouen")])
    assert [m.label for m in passage.mentions] == ["Prénom", "Nom", "place"]


def test_a_files_or_a_parishs_name_is_no_persons(tmp_path):
    (tmp_path / "i.csv").write_text("Name,File name,Parish name\nJean Roux,p1.jpg,Vic\n")
    (row,), unused = read_index(tmp_path / "i.csv")
    assert [(v.text, v.kind) for v in row.values] == [("Jean Roux", "name"), ("Vic", "place")]
    assert unused == ["File name"]

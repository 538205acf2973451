import os
import shutil
import subprocess

import pytest
from lxml import etree

import regesta
from regesta.export.gedcom import UNCHECKED
from regesta.page.transcript import Span, TableForm
from regesta.people.class_names import family_role
from regesta.store import edits
from sample_people import wedding
from sample_store import edit, fill, page


@pytest.fixture
def exported(tmp_path):
    out = wedding(tmp_path)
    edit(out, "p", lambda page: edits.check(edits.record_of(page, 2)))
    assert regesta.open_folder(out).export("gedcom", tmp_path / "people.ged").count == 8
    return tmp_path / "people.ged"


def test_only_unchecked_people_are_marked(exported):
    people = [part for part in exported.read_text("utf-8").split("\n0 ") if "@ INDI" in part]
    assert [UNCHECKED in person for person in people] == [True] * 5 + [False] * 3
    assert max(map(len, exported.read_bytes().splitlines())) < 255


def test_roles_in_other_words():
    roles = ("Épouse", "brides_father", "père de l'épouse", "witness")
    assert list(map(family_role, roles)) == ["wife", "wifes_father", "wifes_father", "witness"]
    roles = ("père du marié", "père de la mariée", "Mutter der Braut", "Vater des Bräutigams")
    wanted = ["husbands_father", "wifes_father", "wifes_mother", "husbands_father"]
    assert list(map(family_role, roles)) == wanted


@pytest.mark.skipif(not shutil.which("gramps"), reason="needs Gramps")
def test_gramps_shows_the_same_people_and_families(exported, tmp_path):
    home = {"GRAMPSHOME": str(tmp_path), "LANG": "C.UTF-8", "LANGUAGE": "en", "PATH": os.defpath}
    command = [shutil.which("gramps"), "-y", "-i", exported, "-e", tmp_path / "tree.gramps"]
    done = subprocess.run(
        command, env=home | {"HOME": str(tmp_path)}, capture_output=True, text=True, check=True
    )
    assert "No errors detected" in done.stdout + done.stderr
    tree = etree.parse(tmp_path / "tree.gramps")
    found = {element.get("handle"): element for element in tree.iterfind(".//*[@handle]")}

    def linked(element, tag):
        return [found[link.get("hlink")] for link in element.iterfind(f"{{*}}{tag}")]

    def name(person):
        return " ".join(
            filter(None, (person.findtext(f"{{*}}name/{{*}}{n}") for n in ("first", "surname")))
        )

    def events(element):
        dated = (e for e in linked(element, "eventref") if e.find("{*}dateval") is not None)
        return [(e.findtext("{*}type"), e.find("{*}dateval").get("val")) for e in dated]

    families = {
        tuple(
            name(p) for tag in ("father", "mother", "childref") for p in linked(family, tag)
        ): events(family)
        for family in tree.iterfind(".//{*}family")
    }
    assert families == {
        ("Pau Vila", "Maria"): [("Marriage", "1701-05-03")],
        ("Pere Vila", "Anna", "Pau Vila"): [],
        ("Joan Roca", "Maria"): [],
        ("Joan", "Eva", "Pau"): [],
    }
    people = tree.findall(".//{*}person")
    (child,) = (person for person in people if name(person) == "Pau")
    (citation,) = linked(child, "citationref")
    assert len(people) == 8 and events(child) == [("Baptism", "1701-05-04")]
    assert citation.findtext("{*}page") == "Page p, entry 2"
    assert linked(citation, "sourceref")[0].findtext("{*}stitle") == "Llibre 2"


def test_twins_are_both_their_parents_children(tmp_path):
    words = "Pau/child.name y Pere/child.name de Joan/father.name y Eva/mother.name"
    transcript = page("p", (1, {"": words}), folder=str(tmp_path))
    for person, word in zip((1, 0, 2, 0, 3, 0, 4), transcript.lines[0].words, strict=True):
        word.spans = [Span(0, len(word.text), word.label, True, person)] if person else []
    out = fill(tmp_path / "out", [transcript], TableForm(), ["child.name", "father.name"])
    regesta.open_folder(out).export("gedcom", tmp_path / "people.ged")
    text = (tmp_path / "people.ged").read_text("utf-8")
    assert [text.count(f"1 {tag} ") for tag in ("CHIL", "FAMC", "HUSB")] == [2, 2, 1]

"""The people of the records as a GEDCOM 5.5.1 file.

Each mention is an individual of its own: whether two entries speak of one person is for the
genealogist to say.
"""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from regesta.export.persons import Person, persons
from regesta.export.rows import Row
from regesta.people.class_names import family_role, word_groups
from regesta.people.dates import Date
from regesta.people.text import fold

UNCHECKED = "Unchecked: read by a machine, and not compared with the scan by a person."
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()
_LONGEST_VALUE = 60  # letters; a line may have 255 bytes
# The roles of a family's husband, of its wife and of its child.
_FAMILIES = (
    ("husband", "wife", ""),
    ("husbands_father", "husbands_mother", "husband"),
    ("wifes_father", "wifes_mother", "wife"),
    ("father", "mother", "child"),
    ("father", "mother", "deceased"),
    ("former_husband", "wife", ""),
    ("husband", "former_wife", ""),
    ("deceased", "spouse", ""),
)
# A role's events, of which the entry's words choose one; and what it is called if they do not.
_EVENTS = {
    "child": (("BAPM", "BIRT"), "Birth or baptism"),
    "deceased": (("BURI", "DEAT"), "Death or burial"),
}


def _lines(level: int, tag: str, value: str = "") -> Iterator[str]:
    """A long value goes on in CONC lines, and is never cut beside a blank."""
    rest = " ".join(re.sub(r"[\x00-\x1f]", " ", value).split())
    while True:
        cut = min(len(rest), _LONGEST_VALUE)
        while 1 < cut < len(rest) and " " in rest[cut - 1 : cut + 1]:
            cut -= 1
        yield f"{level} {tag} {rest[:cut].replace('@', '@@')}".rstrip()
        if not (rest := rest[cut:]):
            return
        level, tag = level + (tag != "CONC"), "CONC"


def _date(date: Date) -> str:
    """GEDCOM has no date without a year."""
    date = date.gregorian
    parts = (date.month and date.day, date.month and _MONTHS[date.month - 1], date.year)
    return " ".join(str(part) for part in parts if part) if date.year else ""


@dataclass
class _Individual:
    pointer: str
    person: Person
    role: str
    links: list[str] = field(default_factory=list)

    @property
    def sex(self) -> str:
        if self.role.endswith(("wife", "mother")):
            return "F"
        return "M" if self.role.endswith(("husband", "father")) else "U"


@dataclass
class _Entry:
    row: Row
    date: Date
    doubtful: bool
    source: str  # the pointer to its volume

    def citation(self, level: int, checked: bool, with_text: bool = False) -> Iterator[str]:
        yield f"{level} SOUR {self.source}"
        yield from _lines(level + 1, "PAGE", f"Page {self.row.page}, entry {self.row.number}")
        if with_text:
            yield f"{level + 1} DATA"
            yield from _lines(level + 2, "TEXT", self.row.text)
        yield f"{level + 1} QUAY {3 if checked else 0}"

    def event(self, tag: str, kind: str, checked: bool) -> Iterator[str]:
        date = _date(self.date)
        yield f"1 {tag}" if date or tag == "EVEN" else f"1 {tag} Y"
        if tag == "EVEN":
            yield from _lines(2, "TYPE", kind)
        if date:
            yield f"2 DATE {date}"
        if date and self.doubtful:
            yield "2 NOTE The date breaks the order of the book."
        yield from self.citation(2, checked)

    def event_of(self, role: str) -> tuple[str, str]:
        tags, kind = _EVENTS.get(role, ((), "Mention in a register"))
        words = list(map(fold, self.row.text.split())) if tags else []
        told = {
            tag
            for stem, tag in word_groups("events").items()
            if any(w.startswith(stem) for w in words)
        }
        return next((tag for tag in tags if tag in told), "EVEN"), kind

    def individual(self, who: _Individual) -> Iterator[str]:
        person, checked = who.person, who.person.checked
        given, surname = (
            " ".join(text for kind in kinds for text in person.of_kind(kind)).replace("/", " ")
            for kinds in (("given", "name"), ("surname",))
        )
        yield f"0 {who.pointer} INDI"
        yield from _lines(1, "NAME", f"{given} /{surname}/")
        yield f"1 SEX {who.sex}"
        yield from self.event(*self.event_of(who.role), checked)
        for trade in person.of_kind("occupation"):
            yield from _lines(1, "OCCU", trade)
        if place := ", ".join([*person.of_kind("address"), *person.of_kind("place")]):
            yield "1 RESI"
            yield from _lines(2, "PLAC", place)
        yield from who.links
        yield from self.citation(1, checked, with_text=True)
        if person.role:
            yield from _lines(1, "NOTE", f"Role in the entry: {person.role}")
        if not checked:
            yield f"1 NOTE {UNCHECKED}"


def _families(people: Sequence[_Individual]) -> Iterator[list[tuple[str, _Individual]]]:
    """Each as its members with their tags. It takes two of them to make one."""
    first = {who.role: who for who in reversed(people)}
    for husband, wife, child in _FAMILIES:
        if (child in first or not child) and not (child == "deceased" and "child" in first):
            tags = zip(("HUSB", "WIFE", "CHIL"), (husband, wife, child), strict=True)
            members = [(tag, first[role]) for tag, role in tags if role and role in first]
            if child == "child":  # twins
                members += [("CHIL", who) for who in people if who.role == child][1:]
            if len(members) > 1:
                yield members
    if "father" in first and "mother" in first and not {"child", "deceased"} & first.keys():
        yield [("HUSB", first["father"]), ("WIFE", first["mother"])]


class _Writer:
    def __init__(self) -> None:
        self.individuals = self.families = 0
        self.volumes: dict[str, str] = {}

    def record(self, row: Row, date: Date, doubtful: bool) -> Iterator[str]:
        found = persons(row.fields)
        if not found:
            return
        source = self.volumes.setdefault(row.volume, f"@S{len(self.volumes) + 1}@")
        entry, families = _Entry(row, date, doubtful, source), []
        people = [
            _Individual(f"@I{number}@", person, family_role(person.role))
            for number, person in enumerate(found, self.individuals + 1)
        ]
        self.individuals += len(people)
        for members in _families(people):
            self.families += 1
            pointer, checked = f"@F{self.families}@", all(who.person.checked for _, who in members)
            families.append(f"0 {pointer} FAM")
            for tag, who in members:
                who.links.append(f"1 {'FAMC' if tag == 'CHIL' else 'FAMS'} {pointer}")
                families.append(f"1 {tag} {who.pointer}")
            if [who.role for _, who in members] == ["husband", "wife"]:
                families += entry.event("MARR", "", checked)
            families += entry.citation(1, checked)
        for who in people:
            yield from entry.individual(who)
        yield from families

    def file(self, records: Iterable[tuple[Row, Date, bool]]) -> Iterator[str]:
        yield from ("0 HEAD", "1 SOUR Regesta", f"2 VERS {version('regesta')}", "1 SUBM @U1@")
        yield from ("1 GEDC", "2 VERS 5.5.1", "2 FORM LINEAGE-LINKED", "1 CHAR UTF-8")
        yield from ("0 @U1@ SUBM", "1 NAME Unknown")
        for record in records:
            yield from self.record(*record)
        for volume, pointer in self.volumes.items():
            yield f"0 {pointer} SOUR"
            yield from _lines(1, "TITL", os.path.basename(volume) or "Register")
        yield "0 TRLR"


def write_gedcom(path: Path, records: Iterable[tuple[Row, Date, bool]]) -> int:
    """Of each record with its date, and whether that is doubtful. Returns the number of people."""
    writer = _Writer()
    with path.open("w", encoding="utf-8", errors="replace", newline="\r\n") as stream:
        stream.writelines(f"{line}\n" for line in writer.file(records))
    return writer.individuals

"""Field F1 and person F1 of an output folder, against a table of its pages' true fields."""

import argparse
import csv
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from regesta.people.text import fold
from regesta.score.people import Matches

Table = list[dict[str, str]]


def _read(path: Path) -> Table:
    with path.open(encoding="utf-8-sig", newline="") as file:
        if path.suffix == ".tsv":
            return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
        return list(csv.DictReader(file))


def true_fields(path: Path) -> Table:
    """The table has a row for each line's part of a field."""
    fields: Table = []
    for row in _read(path):
        if row["continues"] == "1":
            fields[-1]["text"] += f" {row['text']}"
        else:
            fields.append(row)
    return fields


def _values(fields: Iterable[dict[str, str]], name: str) -> str:
    return "; ".join({fold(f["text"]): f["text"] for f in fields if f["class"] == name}.values())


def _grouped(fields: Table, *keys: str) -> list[Table]:
    groups = defaultdict(list)
    for field in fields:
        groups[tuple(field[key] for key in keys)].append(field)
    return list(groups.values())


def score(truth: Table, out: Path) -> list[str]:
    """Only the classes of the truth count. The pages count as one, since an entry may span two."""
    pages = {row["page"] for row in _read(out / "pages.csv")}
    truth, classes = [row for row in truth if row["page"] in pages], {row["class"] for row in truth}
    fields, persons = Matches(), Matches()
    found = (row for row in _read(out / "entities.csv") if row["label"] in classes)
    fields.add_fields(
        ((f["class"], f["text"]) for f in truth), ((f["label"], f["text"]) for f in found)
    )
    names = (
        (_values(own, "surname"), _values(own, "given"))
        for own in _grouped(truth, "entry", "person")
    )
    persons.add_persons(
        filter(any, names), ((p["surname"], p["given"]) for p in _read(out / "people.csv"))
    )
    return [
        f"{len(pages)} pages, {fields.wanted.total()} fields, {persons.wanted.total()} persons",
        f"field F1 {fields.f1():.1f}, person F1 {persons.f1():.1f}",
        ", ".join(f"{name} {fields.f1(name):.0f}" for name in sorted(fields.wanted)),
    ]


def write_index(truth: Table, scans: Path, path: Path) -> None:
    """A row for each entry of the scans, and nothing of where its words stand."""
    pages, classes = (
        {scan.stem for scan in scans.iterdir()},
        list(dict.fromkeys(f["class"] for f in truth)),
    )
    with path.open("w", encoding="utf-8", newline="") as file:
        entries = _grouped([field for field in truth if field["page"] in pages], "entry")
        csv.writer(file).writerows(
            [classes, *([_values(own, name) for name in classes] for own in entries)]
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("truth", type=Path, help="riant-people.tsv")
    parser.add_argument("folder", type=Path, help="the output folder; with --index, one of scans")
    parser.add_argument(
        "--index", type=Path, help="write an index of the scans' entries here instead"
    )
    options = parser.parse_args()
    if options.index:
        write_index(true_fields(options.truth), options.folder, options.index)
    else:
        print("\n".join(score(true_fields(options.truth), options.folder)))


if __name__ == "__main__":
    main()

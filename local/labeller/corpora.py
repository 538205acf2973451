"""Real text and names for the starting labeller."""

import csv
import json
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path

from regesta.base.settings import Settings
from regesta.config.corpus import ImportConfig
from regesta.corpus.model import Page
from regesta.importing import read_transcripts
from regesta.people.records import tagged_passage
from regesta.people.text import Mention, Passage, fold

_COUNTRIES = {
    "FR": "fr", "BE": "fr", "ES": "es", "MX": "es", "AR": "es", "PT": "pt", "BR": "pt", "IT": "it",
    "NL": "nl", "DE": "de", "AT": "de", "CH": "de", "GB": "en", "IE": "en", "US": "en", "PL": "pl",
    "SE": "sv", "FI": "sv", "DK": "sv", "NO": "sv",
}  # fmt: skip
Lists = dict[str, dict[str, list[str]]]  # by language, then by the kinds of the generator


def _pages(folder: Path, held_out: Collection[str]) -> list[Page]:
    pages = read_transcripts(folder, Settings().get(ImportConfig)).pages
    return [page for page in pages if page.name not in held_out]


def wills(folder: Path, held_out: Collection[str]) -> list[Passage]:
    """Poilus, with its classes person, place and date."""
    return [tagged_passage(page.lines) for page in _pages(folder, held_out)]


def entries(folder: Path, labels: Path) -> list[Passage]:
    """The model-labelled entries of the mixed registers. A field is START-END:CLASS:PERSON, and
    counts characters in the entry's lines, with a blank between them."""
    lines = {(p.name, n.id): " ".join(n.words) for p in _pages(folder, ()) for n in p.lines}
    with labels.open(encoding="utf-8") as file:
        return [
            Passage(
                " ".join(lines[row["page"], line] for line in row["lines"].split()),
                tuple(
                    Mention(int(start), int(end), label, int(person))
                    for start, end, label, person in re.findall(
                        r"(\d+)-(\d+):(\w+):(\d+)", row["fields"]
                    )
                ),
            )
            for row in csv.DictReader(file, delimiter="\t")
        ]


def plain_phrases(folder: Path, held_out: Collection[str]) -> list[str]:
    """Runs of words with no capital and no digit, which hardly ever hold a field."""
    lines = (" ".join(line.words) for page in _pages(folder, held_out) for line in page.lines)
    runs = (re.search(r"(?<!\S)(?:[a-zà-ÿ'’^,]+(?: |$)){4,}", line) for line in lines)
    return [run[0].strip() for run in runs if run and not re.search(r"\brue\b", run[0])]


def _census_names(folder: Path) -> Iterator[tuple[str, str]]:
    """POPP's rows have the surname in their first cell, the given names in the second, and the
    trade in the ninth."""
    for path in sorted(folder.glob("*/lines/labels.json")):
        for part in json.loads(path.read_bytes())["ground_truth"].values():
            for row in part.values():
                cells = [cell.strip(" ?!") for cell in row["text"].split("/")]
                if len(cells) == 10:
                    yield "surname", cells[0].title()
                    yield from _given_names(cells[1])
                    yield "trade", cells[8]


def _given_names(text: str) -> list[tuple[str, str]]:
    return [("female" if n.endswith(("e", "a")) else "male", n.title()) for n in text.split()]


def _index_names(folder: Path) -> Iterator[tuple[str, str]]:
    """Genauto's indexes have a surname, given names and a date in each row. What follows a date
    is taken for a surname if it is one word, and for given names if it is several."""
    for path in sorted(folder.glob("*/*.xml")):
        texts = re.findall(r'CONTENT="([^"]+)"', path.read_text(encoding="utf-8"))
        for before, text in zip(texts, texts[1:], strict=False):
            if before[0].isdigit() and text.istitle():
                yield from _given_names(text) if " " in text else [("surname", text)]


def name_lists(popular: Path, census: Path, indexes: Path) -> Lists:
    lists: Lists = defaultdict(lambda: defaultdict(list))
    for kind, name in (*_census_names(census), *_index_names(indexes)):
        if re.fullmatch(r"[^\W\d]{2}[^\W\d]*(?:[ '-][^\W\d]+)*", name) and len(name) > 3:
            lists["fr"][kind].append(name)
    french = lists["fr"]
    given = Counter(fold(name) for name in french["male"] + french["female"])
    french["surname"] = sorted({name for name in french["surname"] if given[fold(name)] < 3})
    for name in ("forenames", "surnames"):
        with (popular / f"common-{name}-by-country.csv").open(encoding="utf-8-sig") as file:
            for row in csv.DictReader(file):
                kind = {"F": "female", "M": "male"}.get(row.get("Gender", ""), "surname")
                if row["Country"] in _COUNTRIES and (text := row["Localized Name"]):
                    lists[_COUNTRIES[row["Country"]]][kind].append(text)
    for kinds in lists.values():  # a short list would be drawn from too often
        for kind in [kind for kind, names in kinds.items() if len(names) < 60]:
            del kinds[kind]
    return lists

"""Keys and clicks to correct and label a page, today and in release 2, on the same reading.

The true pages stand in for the person; gestures.py has the rules. A missed line is drawn and typed,
and a surplus one deleted. Columns and records are mended alike in both, and are not counted.
"""

import argparse
import shutil
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from bench.browser import review_app
from bench.gestures import Ask, Gesture, InRelease2, Person, Today, cost
from bench.replay import replay
from regesta.corpus.folder import list_files, read_files
from regesta.corpus.model import Line, Page
from regesta.page.geometry import LineMap
from regesta.page.transcript import ASIDE, Transcript
from regesta.people.labeller import LABELLER
from regesta.store.location import STORE_FILE
from regesta.store.opening import open_store
from regesta.store.pairing import as_read

_NOT_PROOFREAD = ("header", "marginal")  # Riant's names for the form's own text
_PEOPLE = {"release 2": InRelease2, "today": Today}


def paired(read: Transcript, true: Page) -> tuple[dict[int, Line], list[Line], int]:
    """The true lines by the index of their reading, the missed ones, and how many are surplus."""
    places = LineMap([as_read(line, read.scans[0].page) for line in true.lines])
    waiting = [n for n, line in enumerate(read.lines) if line.role != ASIDE]
    overlaps = sorted((o, n) for n in waiting for o in places.under(read.lines[n])[:1])
    readers = {overlap.place: n for overlap, n in overlaps}  # the closest stays
    missed = [
        line
        for place, line in enumerate(true.lines)
        if line.words and place not in readers and line.region_type not in _NOT_PROOFREAD
    ]
    pairs = {n: true.lines[place] for place, n in readers.items() if true.lines[place].words}
    return pairs, missed, len(waiting) - len(readers)


def asking(out: Path) -> Ask:
    client = review_app(out).test_client()
    get = cache(lambda address: client.get(address).get_json()["words"])

    def ask(route: str, **about: Any) -> list[str]:
        return list(get(f"/api/{route}?{urlencode(about | {'token': 'bench'}, doseq=True)}"))

    return ask


def count(person: Person, missed: list[Line], surplus: int) -> Counter[str]:
    for line in missed:
        drawing = Gesture("key", "Alt+n"), Gesture("draw"), Gesture("type", " ".join(line.words))
        person.done["text"] += drawing
    if isinstance(person, Today):  # in release 2, Alt+X takes the place of the line's Enter
        person.done["moving"] += [Gesture("click"), Gesture("key", "Alt+x")] * surplus
    every = [gesture for way in person.done.values() for gesture in way]
    sums = {"keys": sum(g.keys for g in every), "clicks": sum(g.clicks for g in every)}
    return Counter({name: cost(way) for name, way in person.done.items()} | sums)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the true pages' bare scans, transcribed")
    parser.add_argument("truth", type=Path, help="the folder of the true pages, with tags")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--unlabelled", action="store_true", help="as if no model gave labels")
    either.add_argument("--replay", type=int, metavar="N", help="play N lines in Chromium instead")
    parser.add_argument("--release2", type=Path, help="its checkout, to play its front end too")
    options = parser.parse_args()
    with open_store(options.out, to_read=True) as store:
        read = {page.name: (page.id, store.transcript(page.id)) for page in store.pages()}
    files = [file for file in list_files(options.truth) if file.stem in read]
    if not (pages := read_files(files).pages):
        raise SystemExit(f"{options.truth}: has none of the pages of {options.out}")
    classes = {label for page in pages for line in page.lines for label in line.labels or ()}
    ask, totals = asking(options.out), {name: Counter[str]() for name in _PEOPLE}
    for true in pages[:1] if options.replay else pages:
        number, transcript = read[true.name]
        pairs, missed, surplus = paired(transcript, true)
        for name, kind in _PEOPLE.items():
            person = kind(transcript.copy(), dict(sorted(pairs.items())[: options.replay]), ask)
            with tempfile.TemporaryDirectory() as scratch:
                copy = Path(scratch)
                if options.unlabelled:
                    for word in (word for line in person.page.lines for word in line.words):
                        word.label, word.spans = "-", []
                elif kind is Today and (options.out / LABELLER).is_file():
                    shutil.copy(options.out / LABELLER, copy)
                if options.replay:
                    person.waiting = [n for n in person.waiting if n <= max(person.truth)]
                person.work(classes, copy)
                if options.replay and (kind is Today or options.release2):
                    shutil.copy(options.out / STORE_FILE, copy)
                    front_end = None if kind is Today else options.release2
                    print(f"{name}: {replay(copy, number, person, classes, front_end)}")
            totals[name] += count(person, missed, surplus)
    if options.replay:
        return
    names = ("text", "labels", "moving", "keys", "clicks")
    print("| a page |", *(f"{name} |" for name in names), "in all |")
    sums = {name: total["keys"] + total["clicks"] for name, total in totals.items()}
    for name, total in totals.items():
        means = (value / len(pages) for value in (*map(total.__getitem__, names), sums[name]))
        print(f"| {name} |", *(f"{mean:.0f} |" for mean in means))
    print(f"{len(pages)} pages; today takes {sums['today'] / sums['release 2']:.0%} of release 2's")


if __name__ == "__main__":
    main()

"""A collection of 10,000 pages: reruns, search, the report and review.

The pages are copies of a few that the model really reads. In each copy some words are misspelt,
so that the index grows as a real collection's would.
"""

import argparse
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from unittest.mock import patch

from playwright.sync_api import Page, sync_playwright

import regesta
from regesta.app.planning import Planner
from regesta.app.sources import find_sources
from regesta.app.transcribe import read_transcripts
from regesta.base.digests import file_digest
from regesta.base.progress import counted
from regesta.export.transcript import Transcript
from regesta.store import views
from regesta.store.input_files import InputFiles
from regesta.store.opening import open_store

_MISSPELT_SHARE = 0.03
_FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-sync".split()


def command(name: str, *words: object) -> float:
    """Prints a command's times and peak memory, and returns its processor time."""
    started = time.perf_counter()
    line = [sys.executable, "-m", "regesta", *map(str, words)]
    process = subprocess.Popen(line, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{name} failed")
    used, waited = usage.ru_utime + usage.ru_stime, time.perf_counter() - started
    print(f"{name}: {waited:.2f} s ({used:.2f} s of processor), {usage.ru_maxrss / 1024:.0f} MB")
    return used


def timed(name: str, calls: Sequence[Callable[[], object]]) -> None:
    times = []
    for call in calls:
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    print(f"{name}: median {statistics.median(times):.3f} s, longest {max(times):.3f} s")


def link_copies(originals: Sequence[Path], folder: Path, count: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        original = originals[number % len(originals)]
        if not (link := folder / f"{number:05d}{original.suffix}").exists():
            link.symlink_to(original.resolve())
    return folder


def misspelt_copy(transcript: Transcript, name: str, image: str) -> Transcript:
    copy, chance = transcript.copy(), random.Random(name)
    copy.scans[0].page, copy.scans[0].image = name, image
    for line in copy.lines:
        line.page = name
        for word in line.words:
            if len(word.text) > 4 and chance.random() < _MISSPELT_SHARE:
                place, letters = chance.randrange(3), "".join(chance.choices("aeioulmnrst", k=2))
                word.text = word.text[:place] + letters + word.text[place + 2 :]
                word.alternatives = [
                    (text[:place] + letters + text[place + 2 :], label, share)
                    for text, label, share in word.alternatives
                ]
    return copy


def empty_files(folder: Path, name: str, transcript: Transcript) -> dict[str, bytes]:
    """Nothing that is timed opens a page's own files, and writing them would double the wait."""
    return dict.fromkeys((f"words/{name}.json", f"page/{name}.xml", f"alto/{name}.xml"), b"")


def fill(out: Path, scans: Path, seed: Path) -> None:
    """Store a copy for each scan, as if the model that read `seed` had read it."""
    read = {os.path.realpath(t.scans[0].image): t for t in read_transcripts(seed)}
    digests = {image: file_digest(Path(image)) for image in read}
    with open_store(seed) as first, open_store(out, create=True) as store:
        files = InputFiles(store)
        for link in scans.iterdir():
            files.remembered("digest", link, partial(digests.get, os.path.realpath(link)))
        sources = find_sources([scans], out, files.remembered)[0]
        waiting = counted(Planner(store, files, first.fact("model")[1]).plan(sources)[0], "stored")
        while part := list(islice(waiting, 100)):
            with store.writing():
                for work in part:
                    name, image = work.source.pages[0], work.images[0]
                    copy = misspelt_copy(read[os.path.realpath(image)], name, image)
                    store.add_page(name, work.origin, copy)
        with patch.object(views, "page_files", empty_files):
            views.write_page_views(store)


def queries(seed: Path) -> list[str]:
    """The commonest words, some rare ones, and pairs of neighbours."""
    lines = [n.text.split() for t in read_transcripts(seed) for n in t.lines if len(n.words) > 3]
    words = [word for line in lines for word in line if word.isalpha()]
    chance = random.Random(0)
    common = sorted(set(words), key=lambda word: (-words.count(word), word))[:4]
    rare = chance.sample(sorted({word for word in words if len(word) > 4}), 10)
    return [*common, *rare, *(" ".join(line[1:3]) for line in chance.sample(lines, 6))]


def review(out: Path, tab: Page) -> None:
    words = [sys.executable, "-m", "regesta", "review", str(out), "--port", "0"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            address = server.stdout.readline().strip()

            def call(path: str, body: object = None) -> Any:
                content = json.dumps(body).encode() if body else None
                url, kind = address.replace("?", f"api/{path}?"), "application/json"
                request = urllib.request.Request(url, content, {"Content-Type": kind})
                with urllib.request.urlopen(request) as response:
                    return json.load(response)

            def show(place: str) -> None:
                tab.goto("about:blank")
                tab.goto(f"{address}#{place}")
                tab.wait_for_selector("body[aria-busy=false]")

            progress = call("state")["progress"]
            last, chance = int(progress["records"]) // 100 * 100, random.Random(0)
            pages = chance.sample(range(1, progress["pages"] + 1), 20)
            for name, places in (
                ("by page", ["order=page", f"offset={last // 200 * 100}", f"offset={last}"]),
                ("by doubt", ["order=doubt"] * 3),
                ("of a search", ["query=de", "query=rue", "query=Paris"]),
                ("of a page", [f"view=page&page={page}&line=0" for page in pages[:3]]),
            ):
                timed(f"review, a view {name}", [partial(show, place) for place in places])
            edits = []
            for page in (call(f"pages/{number}") for number in pages):
                line = next(n for n, read in enumerate(page["lines"]) if read["record"] > 1)
                change = {"do": "retype", "line": line, "start": 0, "end": 1, "text": "corrigé"}
                change |= {"page": page["id"], "revision": page["revision"]}
                edits.append(partial(call, "edit", {"changes": [change]}))
            timed("review, an edit", edits)
        finally:
            server.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("scans", type=Path, help="a folder with a few bare scans")
    parser.add_argument("work", type=Path, help="needs about 2 GB; a second run reuses it")
    parser.add_argument("--pages", type=int, default=10_000)
    parser.add_argument("--reading", action="store_true", help="time 10 and 100 pages instead")
    options = parser.parse_args()
    work, originals = options.work.absolute(), sorted(options.scans.iterdir())

    def transcribe(name: str, scans: Path, out: Path) -> float:
        return command(name, "transcribe", options.model, scans, "--out", out, "--nj", 1)

    transcribe("the first reading", options.scans, work / "seed")
    if options.reading:
        times = []
        for count in (10, 100):
            shutil.rmtree(work / f"read{count}", ignore_errors=True)
            scans = link_copies(originals, work / f"scans{count}", count)
            times.append(transcribe(f"reading {count} pages", scans, work / f"read{count}"))
        print(f"ten times the pages: {times[1] / times[0]:.1f} times the processor time")
        return
    for count in (options.pages // 10, options.pages):
        scans, out = link_copies(originals, work / f"scans{count}", count), work / f"out{count}"
        fill(out, scans, work / "seed")
        transcribe(f"{count} pages, writing the tables", scans, out)
        transcribe(f"{count} pages, a rerun with nothing new", scans, out)
        command(f"{count} pages, regesta search", "search", out, queries(work / "seed")[4])
    timed("a search", [partial(regesta.search, out, query) for query in queries(work / "seed")])
    print(f"the store: {(out / 'store.sqlite').stat().st_size / 1e6:.0f} MB")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        tab = browser.new_page(viewport={"width": 1366, "height": 700})
        timed("opening the report", [partial(tab.goto, (out / "report.html").as_uri())] * 3)
        print(f"  it shows {tab.inner_text('#count')}")
        review(out, tab)


if __name__ == "__main__":
    main()

"""A collection of 10,000 pages: reruns, search, the report and review.

The pages are copies of a few that the model really reads; see copies.py.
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
from itertools import count
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

import regesta
from bench.copies import fill, link_copies
from regesta.app.folder import stored_pages

# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""
_UNTIL_SHOWN = """async () => {
  while (document.body.ariaBusy !== "false") await new Promise((next) => setTimeout(next, 5));
}"""
_FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-sync".split()


def command(name: str, *words: object) -> float:
    """Prints a command's times and peak memory, and returns its processor time."""
    line = [sys.executable, "-S", "-c", _MEASURE, sys.executable, "-m", "regesta", *map(str, words)]
    waited, used, peak = map(float, subprocess.check_output(line).split())
    print(f"{name}: {waited:.2f} s ({used:.2f} s of processor), {peak / 1024:.0f} MB")
    return used


def processor_time(process: int) -> float:
    """Of all its threads. Unlike the time on the clock, it says something on a busy machine."""
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def timed(name: str, calls: Sequence[Callable[[], object]], worker: int | None = None) -> None:
    times, used = [], []
    for call in calls:
        started, before = time.perf_counter(), processor_time(worker or os.getpid())
        call()
        used.append(processor_time(worker or os.getpid()) - before)
        times.append(time.perf_counter() - started)
    said = f"{name}: median {statistics.median(times):.3f} s, longest {max(times):.3f} s"
    if worker:
        said += f" ({statistics.median(used):.2f} and {max(used):.2f} s of processor)"
    print(said)


def queries(seed: Path) -> list[str]:
    """The commonest words, some rare ones, and pairs of neighbours."""
    lines = [n.text.split() for t in stored_pages(seed) for n in t.lines if len(n.words) > 3]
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

            visits = count()

            def show(place: str) -> None:
                tab.goto(f"{address}&visit={next(visits)}#{place}")  # a whole new load each time
                tab.evaluate(_UNTIL_SHOWN)

            progress = call("state")["progress"]
            last, chance = int(progress["records"]) // 100 * 100, random.Random(0)
            pages = chance.sample(range(1, progress["pages"] + 1), 20)
            for name, places in (
                ("by page", ["order=page", f"offset={last // 200 * 100}", f"offset={last}"]),
                ("by doubt", ["order=doubt"] * 3),
                ("of a search", ["query=de", "query=rue", "query=Paris"]),
                ("of a page", [f"view=page&page={page}&line=0" for page in pages[:3]]),
            ):
                timed(
                    f"review, a view {name}", [partial(show, place) for place in places], server.pid
                )
            edits = []
            for page in (call(f"pages/{number}") for number in pages):
                line = next(n for n, read in enumerate(page["lines"]) if read["record"] > 1)
                change = {"do": "retype", "line": line, "start": 0, "end": 1, "text": "corrigé"}
                change |= {"page": page["id"], "revision": page["revision"]}
                edits.append(partial(call, "edit", {"changes": [change]}))
            timed("review, an edit", edits, server.pid)
        finally:
            server.terminate()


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
        for size in (10, 100):
            shutil.rmtree(work / f"read{size}", ignore_errors=True)
            scans = link_copies(originals, work / f"scans{size}", size)
            times.append(transcribe(f"reading {size} pages", scans, work / f"read{size}"))
        print(f"ten times the pages: {times[1] / times[0]:.1f} times the processor time")
        return
    for size in (options.pages // 10, options.pages):
        scans, out = link_copies(originals, work / f"scans{size}", size), work / f"out{size}"
        fill(out, scans, work / "seed")
        transcribe(f"{size} pages, writing the tables", scans, out)
        transcribe(f"{size} pages, a rerun with nothing new", scans, out)
        command(f"{size} pages, regesta search", "search", out, queries(work / "seed")[4])
    timed(
        "a search",
        [partial(regesta.search, out, query) for query in queries(work / "seed")],
        os.getpid(),
    )
    weight = (out / "store.sqlite").stat().st_size
    print(f"the store: {weight / 1e6:.0f} MB; load average: {os.getloadavg()[0]:.1f}")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        tab = browser.new_page(viewport={"width": 1366, "height": 700})
        tab.set_default_timeout(300_000)
        timed("opening the report", [partial(tab.goto, (out / "report.html").as_uri())] * 3)
        print(f"  it shows {tab.inner_text('#count')}")
        review(out, tab)


if __name__ == "__main__":
    main()

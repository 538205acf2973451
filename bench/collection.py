"""A collection of 10,000 pages: reruns, search and the report.

The pages are copies of a few that the model really reads; see copies.py.
"""

import argparse
import os
import random
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import regesta
from bench.browser import new_tab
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


def command(name: str, *words: object) -> float:
    """Prints a command's times and peak memory, and returns its processor time."""
    line = [sys.executable, "-S", "-c", _MEASURE, sys.executable, "-m", "regesta", *map(str, words)]
    waited, used, peak = map(float, subprocess.check_output(line).split())
    print(f"{name}: {waited:.2f} s ({used:.2f} s of processor), {peak / 1024:.0f} MB")
    return used


def timed(
    name: str, calls: Sequence[Callable[[], object]], clock: Callable[[], float] = time.process_time
) -> None:
    """`clock` gives the time on the processor, which says something on a busy machine too."""
    times, used = [], []
    for call in calls:
        started, before = time.perf_counter(), clock()
        call()
        used.append(clock() - before)
        times.append(time.perf_counter() - started)
    said = f"{name}: median {statistics.median(times):.3f} s, longest {max(times):.3f} s"
    print(f"{said} ({statistics.median(used):.2f} and {max(used):.2f} s of processor)", flush=True)


def queries(seed: Path) -> list[str]:
    """The commonest words, some rare ones, and pairs of neighbours."""
    lines = [n.text.split() for t in stored_pages(seed) for n in t.lines if len(n.words) > 3]
    words = [word for line in lines for word in line if word.isalpha()]
    chance = random.Random(0)
    common = sorted(set(words), key=lambda word: (-words.count(word), word))[:4]
    rare = chance.sample(sorted({word for word in words if len(word) > 4}), 10)
    return [*common, *rare, *(" ".join(line[1:3]) for line in chance.sample(lines, 6))]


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
    )
    weight = (out / "store.sqlite").stat().st_size
    print(f"the store: {weight / 1e6:.0f} MB; load average: {os.getloadavg()[0]:.1f}")
    with new_tab() as tab:
        timed("opening the report", [partial(tab.goto, (out / "report.html").as_uri())] * 3)
        print(f"  it shows {tab.inner_text('#count')}")


if __name__ == "__main__":
    main()

"""How time and peak memory grow with jobs, training lines, pages and word lists."""

import argparse
import itertools
import os
import shlex
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from regesta.config.gmm import GmmConfig
from regesta.corpus.datadir import DataDir, combine
from regesta.corpus.folds import spread

ROOT = Path(__file__).resolve().parents[1]


def measure(name: str, script: str, *words: object) -> float:
    started = time.perf_counter()
    command = [str(word) for word in (ROOT / script, *words)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{shlex.join(command)} failed")
    seconds = time.perf_counter() - started
    print(f"{name}: {seconds:.1f} s, {usage.ru_maxrss / 1024:.0f} MB", flush=True)
    return seconds


def medians(*runs: Callable[[], float]) -> list[float]:
    """Three rounds of all runs in turn, so that a machine's slow spell favours none."""
    rounds = [[run() for run in runs] for _ in range(3)]
    middle = [statistics.median(times) for times in zip(*rounds, strict=True)]
    print("  medians: " + ", ".join(f"{seconds:.1f} s" for seconds in middle))
    return middle


def training(work: Path, scratch: Path) -> None:
    """WORK is a run with PRHLT features and no degraded copies, such as the default."""
    data = DataDir.read(work / "data/prhlt_none/fold0/train")
    once = data.subset(spread(data.keys, 400))
    once.write(scratch / "once")
    combine([once.renamed(f"_{copy}") for copy in range(10)]).write(scratch / "tenfold")

    def run(name: str, jobs: int, mmi: int, note: str = "") -> float:
        flags = ("--nj", jobs, "--mmi-iterations", mmi, "--frames-per-gaussian", 1)  # one size
        out = tempfile.mkdtemp(dir=scratch)
        label = f"  {name}, {jobs} jobs{note}"
        return measure(label, "steps/train_gmm.sh", *flags, scratch / name, out)

    run("once", 1, 1, ", to compile")
    for mmi in (GmmConfig().mmi_iterations, 0):
        print(f"training with {mmi} passes of MMI")
        cases = ("once", 1), ("tenfold", 1), ("tenfold", 2)
        small, large, shared = medians(*(partial(run, *case, mmi) for case in cases))
        print(f"  ten times the data: {large / small:.1f} times the time")
        print(f"  2 jobs: {large / shared:.2f} times as fast")


def recipe(_: Path, scratch: Path) -> None:
    """The embedded default."""

    def run(jobs: int) -> float:
        flags = ("--nj", jobs, "--work", tempfile.mkdtemp(dir=scratch))
        return measure(f"{jobs} jobs", "egs/esposalles/s5/run.sh", *flags)

    one, two = medians(partial(run, 1), partial(run, 2))
    print(f"2 jobs: {one / two:.2f} times as fast")


def pages(corpus: Path, scratch: Path) -> None:
    """Stages 0 and 1 on six pages of Bronod, and on sixty."""
    for count in (6, 60):
        folder = scratch / f"pages{count}"
        folder.mkdir()
        for page in sorted(corpus.glob("page/*.xml"))[:count]:
            for path in (page, corpus / f"{page.stem}.jpg"):
                (folder / path.name).symlink_to(path)
        flags = ("--corpus", folder, "--work", scratch / str(count), "--nj", 1, "--stop-stage", 1)
        measure(f"{count} pages", "egs/bronod/s5/run.sh", *flags)


def word_list(work: Path, scratch: Path) -> None:
    syllables = [c + v + e for c in "bcdfglmnprstv" for v in "aeiou" for e in ("", "r", "l", "s")]
    names = itertools.islice(itertools.product(syllables, repeat=3), 0, None, 173)
    (scratch / "surnames.txt").write_text(
        "\n".join("".join(n).title() for n in itertools.islice(names, 100_000))
    )
    fold = work / "data/folds/fold0"
    flags = (
        "--lm",
        "auto",
        "--vocab",
        "spell",
        "--word-lists",
        f"surname='{scratch}/surnames.txt'",
    )
    measure(
        "lang with 100,000 surnames",
        "utils/prepare_lang.sh",
        *flags,
        fold / "train",
        fold / "valid",
        "-",
        scratch / "lang",
    )
    measure(
        "its two graphs",
        "utils/mkgraph.sh",
        scratch / "lang",
        work / "exp/gmm_prhlt_none/fold0/model",
        scratch / "graph",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    modes = {"training": training, "recipe": recipe, "pages": pages, "list": word_list}
    parser.add_argument("what", choices=modes)
    parser.add_argument(
        "path", type=Path, nargs="?", default=".", help="a work directory, or Bronod"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        modes[options.what](options.path.resolve(), Path(scratch))


if __name__ == "__main__":
    main()

"""Training time and memory with 1 and 2 jobs and with ten times the data; a large word list."""

import argparse
import itertools
import os
import subprocess
import time
from pathlib import Path

from regesta.corpus.datadir import DataDir, combine
from regesta.corpus.folds import spread

ROOT = Path(__file__).resolve().parents[1]


def measure(name: str, script: str, *words: object) -> float:
    started = time.perf_counter()
    process = subprocess.Popen([ROOT / script, *map(str, words)], stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{script} {' '.join(map(str, words))} failed")
    seconds = time.perf_counter() - started
    print(f"{name}: {seconds:.1f} s, {usage.ru_maxrss / 1024:.0f} MB", flush=True)
    return seconds


def training(train: Path, scratch: Path) -> None:
    data = DataDir.read(train)
    once = data.subset(spread(data.keys, 400))
    once.write(scratch / "once")
    combine([once.renamed(f"_{copy}") for copy in range(10)]).write(scratch / "tenfold")

    def run(name: str, jobs: int) -> float:
        flags = ("--nj", jobs, "--mmi-iterations", 0, "--frames-per-gaussian", 1)  # one model size
        return measure(
            f"{name}, {jobs} jobs",
            "steps/train_gmm.sh",
            *flags,
            scratch / name,
            scratch / f"{name}{jobs}",
        )

    small, large, shared = run("once", 1), run("tenfold", 1), run("tenfold", 2)
    print(
        f"ten times the data: {large / small:.1f} times the time; 2 jobs: "
        f"{large / shared:.2f} times as fast"
    )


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
    parser.add_argument("what", choices=("training", "list"))
    parser.add_argument("work", type=Path, help="a finished run of the ESPOSALLES recipe")
    parser.add_argument("scratch", type=Path, help="a new folder")
    options = parser.parse_args()
    options.scratch.mkdir()
    if options.what == "training":
        training(options.work / "data/prhlt_none/fold0/train", options.scratch)
    else:
        word_list(options.work, options.scratch.resolve())


if __name__ == "__main__":
    main()

"""exp/results.csv, rebuilt from the scored directories that are still current."""

import csv
import io
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from regesta.base.files import read_json, write_text
from regesta.base.formats import read_versioned
from regesta.base.text import natural_key, read_text
from regesta.config.plugins import LANGUAGE_MODELS
from regesta.config.run import ExperimentConfig
from regesta.pipeline.provenance import is_current, read_record

KEYS = ("optical", "features", "augment", "lm", "vocab", "level", "fold")
RATES = ("wer", "cer", "i_precision", "i_recall", "c_precision", "c_recall")
_EXTRACTION = dict(zip(("I-prec", "I-recall", "C-prec", "C-recall"), RATES[2:], strict=True))


def images_are_generated() -> bool:
    imported = read_record(Path("data/all"))
    return imported is not None and imported["arguments"] == ["data/generated"]


def collect() -> list[dict[str, str]]:
    rows, stale = [], []
    for folder in sorted(Path("exp").glob("*/*/*/score")):
        record = read_record(folder)
        if record is None or not is_current(folder):
            stale.append(folder)
            continue
        rates = read_json(folder / "scores.json")["rates"]
        row = {key: record["settings"][key] for key in KEYS}
        rows.append(
            row
            | {name: f"{rates[name]:.2f}" if name in rates else "" for name in RATES}
            | {"dir": str(folder)}
        )
    if stale:
        print(
            f"left out of results.csv until they are run again: {stale[0]} and "
            f"{len(stale) - 1} more",
            file=sys.stderr,
        )
    kinds = LANGUAGE_MODELS.split()

    def order(row: dict[str, str]) -> object:
        system = [row[key] for key in ("optical", "features", "augment", "vocab", "level")]
        return system, kinds.index(row["lm"]), row["fold"] == "all", natural_key(row["fold"])

    return sorted(rows, key=order)  # type: ignore[arg-type]


def _table(rows: Sequence[dict[str, str]]) -> list[str]:
    titles = ("lm", "fold", "WER", "CER", *_EXTRACTION)
    cells = [
        titles,
        *([row["lm"], row["fold"], *(row[name] or "-" for name in RATES)] for row in rows),
    ]
    return [f"{line[0]:<9}" + "".join(f"{cell:>9}" for cell in line[1:]) for line in cells]


def scan_figures(search: Path) -> dict[str, float]:
    """Of the reading from bare scans, if there is a current one."""
    if not is_current(search / "scans"):
        return {}
    figures = read_versioned(search / "scans" / "scores.json", "scan_scores")
    return figures if figures["pages"] else {}


def first_search(experiment: ExperimentConfig) -> Path:
    """The first fold's folder for the last language model."""
    system = f"{experiment.optical}_{experiment.features}_{experiment.augment}"
    search = f"{experiment.lms[-1]}_{experiment.vocab}_{experiment.level}"
    return Path("exp", system, "fold0", search)


def held_out_figures(experiment: ExperimentConfig) -> dict[str, float]:
    """Of `first_search`: with the lines drawn, and after `scans_` from the bare scans."""
    search = first_search(experiment)
    if not (search / "score/scores.json").exists():
        return {}
    return {
        "lines": len(read_text(Path("data/folds/fold0/test/utt2spk")).splitlines()),
        **read_json(search / "score/scores.json")["rates"],
        **{f"scans_{name}": value for name, value in scan_figures(search).items()},
    }


def scan_summary(figures: Mapping[str, float]) -> str:
    summary = f"line F1 {figures['line_f1']:.1f}, CER {figures['cer']:.2f}"
    if "entry_f1" in figures:
        summary += f", entry F1 {figures['entry_f1']:.1f}"
    if "iehhr_basic" in figures:
        summary += f", IEHHR basic {figures['iehhr_basic']:.1f}"
        summary += f" and complete {figures['iehhr_complete']:.1f}"
    if "cell_score" in figures:
        summary += (
            f", cell score {figures['cell_score']:.1f}, exact cells {figures['exact_cells']:.1f}%, "
            f"{figures['count_found_records']} records of {figures['count_true_records']}"
        )
    return summary


def report(experiment: ExperimentConfig) -> None:
    rows, stream = collect(), io.StringIO()
    writer = csv.DictWriter(stream, (*KEYS, *RATES, "dir"), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    path = Path("exp/results.csv")
    if not path.exists() or path.read_text() != stream.getvalue():
        write_text(path, stream.getvalue())
    chosen = {
        "optical": experiment.optical,
        "features": experiment.features,
        "augment": experiment.augment,
        "vocab": experiment.vocab,
        "level": experiment.level,
    }
    print("\n" + ", ".join(f"{key} {value}" for key, value in chosen.items()))
    shown = [row for row in rows if row["lm"] in experiment.lms and chosen.items() <= row.items()]
    print("\n".join(_table(shown)))
    for row in (row for row in shown if row["fold"] == "all"):
        if whole := read_json(Path(row["dir"], "scores.json")).get("whole_fields"):
            rates = (f"{title} {whole[name]:.2f}" for title, name in _EXTRACTION.items())
            print(f"{row['lm']}, a field of several words as one item: {', '.join(rates)}")
    for row in (row for row in shown if row["fold"] != "all"):
        if figures := scan_figures(Path(row["dir"]).parent):
            print(f"{row['lm']}, fold {row['fold']}, from bare scans: {scan_summary(figures)}")
    if experiment.vocab == "closed":
        print(
            "Closed vocabulary: the test pages' words are in the lexicon, which no real use "
            "can have."
        )
    imported = read_record(Path("data/all"))
    if (
        experiment.level == "record"
        and imported
        and imported["settings"].get("records") == "pattern"
    ):
        print("The test records were cut by a pattern on their true text, which no real use has.")
    if images_are_generated():
        print("Generated images: these figures say nothing about real handwriting.")
    skipped = Path("data/all/skipped.txt")
    if skipped.exists() and (count := len(skipped.read_bytes().splitlines())):
        print(f"Skipped at import: {count}, listed in {skipped.absolute()}")
    print(f"All results: {path.absolute()}")

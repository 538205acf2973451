"""Packed models: a folder with all that is needed to read new pages, which can be moved."""

import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from regesta.base.digests import file_digest
from regesta.base.errors import RegestaError
from regesta.base.files import atomic
from regesta.base.formats import read_versioned, write_versioned
from regesta.base.settings import Settings
from regesta.config.packed import ReadingConfig
from regesta.config.values import START, START_FOLDER
from regesta.decode.weights import Weights
from regesta.graph.columns import COLUMNS_FILE, read_columns

FINDER, STRUCTURE, ENTRIES = "finder.npz", "structure.npz", "entries.json"
FORM = "form.json"  # what release 2 had in the place of ENTRIES
_OPTICAL_FILES = ("optical.json", "final.npz")
_GRAPH_FILES = ("HCLG.fst", "words.txt", "graph.json")


def find_model(named: Path) -> Path:
    """A packed model, a work directory that holds one, or `start` for the shipped one."""
    for folder in (named, named / "exp" / "model"):
        if (folder / "model.json").is_file():
            return folder
    return START_FOLDER if str(named) == START else named


@dataclass(frozen=True)
class Manifest:
    settings: Settings
    weights: Weights
    calibration: list[float]
    columns: int  # of writing on a transcribed scan
    labels: list[str]  # in the register's order; release 1 had them by the alphabet
    field_calibration: list[float] = field(default_factory=list)

    def pack(self, folder: Path, model: Path, graph: Path, extras: Sequence[Path] = ()) -> None:
        """`extras` are copied under their own names."""
        sources = {name: model / name for name in _OPTICAL_FILES} | {p.name: p for p in extras}
        columns = read_columns(graph)
        files = [part / name for part in (graph, *columns.values()) for name in _GRAPH_FILES]
        files += [graph / COLUMNS_FILE] if columns else []
        sources |= {f"graph/{path.relative_to(graph)}": path for path in files}
        for name, source in sources.items():
            with atomic(folder / name) as scratch:
                shutil.copyfile(source, scratch)
        content = {
            "settings": self.settings.select(ReadingConfig),
            "weights": asdict(self.weights),
            "calibration": self.calibration,
            "columns": self.columns,
            "labels": self.labels,
            "field_calibration": self.field_calibration,
            "files": {name: file_digest(folder / name) for name in sources},
        }
        write_versioned(folder / "model.json", "model", content)

    @classmethod
    def read(cls, folder: Path, verify: bool = False) -> "Manifest":
        path = folder / "model.json"
        if not path.is_file():
            raise RegestaError(
                f"{folder}: not a packed model; regesta train and stage 9 of a recipe make one, "
                "and start is the shipped one"
            )
        content = read_versioned(path, "model")
        try:
            for name, digest in content["files"].items() if verify else ():
                if file_digest(folder / name) != digest:
                    raise RegestaError(
                        f"{folder / name}: truncated or damaged; copy or pack the model again"
                    )
            settings = Settings().with_values(**content["settings"])
            weights = Weights(**content["weights"])
            return cls(
                settings,
                weights,
                content["calibration"],
                content["columns"],
                content["labels"],
                content.get("field_calibration", []),
            )
        except (KeyError, TypeError, AttributeError) as error:
            raise RegestaError(f"{path}: damaged ({error})") from None

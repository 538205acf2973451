"""Kaldi data directories: tables keyed by line id, in byte order."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.base.formats import read_versioned, write_versioned
from regesta.base.text import read_text, split_words

NO_LABEL = "-"
UNTAGGED = "[untagged]"  # in `labels`, for each word of a page that has lost its tags
TEXT_TABLES = ("text", "ink", "labels", "columns", "utt2spk")
IMAGE_TABLES = ("images.scp", "images.sum", "shapes")
FEATURE_TABLES = ("feats.scp", "feats.sum")
LINE_TABLES = TEXT_TABLES + IMAGE_TABLES + FEATURE_TABLES
REQUIRED_TABLES = ("text", "utt2spk", "images.scp")

Table = dict[str, str]


@dataclass(frozen=True)
class Sentence:
    """A record or a line of labelled text. `breaks` holds each line's number of words."""

    key: str
    page: str
    words: tuple[str, ...]
    labels: tuple[str, ...]
    lines: tuple[str, ...] = ()
    breaks: tuple[int, ...] = ()
    column: str = ""  # of a table, if this is a cell
    untokenised: tuple[str, ...] = ()  # if `words` are tokens

    def spans(self) -> list[slice]:
        starts = [sum(self.breaks[:index]) for index in range(len(self.breaks) + 1)]
        return [slice(a, b) for a, b in zip(starts, starts[1:], strict=False)] or [slice(None)]


def read_rows(path: Path) -> list[tuple[str, str]]:
    rows = [line.split(None, 1) for line in read_text(path).split("\n")]
    return [(row[0], row[1].strip() if row[1:] else "") for row in rows if row]


def read_table(path: Path) -> Table:
    return dict(read_rows(path))


def write_table(path: Path, table: Mapping[str, str]) -> None:
    write_lines(path, (f"{key} {table[key]}".rstrip() for key in sorted(table)))


def lines_by_page(pages: Mapping[str, str]) -> dict[str, list[str]]:
    grouped = defaultdict(list)
    for key in sorted(pages):
        grouped[pages[key]].append(key)
    return dict(grouped)


class DataDir:
    """The tables of one directory. `records` lists each record's lines in reading order."""

    def __init__(self, tables: dict[str, Table], path: Path = Path()) -> None:
        self.tables = tables
        self.path = path

    @classmethod
    def read(cls, path: Path) -> "DataDir":
        if (path / "format.json").exists():  # a directory made by hand needs none
            read_versioned(path / "format.json", "data")
        for name in REQUIRED_TABLES:
            if not (path / name).is_file():
                raise RegestaError(f"{path}: not a data directory: it has no file {name}")
        names = [name for name in (*LINE_TABLES, "records", "cmvn.scp") if (path / name).exists()]
        return cls({name: read_table(path / name) for name in names}, path)

    def write(self, path: Path) -> None:
        for name in (*LINE_TABLES, "records", "cmvn.scp"):
            if name in self.tables:
                write_table(path / name, self.tables[name])
            else:
                (path / name).unlink(missing_ok=True)
        write_table(path / "spk2utt", {page: " ".join(k) for page, k in self.pages().items()})
        write_versioned(path / "format.json", "data", {})

    def __getitem__(self, name: str) -> Table:
        if name not in self.tables:
            raise RegestaError(f"{self.path / name} is missing; run the stage that makes it")
        return self.tables[name]

    @property
    def keys(self) -> list[str]:
        return sorted(self["utt2spk"])

    def pages(self) -> dict[str, list[str]]:
        return lines_by_page(self["utt2spk"])

    def words(self, key: str) -> list[str]:
        if key not in self["text"]:
            raise RegestaError(f"{self.path / 'text'}: no row for {key}; run utils/fix_data_dir.sh")
        return split_words(self["text"][key])

    def ink(self, key: str) -> list[str]:
        """What is written on the line, where that is more than the text that gets scored."""
        return split_words(self.tables.get("ink", {}).get(key, "")) or self.words(key)

    def labels(self, key: str) -> list[str]:
        count = len(self.words(key))
        if "labels" not in self.tables:
            return [NO_LABEL] * count
        labels = self["labels"].get(key, "").split()
        if len(labels) != count:
            raise RegestaError(
                f"{self.path / 'labels'}: {key} has {len(labels)} labels for {count} words"
            )
        return [NO_LABEL if label == UNTAGGED else label for label in labels]

    def tagged(self) -> "DataDir":
        """Without the lines whose labels are unknown."""
        labels = self.tables.get("labels", {})
        return self.subset([key for key in self.keys if UNTAGGED not in labels.get(key, "")])

    def column(self, key: str) -> str:
        return self.tables.get("columns", {}).get(key, "")

    def _cells(self, records: Mapping[str, list[str]]) -> dict[str, list[str]]:
        cells = defaultdict(list)
        for record, lines in records.items():
            names = list(dict.fromkeys(map(self.column, lines)))
            for line in lines:
                cells[f"{record}-{names.index(self.column(line)) + 1:02d}"].append(line)
        return cells

    def sentences(self, level: str = "record", by_cell: bool = True) -> list[Sentence]:
        """The records of a table are read cell by cell."""
        groups = {key: [key] for key in self.keys}
        if level == "record" and "records" in self.tables:
            groups = {key: lines.split() for key, lines in sorted(self["records"].items())}
            if by_cell and "columns" in self.tables:
                groups = self._cells(groups)
        return [
            Sentence(
                key,
                self["utt2spk"][lines[0]],
                tuple(word for line in lines for word in self.words(line)),
                tuple(label for line in lines for label in self.labels(line)),
                tuple(lines),
                tuple(len(self.words(line)) for line in lines),
                self.column(lines[0]) if by_cell else "",
            )
            for key, lines in groups.items()
        ]

    def subset(self, keys: Collection[str]) -> "DataDir":
        kept = set(keys)
        pages = {page for key, page in self["utt2spk"].items() if key in kept}
        tables = {
            name: {k: v for k, v in table.items() if k in (pages if name == "cmvn.scp" else kept)}
            for name, table in self.tables.items()
        }
        if "records" in self.tables:
            records = {r: [k for k in v.split() if k in kept] for r, v in self["records"].items()}
            tables["records"] = {key: " ".join(lines) for key, lines in records.items() if lines}
        return DataDir(tables, self.path)

    def of_pages(self, pages: Collection[str]) -> "DataDir":
        return self.subset([key for key, page in self["utt2spk"].items() if page in pages])

    def renamed(self, suffix: str) -> "DataDir":
        """A copy whose lines and records can stand beside the originals, on the same pages."""
        tables = {
            name: {key + suffix: value for key, value in table.items()}
            for name, table in self.tables.items()
        }
        for key, lines in tables.get("records", {}).items():
            tables["records"][key] = " ".join(line + suffix for line in lines.split())
        if "cmvn.scp" in tables:
            tables["cmvn.scp"] = self["cmvn.scp"]
        return DataDir(tables, self.path)


def combine(parts: Sequence[DataDir]) -> DataDir:
    """The union of the tables that all parts have; the first part's row wins."""
    names = [name for name in parts[0].tables if all(name in part.tables for part in parts)]
    return DataDir({n: {k: v for p in parts[::-1] for k, v in p[n].items()} for n in names})

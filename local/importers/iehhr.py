"""ESPOSALLES as the IEHHR competition publishes it: a folder a record, an image a line."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import natural_key, read_text, split_words
from regesta.corpus.folder import is_image, parse_pages
from regesta.corpus.labels import class_label
from regesta.corpus.model import Corpus, Line, Page
from regesta.corpus.xml import is_xml

_RECORD = re.compile(r"([\w.-]+)_Record[0-9]+")


def _record_folders(files: Sequence[Path]) -> list[Path]:
    folders = {f.parent.parent for f in files if f.parent.name == "lines"}
    records = (folder for folder in folders if _RECORD.fullmatch(folder.name))
    return sorted(records, key=lambda folder: (natural_key(folder.name), folder))


def recognises(files: Sequence[Path]) -> bool:
    return bool(_record_folders(files))


def _rows(folder: Path, kind: str) -> dict[str, tuple[str, list[str]]]:
    """Each line id's place in the file, and its tokens. Without line files, word files serve."""
    rows: dict[str, tuple[str, list[str]]] = {}
    for unit in ("lines", "words"):
        path = folder / unit / f"{folder.name}_{kind}.txt"
        if rows or not path.is_file():
            continue
        numbered = [(n, row.partition(":")) for n, row in enumerate(read_text(path).split("\n"), 1)]
        for number, (name, _, text) in sorted(numbered, key=lambda item: natural_key(item[1][0])):
            if name.strip():
                key = re.sub(r"_Word[0-9]+$", "", name.strip())
                earlier = rows[key][1] if key in rows and unit == "words" else []
                rows[key] = (f"{path}:{number}", earlier + split_words(text))
    return rows


def _page_truth(files: Sequence[Path], corpus: Corpus) -> dict[str, tuple[Path, list[Line]]]:
    """By record, the lines of the PAGE files in `gt`, where the test set has its text."""
    records: dict[str, tuple[Path, list[Line]]] = {}
    for path in (f for f in files if f.parent.name.lower() == "gt" and is_xml(f)):
        try:
            root, pages = parse_pages(path, corpus)
            stated = [p.get("value") for p in root.iter("{*}Property") if p.get("key") == "idPage"]
            ids = stated or re.findall(r"idPage([0-9]+)", path.stem)
            if len(pages) != 1 or not ids:
                raise RegestaError(f"{path}: expected one PAGE page with the property idPage")
        except RegestaError as error:
            corpus.skip("page", error)
            continue
        for line in pages[0][0].lines:
            record = f"idPage{ids[0]}_{line.region.rpartition('_')[2]}"
            records.setdefault(record, (path, []))[1].append(line)
    return records


def _with_page_truth(
    folder: Path, images: Mapping[str, Path], source: Path, truth: Sequence[Line]
) -> list[Line]:
    if len(truth) != len(images):
        raise RegestaError(f"{source}: has {len(truth)} lines of {folder}, which has {len(images)}")
    keys, ordered = sorted(images, key=natural_key), sorted(truth, key=lambda n: natural_key(n.id))
    return [
        Line(key, line.words, line.labels, image=images[key], record=folder.name, key=key)
        for key, line in zip(keys, ordered, strict=True)
    ]


def _read_record(folder: Path, corpus: Corpus, truth: tuple[Path, list[Line]] | None) -> list[Line]:
    text, categories, persons = (_rows(folder, k) for k in ("transcription", "category", "person"))
    if not (text or truth):
        corpus.skip("record", f"{folder}: no transcription")
        return []
    # The word images and their texts say again what the lines do.
    corpus.used.update(folder.glob("words/*"), folder.glob(f"**/{folder.name}_*.txt"))
    images = {path.stem: path for path in (folder / "lines").iterdir() if is_image(path)}
    if truth:
        corpus.used.add(truth[0])
        if not text:
            return _with_page_truth(folder, images, *truth)
    lines = []
    for key, (place, words) in text.items():
        image = images.get(key, folder / "lines" / f"{key}.png")
        line = Line(key, words, image=image, record=folder.name, key=key)
        try:
            if not re.fullmatch(rf"{re.escape(folder.name)}_Line[0-9]+", key):
                raise RegestaError(f"{place}: expected {folder.name}_Line0:words")
            for where, labels in (t.get(key, (place, [])) for t in (categories, persons) if t):
                if len(labels) != len(words):
                    raise RegestaError(
                        f"{where}: {key} has {len(labels)} labels for {len(words)} words"
                    )
        except RegestaError as error:
            corpus.skip("line", error)
            continue
        if categories:
            owners = persons[key][1] if key in persons else ["none"] * len(words)
            line.labels = list(map(class_label, categories.get(key, ("", []))[1], owners))
        lines.append(line)
    return lines


def read(files: Sequence[Path]) -> Corpus:
    corpus, seen = Corpus(), set()
    pages: dict[str, list[Line]] = defaultdict(list)
    sources, truth = {}, _page_truth(files, corpus)
    for folder in _record_folders(files):
        try:
            if folder.name in seen:
                raise RegestaError(f"{folder}: this record is in the corpus twice")
            lines = _read_record(folder, corpus, truth.pop(folder.name, None))
        except RegestaError as error:
            corpus.skip("record", error)
            continue
        name = folder.name.rpartition("_Record")[0]
        pages[name] += lines
        sources[name] = folder.parent
        if lines:
            seen.update([folder.name])
    for record, (path, _) in truth.items():
        corpus.skip("record", f"{path}: there is no folder {record} with its line images")
    corpus.pages = [Page(name, lines, sources[name]) for name, lines in pages.items()]
    return corpus

"""From what an importer found to ids, records and a data directory."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from regesta.base.digests import file_digest
from regesta.config.corpus import ImportConfig
from regesta.corpus import rules
from regesta.corpus.datadir import NO_LABEL, UNTAGGED, DataDir
from regesta.corpus.direction import swapped, swapped_order
from regesta.corpus.model import Corpus, Line, Page
from regesta.corpus.order import group_records


def unique_names(names: Iterable[str]) -> list[str]:
    """Number the names that collide, also on a file system that ignores case."""
    taken, unique = set(), []
    for name in names:
        candidate, number = name, 1
        while candidate.casefold() in taken:
            number += 1
            candidate = f"{name}_{number}"
        taken.add(candidate.casefold())
        unique.append(candidate)
    return unique


def make_id(name: str) -> str:
    """Without a hyphen, so that `page-line` ids sort in the same order as their pages."""
    return re.sub(r"\W+", "_", unicodedata.normalize("NFC", name))[:100] or "_"


def prepare_page(page: Page, config: ImportConfig) -> None:
    """Put the lines in reading order, and give them keys, records, scored words and labels."""
    for line in page.lines:
        rules.rewrite(line, config)
    page.has_records = config.records != "auto" or any(n.record or n.row for n in page.lines)
    records = group_records(page, config)
    page.lines = [line for record in records for line in record]
    if config.marks == "esposalles":
        rules.read_marks(page.lines, config)
    tagged = any(line.labels for line in page.lines)
    for number, record in enumerate(records, 1):
        name = (
            record[0].record if record[0].key and record[0].record else f"{page.name}-r{number:04d}"
        )
        for line in record:
            line.record = name
        if config.label_rules and not tagged:
            by_record = config.label_scope == "record"
            for scope in [record] if by_record else [[line] for line in record]:
                rules.derive_labels(scope, config)
    for number, line in enumerate(page.lines, 1):
        line.key = line.key or f"{page.name}-{number:04d}"


def prepare(corpus: Corpus, config: ImportConfig) -> None:
    names = (p.name if all(line.key for line in p.lines) else make_id(p.name) for p in corpus.pages)
    for page, name in zip(corpus.pages, unique_names(list(names)), strict=True):
        page.name = name
        prepare_page(page, config)
        for line in page.lines:
            if not line.words:
                corpus.skip("line", f"{page.source}: line {line.id} has no text")


def shape_of(page: Page, line: Line) -> str:
    shape = {
        "polygon": line.polygon,
        "baseline": line.baseline,
        "size": page.size,
        "frame": page.frame,
    }
    return json.dumps(shape, separators=(",", ":"))


def line_of(shape: str) -> tuple[Line, tuple[float, float] | None, int]:
    """A line, its page's size and its frame, from a row of `shapes`."""
    fields = json.loads(shape or "{}")
    line = Line("", polygon=fields.get("polygon", []), baseline=fields.get("baseline", []))
    return line, fields.get("size"), fields.get("frame", 0)


def _from_the_right(line: Line) -> Line:
    labels = line.labels and [line.labels[index] for index in swapped_order(line.words)]
    return replace(
        line, words=swapped(line.words), ink=line.ink and swapped(line.ink), labels=labels
    )


def to_data(corpus: Corpus) -> DataDir:
    names = ("text", "ink", "labels", "utt2spk", "images.scp", "images.sum", "shapes", "records")
    tables: dict[str, dict[str, str]] = {name: {} for name in names}
    digests: dict[Path, str] = {}
    for page in corpus.pages:
        for line in filter(lambda line: line.words, page.lines):
            line = _from_the_right(line) if corpus.right_to_left else line
            image = line.image or page.image
            assert image is not None
            digests[image] = digests.get(image) or file_digest(image)
            row = (
                " ".join(line.words),
                " ".join(line.ink or line.words),
                " ".join(line.labels or [NO_LABEL if page.tagged else UNTAGGED] * len(line.words)),
                page.name,
                str(image.absolute()),
                digests[image],
                shape_of(page, line),
            )
            for name, value in zip(names, row, strict=False):
                tables[name][line.key] = value
            tables["records"][line.record] = (
                f"{tables['records'].get(line.record, '')} {line.key}".strip()
            )
    if tables["ink"] == tables["text"]:
        del tables["ink"]
    if set(" ".join(tables["labels"].values()).split()) <= {NO_LABEL}:
        del tables["labels"]
    return DataDir(tables)


def summary(corpus: Corpus) -> list[str]:
    lines = [line for page in corpus.pages for line in page.lines if line.words]
    words = [word for line in lines for word in line.words]
    letters = Counter("".join(words))
    classes = Counter(label for line in lines for label in line.labels or () if label != NO_LABEL)
    skipped = Counter(item.kind for item in corpus.skipped)
    return [
        f"pages: {sum(any(line.words for line in page.lines) for page in corpus.pages)}",
        f"records: {len({line.record for line in lines})}",
        f"lines: {len(lines)}",
        f"words: {len(words)} ({len(set(words))} different)",
        f"characters: {letters.total()} ({len(letters)} different): {''.join(sorted(letters))}",
        f"classes: {len(classes)}"
        + "".join(f"\n  {name} {n}" for name, n in sorted(classes.items())),
        "skipped: "
        + (
            ", ".join(f"{n} {kind}{'s' if n > 1 else ''}" for kind, n in sorted(skipped.items()))
            or "nothing"
        ),
    ]

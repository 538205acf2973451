"""Our own files as a corpus: what an editor dropped is given back, what nobody checked left out."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus, Line, Page
from regesta.corpus.xml import is_xml
from regesta.export.stamp import Stamp
from regesta.export.xml_pages import line_ids
from regesta.page.transcript import ReadLine, Transcript, printable
from regesta.page.turning import as_in_files
from regesta.store.edits import carried_labels, counterparts
from regesta.store.exports import exports_of
from regesta.store.location import STORE_FILE
from regesta.store.opening import open_store
from regesta.store.pairing import Pairing
from regesta.store.store import Store

_MANY_TAGS = 12  # a page without tags is suspect if its words would usually carry this many
_PROOFREAD = ("DONE", "FINAL", "GT")  # a person says so by a page's status in Transkribus

Pairs = list[tuple[Line, ReadLine]]


def _paired(page: Page, scan: str, known: Transcript) -> tuple[int, Pairs] | None:
    """How much the page differs from one that went out, and their lines. None if it is not ours."""
    sent, size = known.written_lines(scan), next(s.size for s in known.scans if s.page == scan)
    lines = [
        Line(name, [word.text for word in n.words], None, n.shape.polygon, n.baseline)
        for name, n in zip(line_ids(sent), sent, strict=True)
    ]
    files = Pairing.of(page, Page(scan, lines, page.source, size=size))
    # Editors keep the ids of lines. A transcript that was made apart has others.
    shared = len({line.id for line in lines} & {line.id for line in page.lines})
    if 2 * shared < min(len(lines), len(page.lines)) or not files.is_same_page():
        return None
    pairs = [(n, sent[i]) for n, i in zip(page.lines, files.pairs, strict=True) if i is not None]
    return sum(" ".join(line.words) != old.text for line, old in pairs), pairs


def _as_they_went_out(store: Store, page: Page, inside: bool) -> tuple[Pairs, Transcript] | None:
    """Each line beside the one that went out, and the page as the store has it now."""
    for name in dict.fromkeys(map(printable, (page.name, re.sub(r"^[0-9]+_", "", page.name)))):
        stored = store.page_named(name)
        # The file that was read is the user's own, and never held the model's reading.
        if stored and store.original(stored.id) != page.source.read_bytes():
            known = [export.transcript for export in exports_of(store, stored.id, name)]
            known += [store.shown(stored.id)] if inside else []
            paired = (_paired(page, name, as_in_files(sent)) for sent in known)
            if found := list(filter(None, paired)):
                return min(found, key=lambda item: item[0])[1], store.transcript(stored.id)
    return None


def _carry_tags(pairs: Pairs) -> None:
    for line, sent in pairs:
        sources = counterparts([word.text for word in sent.words], line.words)
        labels = carried_labels([word.label for word in sent.words], sources)
        line.labels = labels if set(labels) - {NO_LABEL} else None
        line.record = "" if sent.role else str(sent.record)


def _has_tags(page: Page) -> bool:
    return any(line.labels or line.record for line in page.lines)


def _stores_near(corpus: Path) -> Iterator[Path]:
    """Output folders that hold the corpus, stand beside it, or stand beside its folder."""
    found: list[Path] = []
    for parent in corpus.resolve().parents[:2]:
        with suppress(OSError):
            found += [f.parent for f in parent.glob(STORE_FILE)]
            found += sorted(f.parent for f in parent.glob(f"*/{STORE_FILE}"))
    yield from dict.fromkeys(found)


def _leave_out(corpus: Corpus, unchecked: set[int], path: Path) -> None:
    count = 0
    for page in (page for page in corpus.pages if page.status not in _PROOFREAD):
        lines = [line for line in page.lines if id(line) not in unchecked or not line.words]
        count += len(page.lines) - len(lines)
        page.complete &= len(lines) == len(page.lines)
        page.lines = lines
    if count:
        corpus.skip(
            "file",
            f"{path}: {count} lines are a model's own reading that nobody changed or checked, and "
            "are left out; if they were proofread, say so with regesta import --checked, and "
            "train on the output folder",
        )


def restore_tags(corpus: Corpus, path: Path) -> None:
    """For pages that Regesta wrote. Their stamps tell, or else an output folder nearby."""
    pages = [page for page in corpus.pages if page.image and is_xml(page.source)]
    unchecked: set[int] = set()
    for page in pages:
        if stamp := Stamp.read(page.source.read_bytes()):
            unchecked.update(id(line) for line in page.lines if stamp.is_only_read(line))
    for folder in _stores_near(path) if pages else ():
        restored, inside = 0, path.resolve().is_relative_to(folder)
        with suppress(RegestaError, OSError), open_store(folder, to_read=True) as store:
            for page in pages:
                if not (found := _as_they_went_out(store, page, inside)):
                    continue
                checked = {(line.id, line.text) for line in found[1].lines if line.checked}
                for line, sent in found[0]:
                    if (sent.id, " ".join(line.words)) in checked:
                        unchecked.discard(id(line))
                    elif " ".join(line.words) == sent.text and not sent.checked:
                        unchecked.add(id(line))
                if not _has_tags(page):
                    _carry_tags(found[0])
                    restored += _has_tags(page)
        if restored:
            corpus.notes.append(f"{restored} pages got their labels and records back from {folder}")
    _leave_out(corpus, unchecked, path)


def _from_escriptorium(page: Page) -> bool:
    ids = [name for line in page.lines for name in (line.id, line.region)]
    return any(name.startswith("eSc_") for name in ids)


def mark_untagged(corpus: Corpus) -> None:
    """In a tagged corpus, a page that has lost its tags must not teach that names are no names."""
    tagged = [page for page in corpus.pages if any(line.labels for line in page.lines)]
    lines = [line for page in tagged for line in page.lines]
    tags = sum(label != NO_LABEL for line in lines for label in line.labels or ())
    if not tags:
        return
    share = tags / sum(len(line.words) for line in lines)
    for page in corpus.pages:
        words = sum(len(line.words) for line in page.lines)
        if words and not any(line.labels for line in page.lines):
            page.tagged = share * words < _MANY_TAGS and not _from_escriptorium(page)
    if untagged := [page for page in corpus.pages if not page.tagged]:
        names = ", ".join(page.name for page in untagged[:5]) + (", ..." if untagged[5:] else "")
        corpus.notes.append(
            f"{len(untagged)} pages have no tags and are left out of the training of classes: "
            f"{names}; regesta import gives corrected pages their tags back"
        )

"""What training takes from a store: the lines that a person checked, and tags lost on the way."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus, Line, Page
from regesta.export.transcript import Scan, Transcript, printable, to_json
from regesta.export.xml_pages import Sheet, line_ids
from regesta.store import views
from regesta.store.edits import carried_labels, counterparts
from regesta.store.location import STORE_FILE
from regesta.store.opening import open_store
from regesta.store.returned import EXPORTED, belongs_to, has_tags, pair_lines

_MANY_TAGS = 12  # a page without tags is suspect if its words would usually carry this many


def _checked_page(transcript: Transcript, scan: Scan) -> Page:
    written = transcript.written_lines(scan.page)
    types = Sheet(scan, written, "", transcript.continues).line_types()
    lines = []
    for read, kind in zip(written, types, strict=True):
        if (read.checked or transcript.checked) and not read.typed:
            words = read.words if read.checked else []
            labels = [word.label for word in words]
            line = Line(read.id, [word.text for word in words], region=read.region)
            line.labels = labels if set(labels) - {NO_LABEL} else None
            line.polygon = [(x, y) for x, y in read.polygon]
            line.baseline = [(x, y) for x, y in read.baseline]
            line.record = "" if read.role else str(read.record)
            line.region_type, line.line_type = read.column, kind
            lines.append(line)
    image = Path(scan.image)
    page = Page(scan.page, lines, image, image, scan.frame, (scan.size[0], scan.size[1]))
    page.regions, page.ordered = scan.regions, True
    # Text that was typed into an empty cell stands for a line that nobody drew.
    page.complete = transcript.checked and len(transcript.scans) == 1 and len(lines) == len(written)
    return page


def _checked_pages(folder: Path) -> Iterator[Page]:
    with open_store(folder) as store:
        views.take_in_edits(store)
        for stored in store.pages():
            if store.is_corrected(stored.id):
                transcript = store.named(store.transcript(stored.id))
                pages = (_checked_page(transcript, scan) for scan in transcript.scans)
                yield from (page for page in pages if page.lines)


def checked_corpus(folder: Path) -> Corpus:
    """Of an output folder: what a person checked, and nothing that was only read."""
    pages = list(_checked_pages(folder))
    if not pages:
        raise RegestaError(
            f"{folder}: nothing has been checked yet; check a few pages with regesta review"
        )
    return Corpus(pages)


def checked_digest(folder: Path) -> str:
    """Changes with what was checked, and with nothing else in the folder."""
    described = (
        to_json([page.name, str(page.image), page.complete, page.lines])
        for page in _checked_pages(folder)
    )
    return digest(" ".join(digest(text.encode()) for text in described).encode())


def _carry(page: Page, known: Transcript) -> None:
    sent = known.written_lines(page.name)
    for line, index in zip(page.lines, pair_lines(page.name, page.lines, sent), strict=True):
        if index is not None:
            old = sent[index].words
            sources = counterparts([word.text for word in old], line.words)
            labels = carried_labels([word.label for word in old], sources)
            line.labels = labels if set(labels) - {NO_LABEL} else None
            line.record = "" if sent[index].role else str(sent[index].record)


def _came_from(page: Page, known: Transcript) -> bool:
    """Editors keep the ids of lines. A transcript that was made apart has others."""
    ids = set(line_ids(known.written_lines(page.name)))
    shared = sum(line.id in ids for line in page.lines)
    return 2 * shared >= min(len(ids), len(page.lines)) and belongs_to(page, page.name, known)


def _stores_near(corpus: Path) -> list[Path]:
    """Output folders that hold the corpus, stand beside it, or stand beside its folder."""
    found: list[Path] = []
    for parent in corpus.resolve().parents[:2]:
        with suppress(OSError):
            found += [f.parent for f in parent.glob(STORE_FILE)]
            found += sorted(f.parent for f in parent.glob(f"*/{STORE_FILE}"))
    return list(dict.fromkeys(found))


def restore_tags(corpus: Corpus, path: Path) -> None:
    """Give pages that an editor stripped of tags the labels and records that they left with."""
    bare = [page for page in corpus.pages if page.image and not has_tags(page)]
    for folder in _stores_near(path) if bare else ():
        restored = 0
        inside = path.resolve().is_relative_to(folder)
        with suppress(RegestaError, OSError), open_store(folder) as store:
            for page in [page for page in bare if not has_tags(page)]:
                stored = store.page_named(printable(page.name))
                # The file that was read is the user's own, and never had the model's labels.
                if stored and store.original(stored.id) != page.source.read_bytes():
                    known = store.handed_out(stored.id, EXPORTED)
                    known = store.transcript(stored.id) if inside and not known else known
                    if known and _came_from(page, known):
                        _carry(page, known)
                        restored += has_tags(page)
        if restored:
            corpus.notes.append(f"{restored} pages got their labels and records back from {folder}")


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

"""Pages that an editor stripped of their tags: giving those back, or else marking the pages."""

from contextlib import suppress
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus, Page
from regesta.export.xml_pages import line_ids
from regesta.page.transcript import Transcript, printable
from regesta.store.edits import carried_labels, counterparts
from regesta.store.location import STORE_FILE
from regesta.store.opening import open_store
from regesta.store.returned import EXPORTED, belongs_to, has_tags, pair_lines

_MANY_TAGS = 12  # a page without tags is suspect if its words would usually carry this many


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

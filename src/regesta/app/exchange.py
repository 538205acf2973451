"""`regesta export` and `regesta import`: out to a spreadsheet or an editor, and back."""

import os
import re
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from regesta.base.digests import digest, file_digest
from regesta.base.errors import RegestaError, describe
from regesta.base.files import atomic, write_bytes
from regesta.base.progress import counted
from regesta.corpus.folder import list_files
from regesta.corpus.model import Page
from regesta.corpus.xml import MAX_BYTES
from regesta.export import editors
from regesta.export.workbook import write_workbook
from regesta.store import listing, views
from regesta.store.opening import open_store
from regesta.store.returned import EXPORTED, belongs_to, read_returned, take_in
from regesta.store.store import Store, StoredPage


@dataclass
class Outcome:
    """`count` is of records for a workbook, and else of pages. Each failure names its file."""

    count: int = 0
    changed_lines: int = 0
    failures: list[str] = field(default_factory=list)


def _note_file(store: Store, content: str) -> None:
    store.db.execute("INSERT OR IGNORE INTO exchanged_files VALUES (?)", (content,))


def _is_known(store: Store, file: Path) -> bool:
    return bool(store.value("SELECT 1 FROM exchanged_files WHERE digest = ?", file_digest(file)))


@contextmanager
def _destination(store: Store, path: Path) -> Iterator[Callable[[str, bytes], None]]:
    if path.suffix.lower() == ".zip":
        with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            yield archive.writestr
        return

    def write(name: str, content: bytes) -> None:
        file = path / name
        if file.exists() and file_digest(file) == digest(content):
            return
        if file.exists() and not _is_known(store, file):
            raise RegestaError(
                f"{file}: not as it was exported, so it is left alone; "
                "import it first, or choose another --out"
            )
        with store.writing():
            _note_file(store, digest(content))
        write_bytes(file, content)

    yield write


def _for_editor(store: Store, editor: str, path: Path) -> Outcome:
    outcome = Outcome()
    with _destination(store, path) as write:
        for page in counted(list(store.pages()), "pages exported"):
            transcript, original = store.transcript(page.id), store.original(page.id)
            gone = {n.id for n in store.reading(page.id).lines} - {n.id for n in transcript.lines}
            source = (original, page.origin.xml_index) if original else None
            named, written = store.named(transcript), outcome.count
            for scan in named.scans:
                try:
                    image, pixels = editors.image_file(editor, scan)
                    text = editors.xml_file(editor, named, scan, image, source, gone)
                    write(image, pixels)
                    write(editors.xml_name(editor, scan.page), text)
                    outcome.count += 1
                except RegestaError as error:
                    outcome.failures.append(str(error))
            if outcome.count > written:
                with store.writing():
                    store.hand_out(page.id, EXPORTED, transcript)
    return outcome


def export(folder: Path, kind: str, path: Path) -> Outcome:
    with open_store(folder) as store:
        views.take_in_edits(store)
        views.write_views(store)
        if kind != "xlsx":
            if path.resolve() in (
                folder.resolve(),
                *(folder.resolve() / n for n in ("page", "alto")),
            ):
                raise RegestaError(f"{path}: the output folder has files of its own there")
            return _for_editor(store, kind, path)
        if path.is_dir():
            raise RegestaError(f"{path}: is a folder; name a file, such as register.xlsx")
        table = listing.record_table(store)
        return Outcome(write_workbook(path, folder, table, listing.all_summaries(store)))


def _unpacked(archive: Path, scratch: Path) -> Iterator[tuple[Path, str]]:
    try:
        with zipfile.ZipFile(archive) as opened:
            for number, member in enumerate(opened.infolist()):
                name = re.split(r"[/\\]", member.filename)[-1]
                if name.lower().endswith(".xml") and not name.startswith("."):
                    with opened.open(member) as stream:
                        write_bytes(scratch / str(number) / name, stream.read(MAX_BYTES + 1))
                    yield scratch / str(number) / name, f"{archive}/{member.filename}"
    except (zipfile.BadZipFile, NotImplementedError, RuntimeError) as error:
        raise RegestaError(f"{archive}: not a readable ZIP file ({error})") from None


def _xml_files(inputs: Sequence[Path], stack: ExitStack) -> list[tuple[Path, str]]:
    """Each file with the name by which the user knows it. PAGE files come last, and so win."""
    files: list[tuple[Path, str]] = []
    for path in (path for root in inputs for path in list_files(root)):
        if path.suffix.lower() == ".zip":
            files += _unpacked(path, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        elif path.suffix.lower() == ".xml":
            files.append((path, str(path)))
    return sorted(files, key=lambda item: os.path.basename(os.path.dirname(item[1])) == "page")


def _owner(
    store: Store, owners: dict[str, StoredPage], page: Page, image: str
) -> tuple[StoredPage, str]:
    """By the name of the file or its image. Editors may put a number in front of either."""
    stems = [page.name, Path(re.split(r"[/\\]", image)[-1]).stem]
    for stem in [*stems, *(re.sub(r"^[0-9]+_", "", stem) for stem in stems)]:
        if stored := owners.get(stem):
            sent = store.handed_out(stored.id, EXPORTED) or store.transcript(stored.id)
            if belongs_to(page, stem, sent):
                return stored, stem
            raise RegestaError(f"{page.source}: its lines are not those of the page {stem}")
    raise RegestaError(f"{page.source}: {store.folder} has no page of this name")


def import_corrections(folder: Path, inputs: Sequence[Path], checked: bool) -> Outcome:
    """Take in what was changed in an editor. With `checked`, the rest is vouched for too."""
    outcome, seen = Outcome(), set()
    with open_store(folder) as store, ExitStack() as stack:
        views.take_in_edits(store)
        owners = {name: page for page in store.pages() for name in page.origin.images}
        for file, shown in counted(_xml_files(inputs, stack), "files imported"):
            try:
                pages, bad_lines = read_returned(file)
                for reason in bad_lines:
                    print(f"warning: {reason.replace(str(file), shown)}", file=sys.stderr)
                for page, image in pages:
                    stored, name = _owner(store, owners, page, image)
                    with store.writing():
                        outcome.changed_lines += take_in(
                            store, stored.id, name, page, EXPORTED, not bad_lines, checked
                        )
                        _note_file(store, file_digest(file))
                    seen.add(name)
            except (RegestaError, OSError) as error:
                said = describe(error) if isinstance(error, OSError) else str(error)
                outcome.failures.append(said.replace(str(file), shown))
        if not seen and not outcome.failures:
            raise RegestaError(f"{inputs[0]}: no PAGE or ALTO files")
        views.write_views(store)
    outcome.count = len(seen)
    return outcome

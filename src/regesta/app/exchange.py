"""`regesta export`: out to a spreadsheet or an editor."""

import shutil
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from regesta.base.digests import digest, file_digest
from regesta.base.errors import RegestaError
from regesta.base.files import atomic, write_bytes
from regesta.base.progress import counted
from regesta.export import editors
from regesta.export.gedcom import write_gedcom
from regesta.export.workbook import write_workbook
from regesta.page.turning import file_scan
from regesta.store import exports, listing, scans, views
from regesta.store.input_files import InputFiles
from regesta.store.opening import open_store
from regesta.store.store import Store

FORMATS = ("xlsx", "gedcom", editors.ESCRIPTORIUM, editors.TRANSKRIBUS)


@dataclass(frozen=True)
class Exported:
    """`count` is of a workbook's records, GEDCOM's people, or pages. Failures name their files."""

    count: int
    failures: tuple[str, ...] = ()


@contextmanager
def _whole_file(store: Store, path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path`. One that was edited is kept beside it."""
    if path.is_dir():
        raise RegestaError(
            f"{path}: is a folder; name a file, such as register{path.suffix or '.xlsx'}"
        )
    with atomic(path) as scratch:
        yield scratch
        if path.exists() and not exports.is_known_file(store, old := file_digest(path)):
            with atomic(kept := path.with_stem(f"{path.stem}.edited-{old[:8]}")) as copy:
                shutil.copyfile(path, copy)
            print(f"{path} is not as it was exported; it is kept as {kept}", file=sys.stderr)
        exports.note_file(store, file_digest(scratch))


@contextmanager
def _destination(store: Store, path: Path) -> Iterator[Callable[[str, bytes], None]]:
    if path.suffix.lower() == ".zip":
        with _whole_file(store, path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            yield archive.writestr
        return

    def write(name: str, content: bytes) -> None:
        file = path / name
        if file.exists() and file_digest(file) == digest(content):
            return
        if file.exists() and not exports.is_known_file(store, file_digest(file)):
            raise RegestaError(
                f"{file}: not as it was exported, so it is left alone; "
                "import it first, or choose another --out"
            )
        exports.note_file(store, digest(content))
        write_bytes(file, content)

    yield write


def _for_editor(store: Store, editor: str, path: Path) -> Exported:
    if path.resolve() in (store.folder.resolve() / name for name in ("", "page", "alto")):
        raise RegestaError(f"{path}: the output folder has files of its own there")
    count, failures, files = 0, [], InputFiles(store)
    with _destination(store, path) as write:
        for page in counted(list(store.pages()), "pages exported"):
            try:
                transcript = scans.on_todays_scan(files, page)
                for scan in transcript.scans:
                    image, pixels = editors.image_file(editor, file_scan(scan))
                    text = exports.editors_file(
                        store, page.id, transcript, scan.page, editor, image
                    )
                    if not store.read_only:  # first, so that no file is out which is not known
                        with store.writing():
                            exports.note_export(store, page.id, scan.page, editor, transcript, text)
                    write(image, pixels)
                    write(editors.xml_name(editor, scan.page), text)
                    count += 1
            except RegestaError as error:
                failures.append(str(error))
    files.save()
    return Exported(count, tuple(failures))


def export(folder: Path, format: str, out: Path) -> Exported:
    if format not in FORMATS:
        raise RegestaError(f"there is no format {format}; there are {', '.join(FORMATS)}")
    with open_store(folder, to_read=True) as store:
        views.take_in_edits(store)
        views.write_views(store)
        if format == "gedcom":
            if not (table := listing.record_table(store)).labels:
                raise RegestaError(
                    f"{folder}: the model that read it finds no fields, and so no people"
                )
            with _whole_file(store, out) as scratch:
                return Exported(write_gedcom(scratch, table.dated_rows()))
        if format != "xlsx":
            return _for_editor(store, format, out)
        table, pages = listing.record_table(store), listing.all_summaries(store)
        with _whole_file(store, out) as scratch:
            return Exported(write_workbook(scratch, store.folder, table, pages))

"""`regesta import`: pages that come back from an editor, and workbooks."""

import os
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from regesta.base.digests import file_digest
from regesta.base.errors import RegestaError, describe
from regesta.base.files import write_bytes
from regesta.base.progress import counted
from regesta.corpus.archives import DAMAGE, is_archive, members_of, path_parts
from regesta.corpus.folder import list_files
from regesta.corpus.model import Page
from regesta.corpus.xml import MAX_BYTES, is_xml
from regesta.page.transcript import printable
from regesta.store import exports, views
from regesta.store.imports import Import, read_returned
from regesta.store.opening import open_store
from regesta.store.store import Store
from regesta.store.workbook_import import take_workbook

_WORKBOOKS = (".xlsx", ".xlsm")


@dataclass(frozen=True)
class Imported:
    """Each failure names its file. `notes` say what was left as it is, and what was replaced."""

    pages: int
    changed_lines: int
    failures: tuple[str, ...]
    notes: tuple[str, ...]


def _unpacked(archive: Path, scratch: Path) -> Iterator[tuple[Path, str]]:
    try:
        with zipfile.ZipFile(archive) as opened:
            for number, member in enumerate(members_of(opened)):
                if (name := path_parts(member)[-1]).lower().endswith(".xml"):
                    with opened.open(member) as stream:
                        write_bytes(scratch / str(number) / name, stream.read(MAX_BYTES + 1))
                    yield scratch / str(number) / name, f"{archive}/{member.filename}"
    except DAMAGE as error:
        raise RegestaError(f"{archive}: not a readable ZIP file ({error})") from None


def _xml_files(
    inputs: Sequence[Path], stack: ExitStack, notes: list[str]
) -> list[tuple[Path, str]]:
    """Each file with the name by which the user knows it. PAGE files come last, and so win."""
    files: list[tuple[Path, str]] = []
    for path in (path for root in inputs for path in list_files(root)):
        if is_archive(path):
            files += _unpacked(path, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        elif is_xml(path):
            files.append((path, str(path)))
        elif path.suffix.lower() in _WORKBOOKS:
            notes.append(f"{path}: a workbook is imported only if you name it")
    return sorted(files, key=lambda item: os.path.basename(os.path.dirname(item[1])) == "page")


def _owner(store: Store, owners: dict[str, int], page: Page, image: str) -> tuple[int, str]:
    """By the name of the file or its image. Editors may put a number in front of either."""
    stems = [page.name, Path(re.split(r"[/\\]", image)[-1]).stem]
    stems += [re.sub(r"^[0-9]+_", "", stem) for stem in stems]
    # macOS stores a name's accents as separate characters, and editors may join them.
    spellings = (normalize(form, stem) for form in ("NFC", "NFD") for stem in stems)
    if stem := next((stem for stem in (*stems, *spellings) if stem in owners), None):
        return owners[stem], stem
    if any(name in stems for page in store.removed_pages() for name in page.origin.images):
        raise RegestaError(f"{page.source}: its page was removed; regesta restore brings it back")
    raise RegestaError(f"{page.source}: {store.folder} has no page of this name")


def import_corrections(
    folder: Path,
    paths: Sequence[Path],
    checked: bool,
    confirm: bool | Callable[[str], bool] = False,
) -> Imported:
    changed, seen, failures, file, shown = 0, set[str](), [], Path(), ""

    def agrees(loss: str) -> bool:
        return confirm(loss.replace(str(file), shown)) if callable(confirm) else confirm

    with open_store(folder) as store, ExitStack() as stack:
        views.take_in_edits(store)
        owners = {name: page.id for page in store.pages() for name in page.origin.images}
        what = f"the import of {printable(', '.join(path.name for path in paths[:3]))}"
        taking = Import(store, what, checked, agrees)
        workbooks = [path for path in paths if path.suffix.lower() in _WORKBOOKS]
        files = _xml_files([path for path in paths if path not in workbooks], stack, taking.notes)
        for file in workbooks:
            shown = str(file)
            try:
                names, count = take_workbook(taking, file)
                seen, changed = seen | names, changed + count
            except (RegestaError, OSError) as error:
                failures.append(describe(error))
        for file, shown in counted(files, "files imported"):
            try:
                pages, bad_lines = read_returned(file)
                taking.notes += [reason.replace(str(file), shown) for reason in bad_lines]
                for page, image in pages:
                    number, name = _owner(store, owners, page, image)
                    changed += taking.take(number, name, page, not bad_lines)
                    exports.note_file(store, file_digest(file))
                    seen.add(name)
            except (RegestaError, OSError) as error:
                failures.append(describe(error).replace(str(file), shown))
        if not seen and not failures and not workbooks:
            where = paths[0] if paths else "the input"
            raise RegestaError(f"{where}: no PAGE or ALTO files, nor a workbook in .xlsx")
        views.write_views(store)
    return Imported(len(seen), changed, tuple(failures), tuple(taking.notes))

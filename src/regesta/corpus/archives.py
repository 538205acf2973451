"""ZIP files among the inputs."""

import lzma
import re
import shutil
import stat
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from regesta.base.digests import digest
from regesta.base.errors import RegestaError, is_out_of_room
from regesta.base.files import atomic
from regesta.base.text import natural_key
from regesta.base.unpacking import ZIP_MARKS, first_bytes
from regesta.corpus.model import Corpus
from regesta.corpus.scan_files import IMAGE_SUFFIXES

MAX_UNPACKED_BYTES = 100 * 10**9
MAX_FILES = 500_000
_MAX_RATIO, _ANY_RATIO_BYTES = 100, 300 * 10**6  # scans hardly shrink, and XML about twentyfold
_OFFICE_SUFFIXES = (".docx", ".xlsx", ".xlsm", ".pptx", ".odt", ".ods", ".epub", ".npz")
_UTF8_NAMES = 0x800
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


def is_archive(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix in (".zip", ".xml", ".txt", *IMAGE_SUFFIXES, *_OFFICE_SUFFIXES):
        return suffix == ".zip"
    return first_bytes(path).startswith(ZIP_MARKS)


def path_parts(member: zipfile.ZipInfo) -> list[str]:
    name = member.filename
    if not member.flag_bits & _UTF8_NAMES:
        with suppress(UnicodeError):  # many programs write UTF-8 without saying so
            name = name.encode("cp437").decode()
    return [part for part in re.split(r"[/\\]", name) if part != "."] or [""]


def members_of(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    def is_litter(part: str) -> bool:
        return part == "__MACOSX" or (part.startswith(".") and part != "..")

    return [
        m
        for m in archive.infolist()
        if path_parts(m)[-1] and not any(map(is_litter, path_parts(m)))
    ]


def _check_size(path: Path, members: Sequence[zipfile.ZipInfo]) -> None:
    size = sum(member.file_size for member in members)
    limit = min(MAX_UNPACKED_BYTES, max(_ANY_RATIO_BYTES, _MAX_RATIO * path.stat().st_size))
    if size > limit or len(members) > MAX_FILES:
        raise RegestaError(
            f"{path}: unpacks to {size // 10**6} MB in {len(members)} files, and the limit for it "
            f"is {limit // 10**6} MB in {MAX_FILES}; if you trust it, unpack it yourself"
        )


def _is_same(member: zipfile.ZipInfo, path: Path) -> bool:
    if not path.is_file() or path.stat().st_size != member.file_size:
        return False
    checksum = 0
    with path.open("rb") as stream:
        while chunk := stream.read(1 << 20):
            checksum = zlib.crc32(chunk, checksum)
    return checksum == member.CRC


def _is_among(members: Sequence[zipfile.ZipInfo], files: dict[str, list[Path]]) -> bool:
    """Whether it was unpacked beside itself. Its transcripts may have been corrected since."""
    if not all(path_parts(member)[-1] in files for member in members):
        return False
    scans = [m for m in members if m.filename.lower().endswith(IMAGE_SUFFIXES)] or members
    return all(any(_is_same(m, path) for path in files[path_parts(m)[-1]]) for m in scans)


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, folder: Path) -> Path:
    parts = path_parts(member)
    if ".." in parts or not parts[0] or re.fullmatch("[A-Za-z]:", parts[0]):
        raise ValueError("its path leads out of the ZIP file")
    if stat.S_ISLNK(member.external_attr >> 16):
        raise ValueError("it is a link")
    if member.flag_bits & 1:
        raise ValueError("it is encrypted; unpack the ZIP file yourself")
    target = folder.joinpath(*parts)
    if not target.is_file():
        with archive.open(member) as packed, atomic(target) as scratch, scratch.open("wb") as out:
            shutil.copyfileobj(packed, out)
    return target


def _unpack(path: Path, into: Path, loose: dict[str, list[Path]], corpus: Corpus) -> list[Path]:
    files: set[Path] = set()
    with zipfile.ZipFile(path) as archive:
        members = members_of(archive)
        _check_size(path, members)
        if not members:
            raise RegestaError(f"{path}: the ZIP file is empty")
        # Named by its content, so that another export under the same name replaces nothing.
        listing = ascii([(member.filename, member.CRC, member.file_size) for member in members])
        folder = into.absolute() / digest(listing.encode())[:12]
        if folder in corpus.archives or _is_among(members, loose):
            corpus.unused[path] = "its files are among the others already"
            return []
        corpus.archives[folder] = path
        for member in members:
            try:
                if (file := _extract(archive, member, folder)) in files:
                    raise ValueError("the ZIP file has two files of this name")
                files.add(file)
            except (*DAMAGE, OSError) as error:
                if is_out_of_room(error):
                    raise
                corpus.skip("file", f"{path}/{member.filename}: not unpacked: {error}")
    return sorted(files, key=lambda file: natural_key(str(file)))


def with_archives_unpacked(files: Sequence[Path], into: Path, corpus: Corpus) -> list[Path]:
    """The files, with each ZIP file's own in its place. Those are written below `into`."""
    loose = defaultdict(list)
    for path in files:
        loose[path.name].append(path)
    found = []
    for path in files:
        if not is_archive(path):
            found.append(path)
            continue
        try:
            found += _unpack(path, into, loose, corpus)
        except RegestaError as error:
            corpus.skip("file", error)
        except (*DAMAGE, OSError) as error:
            if is_out_of_room(error):
                raise
            corpus.skip("file", f"{path}: not a readable ZIP file ({error}); fetch it again")
    return found


def as_the_user_knows(text: str, corpus: Corpus) -> str:
    """With the paths of unpacked files as paths in their ZIP file."""
    for folder, archive in corpus.archives.items():
        text = text.replace(str(folder), str(archive))
    return text

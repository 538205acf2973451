"""Every file that a user hands over is used or listed."""

import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from regesta.base.unpacking import first_bytes
from regesta.corpus.archives import as_the_user_knows, is_archive
from regesta.corpus.folder import TRANSCRIPT_SUFFIX
from regesta.corpus.model import Corpus
from regesta.corpus.scan_files import RAW_SUFFIXES, is_image

_CONVERTED = (".heic", ".heif", ".jxl", ".djvu", ".djv", ".psd", ".jb2", ".pcx", *RAW_SUFFIXES)
_UNPACKED = (".tar", ".tgz", ".gz", ".bz2", ".xz", ".zst", ".7z", ".rar")
_OTHER_TRANSCRIPTS = (".hocr", ".docx", ".doc", ".odt", ".rtf", ".tei")


def _obstacle(path: Path) -> str:
    """Why a file that may hold pages cannot be read, and what to do."""
    suffix = path.suffix.lower()
    if not os.access(path, os.R_OK):
        return "cannot be opened; it is a broken link, or you may not read it"
    if suffix in _CONVERTED or re.match(rb"....ftyp(hei|mif1)|AT&TFORM", first_bytes(path)):
        return "this kind of image cannot be read; convert it to JPEG, PNG or TIFF"
    if suffix in _UNPACKED or is_archive(path):
        return "this archive is not opened; unpack it first"
    return ""


def _why_unused(path: Path) -> str:
    if is_image(path):
        return "no transcript describes this image"
    if path.suffix.lower() in _OTHER_TRANSCRIPTS:
        return "text is read only from PAGE, ALTO and .gt.txt files; export it as one of them"
    if path.name.lower().endswith(TRANSCRIPT_SUFFIX):
        return "the text of a line, which is not needed here"
    if path.suffix.lower() == ".txt":
        return "plain text is read only as NAME.gt.txt beside the image of one line"
    return "neither a scan nor a transcript"


def account_for(files: Sequence[Path], used: Collection[Path], corpus: Corpus) -> None:
    """Give a reason for each file that has none yet."""
    files = [path for path in files if path.name != "provenance.json"]  # a generator step's own
    known = {os.path.realpath(path) for path in (*used, *corpus.used, *corpus.unused)}
    # A reason begins with its file, whose name may hold a colon too.
    reasons = (item.reason for item in corpus.skipped)
    named = {reason[: colon.start()] for reason in reasons for colon in re.finditer(":", reason)}
    for path in files:
        if os.path.realpath(path) in known or {str(path), str(path.absolute())} & named:
            continue
        if obstacle := _obstacle(path):
            corpus.skip("file", f"{path}: {obstacle}")
        else:
            corpus.unused[path] = _why_unused(path)


def name_as_the_user_knows(corpus: Corpus) -> None:
    corpus.skipped = [
        s._replace(reason=as_the_user_knows(s.reason, corpus)) for s in corpus.skipped
    ]


def unused_files(corpus: Corpus) -> list[str]:
    return [as_the_user_knows(f"{path}: {why}", corpus) for path, why in corpus.unused.items()]

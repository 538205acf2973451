"""Reading text as users save it, and writing files that appear whole or not at all."""

import codecs
import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from regesta.base.errors import RegestaError

# Raise a version only together with a migration in `read_versioned` and a test of it.
FORMAT_VERSIONS = {
    "data": 1,
    "provenance": 1,
    "optical": 1,
    "lang": 1,
    "graph": 1,
    "weights": 1,
    "model": 1,
    "transcript": 1,
}
PARTIAL_SUFFIX = ".partial"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u2060\u00ad\u200e\u200f")) | {0x200B: " "}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ufffe\uffff]")


def decode_text(raw: bytes, source: object) -> str:
    """Decode by byte-order mark; without one as UTF-16, UTF-8 or else Windows-1252."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and raw.count(0) > len(raw) // 4:
        encoding = "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    try:
        try:
            text = raw.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            # Valid UTF-8 letters beside stray bytes mean a damaged file, not a code page.
            if encoding or not raw.decode("utf-8", "ignore").isascii():
                raise
            if re.search(rb"[\xa1-\xff]{4}|[\x81-\x90][\x40-\xff][\x81-\x90]", raw):
                raise  # whole words of such bytes are another script's code page
            text = raw.decode("cp1252")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise RegestaError(f"{source}:{line}: unknown text encoding; save it as UTF-8") from None
    if "\0" in text:
        raise RegestaError(f"{source}: not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path) -> str:
    return decode_text(path.read_bytes(), path)


def split_words(text: str) -> list[str]:
    """NFC words, split at any Unicode space."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return _CONTROL.sub("", text).split()


def natural_key(text: str) -> list[tuple[int, str]]:
    """Sort key that puts Word2 before Word10."""
    parts = re.split(r"([0-9]{1,18})", text)
    return [(int(part), "") if i % 2 else (-1, part) for i, part in enumerate(parts)]


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` once the block has succeeded."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.filename in (None, str(scratch)):
            error.filename = str(path)
        raise
    finally:
        scratch.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "surrogateescape"))


def write_lines(path: Path, lines: Iterable[str]) -> None:
    write_text(path, "".join(f"{line}\n" for line in lines))


def write_json(path: Path, content: object) -> None:
    write_text(path, json.dumps(content, ensure_ascii=False, separators=(", ", ": ")) + "\n")


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes().decode("utf-8", "surrogateescape"))
    except (ValueError, RecursionError):
        raise RegestaError(f"{path}: truncated or damaged; rerun the step that made it") from None


def write_versioned(path: Path, kind: str, content: Mapping[str, object]) -> None:
    write_json(path, {"format": kind, "version": FORMAT_VERSIONS[kind], **content})


def read_versioned(path: Path, kind: str) -> dict[str, Any]:
    content = read_json(path)
    if not isinstance(content, dict) or content.get("format") != kind:
        raise RegestaError(f"{path}: not a Regesta {kind} file")
    if content.get("version") != FORMAT_VERSIONS[kind]:
        raise RegestaError(
            f"{path}: {kind} format version {content.get('version')}, but this Regesta reads "
            f"version {FORMAT_VERSIONS[kind]}; upgrade Regesta"
        )
    return content


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:20]


def seed_from(*parts: object) -> int:
    """A seed that depends on its parts alone, not on the order of work or the process."""
    return int(digest("\0".join(map(str, parts)).encode("utf-8", "surrogateescape"))[:15], 16)

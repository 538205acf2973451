"""Reading text as users save it."""

import codecs
import re
import unicodedata
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.unpacking import OLD_OFFICE_MARK, ZIP_MARKS, decompressed

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u2060\u00ad\u200e\u200f")) | {0x200B: " "}
_NOT_TEXT = {
    ZIP_MARKS: "a ZIP file or an office document; unpack it, or save it as plain text",
    (OLD_OFFICE_MARK,): "an old or encrypted office document; save it as plain text or .xlsx",
    (b"%PDF-", b"{\\rtf"): "a PDF or RTF document; save it as plain text",
    (b"mmap lm ", b"SRILM_BINARY", b"blmt "): "a binary language model; give its ARPA file",
    (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a"): "compressed; unpack it first",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ufffe\uffff]")


def decode_text(raw: bytes, source: object) -> str:
    """Decode by byte-order mark; without one as UTF-16, UTF-8 or else Windows-1252."""
    for marks, what in _NOT_TEXT.items():
        if raw.startswith(marks):
            raise RegestaError(f"{source}: not a text file, but {what}")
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
    return decode_text(decompressed(path.read_bytes(), path), path)


def split_words(text: str) -> list[str]:
    """NFC words, split at any Unicode space."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return _CONTROL.sub("", text).split()


def with_plain_break(text: str) -> str:
    """A line that ends in a soft or typographic hyphen, with a plain one in its place."""
    return re.sub(r"(?<=[^\s\-¬=⸗\u00ad])[\u00ad\u2010\u2011](?=\s*\Z)", "-", text)


def natural_key(text: str) -> list[tuple[int, str]]:
    """Sort key that puts Word2 before Word10."""
    parts = re.split(r"([0-9]{1,18})", text)
    return [(int(part), "") if i % 2 else (-1, part) for i, part in enumerate(parts)]

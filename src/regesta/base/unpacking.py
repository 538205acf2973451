"""What a file is, going by its first bytes, and the content of a compressed one."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from pathlib import Path

from regesta.base.errors import RegestaError

MAX_UNPACKED_TEXT = 1_000_000_000
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_UNPACKERS = {rb"\x1f\x8b": gzip, rb"BZh[1-9]1AY&SY": bz2, rb"\xfd7zXZ\0": lzma}
_CHUNK = 1 << 24


def first_bytes(path: Path, count: int = 64) -> bytes:
    """Nothing, if it is no plain file or cannot be read."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as stream:
            return stream.read(count)
    except OSError:
        return b""


def decompressed(raw: bytes, source: object) -> bytes:
    """The content of a gzip, bzip2 or xz file. Other bytes come back as they are."""
    unpacker = next((module for mark, module in _UNPACKERS.items() if re.match(mark, raw)), None)
    if unpacker is None:
        return raw
    content = io.BytesIO()
    try:
        with unpacker.open(io.BytesIO(raw)) as stream:
            while content.tell() <= MAX_UNPACKED_TEXT and content.write(stream.read(_CHUNK)):
                pass
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise RegestaError(f"{source}: a truncated or damaged compressed file ({error})") from None
    if content.tell() > MAX_UNPACKED_TEXT:
        limit = MAX_UNPACKED_TEXT // 10**6
        raise RegestaError(f"{source}: unpacks to more than the limit of {limit} MB")
    return content.getvalue()

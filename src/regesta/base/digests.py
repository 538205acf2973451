"""Digests of content, and seeds made from them."""

import hashlib
from pathlib import Path


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:20]


def seed_from(*parts: object) -> int:
    """A seed that depends on its parts alone, not on the order of work or the process."""
    return int(digest("\0".join(map(str, parts)).encode("utf-8", "surrogateescape"))[:15], 16)

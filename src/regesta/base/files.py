"""Files that appear whole or not at all."""

import itertools
import json
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from regesta.base.errors import RegestaError

PathLike = str | os.PathLike[str]
PARTIAL_SUFFIX = ".partial"
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4)  # seconds; a virus scanner or a reader lets go by then
_scratch_numbers = itertools.count()


class FileInUse(RegestaError):
    """A file that cannot be replaced, as on Windows while Excel has it open. It is unchanged."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path}: cannot be replaced; it is read-only or open in another program, so close it "
            "there and try again"
        )
        self.path = path


def replace(source: Path, target: Path) -> None:
    """Rename `source` over `target`, which Windows refuses while any program has either open."""
    for pause in (*_PAUSES, None):
        try:
            os.replace(source, target)
            return
        except PermissionError:
            if pause is not None:
                time.sleep(pause)
            elif target.is_file():
                raise FileInUse(target) from None
            else:
                raise


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` once the block has succeeded."""
    path.parent.mkdir(parents=True, exist_ok=True)
    # Unique among threads too, and short enough beside a name of the greatest length.
    unique = f"{os.getpid()}-{next(_scratch_numbers)}"
    scratch = path.with_name(f".{path.name[:40]}.{unique}{PARTIAL_SUFFIX}")
    try:
        yield scratch
        replace(scratch, path)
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

"""Where a page comes from, and its place among the others."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from regesta.page.transcript import UNMOVED, Affine


def _natural(text: str) -> str:
    """Sorts as text the way `natural_key` sorts, so that SQLite can do it."""
    plain = text.encode(errors="replace").decode()
    return re.sub(r"[0-9]{1,18}", lambda match: f"\x02{int(match[0]):018d}", plain)


def state_of(path: str | Path) -> str:
    """Changes whenever the file may have; "" if it is missing. It only spares taking digests."""
    try:
        status = os.stat(path)
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


@dataclass
class Origin:
    images: dict[str, str]  # each scan's name, and its file
    frame: int = 0
    content: str = ""  # a digest of the images; "" for a page that release 1 read
    fingerprint: str = ""  # of all that the reading followed from; "" if it was incomplete
    xml_index: int = 0  # the page's place in its PAGE or ALTO file, if it came with one
    before: str | None = None  # the file before it in its folder; None if unknown
    home: str = ""  # where the output folder was
    placement: Affine = UNMOVED  # see `Scan`

    def __post_init__(self) -> None:
        self.placement = tuple(self.placement)  # JSON gives a list

    @property
    def image(self) -> str:
        return next(iter(self.images.values()), "")

    @property
    def position(self) -> str:
        folder, name = os.path.split(self.image or next(iter(self.images), ""))
        parts = (folder, os.path.splitext(name)[0], name, str(self.frame))
        return "\x01".join(map(_natural, parts))

    def follows(self, other: "Origin") -> bool:
        """Whether no page of the volume, such as one that failed, lies between the two."""
        folder, name = os.path.split(other.image)
        if self.frame:
            return (other.image, other.frame) == (self.image, self.frame - 1)
        return folder == os.path.dirname(self.image) and self.before in (None, name)

    def located(self, image: str, folder: Path) -> str:
        """The scan's file, also after it has moved together with the output folder."""
        if not self.home or not image or os.path.exists(image):
            return image
        moved = os.path.normpath(folder.absolute() / os.path.relpath(image, self.home))
        return moved if os.path.exists(moved) else image

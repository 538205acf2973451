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
    volume: str = ""  # if that is not its folder; see app/volumes.py
    unpacked: tuple[str, ...] = ()  # the folder that its ZIP file was unpacked into, and that file
    after: str = ""  # the `source` of the page before it, where `before` and `frame` cannot tell
    past_retake: str = ""  # the name of the page before it, if a retake between them is left out
    turn: int | None = None  # as a person stated it; see `Scan`
    place: str = ""  # the position that a person gave it

    def __post_init__(self) -> None:
        self.placement = tuple(self.placement)  # JSON gives lists
        self.unpacked = tuple(self.unpacked)

    @property
    def image(self) -> str:
        return next(iter(self.images.values()), "")

    def given(self, image: str) -> str:
        """The file as the user knows it: an unpacked one by its path in its ZIP file."""
        return image.replace(self.unpacked[0], self.unpacked[1], 1) if self.unpacked else image

    @property
    def source(self) -> str:
        return self.given(self.image) + (f"#page={self.frame + 1}" if self.frame else "")

    @property
    def volume_name(self) -> str:
        return self.volume or os.path.dirname(self.image)

    def keep_stated(self, earlier: "Origin") -> None:
        """Take over what the files cannot tell."""
        self.past_retake = earlier.past_retake
        self.turn = earlier.turn if earlier.content in ("", self.content) else None
        old, new = (_natural(os.path.dirname(o.given(o.image))) for o in (earlier, self))
        self.place = earlier.place.replace(old, new, 1) if earlier.place else ""

    @property
    def position(self) -> str:
        if self.place:
            return self.place
        folder, name = os.path.split(self.given(self.image) or next(iter(self.images), ""))
        parts = (folder, os.path.splitext(name)[0], name, str(self.frame))
        return "\x01".join(map(_natural, parts))

    def follows(self, other: "Origin") -> bool:
        """Whether no page of the volume, such as one that failed, lies between the two."""
        folder, name = os.path.split(other.image)
        if self.volume_name != other.volume_name:
            return False
        if self.place or other.place or self.past_retake in other.images:
            return True
        if self.after:
            return self.after == other.source
        if self.frame:
            return (other.image, other.frame) == (self.image, self.frame - 1)
        return folder == os.path.dirname(self.image) and self.before in (None, name)

    def located(self, image: str, folder: Path) -> str:
        """The scan's file, also after it has moved together with the output folder."""
        if not self.home or not image or os.path.exists(image):
            return image
        moved = os.path.normpath(folder.absolute() / os.path.relpath(image, self.home))
        return moved if os.path.exists(moved) else image

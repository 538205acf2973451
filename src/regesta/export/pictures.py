"""Pictures of what was read: a record's crop, and a page with its lines, columns and records."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line, Points
from regesta.corpus.turns import turned_size
from regesta.export.report import crop_name, picture_name
from regesta.image.files import read_grey, write_image
from regesta.image.pages import upright
from regesta.page.transcript import HEADING, ReadLine, Scan, Transcript, union

_CROP_WIDTH = 1100
_PICTURE_SIDE = 1300
# Blue, green and red, as OpenCV has them.
_RECORD_COLOURS = ((190, 100, 0), (30, 140, 0))
_HEADING, _ASIDE, _COLUMN, _UNREAD = (170, 0, 150), (130, 130, 130), (0, 140, 230), (0, 0, 225)


def pixels_of(scan: Scan) -> Array:
    """Upright."""
    pixels = read_grey(Path(scan.image), scan.frame, turned_size(scan.size, scan.turn))
    return upright(pixels, scan.turn)


def pixels_at_size(scan: Scan) -> Array:
    """With one pixel for each unit of the coordinates."""
    size = (round(scan.size[0]), round(scan.size[1]))
    return cv2.resize(pixels_of(scan), size, interpolation=cv2.INTER_AREA)


def _shrunk(image: Array, factor: float) -> Array:
    factor = min(1.0, factor)
    size = (max(1, round(image.shape[1] * factor)), max(1, round(len(image) * factor)))
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)


def crop(pixels: Array, scan: Scan, lines: Sequence[ReadLine]) -> Array:
    shapes = (Line("", polygon=line.polygon, baseline=line.baseline).box() for line in lines)
    boxes = [(int(a), int(b), int(c - a), int(d - b)) for a, b, c, d in shapes]
    x, y, width, height = union(boxes + [word.box for line in lines for word in line.words])
    down, across = np.divide(pixels.shape, scan.size[::-1])
    top = min(int(max(y, 0) * down), len(pixels) - 1)
    left = min(int(max(x, 0) * across), pixels.shape[1] - 1)
    part = pixels[
        top : max(int((y + height) * down), top) + 1,
        left : max(int((x + width) * across), left) + 1,
    ]
    small = _shrunk(part, _CROP_WIDTH / part.shape[1])
    darkest, lightest = np.quantile(small, (0.002, 0.9))
    stretched = (small - darkest) * (215 / max(lightest - darkest, 30)) + 25
    return np.asarray(np.clip(stretched, 0, 255), np.uint8)


def overview(pixels: Array, scan: Scan, lines: Sequence[ReadLine]) -> Array:
    """Records alternate between blue and green. Columns are orange, and unread ink is red."""
    small = _shrunk(pixels, _PICTURE_SIDE / max(pixels.shape))
    picture = cv2.cvtColor(cv2.convertScaleAbs(small, alpha=0.75, beta=64), cv2.COLOR_GRAY2BGR)
    scale = np.divide(small.shape[::-1], scan.size)

    def draw(
        points: Points, colour: tuple[int, ...], closed: bool, name: str = "", drop: int = 13
    ) -> None:
        path = np.rint(np.reshape(points, (-1, 2)) * scale).astype(np.int32)
        cv2.polylines(picture, [path], closed, colour, 1, cv2.LINE_AA)
        if name and len(path):
            corner = (max(0, int(path[:, 0].min())) + 2, max(0, int(path[:, 1].min())) + drop)
            cv2.putText(picture, name, corner, cv2.FONT_HERSHEY_SIMPLEX, 0.45, colour, 1)

    def corners(x: int, y: int, width: int, height: int) -> Points:
        return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]

    for index, (header, outline) in enumerate(scan.columns):
        draw(outline, _COLUMN, True, header, drop=13 + 15 * (index % 2))
    for number in {line.record for line in lines if not line.role}:
        box = union([line.box for line in lines if line.record == number and not line.role])
        draw(corners(*box), _RECORD_COLOURS[number % 2], True, str(number))
    for line in lines:
        apart = _HEADING if line.role == HEADING else _ASIDE
        colour = apart if line.role else _RECORD_COLOURS[line.record % 2]
        draw(line.baseline or line.polygon, colour, not line.baseline)
    for box in scan.unread_boxes:
        draw(corners(*box), _UNREAD, True)
    return picture


def write_overview(folder: Path, pixels: Array, scan: Scan, transcript: Transcript) -> None:
    lines = transcript.written_lines(scan.page)
    write_image(folder / picture_name(scan.page), overview(pixels, scan, lines))


def write_crops(folder: Path, pixels: Array, scan: Scan, transcript: Transcript) -> None:
    written = set()
    for record in transcript.records():
        if lines := [line for line in record if line.page == scan.page]:
            path = folder / crop_name(scan.page, lines[0].record)
            write_image(path, crop(pixels, scan, lines))
            written.add(path)
    for old in set((folder / crop_name(scan.page, 0)).parent.glob("*.jpg")) - written:
        old.unlink()

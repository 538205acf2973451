"""A page that lies wrong in its file is kept upright. Other programs get the file's coordinates."""

from dataclasses import replace

from regesta.corpus.model import Line
from regesta.corpus.turns import turned, turned_size
from regesta.page.geometry import on_scans
from regesta.page.transcript import Box, Scan, Transcript


def file_scan(scan: Scan) -> Scan:
    return replace(scan, size=turned_size(scan.size, scan.turn), turn=0) if scan.turn else scan


def as_in_files(transcript: Transcript) -> Transcript:
    return on_scans(transcript, list(map(file_scan, transcript.scans)))


def box_in_file(box: Box, turn: int, size: tuple[float, float]) -> Box:
    """`size` is the upright page's."""
    x, y, width, height = box
    corners = Line("", polygon=[(x, y), (x + width, y + height)])
    left, top, right, bottom = map(round, turned(corners, -turn % 4, size).box())
    return left, top, right - left, bottom - top

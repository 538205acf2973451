"""From the line finder's maps to baselines."""

import cv2
import numpy as np

from regesta.base.arrays import Array

_MARKED, _SURE = 0.4, 0.65  # a line's pixels are above the first, and some above the second
_BREAK = 0.6  # a line is cut where an end and a start stand together with this certainty


def _traces(marks: Array) -> list[Array]:
    """Each connected run of marks as rows of x and y, one for each of its columns."""
    count, labels, boxes, _ = cv2.connectedComponentsWithStats((marks > _MARKED).astype(np.uint8))
    traces = []
    for label, (left, top, width, height, _) in enumerate(boxes[1:count], 1):
        window = np.s_[top : top + height, left : left + width]
        weights = marks[window] * (labels[window] == label)
        if weights.max() > _SURE:
            traces += [trace + (left, top) for trace in _strands(weights)]
    return traces


def _strands(weights: Array) -> list[Array]:
    """Lines that touch are followed apart: each column's runs go on the nearest strand."""
    edges = np.diff(np.pad(weights > 0, ((1, 1), (0, 0))).astype(np.int8), axis=0)
    rows = np.arange(len(weights))[:, None]
    if (edges == 1).sum() == weights.shape[1]:
        levels = (weights**2 * rows).sum(axis=0) / (weights**2).sum(axis=0)
        return [np.column_stack([np.arange(len(levels)), levels])]
    strands: list[list[tuple[int, float]]] = []
    for x in range(weights.shape[1]):
        runs = zip(*(np.flatnonzero(edges[:, x] == sign) for sign in (1, -1)), strict=True)
        for top, bottom in runs:
            y = float(np.average(np.arange(top, bottom), weights=weights[top:bottom, x] ** 2))
            near = [s for s in strands if 0 < x - s[-1][0] <= 8 and abs(s[-1][1] - y) < 3]
            if near:
                max(near, key=len).append((x, y))
            else:
                strands.append([(x, y)])
    return [np.array(strand) for strand in strands if len(strand) > 3]


def _along(values: Array, trace: Array) -> Array:
    return np.asarray(values[np.rint(trace[:, 1]).astype(int), trace[:, 0].astype(int)])


def _cut(trace: Array, breaks: Array, spacing: float) -> list[Array]:
    keep = max(2, round(0.4 * spacing))
    certainty = _along(breaks, trace)[keep:-keep]
    if not certainty.size or certainty.max() < _BREAK:
        return [trace]
    at = keep + int(certainty.argmax())
    return _cut(trace[:at], breaks, spacing) + _cut(trace[at + 1 :], breaks, spacing)


def _joined(traces: list[Array], starts: Array, ends: Array, spacing: float) -> list[Array]:
    """Pieces that a wide space or a crease parted are one line, unless ends were marked there."""
    lines: list[Array] = []
    for trace in sorted(traces, key=lambda trace: trace[0, 0]):
        begins, level = _along(starts, trace[:3]).max(), np.median(trace[:6, 1])
        for index, line in enumerate(lines):
            if (
                abs(level - line[-1, 1]) < spacing
                and -0.5 * spacing < trace[0, 0] - line[-1, 0] < 1.5 * spacing
                and trace[-1, 0] > line[-1, 0]
                and abs(level - np.median(line[-6:, 1])) < 0.27 * spacing
                and begins + _along(ends, line[-3:]).max() < 2 * _BREAK
            ):
                lines[index] = np.vstack([line, trace[trace[:, 0] > line[-1, 0]]])
                break
        else:
            lines.append(trace)
    return lines


def _is_shadow(trace: Array, lines: list[Array], spacing: float) -> bool:
    """A raised letter or an underlining draws a short mark close beside a longer line."""
    (left, _), (right, _), (x, y) = trace[0], trace[-1], trace.mean(axis=0)
    return any(
        len(line) > len(trace)
        and abs(line[len(line) // 2, 1] - y) < 3 * spacing
        and line[0, 0] - 0.2 * spacing < left
        and right < line[-1, 0] + 0.2 * spacing
        and abs(np.interp(x, *line.T) - y) < (0.5 if len(trace) < spacing else 0.3) * spacing
        for line in lines
    )


def _simplified(trace: Array, spacing: float) -> Array:
    """A point every few letters, and the ends moved out by what the maps leave off."""
    parts = np.array_split(trace, max(1, round(len(trace) / (3 * spacing))))
    points = np.array([part.mean(axis=0) for part in parts])
    slope = np.polyfit(trace[:, 0], trace[:, 1], 1)[0] if len(trace) > 2 * spacing else 0.0
    xs = trace[[0, -1], 0] + np.array([-0.08, 0.08]) * spacing
    first, last = np.column_stack([xs, points[[0, -1], 1] + slope * (xs - points[[0, -1], 0])])
    return np.vstack([first, *points[: len(points) * (len(points) > 1)], last])


def trace_baselines(marks: Array, starts: Array, ends: Array, spacing: float) -> list[Array]:
    """Baselines as rows of x and y, in the maps' pixels, which hold chances."""
    starts, ends = (cv2.dilate(chances, np.ones((3, 3), np.uint8)) for chances in (starts, ends))
    breaks = np.sqrt(starts * ends)
    pieces = [piece for trace in _traces(marks) for piece in _cut(trace, breaks, spacing)]
    lines = _joined(pieces, starts, ends, spacing)
    return [
        _simplified(line, spacing)
        for line in lines
        if len(line) >= 0.2 * spacing and not _is_shadow(line, lines, spacing)
    ]

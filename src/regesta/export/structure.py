"""The record structure that anchors reveal, as text and as a drawing."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from html import escape
from pathlib import Path
from statistics import mean

from regesta.base.files import write_lines

Records = Sequence[Sequence[tuple[str, str]]]  # (segment, token) pairs

_COMMON = 0.15  # of a segment's visits, for a token or a move to be shown
_BOX, _ROW = 230, 18


def _segments(records: Records) -> dict[str, tuple[int, list[str], Counter[str]]]:
    """In their usual order: each segment's records, its common tokens, and what follows it."""
    places: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    starts: dict[str, list[float]] = defaultdict(list)
    moves: dict[str, Counter[str]] = defaultdict(Counter)
    for record in records:
        firsts: dict[str, int] = {}
        for index, (segment, token) in enumerate(record):
            places[segment][token].append(index - firsts.setdefault(segment, index))
        for segment, following in zip(firsts, [*list(firsts)[1:], "end"], strict=False):
            starts[segment].append(firsts[segment] / len(record))
            moves[segment][following] += 1
    summary = {}
    for segment in sorted(starts, key=lambda name: mean(starts[name])):
        tokens = [
            t
            for t, found in places[segment].items()
            if len(found) >= _COMMON * len(starts[segment])
        ]
        tokens.sort(key=lambda token: mean(places[segment][token]))
        summary[segment] = (len(starts[segment]), tokens, moves[segment])
    return summary


def describe_structure(records: Records) -> list[str]:
    return [
        f"{segment} ({100 * visits / len(records):.0f}% of records): {' '.join(tokens)} -> "
        + ", ".join(f"{name} {100 * n / visits:.0f}%" for name, n in moves.most_common(3))
        for segment, (visits, tokens, moves) in _segments(records).items()
    ]


def draw_structure(path: Path, records: Records) -> None:
    segments = _segments(records)
    lefts = {name: 10 + index * (_BOX + 20) for index, name in enumerate(segments)}
    top, rows = 110, max(len(tokens) for _, tokens, _ in segments.values())
    size = f'width="{len(lefts) * (_BOX + 20)}" height="{top + (rows + 3) * _ROW}"'
    svg = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    ]
    svg.append('<rect width="100%" height="100%" fill="white"/>')
    for name, (visits, tokens, moves) in segments.items():
        x = lefts[name]
        svg.append(
            f'<rect x="{x}" y="{top}" width="{_BOX}" height="{(len(tokens) + 2) * _ROW}" '
            'rx="6" fill="#eef3fa" stroke="#456"/>'
        )
        title = escape(f"{name[:22]} ({100 * visits / len(records):.0f}%)")
        svg.append(f'<text x="{x + 8}" y="{top + _ROW}" font-weight="bold">{title}</text>')
        svg += [
            f'<text x="{x + 8}" y="{top + (i + 2.3) * _ROW}">{escape(t)}</text>'
            for i, t in enumerate(tokens)
        ]
        for following, count in moves.items():
            if following in lefts and count >= _COMMON * visits:
                a, b = x + 0.7 * _BOX, lefts[following] + 0.3 * _BOX
                rise = min(95, 25 + abs(b - a) / 10)
                svg.append(
                    f'<path d="M{a} {top} Q{(a + b) / 2} {top - 2 * rise} {b} {top}" '
                    f'fill="none" stroke="#456" stroke-width="{1 + 3 * count / visits:.1f}"/>'
                )
                svg.append(f'<circle cx="{b}" cy="{top}" r="5" fill="#456"/>')
                svg.append(
                    f'<text x="{(a + b) / 2}" y="{top - rise - 4}" '
                    f'text-anchor="middle">{100 * count / visits:.0f}%</text>'
                )
    write_lines(path, [*svg, "</svg>"])

"""Finding the tables whose left and right pages are two scans, so that their rows are joined.

Two pages of one ruled form have level rows too. So the pages must also differ in what is written
where, and each must differ from its other neighbour.
"""

import sys
from collections import Counter
from collections.abc import Iterable

import cv2
import numpy as np
from rapidfuzz import fuzz

from regesta.base.arrays import Array
from regesta.page.facing import Fit, faces, fit_rows, in_rows_of, is_right_half
from regesta.page.transcript import Transcript
from regesta.store.store import Store, StoredPage
from regesta.table.counting import number_of

_FEWEST_ROWS, _SAME_HEIGHT = 3, 1.15
_BINS = 200  # across a length of the scan's height
# Halves of real tables gave a `_likeness` under 0.4, and pages of one form 0.53 to 0.99.
_ALIKE, _VERY_ALIKE = 0.45, 0.6
_SAME_HEADS, _OTHER_HEADS, _SHORTEST_HEAD = 65, 45, 20  # per cent; letters
_COUNTING = 0.4  # of the rows, since numbers are misread
_LEVEL, _HARDLY_LEVEL, _CLEAR_LEAD = 0.7, 0.5, 1.0  # see `Fit`; unrelated tables reach about 0.6
_UNSURE = "it may be the right half of the table on the page before, and was left apart"


def _is_table(page: Transcript) -> bool:
    return len(page.scans) == 1 and len(page.scans[0].columns) > 1 and bool(page.records())


def _profile(page: Transcript) -> Array:
    """Where letters and where digits gather, from left to right."""
    width, height = page.scans[0].size
    counts = np.zeros((2, round(_BINS * width / height) + 1))
    for line in (line for record in page.records() for line in record if line.words):
        left, length = (round(_BINS * max(n, 0) / height) for n in line.box[::2])
        digits = sum(map(str.isdigit, line.text)) / len(line.text)
        counts[:, left : left + length + 1] += [[1 - digits], [digits]]
    fine, broad = (cv2.GaussianBlur(np.sqrt(counts), (0, 1), blur) for blur in (1.5, 12))
    return np.asarray(fine - broad)


def _likeness(first: Transcript, second: Transcript) -> float:
    """The correlation of their profiles, at the best shift."""
    ours, theirs = _profile(first), _profile(second)
    shifted = np.correlate(ours[0], theirs[0], "full") + np.correlate(ours[1], theirs[1], "full")
    return float(shifted.max() / (np.linalg.norm(ours) * np.linalg.norm(theirs) + 1e-9))


def _first_number(page: Transcript) -> int | None:
    """If the rows begin with numbers that count upwards."""
    firsts = [min(own, key=lambda line: line.box[0]).text.split(" ")[0] for own in page.records()]
    numbers = enumerate(map(number_of, firsts))
    starts = Counter(number - row for row, number in numbers if number is not None)
    enough = max(_FEWEST_ROWS, _COUNTING * len(firsts))
    return next((start for start, count in starts.most_common(1) if count >= enough), None)


def _head(page: Transcript) -> str:
    top = min(line.box[1] for line in page.lines if not line.role)
    return " ".join(line.text.lower() for line in page.lines if line.role and line.box[1] < top)


def _have_one_form(first: Transcript, second: Transcript) -> bool:
    if not (_is_table(first) and _is_table(second)):
        return False
    heads, numbers = (_head(first), _head(second)), {_first_number(first), _first_number(second)}
    has_heads, head_likeness = min(map(len, heads)) >= _SHORTEST_HEAD, fuzz.token_sort_ratio(*heads)
    # A right half has no numbers, or repeats those of the left.
    if len(numbers - {None}) > 1 or (has_heads and head_likeness >= _SAME_HEADS):
        return True
    differ = len(numbers) > 1 or (has_heads and head_likeness < _OTHER_HEADS)
    return _likeness(first, second) >= (_VERY_ALIKE if differ else _ALIKE)


def _may_be_halves(
    before: Transcript | None, left: Transcript, right: Transcript, after: Transcript | None
) -> bool:
    if not (_is_table(left) and _is_table(right)) or is_right_half(left):
        return False
    heights = sorted(page.scans[0].size[1] for page in (left, right))
    if len(left.records()) < _FEWEST_ROWS or heights[1] > _SAME_HEIGHT * heights[0]:
        return False
    # Without numbers, only its place tells a left page from a right one.
    is_in_turn = not (before and _is_table(before)) or is_right_half(before)
    if _first_number(left) is None and not (is_in_turn and _first_number(right) is None):
        return False
    pairs = (left, right), (before, left), (right, after)
    return not any(first and second and _have_one_form(first, second) for first, second in pairs)


def _is_clear(fit: Fit) -> bool:
    return fit.level_share >= _LEVEL and fit.lead >= _CLEAR_LEAD


def _as_right_half(left: Transcript, right: Transcript) -> Transcript | None:
    """With a doubt, if the rows do not fit clearly. None if they do not fit."""
    fit = fit_rows(left, right)
    if _is_clear(fit):
        columns = enumerate(right.scans[0].columns, 1)
        right = right.with_columns({name: f"right_{number}" for number, (name, _) in columns})
        scan = right.scans[0]
        scan.titles = {}  # they may be those of the volume's form, which is the left page's
        scan.right_of, scan.alignment, scan.doubt = left.scans[0].page, tuple(fit.alignment), ""
        return in_rows_of(left, right)
    right.scans[0].doubt = _UNSURE
    return right if fit.level_share >= _HARDLY_LEVEL else None


def _new_reading(store: Store, left: StoredPage, right: StoredPage) -> Transcript | None:
    """Of the right page. Rows that a person has worked on while they were apart stay apart."""
    ours, theirs = store.transcript(left.id), store.reading(right.id)
    if faces(ours, theirs):
        if ours.lines and theirs.lines and _is_clear(fit := fit_rows(ours, theirs)):
            theirs.scans[0].alignment = tuple(fit.alignment)  # either may have a new scan
        theirs.scans[0].doubt = ""  # of its own rows, which do not count
        return in_rows_of(ours, theirs)
    if not _is_table(ours) or is_right_half(theirs):
        return None
    outer = next(store.adjoining(left, -1), None), next(store.adjoining(right, 1), None)
    before, after = (store.reading(page.id) if page else None for page in outer)
    if not _may_be_halves(before, ours, theirs, after):
        return None
    if store.is_corrected(left.id) or store.is_corrected(right.id):
        theirs.scans[0].doubt = _UNSURE
        return theirs
    return _as_right_half(ours, theirs)


def note_pages_to_read(store: Store, names: Iterable[str]) -> None:
    """So that they are joined even if this run is killed."""
    with store.writing():
        store.set_fact("not_yet_paired", sorted({*store.fact("not_yet_paired", []), *names}))


def join_facing_pages(store: Store) -> None:
    """Among the pages that were noted, and their neighbours."""
    fresh, count = set(store.fact("not_yet_paired", [])), 0
    for right in list(store.pages()) if fresh else ():
        left = next(store.adjoining(right, -1), None)
        if left and fresh & {left.name, right.name} and (new := _new_reading(store, left, right)):
            count += is_right_half(new)
            with store.writing():
                store.set_fact("has_right_halves", bool(count or store.fact("has_right_halves")))
                store.replace_reading(right.id, right.origin, new)
                store.refresh(right.id)
    with store.writing():
        store.set_fact("not_yet_paired", [])
    if count:
        said = f"Pages taken as the right half of the table on the page before: {count}"
        print(f"{said}. Their columns are right_1, right_2 and so on.", file=sys.stderr)

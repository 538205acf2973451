"""Whether the shapes in a file can be those of the writing on its scan."""

from collections.abc import Sequence

from regesta.base.errors import RegestaError
from regesta.corpus.model import Corpus, Line, Page
from regesta.corpus.turns import turn_of

_STRETCH = 0.02  # how far the proportions of the file and of the scan may differ
_LEAST_INSIDE, _WELL_INSIDE = 1 / 3, 0.75
_THINNEST = 4  # pixels


def _check_proportions(page: Page, shape: Sequence[int]) -> None:
    (height, width), size = shape, page.size or shape[::-1]
    slack = _STRETCH + 1 / min(shape)
    if min(size) <= 0 or abs(size[0] * height / (size[1] * width) - 1) > slack:
        was_turned = min(size) > 0 and abs(size[0] * width / (size[1] * height) - 1) <= slack
        raise RegestaError(
            f"{page.source}: its lines were drawn on {size[0]:g} x {size[1]:g}, which does not fit "
            f"{page.image}, of {width} x {height} pixels; was the image "
            f"{'turned' if was_turned else 'cropped or replaced'} since?"
        )


def _share_inside(line: Line, size: Sequence[float]) -> float:
    """Of its length. Ascenders and descenders may well be cut off."""
    box, shares = line.box(), []
    for low, high, limit in zip(box[:2], box[2:], size, strict=True):
        inside = min(high, limit) - max(low, 0)
        shares.append((high - low, inside / (high - low) if high > low else float(0 < low < limit)))
    (_, across), (_, along) = sorted(shares)
    return max(0.0, min(along, 2 * across))


def _fault(line: Line, share: float, size: Sequence[float], scale: float) -> str:
    left, top, right, bottom = line.box()
    width, height, letters = right - left, bottom - top, len("".join(line.words))
    if share < _LEAST_INSIDE:
        return f"lies {'mostly ' if share else ''}outside the page"
    if line.baseline:
        return ""
    if height * scale < _THINNEST and width > 10 * height:
        return "has no baseline, and its outline is too thin to hold writing"
    if height > 3 * width and (letters > 3 or (not letters and height > size[1] / 8)):
        return "runs up or down the page, and has no baseline to show which; draw one"
    return ""


def lines_on_scan(page: Page, shape: Sequence[int], corpus: Corpus) -> list[Line]:
    """The lines that can be cut. A page whose shapes were made for another image is refused."""
    if not page.lines:
        return []
    _check_proportions(page, shape)
    size = page.size or shape[::-1]
    shares = [_share_inside(line, size) for line in page.lines]
    if (beyond := sum(share < _WELL_INSIDE for share in shares)) >= max(2, len(shares) / 4):
        raise RegestaError(
            f"{page.source}: {beyond} of its {len(shares)} lines lie partly or wholly outside the "
            f"page, of {size[0]:g} x {size[1]:g}; they were drawn on another size of {page.image}"
        )
    kept = []
    for line, share in zip(page.lines, shares, strict=True):
        if fault := _fault(line, share, size, shape[0] / size[1]):
            corpus.skip("line", f"{page.source}: line {line.id} {fault}")
            continue
        kept.append(line)
        if share < _WELL_INSIDE:
            corpus.remark("a line reaches far beyond the page", f"{page.source}, line {line.id}")
    return kept


def remark_on_shapes(page: Page, corpus: Corpus, right_to_left: bool) -> None:
    """On the transcribed lines that are kept, but that someone should look at."""
    for line in (line for line in page.lines if line.words):
        place = f"{page.source}, line {line.id}"
        if turn_of(line, right_to_left):
            corpus.remark("a line runs up, down or upside down, and is turned upright", place)
        elif line.baseline and line.baseline[0][0] > line.baseline[-1][0] and not right_to_left:
            corpus.remark("a baseline runs from right to left, and is read from the left", place)

"""Which scans make one volume. Its pages share a form, and its entries run on from page to page."""

import os
import re

_PART = re.compile(
    r"(?<![^\W\d_])((?:part|pt|partie|parte|teil|deel|osa|cz[eę][sś][cć])[ ._-]*)(0*\d\d?)(?!\d)"
    r"|(?<!\d)()(\d\d?)(?=[ _-]?of[ _-]?\d\d?(?!\d))",
    re.IGNORECASE,
)
_SIDES_OF_A_LEAF, _MANY_LEAVES = 2, 4


def _without_parts(path: str) -> str:
    return _PART.sub(lambda found: f"{found[1] or ''}*", path)


def volume_of(file: str, pages: int, files_beside: int) -> str:
    """A file of many pages, or else its folder. The number of a part becomes `*`.

    `file` is as the user knows it, so a ZIP file is a folder. `files_beside` counts the files of
    its kind in that folder.
    """
    folder, name = os.path.split(file)
    stem, suffix = os.path.splitext(name)
    if any(map(str.isdigit, stem)):
        is_book = pages > (_SIDES_OF_A_LEAF if files_beside >= _MANY_LEAVES else 1)
    else:
        is_book = pages > 1 or suffix.lower() == ".pdf"
    return _without_parts(file if is_book else folder)


def is_next_part(earlier: str, later: str) -> bool:
    """Of two folders of one volume."""
    return earlier != later and any(
        later == earlier[:start] + number + earlier[end:]
        for found in _PART.finditer(earlier)
        for start, end in [found.span(2 if found[2] else 4)]
        for number in [str(int(earlier[start:end]) + 1).zfill(end - start)]
    )

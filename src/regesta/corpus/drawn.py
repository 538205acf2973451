"""drawn.json: the pages of a data directory with all their lines, types and records."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.formats import read_versioned, write_versioned
from regesta.corpus.model import Line, Page

DRAWN = "drawn.json"
_PAGE_FIELDS = ("name", "frame", "size", "complete", "has_records", "turn")


def write_drawn(folder: Path, pages: Iterable[Page]) -> None:
    """Pages that are only line images have no layout, and are left out, as are right halves."""
    described = [
        {name: getattr(page, name) for name in _PAGE_FIELDS}
        | {"image": str(page.image.absolute())}
        | {"lines": [{k: v for k, v in asdict(n).items() if v or k == "id"} for n in page.lines]}
        for page in pages
        if not page.is_right_half
        if page.image and all(line.polygon or line.baseline for line in page.lines)
    ]
    write_versioned(folder / DRAWN, "drawn", {"pages": described})


def read_drawn(folder: Path) -> list[Page]:
    try:
        return [
            Page(
                lines=[Line(**line) for line in page["lines"]],
                source=Path(page["image"]),
                image=Path(page["image"]),
                **{name: page[name] for name in _PAGE_FIELDS if name in page},
            )
            for page in read_versioned(folder / DRAWN, "drawn")["pages"]
        ]
    except (KeyError, TypeError) as error:
        raise RegestaError(f"{folder / DRAWN}: damaged ({error}); rerun stage 0") from None

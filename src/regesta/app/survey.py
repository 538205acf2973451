"""The form of a volume that the model has not been trained on, learned from a few of its pages."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from regesta.app.known_table import FORMS
from regesta.app.page_reader import PageReader
from regesta.app.sources import Source
from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.table.form import Form
from regesta.table.learning import learn_form

_PAGES, _ENOUGH_PAGES = 6, 3


class Survey:
    """All jobs look at the same pages, so a column has one number throughout a volume.

    A folder is a volume. Its form is kept, so that pages which are added later get the same.
    """

    def __init__(self, reader: PageReader, sources: Sequence[Source], out: Path) -> None:
        self.reader, self.sources, self.out = reader, sources, out
        self.forms: dict[str, Form | None] = {}

    def _learned(self, volume: str) -> Form | None:
        path = self.out / FORMS / f"{digest(os.fsencode(volume))}.json"
        with suppress(FileNotFoundError, RegestaError):
            if (kept := Form.read(path)).pages >= _ENOUGH_PAGES:
                return kept
        pages = [s for s in self.sources if s.kind != "lines" and _volume(s) == volume]
        print(f"looking for the columns of {volume}", flush=True)
        count, frames = min(_PAGES, len(pages)), []
        for index in range(count):
            with suppress(RegestaError, OSError):  # the page's own reading reports it
                frames += self.reader.frames(pages[int((index + 0.5) * len(pages) / count)])
        form = learn_form(frames) if frames else None
        if form:
            form.write(path)
        return form

    def form_of(self, source: Source) -> Form | None:
        """None if the model has a form of its own, or takes none."""
        if self.reader.tables is None or self.reader.tables.form or source.kind == "lines":
            return None
        if _volume(source) not in self.forms:
            self.forms[_volume(source)] = self._learned(_volume(source))
        return self.forms[_volume(source)]


def _volume(source: Source) -> str:
    return os.path.dirname(source.files[0])

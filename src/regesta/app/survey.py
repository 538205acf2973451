"""The form of a volume that the model has not been trained on, learned from a few of its pages."""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from regesta.app.entry_reader import EntryReader, Look
from regesta.app.known_table import FORMS
from regesta.app.page_reader import PageReader
from regesta.app.sources import Source
from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.entries.form import Form
from regesta.entries.learning import learn_form

_PAGES, _ENOUGH_PAGES = 6, 3


def _words(look: Look) -> list[str]:
    return [word for line in look.sheet.lines for word in line.line.words]


class Survey:
    """All jobs look at the same pages, so a column has one number throughout a volume.

    A volume's form is kept, so that pages which are added later get the same.
    """

    def __init__(self, reader: PageReader, sources: Sequence[Source], out: Path) -> None:
        self.reader, self.sources, self.out = reader, sources, out
        self.forms: dict[str, Form | None] = {}

    def _looks(self, volume: str) -> dict[str, Look]:
        pages = [s for s in self.sources if s.kind != "lines" and _volume(s) == volume]
        print(f"looking for the columns and formulas of {volume}", flush=True)
        count, looks = min(_PAGES, len(pages)), {}
        for source in (pages[int((index + 0.5) * len(pages) / count)] for index in range(count)):
            with suppress(Exception):  # the page's own reading reports it
                if look := self.reader.look(source):
                    looks[source.pages[0]] = look
        return looks

    def _language(self, looks: Sequence[Look]) -> str:
        """Empty unless the pages agree, since a folder may hold pages of many books."""
        codes = Counter(filter(None, (self.reader.language_of(_words(look)) for look in looks)))
        return next((code for code, count in codes.items() if count > 0.75 * codes.total()), "")

    def _learned(self, volume: str, entries: EntryReader) -> Form | None:
        path = self.out / FORMS / f"{digest(os.fsencode(volume))}.json"
        with suppress(FileNotFoundError, RegestaError):
            if (kept := Form.read(path)).pages >= _ENOUGH_PAGES:
                return kept
        entries.looks = self._looks(volume)
        if not (looks := list(entries.looks.values())):
            return None
        form = learn_form([look.sheet for look in looks], entries.structure.judge)
        form = replace(form, language=self._language(looks))
        form.write(path)
        return form

    def form_of(self, source: Source) -> Form | None:
        """None if the model has a form of its own, or takes none. Sets the reader's language."""
        entries, self.reader.volume_language = self.reader.entries, ""
        if entries is None or entries.knows_form or source.kind == "lines":
            return None
        if _volume(source) not in self.forms:
            self.forms[_volume(source)] = self._learned(_volume(source), entries)
        form, look = self.forms[_volume(source)], entries.looks.get(source.pages[0])
        own = self.reader.language_of(_words(look)) if look else ""
        self.reader.volume_language = (form.language if form else "") or own
        return form


def _volume(source: Source) -> str:
    return source.volume or os.path.dirname(source.files[0])

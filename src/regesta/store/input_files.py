"""Remembering what was learned from input files, so that a rerun need not open them again."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from regesta.base.digests import digest, file_digest
from regesta.page.transcript import to_json
from regesta.store.origin import state_of
from regesta.store.store import Store

_FILES_A_COMMIT = 500


class InputFiles:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._fresh: dict[str, tuple[str, str]] = {}

    def remembered(self, what: str, path: Path | str, learn: Callable[[], Any]) -> Any:
        """What `learn` gives, by way of JSON. It is called only if the file may have changed."""
        key, state = ascii(f"{what} {path}"), state_of(path)
        query = "SELECT state, value FROM input_files WHERE key = ?"
        known = self._fresh.get(key) or self.store.db.execute(query, (key,)).fetchone()
        if not known or known[0] != state:
            known = self._fresh[key] = state, to_json(learn())
            if len(self._fresh) >= _FILES_A_COMMIT:
                self.save()
        return json.loads(known[1])

    def digest(self, path: str) -> str:
        return str(self.remembered("digest", path, lambda: file_digest(Path(path))))

    def content(self, images: Iterable[str]) -> str:
        """One digest of a page's files, as its origin keeps it."""
        return digest(" ".join(map(self.digest, images)).encode())

    def save(self) -> None:
        if self._fresh and not self.store.read_only:
            with self.store.writing():
                rows = [(key, *known) for key, known in self._fresh.items()]
                self.store.db.executemany("REPLACE INTO input_files VALUES (?, ?, ?)", rows)
            self._fresh.clear()
